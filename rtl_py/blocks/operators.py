"""Fuzzy operators on degrees, all combinational. They are flattened into the block that uses them."""

from typing import Any

from myhdl import always_comb, block, modbv

from fuzzysil.fuzzy.model import Conorm, Norm
from fuzzysil.rtl_py.blocks import Wire


@block
def _minimum(a: Wire, b: Wire, result: Wire) -> Any:
    @always_comb
    def minimum() -> None:
        if a < b:
            result.next = a
        else:
            result.next = b

    return minimum


@block
def _maximum(a: Wire, b: Wire, result: Wire) -> Any:
    @always_comb
    def maximum() -> None:
        if a > b:
            result.next = a
        else:
            result.next = b

    return maximum


@block
def _product(a: Wire, b: Wire, result: Wire) -> Any:
    bits = len(result)

    @always_comb
    def product() -> None:
        """a * (b + 1), scaled, so that all ones is exactly 1."""
        wide = modbv(0)[2 * bits :]
        wide[:] = a * b
        wide[:] = wide + a
        result.next = wide[2 * bits : bits]

    return product


@block
def _probor(a: Wire, b: Wire, result: Wire) -> Any:
    bits = len(result)

    @always_comb
    def probor() -> None:
        """NOT (NOT a * NOT b)."""
        not_a = modbv(0)[bits:]
        not_b = modbv(0)[bits:]
        wide = modbv(0)[2 * bits :]
        not_a[:] = ~a
        not_b[:] = ~b
        wide[:] = not_a * not_b
        wide[:] = wide + not_a
        result.next = ~wide[2 * bits : bits]

    return probor


@block
def _unused(a: Wire, _b: Wire, result: Wire) -> Any:
    @always_comb
    def unused() -> None:
        result.next = a

    return unused


# None stands for an operator that the controller never uses: a plain wire.
OPERATORS = {
    Norm.MIN: _minimum,
    Norm.PRODUCT: _product,
    Conorm.MAX: _maximum,
    Conorm.PROBOR: _probor,
    None: _unused,
}


def named(name: str, instance: Any) -> Any:
    """MyHDL's own instance names count up through the life of the process, which is not reproducible."""
    instance.name = name
    return instance
