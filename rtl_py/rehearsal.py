"""Some blocks of an assembly, run in MyHDL's own simulator. The generator needs no other tool."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from myhdl import Simulation, always, delay

from fuzzysil.rtl_py.blocks import Wire, bit, vector
from fuzzysil.rtl_py.structure import CLOCK, Assembly, Entity, Link, Slice


def rehearse(
    assembly: Assembly, inputs: Iterable[Mapping[str, int]], watched: Sequence[str]
) -> list[tuple[int, ...]]:
    """Each item of `inputs` sets some wires and lasts a clock. Returns the watched wires on each clock."""
    # MyHDL inspects every frame on the stack many times over. A new thread's stack is short.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_simulate, assembly, inputs, watched).result()


def _simulate(
    assembly: Assembly, inputs: Iterable[Mapping[str, int]], watched: Sequence[str]
) -> list[tuple[int, ...]]:
    wires = {name: vector(width) if width else bit() for name, width in assembly.wires().items()}
    processes, seen = list(_joins(assembly, wires)), []

    def connected(link: Link, width: int) -> Wire:
        if isinstance(link, str):
            return wires[link]
        own = vector(width) if width else bit()
        if isinstance(link, Slice):
            processes.append(_copy(own, [(0, wires[link.wire], link)]))
        own.next = link is True
        return own

    for instance in assembly.instances:
        assert isinstance(instance.unit, Entity)
        assert instance.unit.build is not None
        ports = {port.name: connected(link, port.width) for port, link in instance.connections()}
        processes.append(instance.unit.build(ports))

    def play() -> Iterator[Any]:
        for levels in inputs:
            wires[CLOCK].next = False
            for name, level in levels.items():
                wires[name].next = level
            yield delay(1)
            seen.append(tuple(int(wires[name]) for name in watched))
            wires[CLOCK].next = True
            yield delay(1)

    Simulation(processes, play()).run(quiet=True)
    return seen


def _joins(assembly: Assembly, wires: Mapping[str, Wire]) -> Iterator[Any]:
    """One process for each wire that is made of others."""
    parts: dict[str, list[tuple[int, Wire, Slice]]] = {}
    for target, source in assembly.joins:
        name, low = (target, 0) if isinstance(target, str) else (target.wire, target.low)
        if isinstance(source, str | Slice):
            part = Slice(source, 0, len(wires[source])) if isinstance(source, str) else source
            parts.setdefault(name, []).append((low, wires[part.wire], part))
    return (_copy(wires[name], sources) for name, sources in parts.items())


def _copy(target: Wire, sources: list[tuple[int, Wire, Slice]]) -> Any:
    moves = [(wire, part.low, (1 << max(1, part.width)) - 1, low) for low, wire, part in sources]

    @always(*(wire for wire, *_ in moves))
    def copy() -> None:
        target.next = sum((int(wire) >> first & mask) << low for wire, first, mask, low in moves)

    return copy
