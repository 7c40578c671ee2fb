"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

Source = Annotated[Path, typer.Argument(metavar="INPUT", help="A controller file, or a project TOML file.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Arch = Annotated[str, typer.Option(help="The architecture to generate.")]
