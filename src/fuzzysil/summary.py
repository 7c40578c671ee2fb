"""The figures of a run. ``summary.json`` is a `Summary`, field for field."""

import hashlib
import platform
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np

from fuzzysil.campaign import Campaign
from fuzzysil.cocotb_tests.ghdl import ghdl_version
from fuzzysil.faults.coverage import Coverage
from fuzzysil.faults.models import Resource
from fuzzysil.faults.netlist import Netlist
from fuzzysil.faults.sites import is_bench
from fuzzysil.faults.verdicts import Verdict
from fuzzysil.generation import Generated, describe_hardware
from fuzzysil.hardware import Hardware
from fuzzysil.project import Project
from fuzzysil.safety import Safety

FORMAT = 1


@dataclass(frozen=True)
class Mapped(Generated):
    luts: int
    flip_flops: int
    block_rams: int
    multipliers: int


@dataclass(frozen=True)
class Replay:
    checked: int
    mismatches: int


@dataclass(frozen=True)
class CampaignFacts:
    engine: str
    models: tuple[str, ...]
    seed: int
    population: int  # every fault of these models
    proved_no_effect: int  # without simulation; a sample is drawn from the rest
    classified: int
    forced: int  # classified for variety, outside the coverage
    verdicts: dict[str, int]
    unsafe_outputs: int
    replay: Replay
    dc: Coverage
    dc_self_test: Coverage
    dc_by_resource: dict[str, Coverage]
    workload_samples: int
    workload_clocks: int


@dataclass(frozen=True)
class Provenance:
    netlist_sha256: str
    workload_sha256: str
    settings_sha256: str
    versions: dict[str, str]


@dataclass(frozen=True)
class Summary:
    format: int
    hardware: Mapped
    campaign: CampaignFacts
    safety: Safety
    provenance: Provenance


def summarise(project: Project, hardware: Hardware, campaign: Campaign, safety: Safety) -> Summary:
    experiment = campaign.experiment
    versions = {name: version(name) for name in ("fuzzysil", "myhdl", "cocotb", "pyosys", "numpy")}
    return Summary(
        FORMAT,
        _mapped(describe_hardware(hardware), experiment.netlist),
        _campaign_facts(campaign),
        safety,
        Provenance(
            experiment.netlist.digest,
            experiment.workload_digest,
            hashlib.sha256(project.settings.model_dump_json(exclude={"controller"}).encode()).hexdigest(),
            {**versions, "python": platform.python_version(), "ghdl": ghdl_version()},
        ),
    )


def _mapped(generated: Generated, netlist: Netlist) -> Mapped:
    return Mapped(
        **vars(generated),
        luts=sum(gate.is_lut and not is_bench(gate) for gate in netlist.gates),
        flip_flops=len(netlist.flip_flops),
        block_rams=len(netlist.memories),
        multipliers=len(netlist.multipliers),
    )


def _campaign_facts(campaign: Campaign) -> CampaignFacts:
    experiment, evidence, options = campaign.experiment, campaign.evidence, campaign.options
    counts = np.bincount(evidence.verdicts, minlength=len(Verdict))
    draws = evidence.sample.draws
    return CampaignFacts(
        engine=options.engine,
        models=tuple(model.label for model in options.models),
        seed=options.seed,
        population=int((~evidence.skipped).sum()),
        proved_no_effect=int(evidence.proved.sum()),
        classified=len(evidence.verdicts),
        forced=0 if draws is None else int((draws == 0).sum()),
        verdicts={verdict.label: int(counts[verdict]) for verdict in Verdict},
        unsafe_outputs=int(evidence.unsafe.sum()),
        replay=Replay(0, 0),
        dc=evidence.tally().coverage(),
        dc_self_test=evidence.tally(verdicts=evidence.self_test_verdicts).coverage(),
        dc_by_resource={
            r.label: evidence.tally(experiment.faults.resource == r).coverage() for r in Resource
        },
        workload_samples=len(experiment.samples),
        workload_clocks=experiment.stimulus.end,
    )
