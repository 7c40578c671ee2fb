from dataclasses import replace

import numpy as np
import pytest

from fuzzysil.cocotb_tests.ghdl import analysed
from fuzzysil.cocotb_tests.launch import trace_design
from fuzzysil.faults import workload
from fuzzysil.faults.demands import Step, taps_of
from fuzzysil.faults.waves import Wave
from fuzzysil.rtl_py.core import build_core
from fuzzysil.rtl_py.export import vhdl_files
from fuzzysil.rtl_py.harness import Tap, build_harness
from support import HEATER, hardware_of


def specified(state, inputs, may_degrade):
    """The state table of docs/hardware.md."""
    healthy = {side for side in "ab" if not inputs[f"alarms_{side}"]}
    if state == "both" and len(healthy) == 2:
        return "safe" if inputs["mismatch"] else "both"
    if state == "both":
        return f"only_{healthy.pop()}" if healthy and may_degrade else "safe"
    if state.startswith("only"):
        return state if state[-1] in healthy and not inputs["expired"] else "safe"
    if state == "rearming":
        return "both"
    return "rearming" if state == "safe" and inputs["rearm"] else "safe"


@pytest.mark.parametrize("may_degrade", [True, False])
def test_every_state_under_every_input(may_degrade):
    design = replace(hardware_of(HEATER).design, degraded_samples=3 * may_degrade)
    states = ["both", "safe", "safe_with_rearm_held", "rearming", *["only_a", "only_b"] * may_degrade]
    with analysed(vhdl_files(build_core(design)), "voter") as simulation:
        transitions = simulation.run("fuzzysil.cocotb_tests.voter_bench", states)
    assert len(transitions) == 128 * len(states)
    for seen in transitions:
        following = specified(seen.state, seen.inputs, may_degrade)
        runs = following not in ("safe", "rearming") and seen.state != "rearming"
        source = "b" if following == "only_b" else "a"
        loads = source if runs and seen.inputs[f"done_{source}"] else None
        assert (seen.following, seen.shut_off, seen.loads) == (following, not runs, loads), seen


def outputs_after(design, steps):
    """The core's ports at the end of each step, with the heater's input at its low end."""
    harness = build_harness(build_core(design), taps_of(steps))
    stimulus = workload.stimulus(design, workload.input_layout(harness), np.array([[0]]), steps)
    wave, layout = trace_design(harness, stimulus), workload.output_layout(harness)
    return [layout.unpack(wave.at(workload.period_start(design, n + 2) - 1)) for n in range(len(steps))]


def test_core_degrades_for_a_limited_time_then_latches_until_rearmed():
    design = replace(hardware_of(HEATER).design, degraded_samples=2, safe_codes=(7,))
    crc_a = {Tap("channel_a/table_crc", "word"): 1}
    wrong_a = {Tap("voter", "result_a", 13): 0xFFF}
    differ = {Tap("comparator", "result_b"): 1}
    right = round(0.1 * 4095)
    script = [
        (Step(), (right, 1, 0, 0)),
        (Step(crc_a), (right, 1, 1, 0)),
        (Step(wrong_a, rearm=True), (right, 1, 1, 0)),
        (Step(), (right, 1, 1, 0)),
        (Step(), (7, 0, 0, 1)),
        (Step(), (7, 0, 0, 1)),
        (Step(rearm=True), (right, 1, 0, 0)),
        (Step(differ), (7, 0, 0, 1)),
        (Step(), (7, 0, 0, 1)),
    ]
    seen = outputs_after(design, [step for step, _ in script])
    ports = ("out_power", "enable_power", "degraded", "tripped")
    assert [tuple(word[port] for port in ports) for word in seen] == [expected for _, expected in script]
    assert [word["alarm_timeout"] for word in seen] == [0, 0, 0, 0, 1, 1, 0, 0, 0]
    assert [word["alarms_a"] for word in seen] == [0, 1, 1, 1, 1, 1, 0, 0, 0]


@pytest.mark.parametrize(("early", "trips"), [(0, False), (1, True)])
def test_starts_may_come_at_the_stated_period_and_no_sooner(early, trips):
    hardware = hardware_of(HEATER)
    layout, period = workload.input_layout(hardware.core), hardware.design.period_clocks - early
    starts = [(2 + n * period + late, layout.pack({"start": not late})) for n in range(3) for late in (0, 1)]
    wave = trace_design(hardware.core, Wave.of([(0, layout.pack({"rst": 1})), (1, 0), *starts], 4 * period))
    assert workload.output_layout(hardware.core).unpack(wave.words[-1])["tripped"] == trips
