"""Word lengths that meet a stated error."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fuzzysil.fuzzy import fixed, reference
from fuzzysil.fuzzy.assembler import UnbuildableError
from fuzzysil.fuzzy.compiler import compile_controller
from fuzzysil.fuzzy.model import Controller
from fuzzysil.fuzzy.operators import Floats
from fuzzysil.fuzzy.probes import corner_points, firing_points, plausible_points
from fuzzysil.fuzzy.program import Precision, Program

_SEED = 61508
_RANDOM, _FIRING, _CORNERS = 2500, 1000, 500
_MOST_BITS = {"degree_bits": 24, "input_bits": 16, "output_bits": 24, "curve_bits": 13}
_SET_POINTS = (32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048, 3072, 4096)
# A longer word must cut the excess to this share to be worth its cost.
_WORTHWHILE = 0.9
# What a lost point adds to the excess: as much as one at e times the target.
_LOST = 1.0
# Looking ahead for a precision that helps is not worth a table this many times as long.
_MOST_GROWTH = 8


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
        rng = np.random.default_rng(_SEED)
        kinds = ((plausible_points, _RANDOM), (firing_points, _FIRING), (corner_points, _CORNERS))
        self._controller, self._target = controller, target
        self._points = np.unique(np.vstack([kind(controller, count, rng) for kind, count in kinds]), axis=0)
        self._expected = reference.evaluate(controller, self._points)
        self._spans = error_spans(controller, self._expected)
        self._measured: dict[Precision, Sizing] = {}

    def measure(self, precision: Precision) -> Sizing:
        if precision not in self._measured:
            self._measured[precision] = self._measure(compile_controller(self._controller, precision))
        return self._measured[precision]

    def _measure(self, program: Program) -> Sizing:
        actual = fixed.evaluate(program, self._points)
        errors = np.nan_to_num(np.abs(actual - self._expected) / self._spans)
        worst = errors.max(axis=1)
        lost = self._points[(np.isnan(actual) != np.isnan(self._expected)).any(axis=1)]
        return Sizing(
            program,
            max_error=float(worst.max()),
            worst_point=tuple(self._points[worst.argmax()].tolist()),
            points=len(self._points),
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
    """Lengthen the word that helps most, until the target is met or nothing helps."""
    compile_controller(controller, Precision())  # refuse before the reference has done its work
    bench = _Bench(controller, max_error)
    best = bench.measure(Precision())
    while best.excess > 0 and (better := _best_step(bench, best) or _best_leap(bench, best)):
        best = better
    return _trimmed(bench, best)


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
        while len(leap.program.words) < _MOST_GROWTH * len(sizing.program.words):
            precision = leap.program.precision
            longer = {name: min(getattr(precision, name) + 2, most) for name, most in _MOST_BITS.items()}
            longer["set_points"] = min(2 * precision.set_points, _SET_POINTS[-1])
            if replace(precision, **longer) == precision:
                break
            leap = bench.measure(replace(precision, **longer))
            if leap.excess <= _WORTHWHILE**2 * sizing.excess:
                return leap
    return None


def _longer(program: Program) -> Iterator[Precision]:
    precision = program.precision
    for name, most in _MOST_BITS.items():
        if getattr(precision, name) < most:
            yield replace(precision, **{name: getattr(precision, name) + 2})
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
                shorter = max(n for n in _SET_POINTS if n < now) if name == "set_points" else now - 2
                trial = bench.measure(replace(sizing.program.precision, **{name: shorter}))
                if trial.excess > allowed:
                    break
                sizing = trial
    return sizing
