import contextlib
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzysil import InputError, InputWarning
from fuzzysil.fuzzy import read_controller
from fuzzysil.fuzzy.model import Clause, Conclusion, Junction, Rule
from fuzzysil.fuzzy.operators import Conorm, NamedHedge, Norm
from fuzzysil.fuzzy.shapes import Gaussian
from support import COLD_ROOM, EVERY_OPERATOR, HEATER, edited


def test_reads_operators_and_rules():
    controller = read_controller(EVERY_OPERATOR)
    assert controller.inputs[0].terms[0].shape == Gaussian(sigma=5, centre=-10)
    condition = Junction(Norm.PRODUCT, (Clause(0, 1), Clause(2, 0, (NamedHedge.NOT,))))
    assert controller.rules[1] == Rule(condition, (Conclusion(0, 0),), 0.7, Norm.PRODUCT)
    assert controller.rules[2].condition.operator is Conorm.PROBOR


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("'trimf',[-1 2 4]", "'trimf',[-1 2 4 0]"),
        ("'trimf',[-1 2 4]", "'TRIMF', [-1, 2, 4]  % the manager's wish"),
        ("Name='rate'", "  name = 'rate'  "),
        ("[Rules]", "[rules]\n\n# none yet\n"),
        ("1 1, 1 (1) : 1", "1.000 1.000 , 1.000 (1.000) : 1"),
    ],
)
def test_dialects_mean_the_same(tmp_path, old, new):
    assert read_controller(edited(COLD_ROOM, tmp_path, old, new)) == read_controller(COLD_ROOM)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    path = tmp_path / "saved.fis"
    path.write_text(COLD_ROOM.read_text(), encoding=encoding, newline=newline)
    assert read_controller(path) == read_controller(COLD_ROOM)


def test_legacy_code_page_is_named(tmp_path):
    path = tmp_path / "saved.fis"
    path.write_text(COLD_ROOM.read_text().replace("'temperature'", "'température'"), encoding="cp1252")
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert read_controller(path).inputs[0].name == "température"


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("Range=[-4 12]", "Range=[12 -4]", 18, "low below high"),
        ("Range=[-4 12]", "Range=[-4 inf]", 18, "finite number"),
        ("[-1 2 4]", "[4 2 -1]", 21, "must not decrease"),
        ("[-1 2 4]", "[-1 2]", 21, "takes 3 parameters"),
        ("[-1 2 4]", "[-1 2,5 4]", 21, "decimal commas"),
        ("'trimf',[-1 2 4]", "'wiggle',[-1 2 4]", 21, "'wiggle' is not supported"),
        ("NumInputs=2", "NumInputs=3", 7, "2 are given"),
        ("Name='rate'", "Name='temperature'", 27, "name of its own"),
        ("'centroid'", "'guess'", 14, "'guess' is not supported"),
        ("1 2, 1 (1) : 1", "1 6, 1 (1) : 1", 48, "term 6 of input 'rate'"),
        ("1 2, 1 (1) : 1", "1, 1 (1) : 1", 48, "lists 1 inputs"),
        ("1 2, 1 (1) : 1", "1 2, 1 (2) : 1", 48, "between 0 and 1"),
        ("1 2, 1 (1) : 1", "0 0, 1 (1) : 1", 48, "at least one input"),
        ("1 2, 1 (1) : 1", "1 2, 1 (1", 48, "expected a rule"),
    ],
)
def test_mistakes_name_line_and_cause(tmp_path, old, new, line, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read_controller(edited(COLD_ROOM, tmp_path, old, new))
    assert raised.value.line == line


def test_missing_rules_are_noticed(tmp_path):
    with pytest.warns(InputWarning, match="NumRules is 25, but 24"):
        read_controller(edited(COLD_ROOM, tmp_path, "5 5, 5 (1) : 1\n", ""))


def test_sugeno_constant_beyond_the_range_widens_it(tmp_path):
    with pytest.warns(InputWarning, match="0 to 250"):
        assert read_controller(edited(HEATER, tmp_path, "[90]", "[250]")).outputs[0].high == 250


@settings(max_examples=400)
@given(st.integers(0, 1100), st.integers(0, 30), st.text("[]'=,:()-.0123456789e \n", max_size=6))
def test_mutated_files_give_a_controller_or_a_message(tmp_path_factory, start, length, insert):
    text = EVERY_OPERATOR.read_text()
    path = tmp_path_factory.getbasetemp() / "mutated.fis"
    path.write_text(text[:start] + insert + text[start + length :])
    with warnings.catch_warnings(action="ignore", category=InputWarning), contextlib.suppress(InputError):
        assert read_controller(path).rules
