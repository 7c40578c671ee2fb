"""One fault replayed on GHDL, with its waveform."""

import io
import re
from dataclasses import dataclass, replace
from heapq import merge
from pathlib import Path

import numpy as np
from vcd import VCDWriter

from fuzzysil import folder
from fuzzysil.campaigns.options import parse_models
from fuzzysil.campaigns.tables import mechanisms
from fuzzysil.campaigns.workers import finish
from fuzzysil.cocotb_tests.engine import GhdlEngine
from fuzzysil.cocotb_tests.ghdl import CLOCK_NS
from fuzzysil.cocotb_tests.launch import trace_netlist
from fuzzysil.errors import InputError
from fuzzysil.faults.models import Fault, Model
from fuzzysil.faults.monitor import NEVER, Event
from fuzzysil.faults.netlist import Terminal
from fuzzysil.faults.proofs import Effort, proved_no_effect
from fuzzysil.faults.proving.prover import prove
from fuzzysil.faults.trial import Trial
from fuzzysil.faults.verdicts import Verdict, judge, unsafe_outputs
from fuzzysil.faults.waves import Layout, Wave


@dataclass(frozen=True)
class Replayed:
    site: str
    model: str
    verdict: str
    unsafe_output: bool
    harm_clock: int | None
    mechanisms: str
    waves: Path | None


def split_name(name: str) -> tuple[str, Model]:
    site, colon, model = name.rpartition(":")
    if not colon or "," in model:
        raise InputError(f"a fault is SITE:MODEL, as in the columns of faults.csv; found {name!r}")
    return site, parse_models([model])[0]


def replay_one(
    trial: Trial, site: str, model: Model, effort: Effort | None, waves_folder: Path | None
) -> Replayed:
    candidates = np.flatnonzero(trial.faults.model == model)
    sites = trial.names.sites(trial.faults.select(candidates))
    if site not in sites:
        raise InputError(f"there is no site {site!r} for {model.label}; faults.csv lists the sites")
    chosen = candidates[[sites.index(site)]]
    engine = GhdlEngine.of(trial)
    ((_, work),) = engine.batches(trial, chosen, jobs=1)
    records, can_harm = finish(engine, work), trial.can_harm[chosen]
    verdict = Verdict(judge(records, can_harm, trial.watch)[0])
    if verdict == Verdict.UNRESOLVED and (
        proved_no_effect(trial.netlist, trial.faults.select(chosen))[0]
        or (effort and prove(trial, chosen, effort)[0])
    ):
        verdict = Verdict.NO_EFFECT
    path = None
    if waves_folder is not None:
        name = f"waves/{_identifier(site)[:200]}.{model.label}.vcd"
        folder.publish(waves_folder, {name: _waveform(trial, int(chosen[0]), records[0].tolist())})
        path = waves_folder / name
    harm = int(records[0, Event.HARM])
    unsafe = bool(unsafe_outputs(records, can_harm)[0])
    fired = mechanisms(trial.watch, records)[0]
    return Replayed(site, model.label, verdict.label, unsafe, None if harm == NEVER else harm, fired, path)


def _waveform(trial: Trial, index: int, record: list[int]) -> str:
    """The design's ports and those of the fault's block, with the fault and without, while it matters."""
    netlist, fault = trial.netlist, trial.faults[index]
    block = netlist.cells[trial.faults.cell[index]].block
    shown = {port.name: port.outputs for port in netlist.inputs}
    shown |= {name: nets for name, nets in netlist.wires.items() if name.startswith(f"{block}.")}
    ports = (*netlist.outputs, *(Terminal(name, "", nets, ()) for name, nets in shown.items() if any(nets)))
    last_event = max((clock for clock in record if clock != NEVER), default=NEVER)
    end = min(trial.stimulus.end, last_event + trial.watch.closing_clocks + 1)
    stimulus = Wave.of(trial.stimulus.changes(), end)
    waves = trace_netlist(replace(netlist, outputs=ports), stimulus, [None, fault])
    return _vcd(
        Layout.of((f"{n}/{port.name}", len(port.inputs)) for n, port in enumerate(ports)), waves, fault
    )


def _vcd(layout: Layout, waves: list[Wave], fault: Fault) -> str:
    text = io.StringIO()
    comment = f"{fault.model.label}; one clock is {CLOCK_NS} ns"
    with VCDWriter(text, timescale="1 ns", date="", comment=comment) as writer:
        names = {key: _identifier(key.partition("/")[2]) for key in layout.fields}
        if len(set(names.values())) < len(names):
            names = {key: _identifier(key) for key in names}
        signals = [
            [
                (writer.register_var(scope, names[key], "wire", field.bits), field)
                for key, field in layout.fields.items()
            ]
            for scope in ("fault_free", "faulty")
        ]
        changes = ([(clock, side, word) for clock, word in wave.changes()] for side, wave in enumerate(waves))
        for clock, side, word in merge(*changes):
            for signal, field in signals[side]:
                writer.change(signal, clock * CLOCK_NS, field.read(word))
        writer.flush(waves[0].end * CLOCK_NS)
    return text.getvalue()


def _identifier(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_") or "_"
