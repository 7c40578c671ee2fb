"""Membership functions."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Shape(Protocol):
    """A membership function."""

    @property
    def curved(self) -> bool:
        """False when straight lines reproduce it exactly."""

    @property
    def landmarks(self) -> tuple[float, ...]:
        """Where it has a corner or changes fast; integration and tests look there."""

    def degree(self, x: Floats) -> Floats:
        """The degree of membership, 0 to 1."""


@dataclass(frozen=True)
class Polyline:
    """Straight lines through (x, degree) points, level beyond the ends.

    Points may share an x. That makes a vertical edge, and on it the highest degree holds.
    """

    points: tuple[tuple[float, float], ...]
    curved = False

    def __post_init__(self) -> None:
        if any(left > right for left, right in pairwise(self.landmarks)):
            raise ValueError(f"the corners must not decrease, but are {list(self.landmarks)}")

    @property
    def landmarks(self) -> tuple[float, ...]:
        return tuple(x for x, _ in self.points)

    def degree(self, x: Floats) -> Floats:
        corners, degrees = np.array(self.points).T
        result = np.interp(x, corners, degrees)
        for corner in set(corners):
            result[x == corner] = degrees[corners == corner].max()
        return result


def trapezoid(left: float, left_top: float, right_top: float, right: float) -> Polyline:
    return Polyline(((left, 0.0), (left_top, 1.0), (right_top, 1.0), (right, 0.0)))


def triangle(left: float, top: float, right: float) -> Polyline:
    return Polyline(((left, 0.0), (top, 1.0), (right, 0.0)))


@dataclass(frozen=True)
class Gaussian:
    sigma: float
    centre: float
    curved = True

    def __post_init__(self) -> None:
        if self.sigma == 0:
            raise ValueError("a Gaussian's sigma must not be 0; its parameters are [sigma centre]")

    @property
    def landmarks(self) -> tuple[float, ...]:
        return tuple(self.centre + steps * self.sigma for steps in (-6, -3, 0, 3, 6))

    def degree(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(-0.5 * ((x - self.centre) / self.sigma) ** 2)


@dataclass(frozen=True)
class Singleton:
    """One value: a zero-order Sugeno consequent."""

    value: float
    curved = False

    @property
    def landmarks(self) -> tuple[float, ...]:
        return (self.value,)

    def degree(self, x: Floats) -> Floats:
        return np.where(x == self.value, 1.0, 0.0)
