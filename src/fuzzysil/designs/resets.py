"""Finding a design's resets from its netlist."""

import re
from collections.abc import Sequence

from fuzzysil.designs.mapping import MappedDesign
from fuzzysil.faults.netlist import Netlist, Terminal

RESET_CLOCKS = 4  # enough for a synchroniser
_RESET_NAME = re.compile(r"rst|reset|(^|_)n?(clr|clear|res|por)n?($|_)", re.IGNORECASE)
_LOW_NAME = re.compile(r"^n_?r|[tr_]n($|_)|_[bl]$", re.IGNORECASE)

# For each net, the lanes in which it may be 0 and those in which it may be 1.
_Maybe = list[tuple[int, int]]


def find_resets(design: MappedDesign) -> dict[str, int]:
    """Each with its active level: the inputs that reset a flip-flop asynchronously, and the one that does most.

    That one must bring most flip-flops to a known state, or have a name like a reset's.
    """
    netlist = design.netlist
    ports = [port for port in netlist.inputs if len(port.outputs) == 1]
    clearing = [gate.inputs[1] for gate in netlist.gates if gate.outputs[0] in design.reset_gates]
    at_once, known = _held(netlist, ports)
    resets = {
        port.name: level
        for place, port in enumerate(ports)
        for level in (0, 1)
        if any(not at_once[net][0] >> 2 * place + level & 1 for net in clearing)
    }
    gains = {port.name: known[2 * place + 1] - known[2 * place] for place, port in enumerate(ports)}
    named = [name for name, gain in gains.items() if gain and _RESET_NAME.search(name)]
    strong = [name for name, gain in gains.items() if abs(gain) > max(1, len(netlist.flip_flops) / 2)]
    if candidates := named or ([] if resets else strong):
        best = max(candidates, key=lambda name: abs(gains[name]))
        if not resets or re.search("rst|reset", best, re.IGNORECASE):
            resets.setdefault(best, int(gains[best] > 0))
    return resets


def active_level(netlist: Netlist, name: str) -> int:
    """That at which the input makes more of the state known. Failing that, its name tells."""
    _, (low, high) = _held(netlist, [port for port in netlist.inputs if port.name == name])
    return int(high > low if high != low else not _LOW_NAME.search(name))


def _held(netlist: Netlist, ports: Sequence[Terminal]) -> tuple[_Maybe, list[int]]:
    """From an unknown state, with one port held at 0, or at 1, in each lane and all else unknown.

    Returns the nets on the first clock, and for each lane how many flip-flops end up known.
    """
    every = (1 << 2 * len(ports)) - 1
    nets: _Maybe = [(every, 0), (0, every), *[(every, every)] * (netlist.net_count - 2)]
    for place, port in enumerate(ports):
        nets[port.outputs[0]] = every ^ 2 << 2 * place, every ^ 1 << 2 * place
    first: _Maybe = []
    for _ in range(RESET_CLOCKS):
        for gate in netlist.gates:
            nets[gate.outputs[0]] = _lookup(gate.table, [nets[net] for net in gate.inputs], every)
        first = first or list(nets)
        states = [
            _choice(
                nets[f.inputs[2]],
                _choice(nets[f.inputs[1]], nets[f.outputs[0]], nets[f.inputs[0]]),
                nets[f.reset_value],
            )
            for f in netlist.flip_flops
        ]
        for flip_flop, state in zip(netlist.flip_flops, states, strict=True):
            nets[flip_flop.outputs[0]] = state
    return first, [sum((low ^ high) >> lane & 1 for low, high in states) for lane in range(2 * len(ports))]


def _choice(select: tuple[int, int], low: tuple[int, int], high: tuple[int, int]) -> tuple[int, int]:
    return select[0] & low[0] | select[1] & high[0], select[0] & low[1] | select[1] & high[1]


def _lookup(table: int, inputs: _Maybe, every: int) -> tuple[int, int]:
    entries = [(0, every) if table >> place & 1 else (every, 0) for place in range(1 << len(inputs))]
    for select in inputs:
        entries = [_choice(select, low, high) for low, high in zip(entries[::2], entries[1::2], strict=True)]
    return entries[0]
