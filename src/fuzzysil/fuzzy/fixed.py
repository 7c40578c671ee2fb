"""The bit-true model: the table's words in integer arithmetic, with no notion of clocks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fuzzysil.fuzzy.codes import Codes, decode, encode, pack
from fuzzysil.fuzzy.model import Conorm, Defuzzifier, Norm
from fuzzysil.fuzzy.program import Op, Precision, Program
from fuzzysil.fuzzy.shapes import Floats


@dataclass(frozen=True)
class Results:
    """Arrays of shape (points, outputs). A code means nothing where no rule fired."""

    codes: Codes
    fired: NDArray[np.bool_]

    def values(self, program: Program) -> Floats:
        """In the controller's units; NaN where no rule fired."""
        values = decode(program.controller.outputs, self.codes, program.precision.output_bits)
        return np.where(self.fired, values, np.nan)

    def packed(self, program: Program) -> list[int]:
        """Each point's result as a channel gives it."""
        bits = program.precision.output_bits
        return [pack(row, bits + 1) for row in self.codes | self.fired.astype(np.int64) << bits]


def evaluate(program: Program, points: Floats) -> Floats:
    """Like `reference.evaluate`, through the hardware's arithmetic."""
    codes = encode(program.controller.inputs, points, program.precision.input_bits)
    return infer(program, codes).values(program)


def infer(program: Program, inputs: Codes) -> Results:
    """Walk the table for input codes of shape (points, inputs)."""
    controller, precision = program.controller, program.precision
    zero = np.zeros(len(inputs), dtype=np.int64)
    memory = [zero] * program.slots
    strength = level = height = area = moment = zero
    current_input = 0
    codes, fired = [], []
    for word in program.words:
        match word.op:
            case Op.NEXT_INPUT:
                current_input += 1
            case Op.SEGMENT:
                distance = inputs[:, current_input] - word.abscissa
                change = word.slope * distance >> program.slope_fraction_bits
                degree = word.degree - change if word.flag else word.degree + change
                memory[word.slot] = np.where(distance >= 0, degree, memory[word.slot])
            case Op.CLEAR:
                strength = level = area = moment = zero
            case Op.LOAD | Op.AND | Op.OR:
                operand = precision.one - memory[word.slot] if word.flag else memory[word.slot]
                if word.op is Op.LOAD:
                    level, strength = np.maximum(level, strength), operand
                else:
                    operator = controller.conjunction if word.op is Op.AND else controller.disjunction
                    strength = _apply(operator, strength, operand, precision)
            case Op.WEIGHT:
                strength = _apply(Norm.PRODUCT, strength, zero + word.degree, precision)
            case Op.STORE:
                memory[word.slot] = np.maximum(level, strength)
                strength = level = zero
            case Op.POINT:
                if controller.defuzzifier is Defuzzifier.CENTROID:
                    implied = _apply(controller.implication, memory[word.slot], zero + word.degree, precision)
                    height = np.maximum(height, implied)
                else:
                    height = strength
                if word.flag:
                    area, moment, height = area + height, moment + height * word.abscissa, zero
            case Op.DIVIDE:
                all_ones = (1 << precision.output_bits) - 1
                codes.append(np.where(area > 0, moment // np.maximum(area, 1), all_ones))
                fired.append(area > 0)
    return Results(np.column_stack(codes[::-1]), np.column_stack(fired[::-1]))


def _apply(operator: Norm | Conorm, a: Codes, b: Codes, precision: Precision) -> Codes:
    match operator:
        case Norm.MIN:
            return np.minimum(a, b)
        case Conorm.MAX:
            return np.maximum(a, b)
        case Norm.PRODUCT:
            # The + 1 makes the all-ones degree an exact 1 on either side.
            return a * (b + 1) >> precision.degree_bits
        case Conorm.PROBOR:
            return precision.one - _apply(Norm.PRODUCT, precision.one - a, precision.one - b, precision)
