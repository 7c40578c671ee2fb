"""A design made ready for fault injection: its netlist, workload, fault-free run and fault list."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzysil.faults import proofs, workload
from fuzzysil.faults.demands import demand_steps, taps_of
from fuzzysil.faults.mapping import map_assembly
from fuzzysil.faults.models import Faults
from fuzzysil.faults.monitor import Watch
from fuzzysil.faults.netlist import Mask, Netlist
from fuzzysil.faults.sites import channel_of, list_faults
from fuzzysil.faults.waves import Wave
from fuzzysil.fuzzy.codes import Codes
from fuzzysil.rtl_py.core import CHANNELS
from fuzzysil.rtl_py.design import Design
from fuzzysil.rtl_py.harness import build_harness, probe_ports
from fuzzysil.rtl_py.names import output_ports
from fuzzysil.rtl_py.structure import Assembly


@dataclass(frozen=True)
class Experiment:
    design: Design
    core: Assembly
    harness: Assembly
    netlist: Netlist
    samples: Codes  # the healthy part of the workload, its tail included
    stimulus: Wave
    watch: Watch

    @cached_property
    def faults(self) -> Faults:
        return list_faults(self.netlist)

    @cached_property
    def in_channel(self) -> Mask:
        """For each fault, whether it is one channel's, and not in what both share."""
        inside: Mask = np.array([bool(channel_of(cell.block)) for cell in self.netlist.cells])[
            self.faults.cell
        ]
        return inside

    @cached_property
    def can_harm(self) -> Mask:
        """For each fault, whether it can reach a result or an output other than through a checker."""
        netlist = self.netlist
        functional = {
            "done",
            *(port for pair in output_ports(self.design.program.controller) for port in pair),
            *(port for side in CHANNELS for port in probe_ports(side)),
        }
        results = [net for port in netlist.outputs if port.name in functional for net in port.inputs]
        checks = [
            net
            for name, nets in netlist.wires.items()
            if name.endswith((".alarm", "comparator.mismatch"))
            for net in nets
        ]
        return proofs.can_harm(netlist, self.faults, results, checks)

    @property
    def meets_demands(self) -> Mask:
        return ~(self.in_channel & self.can_harm)

    @property
    def workload_digest(self) -> str:
        return hashlib.sha256(repr((self.stimulus, self.watch)).encode()).hexdigest()


def prepare(design: Design, core: Assembly, samples: Codes, tolerance_codes: int = 0) -> Experiment:
    demands = demand_steps(design)
    harness = build_harness(core, taps_of(demands))
    samples = workload.with_tail(design, samples)
    return Experiment(
        design,
        core,
        harness,
        map_assembly(harness),
        samples,
        workload.stimulus(design, workload.input_layout(harness), samples, demands),
        workload.watch(design, workload.output_layout(harness), len(samples), tolerance_codes),
    )
