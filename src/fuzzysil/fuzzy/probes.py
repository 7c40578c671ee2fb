"""Seeded input points that exercise a controller."""

import numpy as np

from fuzzysil.fuzzy.codes import Codes, decode, encode, limits
from fuzzysil.fuzzy.model import Controller, Rule
from fuzzysil.fuzzy.program import Program
from fuzzysil.fuzzy.reference import clause_degree, rule_strengths
from fuzzysil.fuzzy.shapes import Floats

_TRIES_A_CLAUSE = 256
# A rule counts as exercised where it has this share of the strongest firing seen for it.
_FIRM = 0.25


def random_points(controller: Controller, count: int, rng: np.random.Generator) -> Floats:
    """Uniform over the inputs' ranges."""
    return rng.uniform(*limits(controller.inputs), size=(count, len(controller.inputs)))


def corner_points(controller: Controller, count: int, rng: np.random.Generator) -> Floats:
    """Every coordinate on an end of its range or a landmark of one of its terms."""
    columns = []
    for variable in controller.inputs:
        landmarks = [x for term in variable.terms for x in term.shape.landmarks]
        corners = np.unique(np.clip([variable.low, variable.high, *landmarks], variable.low, variable.high))
        columns.append(rng.permutation(np.resize(rng.permutation(corners), count)))
    return np.column_stack(columns)


def firing_point(controller: Controller, rule: Rule, rng: np.random.Generator) -> Floats:
    """A random point that fires the rule, each coordinate drawn in proportion to its clause's degree."""
    point: Floats = random_points(controller, 1, rng)[0]
    for clause in rule.conditions:
        variable = controller.inputs[clause.variable]
        landmarks = variable.terms[clause.term].shape.landmarks
        tries = np.append(rng.uniform(variable.low, variable.high, _TRIES_A_CLAUSE), landmarks)
        tries = tries.clip(variable.low, variable.high)
        degrees = clause_degree(controller.inputs, clause, tries)
        if degrees.any():
            point[clause.variable] = rng.choice(tries, p=degrees / degrees.sum())
    return point


def firing_points(controller: Controller, count: int, rng: np.random.Generator) -> Floats:
    """At least `count` points, the same number for each rule."""
    rounds = -(-count // len(controller.rules))
    return np.array([firing_point(controller, rule, rng) for rule in controller.rules * rounds])


def covering_codes(program: Program, rng: np.random.Generator) -> Codes:
    """Few input codes that between them fire every rule that can fire, those that add most first."""
    controller, bits = program.controller, program.precision.input_bits
    candidates = encode(controller.inputs, firing_points(controller, 500, rng), bits)
    strengths = rule_strengths(controller, decode(controller.inputs, candidates, bits))
    waiting = (strengths > 0) & (strengths >= _FIRM * strengths.max(axis=1, keepdims=True))
    chosen = []
    while waiting.any():
        chosen.append(waiting.sum(axis=0).argmax())
        waiting = waiting[~waiting[:, chosen[-1]]]
    return candidates[chosen]
