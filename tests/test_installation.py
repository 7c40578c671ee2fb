"""The main job from an installed copy of the last commit, outside the checkout. It needs a package index."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT

pytestmark = pytest.mark.long


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_copy_runs_the_example(tmp_path, way):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    home = tmp_path / "l'été à Zürich"
    (home / "temp").mkdir(parents=True)
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*command, **more):
        done = subprocess.run(command, cwd=home, env=env | more, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    clone, python, fuzzysil = tmp_path / "clone", home / "env/bin/python", home / "env/bin/fuzzysil"
    run("git", "clone", "--quiet", ROOT, clone)
    run(sys.executable, "-m", "venv", home / "env")
    source = f"git+{clone.as_uri()}"
    if way == "wheel":
        run(python, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", "wheels", clone)
        (source,) = (home / "wheels").iterdir()
    run(python, "-m", "pip", "install", "--no-compile", source, "reliability")
    examples = {path.relative_to(clone) for path in (clone / "examples").rglob("*.*") if path.suffix != ".py"}
    shutil.rmtree(clone)

    # PyPI's library of that name and ours do not meet.
    run(python, "-c", "import reliability.Distributions, fuzzysil.reliability.formulas")
    env |= {"TMPDIR": str(home / "temp"), "XDG_CACHE_HOME": str(home / "cache")}
    run(fuzzysil, "doctor")
    run(fuzzysil, "examples")
    assert {path.relative_to(home) for path in (home / "examples").rglob("*.*")} == examples
    run(fuzzysil, "init")
    assert (
        run(
            fuzzysil, "run", "cold_room.toml", "--out", "résultats 1", "--sample", "500", "--replay", "3"
        ).stderr
        == ""
    )
    summary = json.loads((home / "résultats 1/summary.json").read_text())
    assert summary["campaign"]["replay"] == {"checked": 3, "mismatches": 0}
    assert summary["campaign"]["dc"]["lower_bound"] > 0.5
    run(fuzzysil, "campaign", "examples/own_design/checked_averager.toml", "--out", "à moi", "--replay", "3")
    run(fuzzysil, "report", "résultats 1")
    run(fuzzysil, "assess", "examples/measured_function.toml", "--campaign", "résultats 1")
    run(fuzzysil, "generate", "examples/cold_room.toml", "--out", "carte", "--board", "spartan3e-starter")
    assert (home / "carte/ise/project.tcl").is_file()
    shutil.rmtree(home)
