"""GHDL's netlist in Yosys's RTLIL. Names are percent-encoded, since RTLIL has no quotes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from urllib.parse import quote

from scipy.cluster.hierarchy import DisjointSet

from fuzzysil.designs.ghdl_dump import Instance, Net, Unit, plain_name

# GHDL's gate: Yosys's cell.
_UNSIGNED = {
    **{name: name for name in ("and", "or", "xor", "xnor", "add", "sub", "eq", "ne", "not", "neg")},
    **{f"u{name}": name for name in ("mul", "div", "mod", "lt", "le", "gt", "ge")},
    **{f"red_{name}": f"reduce_{name}" for name in ("and", "or", "xor")},
    **{"lsl": "shl", "lsr": "shr", "uextend": "pos", "utrunc": "pos", "strunc": "pos"},
}
_SIGNED = {
    **{f"s{name}": name for name in ("mul", "div", "lt", "le", "gt", "ge")},
    **{"smod": "modfloor", "srem": "mod", "asr": "sshr", "sextend": "pos"},
}
SIGNALS = ("$signal", "$isignal", "$output", "$ioutput")
_WIRES = (*SIGNALS, "$port", "$nop", "$enable", "$posedge", "$negedge")
_MEMORIES = ("$memory", "$memory_init")
_MEMORY_PORTS = ("$mem_rd", "$mem_rd_sync", "$mem_wr_sync")
_REGISTERS = ("$dff", "$idff", "$adff", "$iadff")
_TRI_STATE = "has a tri-state driver"
_REFUSED = {
    **dict.fromkeys(("$tri", "$resolver"), _TRI_STATE),
    **dict.fromkeys(("$mdff", "$midff"), "is a register on several clocks or on both edges"),
    **dict.fromkeys(("$inout", "$iinout"), "is an inout port"),
    "$dlatch": "is a latch",
}
_Signal = tuple[str, int]  # as RTLIL writes it, and its width


class RefusedError(Exception):
    """Something that has no model, in the form of a message of GHDL's."""

    def __init__(self, instance: Instance, what: str) -> None:
        super().__init__(f"{instance.place}: {what} cannot be modelled".removeprefix(": "))


def rtlil(units: Sequence[Unit]) -> str:
    """The top module is ``unit0``."""
    kinds = _bound(units)
    return "".join(
        "\n".join([f"module \\unit{number}", *_Module(unit, units, kinds).lines, "end\n"])
        for number, unit in enumerate(units)
        if unit.instances
    )


def _bound(units: Sequence[Unit]) -> dict[int, int]:
    """For the id of each instance of a unit, that unit's number.

    The architectures of one entity share a name, and are listed in the order of their first instances.
    """
    numbers, instances = defaultdict(list), defaultdict(list)
    for number, unit in enumerate(units):
        numbers[unit.name].append(number)
        for instance in unit.instances[1:]:
            instances[instance.kind].append(instance)
    bound = {}
    for name, choices in numbers.items():
        for place, instance in enumerate(instances[name]):
            if len(choices) not in (1, len(instances[name])):
                what = f"a mix of architectures of {plain_name(name)}, unless each is used only once,"
                raise RefusedError(instance, what)
            bound[id(instance)] = choices[place % len(choices)]
    return bound


def _escaped(name: str) -> str:
    return "\\" + quote(name, safe="")


def _signal(net: Net | None) -> _Signal:
    return (f"$n{net.number}", net.bits) if net and net.bits else ("{ }", 0)


