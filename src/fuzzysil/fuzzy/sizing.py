"""Word lengths that meet a stated error."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fuzzysil.fuzzy import fixed, reference
from fuzzysil.fuzzy.compiler import compile_controller
from fuzzysil.fuzzy.model import Controller, Defuzzifier
from fuzzysil.fuzzy.probes import firing_points, random_points
from fuzzysil.fuzzy.program import Precision, Program

_PROBES = 1000
_SEED = 61508
_MAX_BITS = 16
_CENTROID_POINTS = (32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024)
# A longer word must cut the excess error to this share to be worth its cost.
_WORTHWHILE = 0.95


@dataclass(frozen=True)
class Sizing:
    """A program and its error against the reference on seeded points, as a share of each output's span."""

    program: Program
    max_error: float
    points: int
    points_lost: int  # where only one of the reference and the hardware has a rule that fires
    excess: float  # the errors beyond the target, summed; a lost point counts as one target


def size_program(controller: Controller, max_error: float) -> Sizing:
    """Lengthen the word that helps most, until the target is met or nothing helps."""
    rng = np.random.default_rng(_SEED)
    points = np.vstack([random_points(controller, _PROBES, rng), firing_points(controller, _PROBES, rng)])
    expected = reference.evaluate(controller, points)
    spans = np.array([output.span for output in controller.outputs])

    def measure(precision: Precision) -> Sizing:
        program = compile_controller(controller, precision)
        actual = fixed.evaluate(program, points)
        errors = np.nan_to_num(np.abs(actual - expected) / spans)
        lost = int((np.isnan(actual) != np.isnan(expected)).any(axis=1).sum())
        excess = float((errors - max_error).clip(0).sum()) + lost * max_error
        return Sizing(program, float(errors.max()), len(points), lost, excess)

    best = measure(Precision())
    while best.excess > 0:
        steps = [measure(precision) for precision in _longer(controller, best.program.precision)]
        helpful = [step for step in steps if step.excess <= _WORTHWHILE * best.excess]
        if not helpful:
            break
        best = min(helpful, key=lambda step: (step.excess, len(step.program.words)))
    return best


def _longer(controller: Controller, precision: Precision) -> Iterator[Precision]:
    for name in ("degree_bits", "input_bits", "output_bits"):
        if getattr(precision, name) < _MAX_BITS:
            yield replace(precision, **{name: getattr(precision, name) + 2})
    if controller.defuzzifier is Defuzzifier.CENTROID:
        # The error does not fall steadily with the number of points, so look more than one step ahead.
        for count in [count for count in _CENTROID_POINTS if count > precision.centroid_points][:2]:
            yield replace(precision, centroid_points=count)
