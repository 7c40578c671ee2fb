"""Every fault site of a netlist, and its name.

Neighbours, for bridges: LUT bits with successive addresses; memory cells side by side in a word, or one
above the other in successive words; nets that enter one cell on successive pins.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from fuzzysil.faults.models import BRIDGES, STUCK, TRANSITIONS, Faults, Model, Place, Resource
from fuzzysil.faults.netlist import CONSTANTS, Cell, FlipFlop, Gate, Memory, Netlist, Terminal
from fuzzysil.rtl_py.harness import BENCH


def is_bench(cell: Cell) -> bool:
    return cell.block.rpartition("/")[2].startswith(BENCH)


def channel_of(block: str) -> str:
    """Such as ``channel_a``; empty for what the channels share."""
    return block.rpartition("/")[0]


def list_faults(netlist: Netlist) -> Faults:
    """Every fault of every model, equivalent ones included, in a fixed order."""
    cells = {index: cell for index, cell in enumerate(netlist.cells) if not is_bench(cell)}
    parts = [part for index in cells for part in _storage_faults(netlist, index)]
    return Faults.joined([*parts, *_net_faults(netlist, cells)])


def _faults(
    models: Sequence[Model],
    place: Place,
    resource: Resource,
    cell: ArrayLike,
    victims: ArrayLike,
    others: ArrayLike = -1,
) -> Faults:
    """Each model at each victim."""
    columns = np.broadcast_arrays(place, np.ravel(victims), np.ravel(others), resource, cell)
    model = np.tile(np.array(models), len(columns[0]))
    return Faults(model, *(np.repeat(column, len(models)).astype(np.int64) for column in columns))


def _storage_faults(netlist: Netlist, index: int) -> Iterator[Faults]:
    cell = netlist.cells[index]
    if isinstance(cell, Gate) and cell.is_lut:
        resource, shape = Resource.LUT, (1, 1 << len(cell.inputs))
    elif isinstance(cell, Memory):
        resource, shape = Resource.SRAM, (cell.used_words, len(cell.outputs))
    elif isinstance(cell, FlipFlop):
        resource, shape = Resource.FLIP_FLOP, (1, 1)
    else:
        return
    bits = netlist.first_bit[index] + np.arange(shape[0] * shape[1]).reshape(shape)
    yield _faults(STUCK + TRANSITIONS, Place.BIT, resource, index, bits)
    yield _faults(BRIDGES, Place.BIT, resource, index, bits[:, :-1], bits[:, 1:])
    yield _faults(BRIDGES, Place.BIT, resource, index, bits[:-1], bits[1:])


def _net_faults(netlist: Netlist, cells: dict[int, Cell]) -> Iterator[Faults]:
    # The exported design has no taps: there, a tap's two sides are one net.
    source = np.arange(netlist.net_count)
    for name, tapped in netlist.wires.items():
        if name.endswith("_tap.tapped"):
            source[list(tapped)] = netlist.wires[name.removesuffix("tapped") + "source"]
    pins = [
        (index, int(netlist.first_pin[index]) + place, int(source[net]))
        for index, cell in cells.items()
        for place, net in enumerate(cell.inputs)
        if source[net] >= CONSTANTS
    ]
    readers = Counter(net for _, _, net in pins)
    stems = sorted(readers)
    yield _faults(STUCK, Place.NET, Resource.NET, netlist.driver[stems], stems)
    branches = np.array([(index, pin) for index, pin, net in pins if readers[net] > 1]).reshape(-1, 2)
    yield _faults(STUCK, Place.PIN, Resource.NET, *branches.T)

    bridges: dict[tuple[int, int], int] = {}
    for (index, _, net), (next_index, _, next_net) in pairwise(pins):
        if index == next_index and net != next_net:
            pair = (min(net, next_net), max(net, next_net))
            bridges.setdefault(pair, _bridge_owner(netlist, pair, index))
    nets = np.array(list(bridges)).reshape(-1, 2)
    yield _faults(BRIDGES, Place.NET, Resource.NET, list(bridges.values()), *nets.T)


def _bridge_owner(netlist: Netlist, nets: tuple[int, int], meeting: int) -> int:
    """A bridge is one channel's only if both its nets are."""
    drivers = [int(netlist.driver[net]) for net in nets]
    channels = [channel_of(netlist.cells[driver].block) for driver in drivers]
    if channels[0] == channels[1]:
        return drivers[0]
    return drivers[channels.index("")] if "" in channels else meeting


def site_names(netlist: Netlist, faults: Faults) -> list[str]:
    """Such as ``channel_a/divider/LUT3_7.lut[5]``. A bridge is ``ONE~OTHER``."""
    names = {Place.BIT: _bit_names(netlist), Place.NET: _net_names(netlist), Place.PIN: _pin_names(netlist)}
    return [
        names[place][victim] if other < 0 else f"{names[place][victim]}~{names[place][other]}"
        for place, victim, other in zip(
            faults.place.tolist(), faults.victim.tolist(), faults.other.tolist(), strict=True
        )
    ]


def _bit_names(netlist: Netlist) -> list[str]:
    names: list[str] = []
    for cell, count in zip(netlist.cells, np.diff(netlist.first_bit), strict=True):
        if isinstance(cell, Memory):
            width = len(cell.outputs)
            names += (f"{cell.name}.sram[{bit // width}][{bit % width}]" for bit in range(count))
        elif isinstance(cell, Gate):
            names += (f"{cell.name}.lut[{bit}]" for bit in range(count))
        else:
            names += [f"{cell.name}.ff"] * count
    return names


def _net_names(netlist: Netlist) -> list[str]:
    names = ["0", "1", *[""] * (netlist.net_count - CONSTANTS)]
    for cell in netlist.cells:
        for place, net in enumerate(cell.outputs):
            names[net] = f"{_prefix(cell)}.out" + (f"[{place}]" if len(cell.outputs) > 1 else "")
    return names


def _pin_names(netlist: Netlist) -> list[str]:
    return [f"{_prefix(cell)}.in[{place}]" for cell in netlist.cells for place in range(len(cell.pins))]


def _prefix(cell: Cell) -> str:
    return f"{cell.block}/{cell.name}" if isinstance(cell, Terminal) else cell.name
