"""The types of an entity's ports, from what ``--dump-rti`` prints of an elaborated design."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from fuzzysil.designs.ghdl_dump import unescaped
from fuzzysil.designs.ports import Scalar
from fuzzysil.errors import InputError

IDENTIFIER = r"(?:\\(?:[^\\\n]|\\\\)*\\|\w+)"
BIT = ("'0'", "'1'")
_TYPE = re.compile(rf" +ghdl_rtik_(?:sub)?type_[^:]*: ({IDENTIFIER}) is (.*)")
_ELEMENT = re.compile(rf" +ghdl_rtik_element: ({IDENTIFIER}): (.*)")
_PORT = re.compile(rf" +ghdl_rtik_port[^;]*; ({IDENTIFIER}): (.*?) := .*")
_RANGE = re.compile(r"(\S+) (to|downto) (\S+)")
_INDICATION = re.compile(rf"({IDENTIFIER})(?: range (.*)|((?: ?\([^)]*\))*)(?: of (.*))?)")


class PortTypes:
    def __init__(self, dump: str) -> None:
        self._types: dict[str, str] = {}
        self._records: dict[str, list[tuple[str, str]]] = {}
        self._ports: list[tuple[str, str]] = []
        name = ""
        for line in dump.split("\n"):
            if definition := _TYPE.fullmatch(line):
                name = definition[1]
                self._types[name] = definition[2]
            elif element := _ELEMENT.fullmatch(line):
                self._records.setdefault(name, []).append((element[1], element[2]))
            elif port := _PORT.fullmatch(line):
                self._ports.append((port[1], port[2]))

    def scalars(self) -> dict[str, tuple[Scalar, ...]]:
        """By the port's name in lower case. As in GHDL's netlist, each field of a record is a port."""
        found = {}
        for name, indication in self._ports:
            fields = self._records.get(self._record(indication), [])
            for field, part in fields or [("", indication)]:
                key = ".".join(unescaped(word) for word in (name, field) if word)
                found[key if "\\" in name else key.lower()] = tuple(
                    self._within(f"{name}.{field}".rstrip("."), part, [])
                )
        return found

    def _record(self, name: str) -> str:
        alias = self._types.get(name, name)
        return self._record(alias) if alias != name and alias in self._types else name

    def _within(self, path: str, indication: str, constraints: list[str]) -> Iterator[Scalar]:
        """From the lowest bit up: a record's first field, but an array's last element."""
        parsed = _INDICATION.fullmatch(indication)
        if parsed is None or parsed[1] not in self._types:
            raise InputError(f"the port {path} has the type {indication}, which cannot be modelled")
        name, definition = parsed[1], self._types[parsed[1]]
        constraints = constraints or re.findall(r"\(([^)]*)\)", parsed[3] or "")
        if name in ("bit", "std_ulogic"):
            yield Scalar(path, 0, 1, BIT)
        elif name in self._records:
            for field, part in self._records[name]:
                yield from self._within(f"{path}.{field}", part, [])
        elif array := re.fullmatch(rf"(?:array|{re.escape(name)}) \(([^)]*)\).*? of (.*)", definition):
            ranges, *inner = constraints or [array[1]]
            for index in reversed(list(product(*map(self._values, ranges.split(", "))))):
                yield from self._within(f"{path}({', '.join(index)})", array[2], inner)
        elif definition.startswith("("):
            literals = _literals(definition)
            yield _narrowed(Scalar(path, 0, len(literals) - 1, literals), parsed[2])
        elif re.fullmatch(r"-?\d+ \w+ -?\d+", definition):
            yield _narrowed(Scalar(path, 0, 0, integer_type=name), parsed[2] or definition)
        else:
            yield from (_narrowed(part, parsed[2]) for part in self._within(path, definition, constraints))

    def _values(self, bounds: str) -> list[str]:
        """An index range from left to right."""
        parsed = _RANGE.fullmatch(bounds)
        if parsed is None or "<>" in bounds:
            raise InputError("a port of the top entity has no stated size")
        left, step, right = parsed[1], 1 if parsed[2] == "to" else -1, parsed[3]
        if left.lstrip("-").isdigit():
            return [str(index) for index in range(int(left), int(right) + step, step)]
        enumerations = (_literals(text) for text in reversed(self._types.values()) if text.startswith("("))
        literals = next(literals for literals in enumerations if {left, right} <= set(literals))
        return [literals[place] for place in range(literals.index(left), literals.index(right) + step, step)]


def _literals(definition: str) -> tuple[str, ...]:
    return tuple(re.findall(rf"'.'|{IDENTIFIER}", definition))


def _narrowed(scalar: Scalar, bounds: str | None) -> Scalar:
    if bounds is None or scalar.literals == BIT:
        return scalar
    ends = [scalar.literals.index(end) if scalar.literals else int(end) for end in bounds.split()[::2]]
    return replace(scalar, least=min(ends), most=max(ends))