class _Module:
    def __init__(self, unit: Unit, units: Sequence[Unit], kinds: dict[int, int]) -> None:
        itself, *instances = unit.instances
        self._drivers = {net: instance for instance in instances for net in instance.outputs}
        self._names = Counter(plain_name(name) for _, name, _ in unit.ports)
        self._unit, self._count = unit, 0
        nets = [net for instance in unit.instances for net in instance.outputs if net.bits]
        self.lines = [f"wire width {net.bits} $n{net.number}" for net in nets]
        inside: dict[str, Iterator[Net | None]] = {
            "input": iter(itself.outputs),
            "output": iter(itself.inputs),
        }
        for number, (direction, name, bits) in enumerate(unit.ports, start=1):
            port, net = (_escaped(plain_name(name)), bits), _signal(next(inside[direction]))
            if bits:
                self.lines.append(f"wire width {bits} {direction} {number} {port[0]}")
                self._connect(*((net, port) if direction == "input" else (port, net)))
        self._memories(instances)
        for instance in instances:
            if id(instance) in kinds:
                self._instance(instance, kinds[id(instance)], units[kinds[id(instance)]])
            elif not instance.kind.startswith("$mem") and instance.outputs and instance.outputs[0].bits:
                self._connect(_signal(instance.outputs[0]), self._gate(instance))

    def _own(self, name: str) -> str:
        """Variables of unlabelled processes can share a name."""
        self._names[name] += 1
        return _escaped(name if self._names[name] == 1 else f"{name}#{self._names[name]}")

    def _fed_by(self, gate: Instance) -> str:
        """The nearest signal or output port."""
        itself, *instances = self._unit.instances
        outputs = [plain_name(name) for direction, name, _ in self._unit.ports if direction == "output"]
        reached = [gate]
        for driver in reached:
            if driver.kind in SIGNALS and plain_name(driver.name):
                return plain_name(driver.name)
            for net in driver.outputs:
                if net in itself.inputs:
                    return outputs[itself.inputs.index(net)]
                reached += [reader for reader in instances if net in reader.inputs and reader not in reached]
        return "a signal"

    def _connect(self, target: _Signal, source: _Signal) -> None:
        if source[1]:
            self.lines.append(f"connect {target[0]} {source[0]}")

    def _wire(self, bits: int, initial: str = "") -> _Signal:
        self._count += 1
        self.lines += [f"attribute \\init {bits}'{initial}"] * bool(initial)
        self.lines.append(f"wire width {bits} $w{self._count}")
        return f"$w{self._count}", bits

    def _cell(self, kind: str, parameters: dict[str, int | str], **pins: _Signal) -> None:
        self._count += 1
        self.lines.append(f"cell ${kind} $c{self._count}")
        self.lines += (f"parameter \\{name} {value}" for name, value in parameters.items())
        self.lines += (f"connect \\{pin} {signal[0]}" for pin, signal in pins.items())
        self.lines.append("end")

    def _operator(self, kind: str, bits: int, *operands: _Signal, is_signed: bool = False) -> _Signal:
        result, pins = self._wire(bits), dict(zip("AB", operands, strict=False))
        signs = {f"{pin}_SIGNED": int(is_signed and (pin, kind) != ("B", "sshr")) for pin in pins}
        widths = {f"{pin}_WIDTH": signal[1] for pin, signal in pins.items()}
        self._cell(kind, {**signs, **widths, "Y_WIDTH": bits}, **pins, Y=result)
        return result

    def _mux(self, select: _Signal, low: _Signal, high: _Signal) -> _Signal:
        result = self._wire(low[1])
        self._cell("mux", {"WIDTH": low[1]}, A=low, B=high, S=select, Y=result)
        return result

    def _gate(self, gate: Instance) -> _Signal:
        kind, bits, pins = gate.kind[1:], gate.outputs[0].bits, [_signal(net) for net in gate.inputs]
        if gate.kind in _REFUSED:
            raise RefusedError(gate, f"{self._fed_by(gate)} {_REFUSED[gate.kind]}, which")
        if ("mux" in kind or gate.kind in _REGISTERS) and any("z" in self._constant(n) for n in gate.inputs):
            raise RefusedError(gate, f"{self._fed_by(gate)} {_TRI_STATE}, which")
        if kind.startswith("const_"):
            return f"{bits}'{self._constant(gate.outputs[0]).replace('z', 'x')}", bits
        if gate.kind in SIGNALS and (name := plain_name(gate.name)) and kind.endswith("signal"):
            wire = self._own(name), bits
            self.lines.append(f"wire width {bits} {wire[0]}")
            self._connect(wire, pins[0])
            return wire
        if gate.kind in _WIRES:
            return pins[0]
        if gate.kind in _REGISTERS:
            return self._register(gate, pins)
        if kind.startswith("concat"):
            return _joined(pins)
        if kind in _UNSIGNED or kind in _SIGNED:
            return self._operator((_UNSIGNED | _SIGNED)[kind], bits, *pins, is_signed=kind in _SIGNED)
        return self._composed(gate, pins)

    def _composed(self, gate: Instance, pins: list[_Signal]) -> _Signal:
        kind, bits = gate.kind[1:], gate.outputs[0].bits
        match kind:
            case "extract":
                return _part(pins[0], gate.parameters[0], bits)
            case "nand" | "nor":
                return self._operator("not", bits, self._operator(kind[1:], bits, *pins))
            case "abs":
                return self._mux(_part(pins[0], bits - 1, 1), pins[0], self._operator("neg", bits, *pins))
            case "umin" | "umax" | "smin" | "smax":
                first_wins = self._operator(
                    "lt" if "min" in kind else "gt", 1, *pins, is_signed=kind[0] == "s"
                )
                return self._mux(first_wins, pins[1], pins[0])
            case "rol" | "ror":
                steps = self._operator("mod", bits.bit_length(), pins[1], (f"32'{bits:032b}", 32))
                twice = self._operator(f"sh{kind[-1]}", 2 * bits, _joined([pins[0]] * 2), steps)
                return _part(twice, bits * (kind == "rol"), bits)
            case "mux2":
                return self._mux(*pins)
            case "mux4":
                low, high = _part(pins[0], 0, 1), _part(pins[0], 1, 1)
                return self._mux(high, self._mux(low, *pins[1:3]), self._mux(low, *pins[3:]))
            case "pmux":
                result, cases = self._wire(bits), _joined(pins[:1:-1])
                self._cell(
                    "pmux", {"WIDTH": bits, "S_WIDTH": pins[0][1]}, S=pins[0], A=pins[1], B=cases, Y=result
                )
                return result
        raise RefusedError(gate, f"GHDL's gate {kind}")

    def _register(self, gate: Instance, pins: list[_Signal]) -> _Signal:
        bits, has_reset = gate.outputs[0].bits, "adff" in gate.kind
        state = self._wire(bits, self._constant(gate.inputs[-1]).replace("z", "x") * (gate.kind[1] == "i"))
        parameters: dict[str, int | str] = {"WIDTH": bits, "CLK_POLARITY": self._edge(gate.inputs[0])}
        if has_reset:
            parameters["ALOAD_POLARITY"] = 1
            self._cell("aldff", parameters, CLK=pins[0], D=pins[1], ALOAD=pins[2], AD=pins[3], Q=state)
        else:
            self._cell("dff", parameters, CLK=pins[0], D=pins[1], Q=state)
        return state

    def _edge(self, clock: Net | None) -> int:
        return int(clock not in self._drivers or self._drivers[clock].kind != "$negedge")

    def _constant(self, net: Net | None) -> str:
        """Its bits, the highest first; nothing if it is not a constant."""
        if net is None or net not in self._drivers:
            return ""
        gate = self._drivers[net]
        if gate.kind == "$extract":
            return self._constant(gate.inputs[0])[::-1][gate.parameters[0] :][: net.bits][::-1]
        words = [f"{word:032b}"[::-1] for word in gate.parameters]
        match gate.kind.removeprefix("$const_"):
            case "X" | "Z" | "0" as level:
                return level.lower() * net.bits
            case "UB32" | "bit" | "SB32" as kind:
                lowest_first = "".join(words).ljust(net.bits, words[-1][-1] if kind == "SB32" else "0")
            case "UL32" | "log":
                pairs = zip("".join(words[::2]), "".join(words[1::2]), strict=True)
                lowest_first = "".join("01zx"[int(unknown + level, 2)] for level, unknown in pairs)
            case _:
                return ""
        return lowest_first[: net.bits][::-1]

    def _instance(self, instance: Instance, number: int, unit: Unit) -> None:
        name = plain_name(instance.name)
        if not unit.instances:
            raise RefusedError(
                instance, f"{name} is a black box, since no file has {plain_name(unit.name)}; it"
            )
        outside: dict[str, Iterator[Net | None]] = {
            "input": iter(instance.inputs),
            "output": iter(instance.outputs),
        }
        self.lines.append(f"cell \\unit{number} {self._own(name)}")
        for direction, port, _ in unit.ports:
            if (signal := _signal(next(outside[direction])))[1]:
                self.lines.append(f"connect {_escaped(plain_name(port))} {signal[0]}")
        self.lines.append("end")

    def _memories(self, instances: Sequence[Instance]) -> None:
        """A memory and its ports are chained by their first inputs and outputs."""
        parts = [instance for instance in instances if instance.kind.startswith("$mem")]
        chains = DisjointSet(part.outputs[0] for part in parts)
        for part in parts:
            for link in part.inputs[: 2 if part.kind == "$mem_multiport" else 1]:
                if link and link in chains:
                    chains.merge(link, part.outputs[0])
        for memory in (part for part in parts if part.kind in _MEMORIES):
            chain = [part for part in parts if chains.connected(part.outputs[0], memory.outputs[0])]
            self._memory(memory, [part for part in chain if part.kind in _MEMORY_PORTS])

    def _memory(self, memory: Instance, ports: list[Instance]) -> None:
        widths = {_signal(p.inputs[-1] if p.kind == "$mem_wr_sync" else p.outputs[1])[1] for p in ports}
        if len(widths) != 1:
            raise RefusedError(memory, "a memory whose ports differ in width")
        bits, name = widths.pop(), self._own(plain_name(memory.name) or "rom")
        words = memory.outputs[0].bits // bits
        # GHDL stores an array with a rising range backwards. Undone, a word's number is its index.
        indices = [self._mirrored(port.inputs[1], words) for port in ports]
        shared: dict[str, int | str] = {"MEMID": f'"\\{name}"', "WIDTH": bits}
        self.lines.append(f"memory width {bits} size {words} {name}")
        if content := self._constant(memory.inputs[-1]).replace("z", "x"):
            rows = [content[first : first + bits] for first in range(0, len(content), bits)]
            data = f"{len(content)}'{''.join(rows[::-1] if all(indices) else rows)}", len(content)
            parameters = shared | {"ABITS": 1, "WORDS": words, "PRIORITY": 0}
            self._cell("meminit", parameters, ADDR=("1'0", 1), DATA=data)
        for order, (port, index) in enumerate(zip(ports, indices, strict=True)):
            _, address, *pins = map(_signal, port.inputs)
            address = _signal(index) if all(indices) else address
            parameters = shared | {
                "ABITS": address[1],
                "CLK_POLARITY": self._edge(port.inputs[2] if pins else None),
            }
            if port.kind == "$mem_wr_sync":
                parameters |= {"CLK_ENABLE": 1, "PRIORITY": order}
                self._cell(
                    "memwr", parameters, ADDR=address, CLK=pins[0], EN=_joined([pins[1]] * bits), DATA=pins[2]
                )
                continue
            data = self._wire(bits) if pins else _signal(port.outputs[1])
            unclocked = parameters | {"CLK_ENABLE": 0, "TRANSPARENT": 0}
            self._cell("memrd", unclocked, ADDR=address, CLK=("1'x", 1), EN=("1'1", 1), DATA=data)
            if pins:
                clocked: dict[str, int | str] = {
                    "WIDTH": bits,
                    "CLK_POLARITY": parameters["CLK_POLARITY"],
                    "EN_POLARITY": 1,
                }
                self._cell("dffe", clocked, CLK=pins[0], EN=pins[1], D=data, Q=_signal(port.outputs[1]))

    def _mirrored(self, address: Net | None, words: int) -> Net | None:
        """The index, if the address is the last word's less an index."""
        gate = self._drivers.get(address) if address else None
        if gate and gate.kind == "$sub" and self._constant(gate.inputs[0]).lstrip("0") == f"{words - 1:b}":
            return gate.inputs[1]
        return None


def _joined(signals: Sequence[_Signal]) -> _Signal:
    """The first is the highest."""
    return f"{{ {' '.join(text for text, _ in signals)} }}", sum(bits for _, bits in signals)


def _part(signal: _Signal, low: int, bits: int) -> _Signal:
    return f"{signal[0]} [{low + bits - 1}:{low}]", bits
