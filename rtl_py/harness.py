"""The core as a campaign sees it: with taps that put demands on its checkers, and probes on its channels."""

from dataclasses import dataclass, replace

from fuzzysil.rtl_py.blocks import bench
from fuzzysil.rtl_py.convert import convert
from fuzzysil.rtl_py.structure import Assembly, Instance, Port

BENCH = "bench"  # starts the name of every block and port that the exported design does not have


@dataclass(frozen=True)
class Tap:
    """A place where the bench can invert the low `bits` bits of one input port of one block."""

    block: str  # such as "channel_a/table_crc"
    port: str
    bits: int = 1

    @property
    def control(self) -> str:
        """The harness's input port that says which bits to invert."""
        return f"{BENCH}_{self.block.replace('/', '_')}_{self.port}"


def probe_ports(side: str) -> tuple[str, str]:
    """The harness's ports for a channel's `done`, and for its result while `done` is high."""
    return f"{BENCH}_done_{side}", f"{BENCH}_result_{side}"


def build_harness(core: Assembly, taps: list[Tap]) -> Assembly:
    harness = replace(core, name="fuzzy_harness")
    for tap in taps:
        harness = _tapped(harness, tap.block.split("/"), tap)
    width = core.wires()["result_a"]
    probe = convert(bench.probe, {"source": width, "seen": width}, name=f"{BENCH}_probe")
    for side in (block.label[-1] for block in core.instances if block.label.startswith("channel_")):
        done, result = probe_ports(side)
        links = {"valid": f"done_{side}", "source": f"result_{side}", "seen": result}
        harness = replace(
            harness,
            ports=(*harness.ports, Port(done, is_output=True), Port(result, width, is_output=True)),
            instances=(*harness.instances, Instance(f"{BENCH}_probe_{side}", probe, links)),
            joins=(*harness.joins, (done, f"done_{side}")),
        )
    return harness


def _tapped(assembly: Assembly, path: list[str], tap: Tap) -> Assembly:
    instances = {instance.label: instance for instance in assembly.instances}
    target = instances[path[0]]
    if isinstance(target.unit, Assembly):
        inner = _tapped(replace(target.unit, name=f"tapped_{target.label}"), path[1:], tap)
        instances[target.label] = replace(target, unit=inner)
        control = inner.ports[-1]
    else:
        port, source = next(
            connection for connection in target.connections() if connection[0].name == tap.port
        )
        control, tapped = Port(tap.control, tap.bits), f"{tap.control}_tapped"
        widths = {"source": port.width, "invert": tap.bits, "tapped": port.width}
        name = f"{BENCH}_tap_{tap.bits}_of_{port.width}"
        gate = convert(bench.vector_tap if port.width else bench.bit_tap, widths, name=name)
        instances[target.label] = replace(target, links={**target.links, tap.port: tapped})
        links = {"source": source, "invert": tap.control, "tapped": tapped}
        instances[tap.control] = Instance(f"{tap.control}_tap", gate, links)
    return replace(assembly, ports=(*assembly.ports, control), instances=tuple(instances.values()))
