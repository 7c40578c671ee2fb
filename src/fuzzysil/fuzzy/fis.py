"""Reader of MATLAB ``.fis`` files."""

import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from fuzzysil.errors import InputError, InputWarning
from fuzzysil.fuzzy.model import Clause, Conorm, Controller, Defuzzifier, Norm, Rule, Term, Variable
from fuzzysil.fuzzy.sections import Line, Section, split_sections
from fuzzysil.fuzzy.shapes import Gaussian, Shape, Singleton, trapezoid, triangle
from fuzzysil.text import read_text

_Choice = TypeVar("_Choice")

_MAX_BYTES = 10_000_000
_SHAPES: dict[str, tuple[int, Callable[..., Shape]]] = {
    "trimf": (3, triangle),
    "trapmf": (4, trapezoid),
    "gaussmf": (2, Gaussian),
}
_NORMS = {"min": Norm.MIN, "prod": Norm.PRODUCT}
_CONORMS = {"max": Conorm.MAX, "probor": Conorm.PROBOR}
_TERM = re.compile(r"(?P<name>.*):\s*['\"]?(?P<kind>\w+)['\"]?\s*,\s*(?P<parameters>\[[^][]*\])")
_RULE = re.compile(r"(?P<inputs>[^,(]*),(?P<outputs>[^(]*)\((?P<weight>[^)]*)\)\s*:(?P<connective>.*)")


def read_fis(path: Path) -> Controller:
    """Read a Mamdani or zero-order Sugeno controller; what is wrong or unsupported raises InputError."""
    sections = split_sections(read_text(path, max_bytes=_MAX_BYTES), path)
    if "system" not in sections:
        raise InputError("there is no [System] section, so this is not a .fis file", path, 1)
    system = sections["system"]
    is_sugeno = _choose(system, "Type", {"mamdani": False, "sugeno": True})
    if is_sugeno:
        # Old files say AggMethod='max' here and still mean a plain weighted average.
        defuzzifier = _choose(system, "DefuzzMethod", {"wtaver": Defuzzifier.WEIGHTED_AVERAGE})
    else:
        defuzzifier = _choose(system, "DefuzzMethod", {"centroid": Defuzzifier.CENTROID})
        _choose(system, "AggMethod", {"max": Conorm.MAX})
    inputs = _variables(sections, "Input", _membership_function)
    outputs = _variables(sections, "Output", _constant if is_sugeno else _membership_function)
    rules = _rules(sections, inputs, outputs, is_sugeno=is_sugeno)
    joins = {rule.uses_or for rule in rules if len(rule.conditions) > 1}
    name = system.values().get("name")
    return Controller(
        name=(name.unquoted if name else "") or path.stem,
        inputs=inputs,
        outputs=tuple(_cover_constants(output, path) for output in outputs) if is_sugeno else outputs,
        rules=rules,
        conjunction=_choose(system, "AndMethod", _NORMS) if False in joins else Norm.MIN,
        disjunction=_choose(system, "OrMethod", _CONORMS) if True in joins else Conorm.MAX,
        implication=Norm.PRODUCT if is_sugeno else _choose(system, "ImpMethod", _NORMS),
        defuzzifier=defuzzifier,
    )


def _choose(section: Section, key: str, choices: Mapping[str, _Choice]) -> _Choice:
    value = section.require(key)
    if value.unquoted.lower() not in choices:
        raise value.error(f"{key} {value.unquoted!r} is not supported here; use {' or '.join(choices)}")
    return choices[value.unquoted.lower()]


def _numbered(items: Mapping[str, _Choice], prefix: str, declared: Line) -> list[_Choice]:
    """Items prefix1, prefix2, ..., which must be just as many as declared."""
    found = [key for key in items if re.fullmatch(rf"{prefix.lower()}\d+", key)]
    count = declared.count()
    if count != len(found):
        raise declared.error(f"Num{prefix}s is {count}, but {len(found)} are given")
    for number in range(1, count + 1):
        if f"{prefix.lower()}{number}" not in items:
            raise declared.error(f"Num{prefix}s is {count}, but there is no {prefix}{number}")
    return [items[f"{prefix.lower()}{number}"] for number in range(1, count + 1)]


def _variables(
    sections: dict[str, Section], kind: str, read_shape: Callable[[str, Line], Shape]
) -> tuple[Variable, ...]:
    declared = sections["system"].require(f"Num{kind}s")
    variables: list[Variable] = []
    for section in _numbered(sections, kind, declared):
        name, limits = section.require("Name"), section.require("Range")
        if not name.unquoted or name.unquoted in (variable.name for variable in variables):
            raise name.error(f"each {kind.lower()} needs a name of its own, found {name.text}")
        if (enabled := section.values().get("enabled")) and enabled.text.lower() in ("0", "false"):
            raise enabled.error(f"disabled variables are not supported; remove {name.text} or enable it")
        ends = limits.numbers()
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise limits.error(f"Range must be [low high] with low below high, found {limits.text}")
        lines = _numbered(section.values(), "MF", section.require("NumMFs"))
        variables.append(Variable(name.unquoted, ends[0], ends[1], _terms(lines, read_shape)))
    if not variables:
        raise declared.error(f"a controller needs at least one {kind.lower()}")
    return tuple(variables)


