"""VHDL sources: GHDL synthesises them for Yosys, and simulates them for the check."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from subprocess import CompletedProcess
from urllib.parse import unquote

import numpy as np

from fuzzysil.cocotb_tests.ghdl import ghdl_version, run_ghdl
from fuzzysil.designs.ghdl_dump import RefusedError, Unit, read_dump, unescaped
from fuzzysil.designs.ghdl_gaps import refuse_lost_latches, with_lost_registers
from fuzzysil.designs.ports import UNKNOWN, Levels, Port, Scalar, scalars_of
from fuzzysil.designs.rtlil import rtlil
from fuzzysil.designs.source import Clock, Generics, Simulated, choose_top, located
from fuzzysil.designs.vhdl_types import IDENTIFIER, PortTypes
from fuzzysil.errors import InputError
from fuzzysil.faults.yosys import Command
from fuzzysil.templating import render
from fuzzysil.text import read_text

_STANDARDS = ("--std=93c", "--std=08")
_LENIENT = ("-fsynopsys", "-fexplicit", "-frelaxed", "-fno-caret-diagnostics", "--mb-comments")
_COMMENT_OR_TEXT = re.compile(rf"""({IDENTIFIER})|'.'|"[^"\n]*"|--.*|/\*[\s\S]*?\*/""")
_DECLARATION = re.compile(
    rf"    (?:constant |signal )?((?:{IDENTIFIER}(?:, )?)+): (?:in |out |buffer )?(.*?)(?: := .*?)?;?"
)
_BODY = re.compile(rf"(?i)\barchitecture\s+{IDENTIFIER}\s+of\b|\bpackage\s+body\s+{IDENTIFIER}\s+is\b")
_MARKER = "fuzzysil:"


