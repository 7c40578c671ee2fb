import pytest

import fuzzysil
from fuzzysil.project import load_project
from support import COLD_ROOM, EVERY_OPERATOR, hardware_of, project_file


def test_the_example_project_states_only_defaults():
    assert hardware_of(COLD_ROOM.with_suffix(".toml")) == hardware_of(COLD_ROOM)


def test_units(tmp_path):
    text = '[safety]\nproof_test_interval = "6 months"\nbeta = "2 %"\n[rates]\nlut = "2 FIT"'
    settings = load_project(project_file(tmp_path, text)).settings
    assert (settings.safety.proof_test_interval, settings.safety.beta, settings.rates.lut) == (
        4380,
        0.02,
        2e-9,
    )


def test_safe_values_default_to_the_nearest_to_zero(tmp_path):
    outputs = fuzzysil.generate(EVERY_OPERATOR, tmp_path).outputs
    assert [output.value_at_code_zero for output in outputs] == [-1, 2]
    assert [output.safe_value for output in outputs] == pytest.approx([0, 2], abs=1e-3)


def test_self_tests_shrink_to_fit_the_process_safety_time(tmp_path):
    project = project_file(tmp_path, '[safety]\nprocess_safety_time = "1 ms"')
    assert fuzzysil.generate(project, tmp_path).detection_time_s == pytest.approx(4 * 200e-6)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("[safety]\n\nbeta = 2", 4, "safety.beta: write a number and a unit"),
        ('[safety]\nbeta = "120 %"', 3, "above 100 %"),
        ('[safety]\nbetta = "2 %"', 3, "no such key"),
        ('[rates]\nlut = "-1 FIT"', 3, "not negative"),
        ('[hardware]\non_fault = "ignore"', 3, "'degrade' or 'trip'"),
        ('[hardware]\nsample_period = "1 us"', 3, "clocks, which is"),
        ('[safety]\nprocess_safety_time = "0.3 ms"', 3, "detection and reaction"),
        ("[outputs.fan]\nsafe_value = 0", 2, "outputs are 'fan_speed'"),
        ("[outputs.fan_speed]\nsafe_value = 101", 3, "outside the range"),
        ("[safety\n", 2, "not valid TOML"),
    ],
)
def test_mistakes_name_line_and_cause(tmp_path, text, line, cause):
    with pytest.raises(fuzzysil.InputError, match=cause) as raised:
        fuzzysil.generate(project_file(tmp_path, text), tmp_path / "out")
    assert raised.value.line == line
    assert not (tmp_path / "out").exists()
