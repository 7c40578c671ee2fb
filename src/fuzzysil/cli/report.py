"""The command that writes a campaign's results again."""

from pathlib import Path
from typing import Annotated

import typer

import fuzzysil
from fuzzysil.cli.campaign import show_results


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A campaign's folder.")],
    project: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.toml",
            help="Take the rates and safety settings from here. Default: the campaign's own project file.",
        ),
    ] = None,
    stored: Annotated[
        bool, typer.Option("--stored", help="Take the settings that the campaign was run with.")
    ] = False,
) -> None:
    """Write a campaign's results again for changed rates or test intervals, with no new campaign."""
    show_results(fuzzysil.report(folder, project=project, stored=stored), folder)