class Vhdl:
    """Files in any order, in VHDL-93 or else 2008. GHDL sees copies under plain names."""

    def __init__(self, files: Sequence[Path], top: str | None, generics: Generics, scratch: Path) -> None:
        self._scratch, self._folder = scratch, files[0].parent
        self._originals = {str(scratch / f"source{number}.vhd"): file for number, file in enumerate(files)}
        code = ""
        for copy, file in self._originals.items():
            text = read_text(file)
            Path(copy).write_text(text, encoding="latin-1", errors="replace")
            code += _COMMENT_OR_TEXT.sub(lambda found: found[1] or " ", text) + "\n"
        entities = {_key(name): name for name in re.findall(rf"(?i)\bentity\s+({IDENTIFIER})\s+is\b", code)}
        used = re.findall(rf"(?i):\s*(?:entity\s+(?:\w+\s*\.\s*)?|component\s+)?({IDENTIFIER})", code)
        stated = top if top is None or top in entities else _key(top)
        self._entity = entities[choose_top(stated, entities, set(map(_key, used)))]
        self.top = unescaped(self._entity)
        self._generics = [f"-g{name}={value}" for name, value in generics.items()]
        self._options = [*_LENIENT, f"--workdir={scratch}", *_own_library(code)]
        self._for_synthesis = list(self._originals)
        self._for_simulation = list(self._originals)
        self._units = self._synthesised()

    def _ghdl(self, command: str, *arguments: str, text: str = "") -> CompletedProcess[str]:
        return run_ghdl([command, *self._options, *arguments], self._folder, text=text)

    def _synthesise(self, *options: str) -> CompletedProcess[str]:
        files = [*self._for_synthesis, "-e", self._entity]
        return self._ghdl("--synth", *options, "--no-formal", *self._generics, *files)

    def _error(self, child: CompletedProcess[str]) -> InputError:
        lines = [line for line in child.stderr.split("\n") if not re.search(r":\s*(warning|note):", line)]
        lines = [re.sub(r"^\S*/ghdl[\w-]*: ", "GHDL: ", line) for line in lines]
        text = "\n".join(lines).strip() or child.stdout
        text = re.sub(
            r'latch infer+ed for net "(?:n\d+\.)?(.*)".*', r"\1 is a latch, which cannot be modelled", text
        )
        text = re.sub(r"\((generic .*)\)", r"\1; state it under design.generics in a project file", text)
        if "GHDL Bug occurred" in text + child.stdout:
            said = " ".join(re.findall(r"(?m)^raised .*", text + child.stdout))
            text = f"GHDL crashes on this design, or on the value of a generic: {said}"
        return located(text, self._originals)

    def _synthesised(self) -> list[Unit]:
        """Of two failures, the one further into the files is likelier to be in the author's standard."""
        errors = []
        for standard in _STANDARDS:
            child = self._synthesise(standard, "--out=dump")
            if "unhandled" in child.stderr and self._for_synthesis == self._for_simulation:
                self._add_operators()
                child = self._synthesise(standard, "--out=dump")
            if not child.returncode:
                self._options.append(standard)
                return list(map(with_lost_registers, read_dump(child.stdout)))
            errors.append(self._error(child))
        is_2008 = errors[0].path != errors[1].path or "08" in errors[0].cause
        raise errors[1] if is_2008 else max(reversed(errors), key=lambda error: error.line or 0)

    def _add_operators(self) -> None:
        """Synthesis gets copies that use our own package of operators. Their lines keep their numbers."""
        package = self._scratch / "operators.vhd"
        package.write_text(render("fuzzysil.designs", "operators.vhd.j2"))
        self._for_synthesis = [str(package)]
        for copy in self._for_simulation:
            text = Path(copy).read_text(encoding="latin-1")
            text = _BODY.sub(r"use work.fuzzysil_operators.all; \g<0>", text)
            if "std_logic_misc" in text.lower():
                text = re.sub(r"(?i)(?<![\w.])xor_reduce\b", "fuzzysil_xor_reduce", text)
            changed = Path(copy).with_suffix(".changed.vhd")
            changed.write_text(text, encoding="latin-1")
            self._originals[str(changed)] = self._originals[copy]
            self._for_synthesis.append(str(changed))

    def reading(self) -> list[Command]:
        try:
            refuse_lost_latches(self._units, lambda: read_dump(self._synthesise("-di", "--out=dump").stdout))
            (self._scratch / "design.il").write_text(rtlil(self._units))
        except RefusedError as error:
            raise located(str(error), self._originals) from None
        return [["read_rtlil", str(self._scratch / "design.il")], ["hierarchy", "-top", "unit0"]]

    def own_name(self, name: str) -> str:
        return unquote(name)

    def typed(self, ports: Sequence[Port]) -> list[Port]:
        typed = [replace(port, scalars=self._scalars_of(port.name)) for port in ports]
        for port in typed:
            if sum(scalar.bits for scalar in port.scalars) != port.bits:
                raise InputError(f"the type of the port {port.name} cannot be modelled")
        return typed

    def _scalars_of(self, port: str) -> tuple[Scalar, ...]:
        return self._scalars.get(port) or self._scalars.get(port.lower(), ())

    @cached_property
    def _scalars(self) -> dict[str, tuple[Scalar, ...]]:
        probe = f"architecture fuzzysil_probe of {self._entity} is begin end;"
        child = self._run(probe, self._entity, "fuzzysil_probe", "--dump-rti")
        if child.returncode:
            raise self._error(child)
        return PortTypes(child.stdout).scalars()

    def _run(self, vhdl: str, *arguments: str, text: str = "") -> CompletedProcess[str]:
        (self._scratch / "bench.vhd").write_text(vhdl, encoding="latin-1")
        files = [*self._for_simulation, str(self._scratch / "bench.vhd")]
        return self._ghdl("-c", *files, "-r", *arguments, *self._generics, text=text)

    @cached_property
    def _interface(self) -> dict[str, object]:
        """The entity's context, generics and ports, which GHDL prints one declaration a line."""
        parts = re.search(
            r"(?ms)(.*?)^entity .*? is\n(  generic \(.*?^  \);\n)?  port \((.*?)^  \);",
            self._synthesise().stdout,
        )
        if parts is None:
            raise InputError(f"GHDL cannot print the ports of {self.top}")
        return {
            "context": parts[1],
            "generic_clause": parts[2] or "",
            "generics": [name for name, _ in _declared(parts[2] or "")],
            "signals": _declared(parts[3]),
        }

    def simulate(self, ports: Sequence[Port], clock: Clock | None, inputs: Levels) -> Simulated:
        driven = [(s, s.decode(inputs[:, at])) for s, at in scalars_of(p for p in ports if not p.is_output)]
        outputs = [scalar for port in ports if port.is_output for scalar in port.scalars]
        ticking = self._scalars_of(clock.name)[0] if clock else None
        active = int(bool(clock and clock.is_rising))
        # Before the first row an integer would be at an end of its range, and the clock would have an edge.
        initial = {scalar.path.lower(): str(numbers[0]) for scalar, numbers in driven if scalar.integer_type}
        initial |= {ticking.path.lower(): ticking.literals[1 - active]} if ticking else {}
        bench = render(
            "fuzzysil.designs",
            "source_bench.vhd.j2",
            **self._interface,
            top=self._entity,
            inputs=[scalar for scalar, _ in driven],
            outputs=outputs,
            clock=ticking,
            active=active,
            initial=initial,
            marker=_MARKER,
        )
        rows = np.column_stack([*(numbers for _, numbers in driven), np.zeros(len(inputs), dtype=int)])
        options = "--asserts=disable", "--ieee-asserts=disable", f"--stop-time={2 * len(inputs) + 1}ms"
        text = "".join(" ".join(map(str, row)) + "\n" for row in rows.tolist())
        child = self._run(bench, "fuzzysil_bench", *options, text=text)
        lines = child.stdout.split("\n")
        answers = [line.split()[1:] for line in lines if line.startswith(_MARKER)]
        levels = _levels(outputs, np.array(answers, dtype=float).reshape(len(answers), len(outputs)))
        failure = None
        if len(answers) < len(inputs):
            said = child.stderr + "\n".join(line for line in lines if not line.startswith(_MARKER))
            said = re.sub(r"(?m)^.*?:error: (.*?) at (.*:\d+)$", r"\2: \1", said)
            failure = self._error(CompletedProcess([], 1, "", said))
        return Simulated(levels, f"{ghdl_version().partition(' (')[0]}, on the VHDL as written", failure)


def _levels(scalars: Sequence[Scalar], numbers: np.typing.NDArray[np.float64]) -> Levels:
    parts = [
        np.where(np.isnan(column)[:, None], UNKNOWN, scalar.encode(np.nan_to_num(column).astype(np.int64)))
        for scalar, column in zip(scalars, numbers.T, strict=True)
    ]
    return np.hstack(parts).astype(np.uint8)


def _key(identifier: str) -> str:
    return unescaped(identifier) if identifier.startswith("\\") else identifier.lower()


def _own_library(code: str) -> list[str]:
    """If the files use one library besides the standard ones and ``work``, they are that library."""
    named = set(re.findall(r"\b(?:use|entity)\s+([a-z]\w*)\s*\.", code.lower())) - {"ieee", "std", "work"}
    return [f"--work={name}" for name in named] if len(named) == 1 else []


def _declared(clause: str) -> list[tuple[str, str]]:
    """Each name with its type."""
    lines = filter(None, map(_DECLARATION.fullmatch, clause.split("\n")))
    return [(name, line[2]) for line in lines for name in re.findall(IDENTIFIER, line[1])]
