"""The floating-point reference: what the controller's author meant.

Points are arrays of shape (points, inputs) and results (points, outputs), in the controller's units.
"""

from collections.abc import Callable
from functools import reduce
from itertools import pairwise

import numpy as np

from fuzzysil.fuzzy.model import Clause, Conorm, Controller, Defuzzifier, Norm, Variable
from fuzzysil.fuzzy.shapes import Floats

_OPERATORS: dict[Norm | Conorm, Callable[[Floats, Floats], Floats]] = {
    Norm.MIN: np.minimum,
    Norm.PRODUCT: np.multiply,
    Conorm.MAX: np.maximum,
    Conorm.PROBOR: lambda a, b: a + b - a * b,
}
_CELLS = 2000
_MIN_CELLS_BETWEEN_LANDMARKS = 50
_POINTS_AT_ONCE = 256


def evaluate(controller: Controller, points: Floats) -> Floats:
    """The outputs at each point; NaN where no rule fires for an output."""
    results = np.empty((len(points), len(controller.outputs)))
    defuzzify = _centroid if controller.defuzzifier is Defuzzifier.CENTROID else _weighted_average
    for first in range(0, len(points), _POINTS_AT_ONCE):
        rows = slice(first, first + _POINTS_AT_ONCE)
        strengths = rule_strengths(controller, points[rows])
        for output in range(len(controller.outputs)):
            moment, area = defuzzify(controller, output, strengths)
            results[rows, output] = np.divide(moment, area, out=np.full_like(area, np.nan), where=area > 0)
    return results


def rule_strengths(controller: Controller, points: Floats) -> Floats:
    """How strongly each rule fires, weight included: shape (rules, points)."""
    clauses = {clause for rule in controller.rules for clause in rule.conditions}
    degrees = {
        clause: clause_degree(controller.inputs, clause, points[:, clause.variable]) for clause in clauses
    }
    strengths = np.empty((len(controller.rules), len(points)))
    for index, rule in enumerate(controller.rules):
        combine = _OPERATORS[controller.disjunction if rule.uses_or else controller.conjunction]
        strengths[index] = rule.weight * reduce(combine, (degrees[clause] for clause in rule.conditions))
    return strengths


def clause_degree(variables: tuple[Variable, ...], clause: Clause, x: Floats) -> Floats:
    degree = variables[clause.variable].terms[clause.term].shape.degree(x)
    return 1 - degree if clause.negated else degree


def _centroid(controller: Controller, output: int, strengths: Floats) -> tuple[Floats, Floats]:
    edges = _cell_edges(controller.outputs[output])
    middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    aggregated = np.zeros((strengths.shape[1], len(middles)))
    for conclusion, rules in controller.rules_by_conclusion(output).items():
        level = strengths[rules].max(axis=0)[:, np.newaxis]
        shape = clause_degree(controller.outputs, conclusion, middles)
        np.maximum(aggregated, _OPERATORS[controller.implication](level, shape), out=aggregated)
    return aggregated @ (widths * middles), aggregated @ widths


def _cell_edges(variable: Variable) -> Floats:
    """Cells for the midpoint rule. No corner lies inside a cell, and narrow terms get cells of their own."""
    landmarks = [x for term in variable.terms for x in term.shape.landmarks]
    corners = np.unique(np.clip([variable.low, variable.high, *landmarks], variable.low, variable.high))
    pieces = [
        np.linspace(left, right, _MIN_CELLS_BETWEEN_LANDMARKS + int(_CELLS * (right - left) / variable.span))
        for left, right in pairwise(corners)
    ]
    return np.unique(np.concatenate(pieces))


def _weighted_average(controller: Controller, output: int, strengths: Floats) -> tuple[Floats, Floats]:
    moment, area = np.zeros((2, strengths.shape[1]))
    for conclusion, rules in controller.rules_by_conclusion(output).items():
        (value,) = controller.outputs[output].terms[conclusion.term].shape.landmarks
        weight = strengths[rules].sum(axis=0)
        moment += weight * value
        area += weight
    return moment, area
