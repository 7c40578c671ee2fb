"""The command that strikes two channels at once."""

from typing import Annotated

import typer

import fuzzysil
from fuzzysil.cli import terminal
from fuzzysil.cli.options import (
    Block,
    Dialect,
    Jobs,
    Models,
    Out,
    Range,
    Seed,
    Source,
    Stimulus,
    parse_ranges,
)


def common_cause(
    source: Source,
    out: Out,
    arch: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="1oo2, 1oo2D or 2oo3. Default: the project's, or 1oo2D."),
    ] = None,
    models: Models = None,
    sample: Annotated[
        int | None, typer.Option(help="Faults to draw, and as many upsets. Default: 2048.")
    ] = None,
    seed: Seed = 1,
    stimulus: Stimulus = None,
    thorough: Annotated[
        bool, typer.Option("--thorough", help="Draw 8192 of each, unless --sample says otherwise.")
    ] = False,
    jobs: Jobs = None,
    dialect: Dialect = None,
    block: Block = None,
    ranges: Range = None,
) -> None:
    """Inject the same fault into two channels: identical, staggered and diverse ones."""
    from fuzzysil.studies.pages import common_cause_table

    with terminal.progress_display() as progress:
        study = fuzzysil.common_cause(
            source,
            out,
            arch=arch,
            models=models,
            sample=sample,
            seed=seed,
            stimulus=stimulus,
            thorough=thorough,
            jobs=jobs,
            dialect=dialect,
            block=block,
            ranges=parse_ranges(ranges),
            progress=progress,
        )
    notes = "Shares are of the harmful draws, and lower no β.", f"Page: {out / 'common_cause.html'}"
    terminal.say([*terminal.table_lines(common_cause_table(study)), *notes])
