"""What a fault is. One description serves every engine."""

from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Self

import numpy as np

from fuzzysil.faults.netlist import Indices, Mask


class Named(IntEnum):
    """Arrays hold the numbers, and users see the names in lower case."""

    @property
    def label(self) -> str:
        return self.name.lower()


class Model(Named):
    """The same order stands in ``cocotb_tests/models/fault_types.vhd``."""

    SA0 = 0
    SA1 = 1
    TF_UP = 2
    TF_DOWN = 3
    BRIDGE_AND = 4
    BRIDGE_OR = 5


STUCK = (Model.SA0, Model.SA1)
TRANSITIONS = (Model.TF_UP, Model.TF_DOWN)
BRIDGES = (Model.BRIDGE_AND, Model.BRIDGE_OR)


class Place(Named):
    """Which of the netlist's numberings a fault's victim is in."""

    BIT = 0
    NET = 1
    PIN = 2


class Resource(Named):
    """What kind of hardware fails; each kind has its own rate."""

    LUT = 0
    SRAM = 1
    FLIP_FLOP = 2
    NET = 3


@dataclass(frozen=True)
class Fault:
    model: Model
    place: Place
    victim: int
    other: int = -1  # the neighbour in a bridge


@dataclass(frozen=True)
class Faults:
    """Many faults, as arrays of equal length."""

    model: Indices
    place: Indices
    victim: Indices
    other: Indices
    resource: Indices
    cell: Indices  # the cell whose block answers for the fault

    def __len__(self) -> int:
        return len(self.model)

    def __getitem__(self, index: int) -> Fault:
        return Fault(
            Model(self.model[index]),
            Place(self.place[index]),
            int(self.victim[index]),
            int(self.other[index]),
        )

    def select(self, which: Indices | Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))
