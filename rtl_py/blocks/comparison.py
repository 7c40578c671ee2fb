"""The comparator, and the test that shows, while the core runs, that it and the voter would trip."""

from typing import Any

from myhdl import always, always_comb, block, concat

from fuzzysil.rtl_py.blocks import Wire, bit, vector


@block
def comparator(
    clk: Wire,
    clear: Wire,
    testing: Wire,
    done_a: Wire,
    result_a: Wire,
    done_b: Wire,
    result_b: Wire,
    mismatch: Wire,
    alarm: Wire,
) -> Any:
    """Two channels must finish on the same clock with the same result.

    `mismatch` is combinational, so that it concerns the very value that the voter is about to take.
    """
    differ = bit()

    @always_comb
    def compare() -> None:
        differ.next = done_a != done_b or (done_a and result_a != result_b)

    @always_comb
    def outputs() -> None:
        mismatch.next = differ

    @always(clk.posedge)
    def latch() -> None:
        if clear:
            alarm.next = False
        elif differ and not testing:
            alarm.next = True

    return compare, outputs, latch


@block
def test_pattern(
    testing: Wire,
    flip: Wire,
    done_a: Wire,
    result_a: Wire,
    done_b: Wire,
    result_b: Wire,
    shown_done_a: Wire,
    shown_done_b: Wire,
    shown_result_b: Wire,
) -> Any:
    """While `testing`, shows a comparator channel A twice, but for the one bit in `flip`. Its top bit is
    for `done`. Combinational.
    """
    bits = len(result_a)

    @always_comb
    def show() -> None:
        if testing:
            shown_done_a.next = True
            shown_done_b.next = not flip[bits]
            shown_result_b.next = result_a ^ flip[bits:]
        else:
            shown_done_a.next = done_a
            shown_done_b.next = done_b
            shown_result_b.next = result_b

    return show


@block
def trip_test(
    clk: Wire,
    rst: Wire,
    clear: Wire,
    voted: Wire,
    would_not_trip: Wire,
    shut_off: Wire,
    testing: Wire,
    flip: Wire,
    off: Wire,
    alarm: Wire,
) -> Any:
    """Tries every bit after a reset, a clock each, and then one bit on the clock after each vote.

    If the voter would not have tripped, it cannot be trusted to now: `off` does not pass through it.
    """
    top = len(flip) - 1
    ring, starting, active, failed = vector(top + 1), bit(), bit(), bit()

    @always_comb
    def decode() -> None:
        active.next = starting or voted

    @always(clk.posedge)
    def step() -> None:
        if rst:
            ring.next = 1
            starting.next = True
        elif active:
            ring.next = concat(ring[top:], ring[top])
            starting.next = starting and not ring[top]
        if clear:
            failed.next = False
        elif would_not_trip:
            failed.next = True

    @always_comb
    def outputs() -> None:
        testing.next = active
        flip.next = ring
        off.next = shut_off or failed
        alarm.next = failed

    return decode, step, outputs
