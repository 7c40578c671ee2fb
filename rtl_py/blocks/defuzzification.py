"""From levels to an output code: the aggregator, the defuzzifier's sums and the divider."""

from typing import Any

from myhdl import always, always_comb, block, concat, modbv

from fuzzysil.fuzzy.model import Norm
from fuzzysil.fuzzy.program import Op
from fuzzysil.rtl_py.blocks import Wire, bit, vector
from fuzzysil.rtl_py.blocks.operators import OPERATORS, named

_CLEAR, _POINT, _DIVIDE, _QUOTIENT = map(int, (Op.CLEAR, Op.POINT, Op.DIVIDE, Op.QUOTIENT))


@block
def mamdani_aggregator(
    clk: Wire,
    op: Wire,
    flag: Wire,
    degree: Wire,
    abscissa: Wire,
    stored: Wire,
    point_ready: Wire,
    height: Wire,
    position: Wire,
    *,
    implication: Norm,
) -> Any:
    """The `height` of the aggregated set at one `position`: the highest of the implied terms there.

    `point_ready` is high two clocks after the point's last word.
    """
    bits = len(height)
    is_point, is_last, ready = bit(), bit(), bit()
    shape, implied, highest, held_position = vector(bits), vector(bits), vector(bits), vector(len(position))
    position_bits = len(position)

    @always(clk.posedge)
    def await_level() -> None:
        is_point.next = op == _POINT
        is_last.next = flag
        shape.next = degree
        held_position.next = abscissa[position_bits:]

    @always(clk.posedge)
    def aggregate() -> None:
        if is_point and (ready or implied > highest):
            highest.next = implied
        elif ready:
            highest.next = 0
        ready.next = is_point and is_last
        position.next = held_position

    @always_comb
    def outputs() -> None:
        point_ready.next = ready
        height.next = highest

    imply = named("implication", OPERATORS[implication](stored, shape, implied))
    return imply, await_level, aggregate, outputs


@block
def sugeno_aggregator(
    clk: Wire, op: Wire, abscissa: Wire, strength: Wire, point_ready: Wire, height: Wire, position: Wire
) -> Any:
    """A rule's strength as the `height` at its constant's `position`, two clocks after the word."""
    position_bits = len(position)
    is_point, held_position = bit(), vector(position_bits)

    @always(clk.posedge)
    def align() -> None:
        is_point.next = op == _POINT
        held_position.next = abscissa[position_bits:]
        point_ready.next = is_point
        position.next = held_position
        height.next = strength

    return align


@block
def defuzzifier(
    clk: Wire, op: Wire, point_ready: Wire, height: Wire, position: Wire, area: Wire, moment: Wire
) -> Any:
    """Sums the heights into `area`, and height times position into `moment`. One clock."""
    product_bits = len(height) + len(position)
    area_sum, moment_sum = vector(len(area)), vector(len(moment))

    @always(clk.posedge)
    def accumulate() -> None:
        product = modbv(0)[product_bits:]
        product[:] = height * position
        if op == _CLEAR:
            area_sum.next = 0
            moment_sum.next = 0
        elif point_ready:
            area_sum.next = area_sum + height
            moment_sum.next = moment_sum + product

    @always_comb
    def outputs() -> None:
        area.next = area_sum
        moment.next = moment_sum

    return accumulate, outputs


@block
def divider(clk: Wire, op: Wire, area: Wire, moment: Wire, result: Wire) -> Any:
    """Restoring division of `moment` by `area`, a bit a clock, shifted into `result` after a bit that
    says whether any rule fired. Earlier outputs move up in `result`.
    """
    area_bits, moment_bits, result_bits = len(area), len(moment), len(result)
    low_bits = moment_bits - area_bits - 1
    remainder, quotients = vector(moment_bits), vector(result_bits)

    @always(clk.posedge)
    def divide() -> None:
        difference = modbv(0)[area_bits + 2 :]
        incoming = modbv(0)[1:]
        difference[:] = remainder[moment_bits:low_bits]
        difference[:] = difference - area
        if op == _DIVIDE:
            remainder.next = moment
            incoming[0] = area != 0
            quotients.next = concat(quotients[result_bits - 1 :], incoming)
        elif op == _QUOTIENT:
            if difference[area_bits + 1]:
                remainder.next = concat(remainder[moment_bits - 1 :], False)
            else:
                remainder.next = concat(difference[area_bits:], remainder[low_bits:], False)
                incoming[0] = True
            quotients.next = concat(quotients[result_bits - 1 :], incoming)

    @always_comb
    def outputs() -> None:
        result.next = quotients

    return divide, outputs
