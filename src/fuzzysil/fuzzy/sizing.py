"""Word lengths that meet a stated error."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fuzzysil.fuzzy import fixed, reference
from fuzzysil.fuzzy.assembler import UnbuildableError
from fuzzysil.fuzzy.codes import code_values, encode
from fuzzysil.fuzzy.compiler import compile_controller
from fuzzysil.fuzzy.model import Controller
from fuzzysil.fuzzy.operators import Floats
from fuzzysil.fuzzy.probes import corner_points, firing_points, plausible_points
from fuzzysil.fuzzy.program import Precision, Program

_SEED = 61508
_RANDOM, _FIRING, _CORNERS = 2500, 1000, 500
_CHALLENGE_SCALE = 4  # times the random points
_CHALLENGE_WORDS = 4000  # the most that this scale times the table's length may be
_ROUNDS = 4
_MOST_BITS = {"degree_bits": 24, "input_bits": 16, "output_bits": 24, "curve_bits": 13}
_STEP_BITS = 2  # by which a word grows; degrees need an even number
_SET_POINTS = (32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048, 3072, 4096)
# A longer word must cut the excess to this share to be worth its cost.
_WORTHWHILE = 0.9
# What a lost point adds to the excess: as much as one at e times the target.
_LOST = 1.0
_LEAPS = 2


@dataclass(frozen=True)
class Sizing:
    """A program and its error against the reference on seeded points, as a share of each output's span."""

    program: Program
    max_error: float
    worst_point: tuple[float, ...]
    points: int
    points_beyond: int  # where the error is above the target
    points_lost: int  # where only one of the reference and the hardware has a rule that fires
    lost_point: tuple[float, ...] | None
    excess: float  # the logarithms of error over target, summed, so that one jump does not hide the rest


