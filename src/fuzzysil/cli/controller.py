"""The commands that take a controller to VHDL or to its outputs."""

from pathlib import Path
from typing import Annotated

import typer

import fuzzysil
from fuzzysil.cli import terminal
from fuzzysil.cli.options import Arch, Out, Source


def generate(source: Source, out: Out, arch: Arch = "1oo2D") -> None:
    """Write the VHDL to DIR/vhdl."""
    terminal.say(
        [*terminal.hardware_lines(fuzzysil.generate(source, out, arch=arch)), f"VHDL: {out / 'vhdl'}"]
    )


def evaluate(
    source: Source,
    points: Annotated[
        Path, typer.Option(metavar="CSV", help="Input points, in columns with the inputs' names.")
    ],
    level: Annotated[
        str, typer.Option(help="float (reference), fixed (bit-true) or vhdl (on GHDL).")
    ] = "float",
) -> None:
    """Print the controller's outputs at given points, as CSV."""
    from fuzzysil.csv_file import csv_text

    result = fuzzysil.evaluate(source, points, level=level)
    rows = (a + b for a, b in zip(result.inputs.tolist(), result.outputs.tolist(), strict=True))
    print(csv_text(result.input_names + result.output_names, rows), end="")
