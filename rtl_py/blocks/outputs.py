"""Behind the voter: the timer of degraded mode, and the output registers."""

from typing import Any

from myhdl import always, always_comb, block

from fuzzysil.rtl_py.blocks import Wire, bit, vector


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
