"""cocotb bench: every state of the voter entity, under every combination of its inputs."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import cocotb
from cocotb.triggers import Timer

from fuzzysil.cocotb_tests.ghdl import CLOCK_NS, give_result, take_job

_RESULTS = {"a": 0b01, "b": 0b10}
_CONDITIONS = ("alarms_a", "alarms_b", "mismatch", "expired", "rearm", "done_a", "done_b")
# The inputs that lead from a reset to each state, a clock each.
_PATHS: dict[str, list[dict[str, int]]] = {
    "both": [],
    "only_a": [{"alarms_b": 1}],
    "only_b": [{"alarms_a": 1}],
    "safe": [{"mismatch": 1}],
    "safe_with_rearm_held": [{"mismatch": 1, "rearm": 1}],
    "rearming": [{"mismatch": 1}, {"rearm": 1}],
}


@dataclass(frozen=True)
class Transition:
    """What the voter did in one state for one set of inputs."""

    state: str
    inputs: dict[str, int]
    shut_off: bool
    loads: str | None  # the channel whose result goes to the outputs
    following: str


@cocotb.test()
async def every_transition(dut: Any) -> None:
    transitions = []
    for state in take_job():
        for case, levels in enumerate(product((0, 1), repeat=len(_CONDITIONS))):
            inputs = dict(zip(_CONDITIONS, levels, strict=True))
            for step in ({"rst": 1}, *_PATHS[state]):
                await _apply(dut, step)
                await _edge(dut)
            # Any one of a channel's alarms must be enough.
            alarm = 1 << case % len(dut.alarms_a)
            await _apply(dut, inputs | {name: inputs[name] * alarm for name in ("alarms_a", "alarms_b")})
            shut_off = bool(dut.shut_off.value)
            loads = _source(dut) if dut.load.value and not shut_off else None
            await _edge(dut)
            await _apply(dut, {})
            transitions.append(Transition(state, inputs, shut_off, loads, _state(dut)))
    give_result(transitions)


async def _apply(dut: Any, inputs: dict[str, int]) -> None:
    dut.clk.value = 0
    for name in ("rst", *_CONDITIONS):
        dut[name].value = inputs.get(name, 0)
    for side, result in _RESULTS.items():
        dut[f"result_{side}"].value = result
    await Timer(CLOCK_NS, "ns")


async def _edge(dut: Any) -> None:
    dut.clk.value = 1
    await Timer(CLOCK_NS, "ns")


def _source(dut: Any) -> str:
    return next(side for side, result in _RESULTS.items() if dut.chosen.value == result)


def _state(dut: Any) -> str:
    """Told from the ports alone, with no input raised."""
    if dut.tripped.value:
        return "safe"
    if dut.clear.value:
        return "rearming"
    return f"only_{_source(dut)}" if dut.degraded.value else "both"
