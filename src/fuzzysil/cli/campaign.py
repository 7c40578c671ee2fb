"""The commands that inject faults."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import fuzzysil
from fuzzysil.cli import terminal
from fuzzysil.cli.options import Arch, Out, Source
from fuzzysil.errors import CheckError

if TYPE_CHECKING:
    from fuzzysil.summary import Summary

Engine = Annotated[str | None, typer.Option(help="The fault simulator: ghdl.")]
Models = Annotated[str | None, typer.Option(help="Fault models, such as sa0,sa1. Default: all.")]
Sample = Annotated[int | None, typer.Option(help="How many faults to draw. Default: 400.")]
Seed = Annotated[int, typer.Option(help="The seed of the workload and the sample.")]
Stimulus = Annotated[Path | None, typer.Option(metavar="CSV", help="Your own input points as the workload.")]
Jobs = Annotated[int | None, typer.Option(help="Simulators at once. Default: all cores.")]


def run(
    source: Source,
    out: Out,
    arch: Arch = "1oo2D",
    engine: Engine = None,
    models: Models = None,
    sample: Sample = None,
    seed: Seed = 1,
    stimulus: Stimulus = None,
    jobs: Jobs = None,
) -> None:
    """Do everything: generate, verify, inject faults, assess and report."""
    with terminal.progress_display() as progress:
        summary = fuzzysil.run(
            source,
            out,
            arch=arch,
            engine=engine,
            models=models,
            sample=sample,
            seed=seed,
            stimulus=stimulus,
            jobs=jobs,
            progress=progress,
        )
    _conclude(summary, out)


def campaign(
    source: Source,
    out: Out,
    engine: Engine = None,
    models: Models = None,
    sample: Sample = None,
    seed: Seed = 1,
    stimulus: Stimulus = None,
    jobs: Jobs = None,
) -> None:
    """Inject faults, and write the coverage and what follows from it."""
    with terminal.progress_display() as progress:
        summary = fuzzysil.run_campaign(
            source,
            out,
            engine=engine,
            models=models,
            sample=sample,
            seed=seed,
            stimulus=stimulus,
            jobs=jobs,
            progress=progress,
        )
    _conclude(summary, out)


def _conclude(summary: "Summary", out: Path) -> None:
    terminal.say([*terminal.summary_lines(summary), f"Report: {out / 'report.html'}"])
    required = summary.safety.required_sil
    if required is not None and summary.safety.sil < required:
        raise CheckError(f"the required SIL {required} is not reached")
