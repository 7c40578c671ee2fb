"""The main job."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from os import PathLike
from pathlib import Path

from fuzzysil import folder
from fuzzysil.campaign import Options, conduct
from fuzzysil.cocotb_tests.ghdl import require_ghdl
from fuzzysil.evaluation import read_points
from fuzzysil.faults.experiment import prepare
from fuzzysil.faults.fmeda import build_fmeda
from fuzzysil.faults.workload import seeded_samples
from fuzzysil.faults.yosys import require_yosys
from fuzzysil.fuzzy.codes import encode
from fuzzysil.generation import check_architecture
from fuzzysil.hardware import plan_hardware
from fuzzysil.progress import Progress, silent
from fuzzysil.project import load_project
from fuzzysil.report import report_html
from fuzzysil.rtl_py.export import vhdl_files
from fuzzysil.safety import claim_safety
from fuzzysil.summary import Summary, summarise
from fuzzysil.tables import faults_csv, fmeda_csv
from fuzzysil.verification import verify_vhdl

_Path = str | PathLike[str]


def run(
    source: _Path,
    out: _Path,
    *,
    arch: str = "1oo2D",
    engine: str | None = None,
    models: Iterable[str] | None = None,
    sample: int | None = None,
    seed: int = 1,
    stimulus: _Path | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Summary:
    """Generate the VHDL, verify it, inject faults, assess the result, and write it all to `out`.

    `models` are names such as ``sa0``, by default all. `sample` is the number of faults to classify.
    `stimulus` is a CSV file of input points to use as the workload. `jobs` is all cores unless stated.
    `progress` is called with (stage, done, total).
    """
    check_architecture(arch)
    options = Options.checked(engine, models, sample, seed, jobs)
    return _measure(Path(source), Path(out), options, stimulus, progress, with_vhdl=True)


def run_campaign(
    source: _Path,
    out: _Path,
    *,
    engine: str | None = None,
    models: Iterable[str] | None = None,
    sample: int | None = None,
    seed: int = 1,
    stimulus: _Path | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Summary:
    """Like `run`, but without writing the VHDL or verifying it beyond the workload."""
    options = Options.checked(engine, models, sample, seed, jobs)
    return _measure(Path(source), Path(out), options, stimulus, progress, with_vhdl=False)


def _measure(
    source: Path, out: Path, options: Options, stimulus: _Path | None, progress: Progress, *, with_vhdl: bool
) -> Summary:
    project = load_project(source)
    points = None if stimulus is None else read_points(project.controller, Path(stimulus))
    require_ghdl()
    require_yosys()
    folder.check_writable(out)
    settings, hardware = project.settings, plan_hardware(project)
    design, precision = hardware.design, hardware.design.program.precision
    files = {}
    if with_vhdl:
        progress("Checking the VHDL against the bit-true model", 0, 0)
        verify_vhdl(design, hardware.core, options.seed)
        files = folder.vhdl_export(vhdl_files(hardware.core))

    progress("Mapping with Yosys", 0, 0)
    if points is None:
        samples = seeded_samples(design, settings.campaign.workload_samples, options.seed)
    else:
        samples = encode(project.controller.inputs, points, precision.input_bits)
    tolerance_codes = int(settings.campaign.tolerance * ((1 << precision.output_bits) - 1))
    campaign = conduct(
        prepare(design, hardware.core, samples, tolerance_codes), settings.rates, options, progress
    )

    fmeda = build_fmeda(campaign.experiment, campaign.evidence, settings.rates)
    summary = summarise(project, hardware, campaign, claim_safety(campaign, fmeda, settings.safety))
    files |= {
        "faults.csv": faults_csv(campaign),
        "fmeda.csv": fmeda_csv(fmeda),
        folder.REPORT: report_html(summary, settings, campaign, fmeda),
        folder.SUMMARY: json.dumps(asdict(summary), indent=2, allow_nan=False) + "\n",
    }
    folder.publish(out, files)
    return summary
