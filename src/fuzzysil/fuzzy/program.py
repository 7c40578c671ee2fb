"""The table that a channel walks, one word a clock, to make one inference.

The walk never branches, so an inference always takes the same time and reads every word.
A degree of membership is an unsigned integer whose all-ones value means 1. An input or output is an
unsigned code: 0 is the low end of its range and all ones the high end.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from fuzzysil.fuzzy.model import Controller


class Op(IntEnum):
    """What a word does. Lower-case names are the fields of `Word`."""

    WAIT = 0
    SEGMENT = 1  # if input >= abscissa: memory[slot] = degree ± slope·(input − abscissa); flag: minus
    NEXT_INPUT = 2
    CLEAR = 3  # begin an output: strength, level, area and moment become 0
    LOAD = 4  # begin a rule: level = max(level, strength); strength = memory[slot]; flag: NOT
    AND = 5  # strength = strength AND memory[slot]; flag: NOT
    OR = 6  # strength = strength OR memory[slot]; flag: NOT
    WEIGHT = 7  # strength = strength·degree
    STORE = 8  # memory[slot] = max(level, strength); both become 0
    POINT = 9  # height = max(height, memory[slot] IMPLIES degree); flag: add it in at abscissa
    DIVIDE = 10  # begin moment / area; shift "a rule fired" into the result
    QUOTIENT = 11  # shift the next bit of the quotient into the result


@dataclass(frozen=True)
class Word:
    """A word of the table. Its fields are packed in this order from bit 0 up."""

    op: Op
    flag: bool = False
    slot: int = 0
    degree: int = 0
    abscissa: int = 0
    slope: int = 0


@dataclass(frozen=True)
class Precision:
    input_bits: int = 12
    degree_bits: int = 10
    output_bits: int = 12
    centroid_points: int = 32

    @property
    def one(self) -> int:
        """The degree that means 1."""
        return (1 << self.degree_bits) - 1


@dataclass(frozen=True)
class Program:
    controller: Controller
    precision: Precision
    words: tuple[Word, ...]
    slope_fraction_bits: int
    area_bits: int

    @cached_property
    def ops(self) -> frozenset[Op]:
        return frozenset(word.op for word in self.words)

    @cached_property
    def slots(self) -> int:
        """How many words of working memory it needs."""
        return max(2, 1 + max(word.slot for word in self.words))

    @cached_property
    def field_bits(self) -> dict[str, int]:
        return {
            "op": max(Op).bit_length(),
            "flag": 1,
            "slot": (self.slots - 1).bit_length(),
            "degree": self.precision.degree_bits,
            "abscissa": max(self.precision.input_bits, self.precision.output_bits),
            "slope": max(2, *(word.slope.bit_length() for word in self.words)),
        }

    @property
    def word_bits(self) -> int:
        return sum(self.field_bits.values())

    @property
    def result_bits(self) -> int:
        """A channel's result: for each output, from bit 0 up, its code and then "a rule fired"."""
        return len(self.controller.outputs) * (self.precision.output_bits + 1)

    @cached_property
    def table(self) -> tuple[int, ...]:
        """The words as they stand in memory."""
        return tuple(self._pack(word) for word in self.words)

    def _pack(self, word: Word) -> int:
        packed = 0
        for name, bits in reversed(self.field_bits.items()):
            packed = packed << bits | int(getattr(word, name))
        return packed
