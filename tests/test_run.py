"""The main job from end to end, on a small controller."""

import csv
import json
from collections import Counter

import pytest

import fuzzysil
from support import HEATER, edited, fuzzysil_command, project_file, shared

SAMPLE = 150
SETTINGS = '[campaign]\nworkload_samples = 24\n[hardware]\non_fault = "trip"\n'


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a run, é")
    controller = edited(HEATER, folder, "'power'", "'<script>alert(1)</script>'")
    project = project_file(folder, SETTINGS + "[safety]\nrequired_sil = 4", controller)
    return fuzzysil_command("run", project, "--out", folder / "out", "--sample", SAMPLE), folder / "out"


@pytest.fixture(scope="module")
def summary(finished):
    return json.loads((finished[1] / "summary.json").read_text())


def test_a_missed_required_sil_fails_the_run_after_the_results(finished):
    result, out = finished
    assert (result.returncode, result.stderr) == (1, "error: the required SIL 4 is not reached\n")
    assert all(word in result.stdout for word in ("lower bound", "PFDavg", "limited by", "the supply"))
    assert (out / "vhdl" / "fuzzy_core.vhd").exists()


def test_faults_csv_agrees_with_the_summary(finished, summary):
    faults, campaign = rows(finished[1] / "faults.csv"), summary["campaign"]
    assert len(faults) == campaign["classified"] == SAMPLE
    assert Counter(row["verdict"] for row in faults) == Counter(campaign["verdicts"])
    assert {row["model"] for row in faults} == set(campaign["models"])
    assert {row["resource"] for row in faults} == {"lut", "sram", "flip_flop", "net"}
    draws = Counter(row["verdict"] for row in faults for _ in range(int(row["draws"])))
    against = draws["dangerous_undetected"] + draws["unresolved"]
    dc = campaign["dc"]
    assert dc["worst_case"] == pytest.approx(
        draws["dangerous_detected"] / (draws["dangerous_detected"] + against)
    )
    assert 0 < dc["lower_bound"] < dc["worst_case"] <= dc["estimate"]


def test_no_fault_inside_a_channel_reaches_the_outputs(finished):
    faults = rows(finished[1] / "faults.csv")
    assert not [row for row in faults if row["block"].startswith("channel") and row["unsafe_output"] == "1"]


def test_the_fmeda_is_what_the_calculator_was_given(finished, summary):
    channels = [row for row in rows(finished[1] / "fmeda.csv") if row["part"] == "channels"]
    fit = sum(
        float(row["dangerous_detected_fit"]) + float(row["dangerous_undetected_fit"]) for row in channels
    )
    part = summary["safety"]["at_estimate"]["parts"][0]
    assert 2 * part["lambda_d_per_h"] == pytest.approx(fit * 1e-9, rel=1e-4)
    assert part["dc"] <= summary["safety"]["dc_cap"] + 1e-12


def test_the_rest_of_the_function_is_bsiss_block_diagram(summary):
    safety = summary["safety"]
    assert safety["pfd_avg"] - safety["engine"]["pfd_avg"] == pytest.approx(1.1488e-3, rel=1e-4)
    assert safety["pfd_avg"] >= safety["at_estimate"]["pfd_avg"]


def test_the_report_keeps_users_text_as_text(finished):
    report = (finished[1] / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in report
    assert "<script>alert" not in report


def test_new_vhdl_beside_old_results_is_named(finished, tmp_path):
    (tmp_path / "summary.json").write_bytes((finished[1] / "summary.json").read_bytes())
    with pytest.warns(fuzzysil.InputWarning, match="another design"):
        fuzzysil.generate(HEATER, tmp_path)


def test_without_self_tests_the_measurement_gets_worse(tmp_path, summary):
    project = project_file(tmp_path, SETTINGS + "self_tests = false", HEATER)
    bare = fuzzysil.run_campaign(project, tmp_path, sample=SAMPLE)
    assert summary["campaign"]["dc_self_test"]["lower_bound"] > 0.4
    assert bare.campaign.dc_self_test.estimate == 0
    assert bare.campaign.dc.estimate > 0.8
    assert bare.safety.engine.pfd_avg > summary["safety"]["engine"]["pfd_avg"]


@pytest.mark.long
@pytest.mark.parametrize("name", ["tipper", "tank", "shower"])
def test_run_works_on_others_controllers(tmp_path, name):
    assert fuzzysil.run(shared(f"controllers/examples/{name}.fis"), tmp_path).campaign.dc.lower_bound > 0.5
