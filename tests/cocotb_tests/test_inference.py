from dataclasses import replace

import numpy as np
import pytest

import fuzzysil
from fuzzysil.fuzzy.program import Op
from fuzzysil.verification import verify_vhdl
from support import COLD_ROOM, EVERY_OPERATOR, HEATER, edited, expected_table, hardware_of, shared, spans


@pytest.mark.parametrize("path", [COLD_ROOM, EVERY_OPERATOR, HEATER], ids=lambda path: path.stem)
def test_vhdl_equals_the_model_on_random_and_corner_inputs(path):
    hardware = hardware_of(path)
    assert verify_vhdl(hardware.design, hardware.core, seed=1) > 100


def test_vhdl_equals_the_model_with_min_and_max(tmp_path):
    methods = "AndMethod='{}'\nOrMethod='{}'\nImpMethod='{}'"
    old, new = methods.format("prod", "probor", "prod"), methods.format("min", "max", "min")
    hardware = hardware_of(edited(EVERY_OPERATOR, tmp_path, old, new))
    assert verify_vhdl(hardware.design, hardware.core, seed=2) > 100


def test_the_check_fails_when_model_and_vhdl_differ():
    hardware = hardware_of(HEATER)
    program = hardware.design.program
    words = tuple(replace(w, degree=w.degree - 9) if w.op is Op.APPLY else w for w in program.words)
    with pytest.raises(fuzzysil.CheckError, match="bit-true model"):
        verify_vhdl(replace(hardware.design, program=replace(program, words=words)), hardware.core, seed=1)


@pytest.mark.parametrize("name", ["tipper", "tank", "shower"])
def test_vhdl_is_within_one_percent_of_fuzzylite(name):
    path = shared(f"controllers/examples/{name}.fis")
    controller = hardware_of(path).design.program.controller
    result = fuzzysil.evaluate(path, path.with_suffix(".expected.csv"), level="vhdl")
    assert (np.abs(result.outputs - expected_table(path, controller)[1]) / spans(controller)).max() < 0.01
