"""The three methods behind one face, and parts in series."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Literal, get_args

import numpy as np

from fuzzysil.reliability import formulas
from fuzzysil.reliability.function.by_markov import MarkovCourse
from fuzzysil.reliability.function.by_tree import TreeCourse
from fuzzysil.reliability.function.course import Course, Schedule, average, in_series
from fuzzysil.reliability.limits import TooLargeError
from fuzzysil.reliability.markov import Array
from fuzzysil.reliability.subsystem import Subsystem

Method = Literal["formulas", "fault_tree", "markov"]
METHODS: tuple[Method, ...] = get_args(Method)


@dataclass(frozen=True)
class Figures:
    pfd_avg: float
    pfh: float
    frequency_per_h: float  # of every loss of the function, the detected ones included
    pfd_peak: float | None  # the formulas give none


def _course(part: Subsystem, method: Method) -> Course:
    return TreeCourse(part) if method == "fault_tree" else MarkovCourse(part)


@lru_cache(maxsize=512)
def solve_part(part: Subsystem, method: Method) -> Figures:
    if method == "formulas":
        return Figures(**vars(formulas.solve(part)), pfd_peak=None)
    try:
        failure, peak = average(_course(part, method), Schedule(part))
    except TooLargeError as error:
        raise TooLargeError(f"the method {method} cannot solve the {part.name}: {error.cause}") from None
    return Figures(**vars(failure), pfd_peak=peak)


def any_of(chances: Iterable[float]) -> float:
    return reduce(lambda some, other: some + (1 - some) * other, chances, 0.0)


def solve_series(parts: Sequence[Subsystem], method: Method) -> Figures:
    """The formulas add up. The others combine the parts as independent, with their peaks at one instant."""
    found = [solve_part(part, method) for part in parts]
    means = [figures.pfd_avg for figures in found]
    return Figures(
        sum(means) if method == "formulas" else any_of(means),
        sum(figures.pfh for figures in found),
        sum(figures.frequency_per_h for figures in found),
        None if method == "formulas" else any_of(figures.pfd_peak or 0.0 for figures in found),
    )


def worst(cases: Iterable[Figures]) -> Figures:
    found = list(cases)
    return Figures(
        max(figures.pfd_avg for figures in found),
        max(figures.pfh for figures in found),
        max(figures.frequency_per_h for figures in found),
        max((figures.pfd_peak for figures in found if figures.pfd_peak is not None), default=None),
    )


def pfd_over_time(parts: Sequence[Subsystem], method: Method, times_h: Array) -> Array:
    """Every part has a complete test at time 0."""
    curves = (_course(part, method).at(Schedule(part).locate(times_h)).pfd for part in parts)
    return reduce(in_series, curves, np.zeros(len(times_h)))
