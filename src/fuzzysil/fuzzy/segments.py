"""Any membership function as a few straight segments in the hardware's own arithmetic."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fuzzysil.fuzzy.codes import Codes, code_values
from fuzzysil.fuzzy.model import Variable
from fuzzysil.fuzzy.program import FACTOR_BITS, Precision
from fuzzysil.fuzzy.shapes import Shape

_MAX_SLOPE = (1 << FACTOR_BITS) - 1
# A straight line costs no more for being followed closely, so it gets this many bits more than a curve.
_STRAIGHT_BITS = 3


@dataclass(frozen=True)
class Curve:
    """A shape over the `bits`-bit codes of a variable.

    With `exact_ends` it is 0 or 1 only where the shape is, which the drastic operators need.
    """

    variable: Variable
    shape: Shape
    bits: int
    exact_ends: bool = False


@dataclass(frozen=True)
class Segment:
    """From input code `start` on: ``degree ± (slope·(code − start) >> fraction_bits)``."""

    start: int
    degree: int
    slope: int
    falling: bool


def fit_curves(curves: Iterable[Curve], precision: Precision) -> tuple[int, dict[Curve, tuple[Segment, ...]]]:
    """The slopes' binary point that needs the fewest segments, and each curve's segments."""
    curves = list(curves)

    def fit(bits: int) -> dict[Curve, tuple[Segment, ...]]:
        return {c: fit_segments(c, precision.one, precision.curve_bits, bits) for c in curves}

    # Beyond this, a ramp over an eighth of the range has a slope too long for one multiplier.
    bits = max(0, precision.input_bits + min(0, FACTOR_BITS - 3 - precision.degree_bits))
    best = fit(bits)
    while bits >= 2 and sum(map(len, (coarser := fit(bits - 2)).values())) <= sum(map(len, best.values())):
        bits, best = bits - 2, coarser
    return bits, best


@lru_cache(maxsize=4096)
def fit_segments(curve: Curve, one: int, curve_bits: int, fraction_bits: int) -> tuple[Segment, ...]:
    """Segments that stay close to the shape at every code, each as long as it can be."""
    nearest, lowest, highest = _allowed_degrees(curve, one, curve_bits)
    segments = []
    start = 0
    while start < len(nearest):
        degree, rest = int(nearest[start]), slice(start + 1, None)
        rise = _longest_run(lowest[rest], highest[rest], degree, 1, fraction_bits)
        fall = _longest_run(highest[rest], lowest[rest], degree, -1, fraction_bits)
        length, slope = max(rise, fall, key=lambda run: run[0])
        segments.append(Segment(start, degree, slope, falling=fall[0] > rise[0]))
        start += 1 + length
    return tuple(segments)


def _allowed_degrees(curve: Curve, one: int, curve_bits: int) -> tuple[Codes, Codes, Codes]:
    """The nearest, lowest and highest degree allowed at each code. Degrees 0 and 1 stay exact.

    Defuzzifiers divide by the total strength, so it is the relative error that reaches the output.
    """
    shape = curve.shape
    exact = shape.degree(code_values(curve.variable, curve.bits)) * one
    target = exact if curve.exact_ends else np.round(exact, 6)
    slack = np.maximum(1.0, target / (1 << curve_bits + (0 if shape.curved else _STRAIGHT_BITS)))
    # A straight term fires wherever its author's does. A curve's endless tail rounds to 0.
    fires = (target >= 0.5) if shape.curved and not curve.exact_ends else (target > 0)
    top = one - (curve.exact_ends & (target < one))
    lowest = np.where(target == one, one, np.maximum(np.ceil(target - slack), fires))
    highest = np.where(fires, np.minimum(np.floor(target + slack), top), 0)
    nearest = np.clip(np.rint(target), lowest, highest)
    return nearest.astype(np.int64), lowest.astype(np.int64), highest.astype(np.int64)


def _longest_run(near: Codes, far: Codes, degree: int, sign: int, fraction_bits: int) -> tuple[int, int]:
    """How many of the next codes one slope of this sign keeps between two bounds, and that slope."""
    window = 64
    while True:
        low, high = sign * (near[:window] - degree), sign * (far[:window] - degree)
        distance = np.arange(1, len(low) + 1)
        least = np.maximum.accumulate(-(-(low << fraction_bits) // distance)).clip(0)
        most = np.minimum.accumulate(((high + 1 << fraction_bits) - 1) // distance)
        length = int(np.count_nonzero(least <= most.clip(max=_MAX_SLOPE)))
        if length < window:
            return length, int(least[length - 1]) if length else 0
        window *= 8
