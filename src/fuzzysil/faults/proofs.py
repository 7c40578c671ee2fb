"""What can be said of a fault without simulating it."""

from collections.abc import Iterable

import numpy as np

from fuzzysil.faults.configuration import bit_read_wrong, is_static
from fuzzysil.faults.models import Faults, Model, Place
from fuzzysil.faults.netlist import Mask, Netlist, Terminal


def proved_no_effect(netlist: Netlist, faults: Faults) -> Mask:
    """Faults of a LUT or ROM that leave every bit as configured.

    Such a bit is written once, from 0. The faulty design is then the healthy one, for every input.
    """
    proved: Mask = is_static(netlist, faults) & (bit_read_wrong(netlist, faults) < 0)
    return proved


def can_harm(netlist: Netlist, faults: Faults, results: Iterable[int], checks: Iterable[int]) -> Mask:
    """Faults with a path to the nets `results` that passes none of the checkers' outputs, `checks`."""
    roots = set(results)
    nets = netlist.cone(roots, checks)
    bits, pins = [], []
    for cell, count in zip(netlist.cells, np.diff(netlist.first_bit), strict=True):
        outputs = nets[list(cell.outputs)]
        bits.append(np.resize(outputs, count))
        matters = roots.issuperset(cell.inputs) if isinstance(cell, Terminal) else outputs.any()
        pins.append(np.full(len(cell.pins), matters))
    harmful = np.zeros(len(faults), dtype=bool)
    for place, inside in ((Place.BIT, np.hstack(bits)), (Place.NET, nets), (Place.PIN, np.hstack(pins))):
        here = faults.place == place
        other = faults.other[here]
        harmful[here] = inside[faults.victim[here]] | ((other >= 0) & inside[other])
    # An address fault moves a whole word.
    for index, memory in enumerate(netlist.memories, start=netlist.first_memory):
        harmful[(faults.cell == index) & (faults.model == Model.ADDRESS)] = nets[list(memory.outputs)].any()
    return harmful
