"""Every architecture and option computes the model's results, and treats a wrong channel as it should."""

from dataclasses import replace

import numpy as np
import pytest

from fuzzysil.cocotb_tests.launch import trace_design
from fuzzysil.faults import workload
from fuzzysil.faults.demands import Step
from fuzzysil.fuzzy import fixed
from fuzzysil.fuzzy.reordering import reordered
from fuzzysil.reliability.subsystem import Architecture
from fuzzysil.rtl_py.core import build_core
from fuzzysil.rtl_py.harness import Tap, build_harness
from fuzzysil.verification import infer_on_ghdl
from support import COLD_ROOM, EVERY_OPERATOR, HEATER, hardware_of

RIGHT = round(0.1 * 4095)


def random_codes(program, count):
    shape = count, len(program.controller.inputs)
    return np.random.default_rng(1).integers(0, 1 << program.precision.input_bits, shape)


@pytest.mark.parametrize("path", [COLD_ROOM, EVERY_OPERATOR, HEATER], ids=lambda path: path.stem)
def test_another_order_of_work_gives_the_same_bits(path):
    program = hardware_of(path).design.program
    other, codes = reordered(program), random_codes(program, 2000)
    assert fixed.infer(other, codes).packed(other) == fixed.infer(program, codes).packed(program)
    assert np.mean([a != b for a, b in zip(program.words, other.words, strict=False)]) > 0.2


@pytest.mark.parametrize(
    ("path", "arch", "staggered", "diverse"),
    [(HEATER, "1oo2D", True, False), (COLD_ROOM, "1oo2D", True, True), (EVERY_OPERATOR, "2oo3", True, True)],
)
def test_unlike_channels_agree_on_ghdl(path, arch, staggered, diverse):
    plain = hardware_of(path).design
    design = replace(plain, architecture=Architecture(arch), staggered=staggered, diverse=diverse)
    codes = random_codes(design.program, 18)
    answers, model = infer_on_ghdl(design, build_core(design), codes), fixed.infer(design.program, codes)
    assert (answers.fired == model.fired).all()
    assert (answers.codes == model.codes)[model.fired].all()
    assert design.latency_clocks > plain.latency_clocks


# Channel A's divider is given a wrong moment: (value, enable, degraded, tripped) after two samples.
@pytest.mark.parametrize(
    ("arch", "expected"),
    [
        ("1oo1", ("wrong", 1, 0, 0)),
        ("1oo1D", (0, 0, 0, 1)),
        ("1oo2", (0, 0, 0, 1)),
        ("1oo2D", (0, 0, 0, 1)),
        ("2oo2", ("wrong", 1, 0, 0)),
        ("2oo2D", (RIGHT, 1, 1, 0)),
        ("2oo3", (RIGHT, 1, 1, 0)),
    ],
)
def test_a_wrong_channel(arch, expected):
    design = replace(hardware_of(HEATER).design, architecture=Architecture(arch))
    tap = Tap("channel_a/divider", "moment", 20)
    harness = build_harness(build_core(design), [tap])
    stimulus = workload.stimulus(
        design, workload.input_layout(harness), np.array([[0]]), [Step({tap: 1 << 19})] * 2
    )
    wave, layout = trace_design(harness, stimulus), workload.output_layout(harness)
    healthy, faulty = (layout.unpack(wave.at(workload.answer_clock(design, period))) for period in (0, 2))
    value = faulty["out_power"] if faulty["out_power"] in (0, RIGHT) else "wrong"
    assert (healthy["out_power"], healthy["done"]) == (RIGHT, 1)
    assert (value, faulty["enable_power"], faulty["degraded"], faulty["tripped"]) == expected


@pytest.mark.parametrize("bit", [0, 12])
def test_a_comparator_bit_that_dies_in_service_trips_within_a_round(bit):
    """The tap undoes the test's flip of that bit, on the clocks of the trip test only."""
    design = hardware_of(HEATER).design
    tap = Tap("test_pattern", "flip", 14)
    harness = build_harness(build_core(design), [tap])
    stimulus = workload.stimulus(
        design, workload.input_layout(harness), np.array([[0]]), [Step({tap: 1 << bit})] * 15
    )
    last = workload.output_layout(harness).unpack(trace_design(harness, stimulus).words[-1])
    assert (last["alarm_trip_test"], last["alarm_comparison"], last["tripped"], last["enable_power"]) == (
        1,
        0,
        1,
        0,
    )
