"""What the two channels share: comparator, voter, the timer of degraded mode and the output registers."""

from typing import Any

from myhdl import always, always_comb, block

from fuzzysil.rtl_py.blocks import Wire, bit, vector

# Any two codes differ in two bits, so a single flip is illegal and leads to SAFE.
SAFE, BOTH, ONLY_A, ONLY_B, REARMING = 0b0000, 0b0011, 0b0101, 0b1001, 0b1111
_STATE_BITS = 4


@block
def comparator(
    clk: Wire,
    clear: Wire,
    done_a: Wire,
    result_a: Wire,
    done_b: Wire,
    result_b: Wire,
    mismatch: Wire,
    alarm: Wire,
) -> Any:
    """The channels must finish on the same clock with the same result.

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
        elif differ:
            alarm.next = True

    return compare, outputs, latch


@block
def voter(
    clk: Wire,
    rst: Wire,
    rearm: Wire,
    done_a: Wire,
    result_a: Wire,
    alarms_a: Wire,
    done_b: Wire,
    result_b: Wire,
    alarms_b: Wire,
    mismatch: Wire,
    expired: Wire,
    chosen: Wire,
    load: Wire,
    shut_off: Wire,
    clear: Wire,
    done: Wire,
    degraded: Wire,
    tripped: Wire,
    *,
    may_degrade: bool,
) -> Any:
    """Chooses the channel that drives the outputs, or latches the safe state.

    States: 3 both channels, 5 only A, 9 only B, 0 safe, 15 re-arming. Any other code leads to safe.
    Only a rising edge of `rearm` leaves the safe state, so a stuck button cannot defeat the latch.
    The outputs follow one clock after a channel's `done` or an alarm.
    """
    without_a = ONLY_B if may_degrade else SAFE
    without_b = ONLY_A if may_degrade else SAFE
    state, following = vector(_STATE_BITS), vector(_STATE_BITS)
    rearm_before, voted = bit(), bit()

    @always_comb
    def decide() -> None:
        following.next = SAFE
        if state == BOTH:
            if alarms_a == 0 and alarms_b == 0:
                if not mismatch:
                    following.next = BOTH
            elif alarms_a == 0:
                following.next = without_b
            elif alarms_b == 0:
                following.next = without_a
        elif state == ONLY_A:
            if alarms_a == 0 and not expired:
                following.next = without_b
        elif state == ONLY_B:
            if alarms_b == 0 and not expired:
                following.next = without_a
        elif state == SAFE:
            if rearm and not rearm_before:
                following.next = REARMING
        elif state == REARMING:
            following.next = BOTH

    @always_comb
    def choose() -> None:
        if following == ONLY_B:
            chosen.next = result_b
            voted.next = done_b
        elif following == SAFE:
            chosen.next = result_a
            voted.next = done_a or done_b
        else:
            chosen.next = result_a
            voted.next = done_a

    @always_comb
    def outputs() -> None:
        load.next = voted
        shut_off.next = rst or following == SAFE or following == REARMING or state == REARMING
        clear.next = rst or state == REARMING
        degraded.next = state == ONLY_A or state == ONLY_B
        tripped.next = state == SAFE

    @always(clk.posedge)
    def step() -> None:
        rearm_before.next = rearm
        if rst:
            state.next = BOTH
            done.next = False
        else:
            state.next = following
            done.next = voted

    return decide, choose, outputs, step


@block
def degraded_timer(clk: Wire, clear: Wire, degraded: Wire, start: Wire, alarm: Wire, *, samples: int) -> Any:
    """Raises its alarm at the first `start` after one channel alone has served the allowed samples."""
    served = vector(samples.bit_length())

    @always(clk.posedge)
    def count() -> None:
        if clear:
            served.next = 0
            alarm.next = False
        elif degraded and start:
            served.next = served + 1
            if served == samples:
                alarm.next = True

    return count


@block
def output_register(
    clk: Wire,
    load: Wire,
    shut_off: Wire,
    chosen: Wire,
    value: Wire,
    enable: Wire,
    no_rule: Wire,
    *,
    safe_code: int,
    default_code: int | None,
    holds: bool,
) -> Any:
    """One output. In the safe state it is de-energised: `enable` is low, and it shows its safe value.

    For a sample in which no rule fired for it, `no_rule` is high. It then keeps its value if it holds
    and has one, or else takes its default, or with no default is de-energised.
    """
    bits, has_default = len(value), default_code is not None
    idle_code = safe_code if default_code is None else default_code
    enabled = bit()

    @always(clk.posedge)
    def drive() -> None:
        if shut_off:
            value.next = safe_code
            enabled.next = False
            no_rule.next = False
        elif load:
            no_rule.next = not chosen[bits]
            if chosen[bits]:
                value.next = chosen[bits:]
                enabled.next = True
            elif not (enabled and holds):
                value.next = idle_code
                enabled.next = has_default

    @always_comb
    def show() -> None:
        enable.next = enabled

    return drive, show
