"""Any membership function as a few straight segments in the hardware's own arithmetic."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fuzzysil.fuzzy.codes import Codes, decode
from fuzzysil.fuzzy.model import Variable
from fuzzysil.fuzzy.shapes import Shape

# A Spartan-3E multiplier takes 17 unsigned bits.
_MAX_SLOPE = (1 << 17) - 1
# A curve may be off by this many steps at degree 1, and in proportion lower down. Defuzzifiers divide
# by the total strength, so it is the relative error that reaches the output.
_CURVE_STEPS = 8


@dataclass(frozen=True)
class Segment:
    """From input code `start` on: ``degree ± (slope·(code − start) >> fraction_bits)``."""

    start: int
    degree: int
    slope: int
    falling: bool


@lru_cache(maxsize=4096)
def fit_segments(
    variable: Variable, term: int, input_bits: int, one: int, fraction_bits: int
) -> tuple[Segment, ...]:
    """Segments that stay within a step of the term at every input code, each as long as it can be."""
    x = decode([variable], np.arange(1 << input_bits), input_bits)
    nearest, lowest, highest = _allowed_degrees(variable.terms[term].shape, x, one)
    segments = []
    start = 0
    while start < len(x):
        degree = int(nearest[start])
        low, high = lowest[start + 1 :] - degree, highest[start + 1 :] - degree
        rise, fall = _longest_run(low, high, fraction_bits), _longest_run(-high, -low, fraction_bits)
        length, slope = max(rise, fall, key=lambda run: run[0])
        segments.append(Segment(start, degree, slope, falling=fall[0] > rise[0]))
        start += 1 + length
    return tuple(segments)


def _allowed_degrees(shape: Shape, x: np.ndarray, one: int) -> tuple[Codes, Codes, Codes]:
    """The nearest, lowest and highest degree allowed at each code. Degrees 0 and 1 stay exact."""
    target = np.round(shape.degree(x) * one, 6)
    slack = np.maximum(1.0, _CURVE_STEPS * target / one) if shape.curved else 1.0
    # A straight term fires wherever its author's does. A curve's endless tail rounds to 0.
    floor = (target >= 0.5) if shape.curved else (target > 0)
    lowest = np.where(target == one, one, np.maximum(np.ceil(target - slack), floor))
    highest = np.where(floor, np.minimum(np.floor(target + slack), one), 0)
    nearest = np.clip(np.rint(target), lowest, highest)
    return nearest.astype(np.int64), lowest.astype(np.int64), highest.astype(np.int64)


def _longest_run(low: Codes, high: Codes, fraction_bits: int) -> tuple[int, int]:
    """How many of the next codes one slope keeps between low and high, and that slope."""
    window = 64
    while True:
        distance = np.arange(1, min(window, len(low)) + 1)
        least = np.maximum.accumulate(-(-(low[:window] << fraction_bits) // distance)).clip(0)
        most = np.minimum.accumulate(((high[:window] + 1 << fraction_bits) - 1) // distance)
        length = int(np.count_nonzero(least <= most.clip(max=_MAX_SLOPE)))
        if length < window:
            return length, int(least[length - 1]) if length else 0
        window *= 8