def _terms(lines: list[Line], read_shape: Callable[[str, Line], Shape]) -> tuple[Term, ...]:
    terms = []
    for line in lines:
        match = _TERM.fullmatch(line.text)
        if not match:
            raise line.error(f"expected a term such as 'cold':'trimf',[0 5 10], found {line.text[:60]!r}")
        shape = read_shape(match["kind"].lower(), line.part(match["parameters"]))
        terms.append(Term(line.part(match["name"]).unquoted, shape))
    return tuple(terms)


def _membership_function(kind: str, parameters: Line) -> Shape:
    if kind not in _SHAPES:
        raise parameters.error(f"the shape {kind!r} is not supported here; use {', '.join(_SHAPES)}")
    count, build = _SHAPES[kind]
    numbers = parameters.numbers()
    # Old MATLAB pads every list to four with zeros.
    if len(numbers) < count or any(numbers[count:]):
        raise parameters.error(f"{kind} takes {count} parameters, found {parameters.text}")
    try:
        return build(*numbers[:count])
    except ValueError as error:
        raise parameters.error(f"{kind}: {error}") from None


def _constant(kind: str, parameters: Line) -> Shape:
    numbers = parameters.numbers()
    if kind == "constant" and numbers and not any(numbers[1:]):
        return Singleton(numbers[0])
    if kind == "linear" and numbers and not any(numbers[:-1]):
        return Singleton(numbers[-1])
    raise parameters.error(
        f"a Sugeno output must be one constant (order zero), found {kind} {parameters.text}"
    )


def _cover_constants(output: Variable, path: Path) -> Variable:
    """Widen a Sugeno output's range to its constants, so that no result is clamped."""
    values = [output.low, output.high, *(x for term in output.terms for x in term.shape.landmarks)]
    covered = replace(output, low=min(values), high=max(values))
    if covered != output:
        warnings.warn(
            f"{path}: the constants of {output.name!r} leave its Range, "
            f"so its word covers {covered.low:g} to {covered.high:g}",
            InputWarning,
            stacklevel=2,
        )
    return covered


def _rules(
    sections: dict[str, Section],
    inputs: tuple[Variable, ...],
    outputs: tuple[Variable, ...],
    *,
    is_sugeno: bool,
) -> tuple[Rule, ...]:
    section = sections.get("rules")
    if section is None or not section.lines:
        raise (section or sections["system"]).header.error("the controller has no rules under [Rules]")
    rules = tuple(_rule(line, inputs, outputs, is_sugeno=is_sugeno) for line in section.lines)
    declared = sections["system"].values().get("numrules")
    if declared and declared.count() != len(rules):
        warnings.warn(
            f"{declared.path}:{declared.number}: NumRules is {declared.count()}, but {len(rules)} rules "
            "are listed and used; check that the file is whole",
            InputWarning,
            stacklevel=2,
        )
    if not any(rule.conclusions and rule.weight for rule in rules):
        raise section.header.error("no rule has both a conclusion and a weight above 0")
    return rules


def _rule(
    line: Line, inputs: tuple[Variable, ...], outputs: tuple[Variable, ...], *, is_sugeno: bool
) -> Rule:
    match = _RULE.fullmatch(line.text)
    if not match:
        raise line.error(f"expected a rule such as '1 2, 3 (1) : 1', found {line.text[:60]!r}")
    conditions = _clauses(line.part(match["inputs"]), inputs, "input")
    conclusions = _clauses(line.part(match["outputs"]), outputs, "output")
    weight, connective = line.part(match["weight"]).numbers(), line.part(match["connective"]).count()
    if not conditions:
        raise line.error("a rule must use at least one input")
    if len(weight) != 1 or not 0 <= weight[0] <= 1:
        raise line.error(f"a rule's weight lies between 0 and 1, found ({match['weight']})")
    if connective not in (1, 2):
        raise line.error(f"a rule ends in 1 for AND or 2 for OR, found {connective}")
    if is_sugeno and any(clause.negated for clause in conclusions):
        raise line.error("a Sugeno rule cannot conclude NOT of a constant")
    return Rule(conditions, conclusions, weight[0], uses_or=connective == 2)


def _clauses(line: Line, variables: tuple[Variable, ...], kind: str) -> tuple[Clause, ...]:
    indices = line.numbers()
    if len(indices) != len(variables):
        raise line.error(f"the rule lists {len(indices)} {kind}s, but the controller has {len(variables)}")
    for index, variable in zip(indices, variables, strict=True):
        if not index.is_integer():
            raise line.error(f"hedges such as {index:g} are not supported")
        if abs(index) > len(variable.terms):
            raise line.error(
                f"the rule uses term {abs(index):g} of {kind} {variable.name!r}, "
                f"which has {len(variable.terms)} terms"
            )
    return tuple(
        Clause(variable, int(abs(index)) - 1, negated=index < 0)
        for variable, index in enumerate(indices)
        if index
    )
