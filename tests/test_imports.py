"""Imports form no circle. Those inside functions, and those only for types, count too."""

import ast
import tomllib
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Each imports only from itself and from those before it. A folder's own folders belong to it.
LAYERS = (
    "errors text units wording progress streams cores templating csv_file toml_file folder output_file",
    "reliability",
    "fuzzy",
    "rtl_py",
    "faults",
    "cocotb_tests",
    "board settings project hardware generation verification simulation evaluation",
    "designs",
    "campaigns",
    "loop",
    "studies",
    "pipeline calculator fault_trees study checkup starting examples",
    "__init__",
    "cli __main__",
)


@cache
def imports():
    """For each of our modules, those of ours that it imports."""
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
    files = {
        ".".join([package, *file.relative_to(ROOT / folder).with_suffix("").parts]).removesuffix(
            ".__init__"
        ): file
        for package, folder in folders.items()
        for file in (ROOT / folder).rglob("*.py")
    }
    return {module: set(imported(file.read_bytes(), files)) & files.keys() for module, file in files.items()}


def imported(source, modules):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import would escape these tests"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in modules else node.module for name in names)


def layer(module):
    name = f"{module}.__init__".split(".")[1]
    for place, names in enumerate(LAYERS):
        if name in names.split():
            return place
    pytest.fail(f"give {name} a place in LAYERS")


def test_modules_form_no_circle():
    assert "fuzzysil.campaigns.core" in imports()["fuzzysil.pipeline"]  # only inside functions
    try:
        TopologicalSorter(imports()).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_no_layer_imports_from_a_later_one():
    pairs = ((module, other) for module, others in imports().items() for other in others)
    assert [(module, other) for module, other in pairs if layer(other) > layer(module)] == []
