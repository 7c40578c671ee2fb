"""The safe state, and the pins that show it."""

from typing import Any

from myhdl import always, always_comb, block, concat

from fuzzysil.rtl_py.blocks import Wire, bit


@block
def safe_state(
    clk: Wire,
    rst: Wire,
    armed: Wire,
    running: Wire,
    adc_alarms: Wire,
    watchdog_alarms: Wire,
    twin_alarm: Wire,
    echo_alarm: Wire,
    jump_alarms: Wire,
    tripped: Wire,
    crc_alarm: Wire,
    stopped: Wire,
    healthy: Wire,
    dac_live: Wire,
    *,
    always_clears: bool,
) -> Any:
    """Any alarm latches `stopped` until `rst`, and lowers `healthy` on the next clock.

    `dac_live` falls too if the DAC cannot be trusted with the safe values, or if those are all 0 V.
    """
    distrust, alarmed, latched = bit(), bit(), bit()

    @always_comb
    def doubt() -> None:
        distrust.next = watchdog_alarms != 0 or twin_alarm or echo_alarm or crc_alarm

    @always_comb
    def gather() -> None:
        alarmed.next = latched or distrust or adc_alarms != 0 or jump_alarms != 0 or (armed and tripped)

    @always(clk.posedge)
    def latch() -> None:
        latched.next = alarmed and not rst
        healthy.next = running and not alarmed
        dac_live.next = armed and not distrust and not (always_clears and alarmed)

    @always_comb
    def show() -> None:
        stopped.next = latched

    return doubt, gather, latch, show


@block
def trip_gate(
    healthy: Wire,
    dac_live: Wire,
    kick: Wire,
    content_1: Wire,
    content_2: Wire,
    failed_1: Wire,
    failed_2: Wire,
    allowed: Wire,
    permit_pulse: Wire,
    dac_clr: Wire,
) -> Any:
    """It has no clock, so either clock alone can lower the permit and clear the DAC.

    `permit_pulse` changes with every kick while the permit is high: it also stops if both clocks do.
    """

    @always_comb
    def gate() -> None:
        allowed.next = healthy and content_1 and content_2
        permit_pulse.next = healthy and content_1 and content_2 and kick
        dac_clr.next = dac_live and not failed_1 and not failed_2

    return gate


@block
def dac_register(
    clk: Wire,
    inferred: Wire,
    healthy: Wire,
    allowed: Wire,
    scaled: Wire,
    enable: Wire,
    code: Wire,
    enable_pin: Wire,
    *,
    safe_code: int,
) -> Any:
    """Holds one output's code while the DAC is written. Its enable falls with the permit."""
    enabled = bit()

    @always(clk.posedge)
    def hold() -> None:
        if inferred:
            enabled.next = healthy and enable
            if healthy and enable:
                code.next = scaled
            else:
                code.next = safe_code
        elif not healthy:
            enabled.next = False

    @always_comb
    def show() -> None:
        enable_pin.next = enabled and allowed

    return hold, show


@block
def status_leds(
    armed: Wire,
    allowed: Wire,
    adc_alarms: Wire,
    watchdog_alarms: Wire,
    failed_1: Wire,
    failed_2: Wire,
    twin_alarm: Wire,
    echo_alarm: Wire,
    jump_alarms: Wire,
    tripped: Wire,
    degraded: Wire,
    crc_alarm: Wire,
    led: Wire,
) -> Any:
    """From LED 0: TD1 to TD5; the core has tripped (TD6) or lost a channel; the CRC; the permit."""
    td1, td2, td5, td6 = bit(), bit(), bit(), bit()

    @always_comb
    def gather() -> None:
        td1.next = adc_alarms != 0
        td2.next = watchdog_alarms != 0 or (armed and (failed_1 or failed_2))
        td5.next = jump_alarms != 0
        td6.next = armed and (tripped or degraded)

    @always_comb
    def show() -> None:
        led.next = concat(allowed, crc_alarm, td6, td5, echo_alarm, twin_alarm, td2, td1)

    return gather, show
