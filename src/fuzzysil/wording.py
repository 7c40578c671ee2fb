"""Figures in words, the same in the terminal and in the report."""

import math


def percent(share: float) -> str:
    """Rounded down, so that 98.96 % never reads as 99 %."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:.1f} %"


def sil_name(sil: int) -> str:
    return f"SIL {sil}" if sil else "no SIL"
