"""The figures of a campaign. ``summary.json`` is a `Summary`, field for field."""

from __future__ import annotations

import platform
from dataclasses import dataclass
from importlib.metadata import version
from typing import TYPE_CHECKING

import numpy as np

from fuzzysil.campaigns.conduct import Campaign
from fuzzysil.campaigns.options import GHDL
from fuzzysil.faults.coverage import Coverage
from fuzzysil.faults.models import Model, Resource
from fuzzysil.faults.netlist import Netlist
from fuzzysil.faults.verdicts import Verdict

if TYPE_CHECKING:
    from fuzzysil.board.campaign import BoardResults
    from fuzzysil.campaigns.core import Mapped
    from fuzzysil.campaigns.safety import Safety

FORMAT = 1


@dataclass(frozen=True)
class Size:
    luts: int
    fixed_gates: int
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
    simulated: int  # one for each class of equivalent faults
    forced: int  # classified for variety, outside the coverage
    verdicts: dict[str, int]
    unsafe_outputs: int
    replay: Replay
    dc: Coverage  # of permanent faults
    dc_self_test: Coverage
    dc_transient: Coverage  # of upsets
    dc_by_resource: dict[str, Coverage]
    workload_clocks: int


@dataclass(frozen=True)
class Provenance:
    netlist_sha256: str
    workload_sha256: str
    settings_sha256: str
    versions: dict[str, str]


@dataclass(frozen=True)
class Summary:
    """For a ``.bench`` netlist, `hardware` is only its size and there is no `safety`."""

    format: int
    hardware: Mapped | Size
    campaign: CampaignFacts
    safety: Safety | None
    provenance: Provenance
    board: BoardResults | None = None


def size_of(netlist: Netlist) -> Size:
    gates = [gate.is_lut for gate in netlist.gates if gate.block]
    hard_cells = netlist.flip_flops, netlist.memories, netlist.multipliers
    return Size(sum(gates), len(gates) - sum(gates), *map(len, hard_cells))


def campaign_facts(campaign: Campaign) -> CampaignFacts:
    faults, evidence, options = campaign.trial.faults, campaign.evidence, campaign.options
    counts, draws = np.bincount(evidence.verdicts, minlength=len(Verdict)), evidence.sample.draws
    permanent = faults.model != Model.SEU
    return CampaignFacts(
        engine=options.engine,
        models=tuple(model.label for model in options.models or Model),
        seed=options.seed,
        population=int((~evidence.skipped).sum()),
        proved_no_effect=int(evidence.proved.sum()),
        classified=len(evidence.verdicts),
        simulated=campaign.simulated,
        forced=0 if draws is None else int((draws == 0).sum()),
        verdicts={verdict.label: int(counts[verdict]) for verdict in Verdict},
        unsafe_outputs=int(evidence.unsafe.sum()),
        replay=Replay(len(campaign.replayed), len(campaign.mismatched)),
        dc=evidence.tally(permanent).coverage(),
        dc_self_test=evidence.tally(permanent, evidence.self_test_verdicts).coverage(),
        dc_transient=evidence.tally(~permanent).coverage(),
        dc_by_resource={
            resource.label: evidence.tally(permanent & (faults.resource == resource)).coverage()
            for resource in Resource
            if (faults.resource == resource).any()
        },
        workload_clocks=campaign.trial.stimulus.end,
    )


def provenance(campaign: Campaign, settings_sha256: str, *, mapped: bool) -> Provenance:
    packages = ["fuzzysil", "numpy", "numba", *(["myhdl", "pyosys"] if mapped else [])]
    versions = {name: version(name) for name in packages} | {"python": platform.python_version()}
    if mapped or len(campaign.replayed) or campaign.options.engine == GHDL:
        from fuzzysil.cocotb_tests.ghdl import ghdl_version

        versions |= {"cocotb": version("cocotb"), "ghdl": ghdl_version()}
    return Provenance(
        campaign.trial.netlist.digest, campaign.trial.workload_digest, settings_sha256, versions
    )
