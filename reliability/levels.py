"""The standard's tables of safety integrity levels. SIL 0 stands for "no SIL can be claimed".

The standard's own text was not available. Tables marked [memory] are not confirmed: check them.
"""

from bisect import bisect_right

MAX_SIL = 4
# IEC 61508-2 annex E, for redundancy on one die. [memory]
MAX_SIL_ON_ONE_DIE = 3
BETA_ON_ONE_DIE = 0.25

# IEC 61508-1: each SIL, from 1 up, needs a figure below its limit.
_PFD_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)
_PFH_LIMITS = (1e-5, 1e-6, 1e-7, 1e-8)

# IEC 61508-2 route 1H: the highest SIL at HFT 0, for an SFF below 60, 90, 99 % and above. [memory]
_SFF_STEPS = (0.60, 0.90, 0.99)
_TYPE_A, _TYPE_B = (1, 2, 3, 3), (0, 1, 2, 3)
# An SFF of exactly 90 % must not fall below its step by rounding, nor a PFD of exactly 1e-3 into SIL 3.
_ROUNDING = 1e-12

# ISO 13849-1: each performance level needs a PFH below its limit. [memory]
_PL_LIMITS = {"a": 1e-4, "b": 1e-5, "c": 3e-6, "d": 1e-6, "e": 1e-7}
# The highest performance level that goes with no SIL, SIL 1 and so on. [memory]
_PL_OF_SIL = "acdee"
# ISO 13849-1, annex A: severity, frequency of exposure, possibility of avoidance. [memory]
RISK_GRAPH = {
    "S1F1P1": "a",
    "S1F1P2": "b",
    "S1F2P1": "b",
    "S1F2P2": "c",
    "S2F1P1": "c",
    "S2F1P2": "d",
    "S2F2P1": "d",
    "S2F2P2": "e",
}


def is_below(figure: float, limit: float) -> bool:
    return figure < limit * (1 - _ROUNDING)


def figure_limits(sil: int) -> tuple[float, float]:
    """What PFDavg and PFH must stay below."""
    return _PFD_LIMITS[sil - 1], _PFH_LIMITS[sil - 1]


def pfh_limit_of_pl(level: str) -> float:
    return _PL_LIMITS[level]


def performance_level(pfh: float, structural_sil: int = MAX_SIL) -> str | None:
    """By PFH, and no higher than goes with the SIL that the structure allows."""
    reached = [level for level, limit in _PL_LIMITS.items() if is_below(pfh, limit)]
    return min(reached[-1], _PL_OF_SIL[structural_sil]) if reached else None


def sil_by_pfd(pfd_avg: float) -> int:
    return sum(is_below(pfd_avg, limit) for limit in _PFD_LIMITS)


def sil_by_pfh(pfh: float) -> int:
    return sum(is_below(pfh, limit) for limit in _PFH_LIMITS)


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
