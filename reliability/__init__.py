"""PFD, PFH and SIL after IEC 61508. It knows nothing of hardware. Internal."""

__all__: list[str] = []
