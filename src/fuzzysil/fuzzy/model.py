"""What a fuzzy controller is, whichever file it came from."""

from dataclasses import dataclass
from enum import StrEnum

from fuzzysil.fuzzy.shapes import Shape


class Norm(StrEnum):
    """A fuzzy AND; also an implication."""

    MIN = "min"
    PRODUCT = "product"


class Conorm(StrEnum):
    """A fuzzy OR."""

    MAX = "max"
    PROBOR = "probor"


class Defuzzifier(StrEnum):
    CENTROID = "centroid"  # Mamdani: of the set aggregated by max, cut at the output's range
    WEIGHTED_AVERAGE = "weighted average"  # Sugeno: rules on one constant add up


@dataclass(frozen=True)
class Term:
    name: str
    shape: Shape


@dataclass(frozen=True)
class Variable:
    name: str
    low: float
    high: float
    terms: tuple[Term, ...]

    @property
    def span(self) -> float:
        return self.high - self.low


@dataclass(frozen=True, order=True)
class Clause:
    """``variable IS [NOT] term``, by index."""

    variable: int
    term: int
    negated: bool = False


@dataclass(frozen=True)
class Rule:
    conditions: tuple[Clause, ...]
    conclusions: tuple[Clause, ...]
    weight: float = 1.0
    uses_or: bool = False


@dataclass(frozen=True)
class Controller:
    name: str
    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    rules: tuple[Rule, ...]
    conjunction: Norm = Norm.MIN
    disjunction: Conorm = Conorm.MAX
    implication: Norm = Norm.MIN
    defuzzifier: Defuzzifier = Defuzzifier.CENTROID

    def rules_by_conclusion(self, output: int) -> dict[Clause, list[int]]:
        """The indices of the rules that can act on one output, grouped by what they conclude."""
        groups: dict[Clause, list[int]] = {}
        for index, rule in enumerate(self.rules):
            for conclusion in rule.conclusions:
                if conclusion.variable == output and rule.weight > 0:
                    groups.setdefault(conclusion, []).append(index)
        return dict(sorted(groups.items()))
