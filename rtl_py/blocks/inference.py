"""From an input code to rule strengths: the fuzzifier and the rule engine."""

from typing import Any

from myhdl import always, always_comb, block, modbv

from fuzzysil.fuzzy.model import Conorm, Norm
from fuzzysil.fuzzy.program import Op, Program
from fuzzysil.rtl_py.blocks import Wire, bit, vector
from fuzzysil.rtl_py.blocks.operators import OPERATORS, named

_SEGMENT, _CLEAR, _LOAD, _STORE = map(int, (Op.SEGMENT, Op.CLEAR, Op.LOAD, Op.STORE))
_AND, _OR, _WEIGHT = map(int, (Op.AND, Op.OR, Op.WEIGHT))


@block
def fuzzifier(
    clk: Wire,
    x: Wire,
    op: Wire,
    flag: Wire,
    slot: Wire,
    degree: Wire,
    abscissa: Wire,
    slope: Wire,
    term_write: Wire,
    term_slot: Wire,
    term_degree: Wire,
    *,
    fraction_bits: int,
) -> Any:
    """Works out one straight segment of a term, and asks to write it if `x` is at or past its start.

    A term's segments come in rising order, so the last one written is the right one. Two clocks.
    """
    x_bits, degree_bits = len(x), len(degree)
    top = fraction_bits + degree_bits
    product_bits = max(x_bits + len(slope), top)
    applies, falling = bit(), bit()
    distance, held_slope = vector(x_bits), vector(len(slope))
    held_slot, held_degree = vector(len(slot)), vector(degree_bits)

    @always(clk.posedge)
    def locate() -> None:
        difference = modbv(0)[x_bits + 1 :]
        difference[:] = x
        difference[:] = difference - abscissa[x_bits:]
        applies.next = op == _SEGMENT and not difference[x_bits]
        distance.next = difference[x_bits:]
        falling.next = flag
        held_slope.next = slope
        held_slot.next = slot
        held_degree.next = degree

    @always(clk.posedge)
    def interpolate() -> None:
        product = modbv(0)[product_bits:]
        product[:] = distance * held_slope
        if falling:
            term_degree.next = held_degree - product[top:fraction_bits]
        else:
            term_degree.next = held_degree + product[top:fraction_bits]
        term_write.next = applies
        term_slot.next = held_slot

    return locate, interpolate


@block
def rule_engine(
    clk: Wire,
    op: Wire,
    flag: Wire,
    slot: Wire,
    degree: Wire,
    stored: Wire,
    strength: Wire,
    level_write: Wire,
    level_slot: Wire,
    level: Wire,
    *,
    program: Program,
) -> Any:
    """Combines stored degrees into a rule's `strength`, one clause a clock, and the strengths of the
    rules that share a conclusion into its `level`. A word acts one clock late, when its degree is read.
    """
    controller, bits = program.controller, len(stored)
    has_not = any(word.flag for word in program.words if word.op in (Op.LOAD, Op.AND, Op.OR))
    has_levels = Op.STORE in program.ops
    held_op, held_slot, negated = vector(len(op)), vector(len(slot)), bit()
    weight, operand, current, best, best_so_far = (vector(bits) for _ in range(5))
    with_and, with_or, weighted = (vector(bits) for _ in range(3))

    def if_used(user: Op, kind: Norm | Conorm) -> Any:
        return OPERATORS[kind if user in program.ops else None]

    operators = [
        named("conjunction", if_used(Op.AND, controller.conjunction)(current, operand, with_and)),
        named("disjunction", if_used(Op.OR, controller.disjunction)(current, operand, with_or)),
        named("weighting", if_used(Op.WEIGHT, Norm.PRODUCT)(current, weight, weighted)),
        named("aggregation", if_used(Op.STORE, Conorm.MAX)(best, current, best_so_far)),
    ]

    @always(clk.posedge)
    def await_degree() -> None:
        held_op.next = op
        held_slot.next = slot
        negated.next = flag and has_not
        weight.next = degree

    @always_comb
    def negate() -> None:
        if negated:
            operand.next = ~stored
        else:
            operand.next = stored

    @always(clk.posedge)
    def combine() -> None:
        if held_op == _CLEAR or held_op == _STORE:
            current.next = 0
            best.next = 0
        elif held_op == _LOAD:
            current.next = operand
            best.next = best_so_far
        elif held_op == _AND:
            current.next = with_and
        elif held_op == _OR:
            current.next = with_or
        elif held_op == _WEIGHT:
            current.next = weighted

    @always_comb
    def outputs() -> None:
        strength.next = current
        level_write.next = held_op == _STORE and has_levels
        level_slot.next = held_slot
        level.next = best_so_far

    return operators, await_degree, negate, combine, outputs
