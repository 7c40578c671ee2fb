"""The models in the manual run as printed."""

import re

import pytest

import fuzzysil
from calculator_support import written
from support import ROOT


def studies(folder, page):
    blocks = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    return [fuzzysil.assess(written(folder, block)) for block in blocks]


def test_the_safety_function_meets_its_requirement(tmp_path):
    (study,) = studies(tmp_path, "safety-function.md")
    assert (study.function.sil, study.function.missed) == (2, ())


def test_the_general_models(tmp_path):
    diagram, chain = studies(tmp_path, "general-models.md")
    assert 0 < diagram.models["diagrams.drive"].over_time[0].unreliability < 0.01
    # Worn 2 times a year, mended 365/7 times a year, and stopped once a year from there.
    assert chain.models["chains.pump"].mttf_h == pytest.approx(8760 * (2 + 365 / 7 + 1) / 2)
