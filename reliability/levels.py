"""The standard's tables of safety integrity levels. SIL 0 stands for "no SIL can be claimed".

The standard's own text was not available. Tables marked [memory] are not confirmed: check them.
"""

from bisect import bisect_right

MAX_SIL = 4
# IEC 61508-2 annex E, for redundancy on one die. [memory]
MAX_SIL_ON_ONE_DIE = 3

# IEC 61508-1: each SIL, from 1 up, needs a figure below its limit.
_PFD_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)
_PFH_LIMITS = (1e-5, 1e-6, 1e-7, 1e-8)

# IEC 61508-2 route 1H: the highest SIL at HFT 0, for an SFF below 60, 90, 99 % and above. [memory]
_SFF_STEPS = (0.60, 0.90, 0.99)
_TYPE_A, _TYPE_B = (1, 2, 3, 3), (0, 1, 2, 3)
# An SFF of exactly 90 % must not fall below its step by rounding.
_ROUNDING = 1e-12


def sil_by_pfd(pfd_avg: float) -> int:
    return sum(pfd_avg < limit for limit in _PFD_LIMITS)


def sil_by_pfh(pfh: float) -> int:
    return sum(pfh < limit for limit in _PFH_LIMITS)


def sil_by_route_1h(sff: float, hft: int, *, is_type_a: bool) -> int:
    """Each tolerated fault, up to two, adds a level."""
    band = bisect_right(_SFF_STEPS, sff + _ROUNDING)
    return min(MAX_SIL, (_TYPE_A if is_type_a else _TYPE_B)[band] + min(hft, 2))


def claimable_dc(*, stuck_at: bool, shorts: bool, soft_errors: bool, coupling_and_addressing: bool) -> float:
    """IEC 61508-2 annex A caps the coverage by the fault models behind it. Which cap needs which: [memory]"""
    if not stuck_at:
        return 0.0
    if not (shorts and soft_errors):
        return 0.60
    return 0.99 if coupling_and_addressing else 0.90
