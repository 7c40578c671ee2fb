"""From a controller and a precision to the table that the hardware walks."""

from collections.abc import Iterator

import numpy as np

from fuzzysil.fuzzy.codes import decode, encode
from fuzzysil.fuzzy.model import Clause, Controller, Defuzzifier, Rule
from fuzzysil.fuzzy.program import Op, Precision, Program, Word
from fuzzysil.fuzzy.reference import clause_degree
from fuzzysil.fuzzy.segments import Segment, fit_segments

_WAIT = Word(Op.WAIT)
# How many words after the first the second may come at the earliest, set by the blocks' pipelines.
_SEGMENT_TO_LOAD = 3
_STORE_TO_POINT = 2
_POINT_TO_DIVIDE = 3

_Slots = dict[tuple[int, int], int]  # (input, term) -> its place in working memory


def compile_controller(controller: Controller, precision: Precision) -> Program:
    """Terms and rules that cannot reach an output get no words."""
    rules = [rule for rule in controller.rules if rule.conclusions and rule.weight > 0]
    terms = sorted({(clause.variable, clause.term) for rule in rules for clause in rule.conditions})
    slots = {term: slot for slot, term in enumerate(terms)}
    fraction_bits, segments = _fit_terms(controller, precision, slots)

    # A channel rests on word 0. The CLEAR that opens an output stands in for one WAIT.
    words = [_WAIT, *_fuzzification(slots, segments), *[_WAIT] * (_SEGMENT_TO_LOAD - 2)]
    most_points = 1
    # The result is a shift register, so the output for its lowest bits comes last.
    for output in reversed(range(len(controller.outputs))):
        inference = _mamdani if controller.defuzzifier is Defuzzifier.CENTROID else _sugeno
        body = list(inference(controller, precision, output, slots))
        most_points = max(most_points, sum(word.op is Op.POINT and word.flag for word in body))
        words += [Word(Op.CLEAR), *body, *[_WAIT] * (_POINT_TO_DIVIDE - 1)]
        words += [Word(Op.DIVIDE), *[Word(Op.QUOTIENT)] * precision.output_bits]
    area_bits = (most_points * precision.one).bit_length()
    return Program(controller, precision, tuple(words), fraction_bits, area_bits)


def _fit_terms(
    controller: Controller, precision: Precision, slots: _Slots
) -> tuple[int, list[tuple[Segment, ...]]]:
    """The slopes' binary point that needs the fewest segments, and each slot's segments."""
    fits = {
        bits: [
            fit_segments(controller.inputs[variable], term, precision.input_bits, precision.one, bits)
            for variable, term in slots
        ]
        for bits in range(precision.input_bits % 2, precision.input_bits + 1, 2)
    }
    return min(fits.items(), key=lambda fit: sum(map(len, fit[1])))


def _fuzzification(slots: _Slots, segments: list[tuple[Segment, ...]]) -> Iterator[Word]:
    current_input = 0
    for (variable, _), slot in slots.items():
        yield from [Word(Op.NEXT_INPUT)] * (variable - current_input)
        current_input = variable
        for segment in segments[slot]:
            yield Word(Op.SEGMENT, segment.falling, slot, segment.degree, segment.start, segment.slope)


def _strength(rule: Rule, precision: Precision, slots: _Slots) -> Iterator[Word]:
    for position, clause in enumerate(rule.conditions):
        op = Op.LOAD if position == 0 else Op.OR if rule.uses_or else Op.AND
        yield Word(op, clause.negated, slots[clause.variable, clause.term])
    if rule.weight < 1:
        yield Word(Op.WEIGHT, degree=round(rule.weight * precision.one))


def _mamdani(controller: Controller, precision: Precision, output: int, slots: _Slots) -> Iterator[Word]:
    """Each conclusion's level goes to memory; then the aggregated set is summed at evenly spaced points."""
    levels: dict[Clause, int] = {}
    for conclusion, rules in controller.rules_by_conclusion(output).items():
        for rule in rules:
            yield from _strength(controller.rules[rule], precision, slots)
        levels[conclusion] = len(slots) + len(levels)
        yield Word(Op.STORE, slot=levels[conclusion])
    yield from [_WAIT] * (_STORE_TO_POINT - 1)

    middles = (np.arange(precision.centroid_points) + 0.5) / precision.centroid_points
    abscissae = np.rint(middles * ((1 << precision.output_bits) - 1)).astype(np.int64)
    y = decode([controller.outputs[output]], abscissae, precision.output_bits)
    degrees = {
        slot: np.rint(clause_degree(controller.outputs, conclusion, y) * precision.one)
        for conclusion, slot in levels.items()
    }
    for point, abscissa in enumerate(abscissae):
        present = [slot for slot in degrees if degrees[slot][point]]
        for slot in present:
            yield Word(Op.POINT, slot == present[-1], slot, int(degrees[slot][point]), int(abscissa))


def _sugeno(controller: Controller, precision: Precision, output: int, slots: _Slots) -> Iterator[Word]:
    """Each rule's strength is summed at its constant."""
    variable = controller.outputs[output]
    for conclusion, rules in controller.rules_by_conclusion(output).items():
        constant = np.array(variable.terms[conclusion.term].shape.landmarks)
        (abscissa,) = encode([variable], constant, precision.output_bits)
        for rule in rules:
            yield from _strength(controller.rules[rule], precision, slots)
            yield Word(Op.POINT, flag=True, abscissa=int(abscissa))
