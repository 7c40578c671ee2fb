"""Faults planted in the example, with verdicts worked out from the design."""

from dataclasses import replace

import numpy as np
import pytest

from fuzzysil import CheckError
from fuzzysil.campaign import inject
from fuzzysil.cocotb_tests.launch import netlist_bench
from fuzzysil.faults.models import Model
from fuzzysil.faults.monitor import NEVER, Event
from fuzzysil.faults.proofs import proved_no_effect
from fuzzysil.faults.sites import site_names
from fuzzysil.faults.verdicts import Verdict, judge, unsafe_outputs
from fuzzysil.fuzzy.codes import decode
from fuzzysil.fuzzy.reference import rule_strengths
from fuzzysil.progress import silent
from fuzzysil.verification import fault_free_run
from support import COLD_ROOM, experiment_of

DETECTED, UNDETECTED = Verdict.DANGEROUS_DETECTED, Verdict.DANGEROUS_UNDETECTED
# site, model, verdict, unsafe output, a mechanism that must fire
PLANTED = [
    # The top bit of a channel's result: half of all answers are wrong, known ones included.
    ("channel_a/divider/quotients[11].ff", Model.SA0, DETECTED, False, "channel_a/known_answer"),
    # Slot 2 holds the degree of "right"; once its top bit is set, it stays.
    (
        "channel_b/working_memory/RAMB16_1.sram[2][9]",
        Model.TF_DOWN,
        DETECTED,
        False,
        "channel_b/memory_parity",
    ),
    # A channel that never leaves IDLE for SAMPLE gives no result.
    ("channel_a/sequencer/current[1].ff", Model.TF_UP, DETECTED, False, "channel_a/legal_state"),
    # Behind the voter nothing checks.
    ("output_1/value[11].ff", Model.SA1, UNDETECTED, True, None),
    # It follows every right value, and cannot de-energise on a demand.
    ("output_1/enable.ff", Model.TF_DOWN, UNDETECTED, True, None),
    # Both channels get the same wrong input, and agree.
    ("ports/in_temperature.out[11]", Model.SA0, UNDETECTED, True, None),
    # Word 0 is a WAIT, whose abscissa only the CRC reads.
    (
        "channel_a/table_memory/RAMB16_1.sram[0][25]",
        Model.SA1,
        Verdict.DETECTED_UNEXERCISED,
        False,
        "channel_a/table_crc",
    ),
    # A false alarm cuts a healthy channel off.
    ("channel_b/table_crc/alarm.ff", Model.SA1, Verdict.SAFE, False, "channel_b/table_crc"),
    # Dead checkers.
    ("channel_b/known_answer/alarm.ff", Model.SA0, Verdict.LATENT, False, None),
    ("comparator/mismatch.out", Model.SA0, Verdict.LATENT, False, None),
    # It only keeps the core tripped after a demand. That is no harm, and no proof of none.
    ("ports/rearm.out", Model.SA0, Verdict.UNRESOLVED, False, None),
]


@pytest.fixture(scope="module")
def experiment():
    return experiment_of(COLD_ROOM)


@pytest.fixture(scope="module")
def bench(experiment):
    with netlist_bench(experiment.netlist) as bench:
        yield bench


@pytest.fixture(scope="module")
def golden(experiment, bench):
    return fault_free_run(experiment, bench, jobs=2)


@pytest.fixture(scope="module")
def planted(experiment):
    keys = zip(site_names(experiment.netlist, experiment.faults), experiment.faults.model, strict=True)
    index = {key: place for place, key in enumerate(keys)}
    assert len(index) == len(experiment.faults)
    return np.array([index[site, model] for site, model, *_ in PLANTED])


@pytest.fixture(scope="module")
def records(experiment, bench, golden, planted):
    return inject(experiment, bench, golden, planted, 1, silent)


@pytest.mark.parametrize("case", range(len(PLANTED)), ids=[site for site, *_ in PLANTED])
def test_planted_fault(experiment, planted, records, case):
    _, _, verdict, unsafe, mechanism = PLANTED[case]
    can_harm = experiment.can_harm[planted]
    assert Verdict(judge(records, can_harm, experiment.watch)[case]) == verdict
    assert unsafe_outputs(records, can_harm)[case] == unsafe
    clocks = zip(experiment.watch.alarms, records[case, len(Event) :], strict=True)
    fired = [alarm.name for alarm, clock in clocks if clock != NEVER]
    assert mechanism in fired if mechanism else not fired


def test_order_and_job_count_change_nothing(experiment, bench, golden, planted, records):
    assert (inject(experiment, bench, golden, planted[5::-1], 2, silent) == records[5::-1]).all()


def test_with_no_fault_nothing_alarms(experiment, bench, golden):
    watch = experiment.watch
    assert not any(word & watch.alarm_mask for clock, word in golden.changes() if clock < watch.demands_from)
    assert (bench.inject(experiment.stimulus, golden, watch, [(None, True)]) == NEVER).all()


def test_the_workload_demands_every_mechanism(experiment, golden):
    assert all(any(word & alarm.mask for word in golden.words) for alarm in experiment.watch.alarms)


def test_the_workload_fires_every_rule_and_borrows_no_known_answer(experiment):
    program = experiment.design.program
    points = decode(program.controller.inputs, experiment.samples, program.precision.input_bits)
    assert rule_strengths(program.controller, points).any(axis=1).all()
    assert not {*map(tuple, experiment.samples)} & {*map(tuple, experiment.design.question_codes())}


def test_faults_proved_to_have_no_effect_have_none(experiment, bench, golden):
    faults = experiment.faults
    proved = np.flatnonzero(proved_no_effect(experiment.netlist, faults))
    chosen = [np.random.default_rng(1).choice(proved[faults.model[proved] == model]) for model in Model]
    short = experiment.stimulus.cut(bits=10**3, end=3000)
    assert set(bench.trace(short, [faults[index] for index in chosen])) == {golden.cut(bits=10**3, end=3000)}


def test_a_netlist_that_differs_from_the_vhdl_is_refused(experiment):
    gates = [replace(g, table=~g.table) if g.block == "comparator" else g for g in experiment.netlist.gates]
    netlist = replace(experiment.netlist, gates=tuple(gates))
    short = replace(experiment, stimulus=experiment.stimulus.cut(bits=10**3, end=500))
    with netlist_bench(netlist) as bench, pytest.raises(CheckError, match="differs from the VHDL"):
        fault_free_run(replace(short, watch=replace(experiment.watch, demands_from=500)), bench, jobs=2)
