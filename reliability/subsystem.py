"""A group of like channels under one vote."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

from fuzzysil.errors import InputError

# The success rate of comparison and switch-over that the tables of IEC 61508-6 assume.
ASSUMED_K = 0.98


class Architecture(StrEnum):
    ONE_OF_ONE = "1oo1"
    ONE_OF_ONE_D = "1oo1D"
    ONE_OF_TWO = "1oo2"
    ONE_OF_TWO_D = "1oo2D"
    TWO_OF_TWO = "2oo2"

    @classmethod
    def named(cls, name: str) -> Self:
        for architecture in cls:
            if architecture.lower() == name.strip().lower():
                return architecture
        raise InputError(f"the architecture {name!r} is not one of {', '.join(cls)}")

    @property
    def hft(self) -> int:
        """Hardware fault tolerance: N − M of MooN."""
        return int(self[3]) - int(self[0])


def check_fraction(name: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise InputError(f"{name} is a fraction from 0 to 1 (90 % is 0.9), found {value:g}")


def check_amount(name: str, value: float) -> None:
    if not 0 <= value < math.inf:
        raise InputError(f"{name} must be finite and not negative, found {value:g}")


@dataclass(frozen=True)
class Rates:
    """One channel's failure rates."""

    lambda_s_per_h: float = 0.0
    lambda_dd_per_h: float = 0.0
    lambda_du_per_h: float = 0.0
    # The part of λDD that only comparison finds. It does not help against a common cause or a lone channel.
    lambda_compared_per_h: float = 0.0

    @classmethod
    def from_coverage(cls, lambda_d_per_h: float, dc: float) -> Self:
        """With as many safe failures as dangerous ones, as in the tables of IEC 61508-6."""
        check_amount("lambda_d", lambda_d_per_h)
        check_fraction("dc", dc)
        return cls(lambda_d_per_h, dc * lambda_d_per_h, (1 - dc) * lambda_d_per_h)

    def __add__(self, other: "Rates") -> "Rates":
        return Rates(*(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True)))

    def scaled(self, factor: float) -> "Rates":
        return Rates(*(rate * factor for rate in vars(self).values()))

    @property
    def lambda_d_per_h(self) -> float:
        return self.lambda_dd_per_h + self.lambda_du_per_h

    @property
    def dc(self) -> float:
        return self.lambda_dd_per_h / self.lambda_d_per_h if self.lambda_d_per_h else 0.0

    @property
    def sff(self) -> float:
        """Safe failure fraction. Failures with no effect stay out of it."""
        total = self.lambda_s_per_h + self.lambda_d_per_h
        return 1 - self.lambda_du_per_h / total if total else 1.0

    def without_comparison(self) -> "Rates":
        moved = self.lambda_compared_per_h
        return Rates(self.lambda_s_per_h, self.lambda_dd_per_h - moved, self.lambda_du_per_h + moved)


@dataclass(frozen=True)
class Subsystem:
    name: str
    architecture: Architecture
    rates: Rates
    t1_h: float
    mttr_h: float  # also taken as the mean repair time, MRT
    beta: float = 0.0
    beta_d: float = 0.0
    k: float = ASSUMED_K
    is_type_a: bool = False
    on_one_die: bool = False

    def __post_init__(self) -> None:
        for name in ("beta", "beta_d", "k"):
            check_fraction(name, getattr(self, name))
        check_amount("mttr", self.mttr_h)
        if not 0 < self.t1_h < math.inf:
            raise InputError(f"t1 must be finite and above 0, found {self.t1_h:g}")
