"""The model file, and the tables and campaigns that it names. Internal."""

__all__: list[str] = []
