"""A plain fault simulator, written from docs/method.md alone, and random netlists to try it on."""

import random

import numpy as np

from circuits import circuit, each_clock
from fuzzysil.faults.models import Decoding, Model, Place
from fuzzysil.faults.netlist import FlipFlop, Gate, Memory, Multiplier, Terminal


def number(levels):
    return sum(level << place for place, level in enumerate(levels))


def signed(levels):
    return number(levels) - (levels[-1] << len(levels))


class Plain:
    """One fault, one clock and one cell at a time."""

    def __init__(self, netlist, fault=None):
        self.netlist, self.fault, self.clock, self.driven_before = netlist, fault, 0, 0
        self.first_pin, self.first_bit = netlist.first_pin.tolist(), netlist.first_bit.tolist()
        self.bits = [0] * len(netlist.bits)
        for place, level in enumerate(netlist.bits.tolist()):
            self.write(place, level)
        self.registers = {memory: [0] * len(memory.outputs) for memory in netlist.memories}
        self.order = list(enumerate(netlist.gates))
        for cell, before in reversed(list(zip(netlist.multipliers, netlist.gates_before, strict=True))):
            self.order.insert(before, (netlist.cells.index(cell), cell))

    def model_at(self, place, where, side="victim"):
        fault = self.fault
        return fault.model if fault and fault.place == place and getattr(fault, side) == where else None

    def write(self, place, level):
        fault, old = self.fault, self.bits[place]
        aggression = self.model_at(Place.BIT, place, "other")
        if aggression in (Model.CF_INV, Model.CF_ID) and old != level == fault.variant % 2:
            self.bits[fault.victim] = (
                1 - self.bits[fault.victim] if aggression == Model.CF_INV else fault.variant // 2
            )
        spoilt = {Model.SA0: 0, Model.SA1: 1, Model.TF_UP: old & level, Model.TF_DOWN: old | level}
        self.bits[place] = spoilt.get(self.model_at(Place.BIT, place), level)

    def read(self, place):
        fault, bits = self.fault, self.bits
        if not fault or fault.place != Place.BIT or place not in (fault.victim, fault.other):
            return bits[place]
        if fault.model == Model.BRIDGE_AND:
            return bits[fault.victim] & bits[fault.other]
        if fault.model == Model.BRIDGE_OR:
            return bits[fault.victim] | bits[fault.other]
        coupled = (
            fault.model == Model.CF_STATE and place == fault.victim and bits[fault.other] == fault.variant % 2
        )
        return fault.variant // 2 if coupled else bits[place]

    def pins(self, index, nets, forced):
        levels = [forced.get(net, nets[net]) for net in self.netlist.cells[index].inputs]
        if (
            self.fault
            and self.fault.place == Place.PIN
            and 0 <= self.fault.victim - self.first_pin[index] < len(levels)
        ):
            levels[self.fault.victim - self.first_pin[index]] = int(self.fault.model == Model.SA1)
        return levels

    def settle(self, nets, forced):
        for index, cell in self.order:
            levels = self.pins(index, nets, forced)
            is_gate = isinstance(cell, Gate)
            result = (
                self.read(self.first_bit[index] + number(levels))
                if is_gate
                else signed(levels[:18]) * signed(levels[18:])
            )
            nets.update((net, result >> place & 1) for place, net in enumerate(cell.outputs))

    def forced_nets(self, nets):
        fault = self.fault
        if not fault or fault.place != Place.NET:
            return {}
        own, other, before = nets[fault.victim], nets.get(fault.other, 0), self.driven_before
        self.driven_before = own
        level = {
            **{Model.SA0: 0, Model.SA1: 1, Model.BRIDGE_AND: own & other, Model.BRIDGE_OR: own | other},
            **{Model.DELAY_RISE: own & before, Model.DELAY_FALL: own | before},
        }[fault.model]
        return dict.fromkeys((fault.victim, fault.other), level)

    def step(self, word):
        """The outputs for one word of inputs; then the clock edge."""
        netlist, fault = self.netlist, self.fault
        if fault and fault.model == Model.SEU and fault.variant == self.clock:
            self.bits[fault.victim] ^= 1
        nets = {0: 0, 1: 1} | {net: word >> place & 1 for place, net in enumerate(netlist.inputs[0].outputs)}
        for index, cell in enumerate(netlist.cells):
            if isinstance(cell, FlipFlop):
                nets[cell.outputs[0]] = self.bits[self.first_bit[index]]
            elif isinstance(cell, Memory):
                nets.update(zip(cell.outputs, self.registers[cell], strict=True))
        self.settle(nets, {})
        if forced := self.forced_nets(nets):
            self.settle(nets, forced)
        for index, cell in enumerate(netlist.cells[len(netlist.gates) :], start=len(netlist.gates)):
            levels = self.pins(index, nets, forced)
            if isinstance(cell, FlipFlop) and (levels[1] or levels[2]):
                self.write(self.first_bit[index], cell.reset_value if levels[2] else levels[0])
            elif isinstance(cell, Memory):
                self.access(cell, self.first_bit[index], levels)
            elif isinstance(cell, Terminal):
                observed = number(levels)
        self.clock += 1
        return observed

    def access(self, memory, first, levels):
        width, bits = len(memory.outputs), memory.address_bits
        read_at, write_at = (first + width * number(levels[2 + side * bits :][:bits]) for side in (0, 1))
        if levels[0]:
            self.registers[memory] = [
                self.read_cell(memory, first, read_at, column) for column in range(width)
            ]
        for word in self.decoded(write_at) if levels[1] else ():
            for column, level in enumerate(levels[-width:]):
                self.write(word + column, level)

    def decoded(self, word):
        if self.model_at(Place.BIT, word) != Model.ADDRESS:
            return [word]
        other = self.fault.other
        return [[], [], [other], [word, other], [word, other]][self.fault.variant]

    def read_cell(self, memory, first, word, column):
        fault, width = self.fault, len(memory.outputs)
        if self.model_at(Place.BIT, word) == Model.ADDRESS:
            levels = [self.bits[reached + column] for reached in self.decoded(word)]
            return int(
                all(levels) if fault.variant in (Decoding.NONE_READS_1, Decoding.BOTH_AND) else any(levels)
            )
        if self.model_at(Place.BIT, word + column) == Model.NPSF:
            row = (word - first) // width
            around = [(row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)]
            cells = [
                first + r * width + c for r, c in around if 0 <= r < memory.used_words and 0 <= c < width
            ]
            if all(self.bits[cell] == fault.variant for cell in cells):
                return fault.variant
        return self.read(word + column)

    def state(self):
        return list(self.bits), list(self.registers.values())


