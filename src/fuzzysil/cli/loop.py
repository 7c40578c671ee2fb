"""The command that closes the loop round a plant."""

from pathlib import Path
from typing import Annotated

import typer

import fuzzysil
from fuzzysil.cli import terminal
from fuzzysil.cli.options import Arch, Block, Dialect, Out, Range, Source, parse_ranges


def loop(
    source: Source,
    plant: Annotated[Path, typer.Option(metavar="FILE.toml", help="A cold room or a tank, and its wiring.")],
    out: Out,
    arch: Arch = None,
    sample: Annotated[int | None, typer.Option(help="Faulty runs for each engine. Default: 1024.")] = None,
    seed: Annotated[int, typer.Option(help="The seed of the faults and of the sensor's noise.")] = 1,
    thorough: Annotated[
        bool, typer.Option("--thorough", help="Make 4096 faulty runs, unless --sample says otherwise.")
    ] = False,
    dialect: Dialect = None,
    block: Block = None,
    ranges: Range = None,
) -> None:
    """Run 1oo1 and the project's engine against a plant, with faults, and give plant failures an hour."""
    from fuzzysil.studies.pages import closed_loop_table

    with terminal.progress_display() as progress:
        study = fuzzysil.closed_loop(
            source,
            plant,
            out,
            arch=arch,
            sample=sample,
            seed=seed,
            thorough=thorough,
            dialect=dialect,
            block=block,
            ranges=parse_ranges(ranges),
            progress=progress,
        )
    wiring = ", ".join(f"{name} takes {signal!r}" for name, signal in study.parameters["inputs"].items())
    opening = f"In the {study.plant}, {wiring}, and {study.parameters['command']} is the command."
    terminal.say(
        [opening, *terminal.table_lines(closed_loop_table(study)), f"Page: {out / 'closed_loop.html'}"]
    )