class _Bench:
    """Seeded points, with the reference's results on them."""

    def __init__(self, controller: Controller, target: float) -> None:
        self._controller, self._target = controller, target
        self._rng = np.random.default_rng(_SEED)
        self._points = np.unique(self._draw(1.0), axis=0)
        self._expected = reference.evaluate(controller, self._points)
        self._spans = error_spans(controller, self._expected)
        self._tried = len(self._points)
        self._measured: dict[Precision, Sizing] = {}

    def measure(self, precision: Precision) -> Sizing:
        if precision not in self._measured:
            self._measured[precision] = self._measure(compile_controller(self._controller, precision))
        return self._measured[precision]

    def challenge(self, program: Program) -> Sizing:
        """Try a program on points that it was not sized for. Those that it fails, and its worst, stay."""
        points = self._draw(min(_CHALLENGE_SCALE, _CHALLENGE_WORDS / len(program.words)))
        expected = reference.evaluate(self._controller, points)
        errors, is_lost = self._compare(program, points, expected)
        kept = is_lost | (errors.max(axis=1) > self._target)
        kept[errors.max(axis=1).argmax()] = True
        self._points = np.vstack([self._points, points[kept]])
        self._expected = np.vstack([self._expected, expected[kept]])
        self._tried += len(points)
        self._measured = {program.precision: self._measure(program)}
        return self._measured[program.precision]

    def _draw(self, scale: float) -> Floats:
        controller, rng = self._controller, self._rng
        return np.vstack(
            [
                plausible_points(controller, math.ceil(scale * _RANDOM), rng),
                firing_points(controller, _FIRING, rng),
                corner_points(controller, _CORNERS, rng),
            ]
        )

    def _compare(
        self, program: Program, points: Floats, expected: Floats
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """The error of each output, and whether a point is lost.

        Within half a code of a hole's edge, rounding the input may cross it. That is no loss.
        """
        actual = fixed.evaluate(program, points)
        is_lost = np.array((np.isnan(actual) != np.isnan(expected)).any(axis=1))
        if is_lost.any():
            inputs, bits = self._controller.inputs, program.precision.input_bits
            codes = encode(inputs, points[is_lost], bits).T
            rounded = np.column_stack([code_values(v, bits)[c] for v, c in zip(inputs, codes, strict=True)])
            there = reference.evaluate(self._controller, rounded)
            is_lost[np.flatnonzero(is_lost)] = (np.isnan(actual[is_lost]) != np.isnan(there)).any(axis=1)
        return np.nan_to_num(np.abs(actual - expected) / self._spans), is_lost

    def _measure(self, program: Program) -> Sizing:
        errors, is_lost = self._compare(program, self._points, self._expected)
        worst, lost = errors.max(axis=1), self._points[is_lost]
        return Sizing(
            program,
            max_error=float(worst.max()),
            worst_point=tuple(self._points[worst.argmax()].tolist()),
            points=self._tried,
            points_beyond=int((worst > self._target).sum()),
            points_lost=len(lost),
            lost_point=tuple(lost[0].tolist()) if len(lost) else None,
            excess=float(np.log(np.maximum(errors / self._target, 1)).sum()) + _LOST * len(lost),
        )


def error_spans(controller: Controller, results: Floats) -> Floats:
    """What errors are a share of: each declared range, widened to the results that were really seen.

    The word of a Sugeno output can cover much more, and an error against that would flatter.
    """
    values = np.vstack([np.transpose([output.declared for output in controller.outputs]), results])
    spans: Floats = np.nanmax(values, axis=0) - np.nanmin(values, axis=0)
    return spans


def size_program(controller: Controller, max_error: float) -> Sizing:
    """The error on the points that chose the words would flatter, so new ones have the last word."""
    compile_controller(controller, Precision())  # refuse before the reference has done its work
    bench = _Bench(controller, max_error)
    sizing = bench.measure(Precision())
    for _ in range(_ROUNDS):
        sized = _lengthened(bench, sizing)
        sizing = bench.challenge(sized.program)
        if sized.excess > 0 or sizing.excess == 0:
            break
    return sizing


def _lengthened(bench: _Bench, sizing: Sizing) -> Sizing:
    """Lengthen the word that helps most, until the target is met or nothing helps."""
    while sizing.excess > 0 and (better := _best_step(bench, sizing) or _best_leap(bench, sizing)):
        sizing = better
    return _trimmed(bench, sizing)


def _best_step(bench: _Bench, sizing: Sizing) -> Sizing | None:
    steps = []
    for precision in _longer(sizing.program):
        with suppress(UnbuildableError):
            steps.append(bench.measure(precision))
    helpful = [step for step in steps if step.excess <= _WORTHWHILE * sizing.excess]
    return min(helpful, key=lambda step: (step.excess, len(step.program.words)), default=None)


def _best_leap(bench: _Bench, sizing: Sizing) -> Sizing | None:
    """Where two roundings are each enough to spoil a point, only lengthening everything shows a gain."""
    leap = sizing
    with suppress(UnbuildableError):
        for _ in range(_LEAPS):
            precision = leap.program.precision
            longer = {
                name: min(getattr(precision, name) + _STEP_BITS, most) for name, most in _MOST_BITS.items()
            }
            longer["set_points"] = min(2 * precision.set_points, _SET_POINTS[-1])
            leap = bench.measure(replace(precision, **longer))
            if leap.excess <= _WORTHWHILE**2 * sizing.excess:
                return leap
    return None


def _longer(program: Program) -> Iterator[Precision]:
    precision = program.precision
    for name, most in _MOST_BITS.items():
        if getattr(precision, name) < most:
            yield replace(precision, **{name: getattr(precision, name) + _STEP_BITS})
    if not all(output.is_discrete for output in program.controller.outputs):
        # The error does not fall steadily with the number of points, so look more than one step ahead.
        for count in [count for count in _SET_POINTS if count > precision.set_points][:2]:
            yield replace(precision, set_points=count)


def _trimmed(bench: _Bench, sizing: Sizing) -> Sizing:
    """Give back whatever was lengthened on the way and is not needed in the end."""
    least, allowed = Precision(), sizing.excess / _WORTHWHILE**0.5
    for name in ("set_points", *reversed(_MOST_BITS)):
        with suppress(UnbuildableError):
            while (now := getattr(sizing.program.precision, name)) > getattr(least, name):
                shorter = max(n for n in _SET_POINTS if n < now) if name == "set_points" else now - _STEP_BITS
                trial = bench.measure(replace(sizing.program.precision, **{name: shorter}))
                if trial.excess > allowed:
                    break
                sizing = trial
    return sizing