def random_netlist(seed):
    """Cells of every kind. Some inputs are seldom high, so that faults stay hidden over several windows."""
    rng = random.Random(seed)
    free = iter(range(2, 10**4))
    inputs, states = [next(free) for _ in range(5)], [next(free) for _ in range(rng.randint(0, 6))]
    widths = [rng.randint(1, 3) for _ in range(rng.choice([0, 0, 1, 2]))]
    words = [[next(free) for _ in range(width)] for width in widths]
    nets, cells = [*inputs, *states, *(net for word in words for net in word)], []

    def some(count):
        return tuple(rng.choice(nets[-8:] if rng.random() < 0.5 else [1, *nets]) for _ in range(count))

    for index in range(rng.randint(3, 20)):
        pins = rng.randint(1, 4)
        table = rng.choice([rng.getrandbits(1 << pins), 1 << (1 << pins) - 1, 0x6996 % (1 << (1 << pins))])
        cells.append(Gate(f"g{index}", "logic", some(pins), (next(free),), table, is_lut=rng.random() < 0.7))
        nets.append(cells[-1].outputs[0])
        if index == 2 and seed % 3 == 0:
            factors = [net for _ in "ab" for net in (*some(3), *[rng.choice([0, 0, nets[0]])] * 15)]
            cells.append(Multiplier("m", "logic", tuple(factors), tuple(next(free) for _ in range(36))))
            nets += [*cells[-1].outputs[:6], cells[-1].outputs[-1]]
    for index, state in enumerate(states):
        controls = rng.choice([1, *some(1)]), rng.choice([0, *some(1)])
        cells.append(
            FlipFlop(
                f"f{index}", "logic", (*some(1), *controls), (state,), rng.randint(0, 1), rng.randint(0, 1)
            )
        )
    for index, word in enumerate(words):
        writing = (*some(1), *some(2), *some(len(word))) if rng.random() < 0.6 else (0,) * (3 + len(word))
        pins = (rng.choice([1, *some(1)]), writing[0], *some(2), *writing[1:])
        content = tuple(rng.getrandbits(len(word)) for _ in range(4))
        cells.append(Memory(f"r{index}", "logic", pins, tuple(word), content, rng.randint(3, 4)))
    netlist = circuit(inputs, [*some(2), nets[-1], *(word[0] for word in words)], *cells)
    chances = np.array([0.5, 0.5, 0.1, 0.995, 0.003])
    levels = np.random.default_rng(seed).random((rng.choice([40, 512, 1100]), 5)) < chances
    return netlist, each_clock([number(row) for row in levels.astype(int).tolist()])
