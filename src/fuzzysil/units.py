"""Quantities as users write them: "10 ms", "25 %", "0.5 FIT"."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Annotated

from pydantic import BeforeValidator, Field

FIT = 1e-9  # failures an hour
HOUR_S = 3600.0
YEAR_H = 8760.0

_SECONDS = {
    "ns": 1e-9,
    "us": 1e-6,
    "\N{MICRO SIGN}s": 1e-6,
    "ms": 1e-3,
    "s": 1.0,
    "min": 60.0,
    "h": HOUR_S,
    **dict.fromkeys(("day", "days"), 24 * HOUR_S),
    **dict.fromkeys(("month", "months"), YEAR_H / 12 * HOUR_S),
    **dict.fromkeys(("year", "years"), YEAR_H * HOUR_S),
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S+)\s*")


def _parser(units: Mapping[str, float], example: str) -> Callable[[object], float]:
    def parse(value: object) -> float:
        match = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
        if match is None or match[2] not in units:
            raise ValueError(
                f'write a number and a unit in quotes, such as "{example}" (units: {", ".join(units)})'
            )
        # Rounded, so that 200 us is the same number as 0.2 ms.
        amount = float(f"{float(match[1]) * units[match[2]]:.15g}")
        if not 0 <= amount < math.inf:
            raise ValueError("it must be finite and not negative")
        return amount

    return parse


def _at_most_one(value: object) -> float:
    fraction = _parser({"%": 0.01}, "25 %")(value)
    if fraction > 1:
        raise ValueError("it cannot be above 100 %")
    return fraction


Seconds = Annotated[float, BeforeValidator(_parser(_SECONDS, "10 ms")), Field(gt=0)]
Hours = Annotated[float, BeforeValidator(_parser({u: s / HOUR_S for u, s in _SECONDS.items()}, "8 h"))]
Hertz = Annotated[float, BeforeValidator(_parser({"Hz": 1, "kHz": 1e3, "MHz": 1e6}, "50 MHz")), Field(gt=0)]
PerHour = Annotated[float, BeforeValidator(_parser({"FIT": FIT, "/h": 1, "/year": 1 / YEAR_H}, "0.5 FIT"))]
Fraction = Annotated[float, BeforeValidator(_at_most_one)]
