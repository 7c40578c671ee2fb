"""The figures of a run. ``summary.json`` is a `Summary`, field for field."""

import hashlib
import platform
from collections.abc import Iterable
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
from fuzzysil.fuzzy.codes import decode
from fuzzysil.hardware import Hardware
from fuzzysil.project import Project
from fuzzysil.rtl_py.export import vhdl_files
from fuzzysil.rtl_py.names import output_ports
from fuzzysil.safety import Safety

FORMAT = 1


@dataclass(frozen=True)
class OutputFacts:
    name: str
    port: str
    value_at_code_zero: float
    safe_value: float
    safe_code: int


@dataclass(frozen=True)
class Generated:
    """What is known of the hardware without mapping it."""

    controller: str
    architecture: str
    input_bits: int
    degree_bits: int
    output_bits: int
    table_words: int
    max_error: float  # against the floating-point reference, as a share of the output span
    latency_clocks: int
    period_clocks: int
    sample_period_s: float
    detection_time_s: float
    self_tests: bool
    outputs: tuple[OutputFacts, ...]
    vhdl_sha256: str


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


def describe_hardware(hardware: Hardware) -> Generated:
    design = hardware.design
    controller, precision = design.program.controller, design.program.precision
    safe_values = decode(controller.outputs, np.array(design.safe_codes), precision.output_bits).tolist()
    outputs = zip(controller.outputs, output_ports(controller), safe_values, design.safe_codes, strict=True)
    return Generated(
        controller=controller.name,
        architecture="1oo2D",
        input_bits=precision.input_bits,
        degree_bits=precision.degree_bits,
        output_bits=precision.output_bits,
        table_words=len(design.program.words),
        max_error=hardware.sizing.max_error,
        latency_clocks=design.latency_clocks,
        period_clocks=design.period_clocks,
        sample_period_s=hardware.sample_period_s,
        detection_time_s=hardware.detection_time_s,
        self_tests=design.self_tests,
        outputs=tuple(OutputFacts(v.name, ports[0], v.low, value, code) for v, ports, value, code in outputs),
        vhdl_sha256=_digest(vhdl_files(hardware.core).values()),
    )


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
            _digest([project.settings.model_dump_json(exclude={"controller"})]),
            {**versions, "python": platform.python_version(), "ghdl": ghdl_version()},
        ),
    )


def _digest(texts: Iterable[str]) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()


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
