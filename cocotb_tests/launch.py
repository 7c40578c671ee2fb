"""The benches as functions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from fuzzysil.cocotb_tests.ghdl import CLOCK_NS, Simulation, analysed
from fuzzysil.cocotb_tests.sources import design_files, netlist_files
from fuzzysil.faults.models import Fault
from fuzzysil.faults.monitor import Watch
from fuzzysil.faults.netlist import Indices, Netlist
from fuzzysil.faults.waves import Wave
from fuzzysil.rtl_py.structure import Assembly

_TRACE = "fuzzysil.cocotb_tests.trace_bench"
_INJECTION = "fuzzysil.cocotb_tests.injection_bench"


def trace_design(top: Assembly, stimulus: Wave) -> Wave:
    """The outputs of the assembly's VHDL, from power-up."""
    with analysed(design_files(top), "clocked_design", clock_ns=CLOCK_NS) as simulation:
        waves: list[Wave] = simulation.run(_TRACE, (stimulus, [None]))
    return waves[0]


@dataclass(frozen=True)
class NetlistBench:
    """A netlist, analysed once for any number of faults."""

    simulation: Simulation

    def trace(self, stimulus: Wave, faults: Sequence[Fault | None] = (None,)) -> list[Wave]:
        """The outputs with each fault."""
        waves: list[Wave] = self.simulation.run(_TRACE, (stimulus, faults))
        return waves

    def inject(
        self, stimulus: Wave, golden: Wave, watch: Watch, faults: Sequence[tuple[Fault | None, bool]]
    ) -> Indices:
        """The record of each (fault, whether it meets the demands)."""
        return np.array(self.simulation.run(_INJECTION, (stimulus, golden, watch, faults)))


@contextmanager
def netlist_bench(netlist: Netlist) -> Iterator[NetlistBench]:
    with analysed(netlist_files(netlist), "faulty_netlist", clock_ns=CLOCK_NS) as simulation:
        yield NetlistBench(simulation)
