"""The command line. Each command is a thin call of a public function."""

import io
import json
import sys
import warnings
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import fuzzysil
from fuzzysil import terminal
from fuzzysil.errors import CheckError, InputError, InputWarning

if TYPE_CHECKING:
    from fuzzysil.summary import Summary

_CHECK_FAILED, _BAD_INPUT = 1, 2

app = typer.Typer(
    help="Turn a fuzzy controller into self-checking VHDL, measure its coverage, and assess its SIL.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Source = Annotated[Path, typer.Argument(metavar="INPUT", help="A controller file, or a project TOML file.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Arch = Annotated[str, typer.Option(help="The architecture to generate.")]
Engine = Annotated[str | None, typer.Option(help="The fault simulator: ghdl.")]
Models = Annotated[str | None, typer.Option(help="Fault models, such as sa0,sa1. Default: all.")]
Sample = Annotated[int | None, typer.Option(help="How many faults to draw. Default: 400.")]
Seed = Annotated[int, typer.Option(help="The seed of the workload and the sample.")]
Stimulus = Annotated[Path | None, typer.Option(metavar="CSV", help="Your own input points as the workload.")]
Jobs = Annotated[int | None, typer.Option(help="Simulators at once. Default: all cores.")]


@app.command()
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


@app.command()
def generate(source: Source, out: Out, arch: Arch = "1oo2D") -> None:
    """Write the VHDL to DIR/vhdl."""
    _say([*terminal.hardware_lines(fuzzysil.generate(source, out, arch=arch)), f"VHDL: {out / 'vhdl'}"])


@app.command("eval")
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


@app.command()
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


@app.command()
def pfd(
    arch: Annotated[str | None, typer.Option(help="1oo1, 1oo1D, 1oo2, 1oo2D or 2oo2.")] = None,
    lambda_d: Annotated[float | None, typer.Option(help="A channel's dangerous failures an hour.")] = None,
    dc: Annotated[float | None, typer.Option(help="Diagnostic coverage, 0 to 1. Default: 0.")] = None,
    beta: Annotated[float | None, typer.Option(help="Common-cause share of undetected failures.")] = None,
    beta_d: Annotated[float | None, typer.Option(help="The same for detected ones. Default: beta.")] = None,
    t1: Annotated[float | None, typer.Option(help="Proof-test interval in hours. Default: 8760.")] = None,
    mttr: Annotated[float | None, typer.Option(help="Time to restore in hours. Default: 8.")] = None,
    demand_mode: Annotated[str | None, typer.Option(help="low or high. Default: the worse.")] = None,
    cases: Annotated[Path | None, typer.Option(metavar="CSV", help="Solve a table of cases instead.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Calculate PFDavg, PFH, SFF, HFT and SIL from stated rates."""
    numbers = {"dc": dc, "beta": beta, "beta_d": beta_d, "t1_h": t1, "mttr_h": mttr}
    stated = {name: value for name, value in numbers.items() if value is not None}
    if cases is not None:
        if stated or arch or demand_mode or as_json or lambda_d is not None:
            raise InputError("--cases takes everything from its file, and no other option")
        print(fuzzysil.pfd_cases(cases), end="")
        return
    if arch is None or lambda_d is None:
        raise InputError("give --arch and --lambda-d, or --cases")
    result = fuzzysil.pfd(arch, lambda_d_per_h=lambda_d, demand_mode=demand_mode, **stated)
    _say([json.dumps(asdict(result), indent=2)] if as_json else terminal.claim_lines(arch, result))


def _say(lines: Iterable[str]) -> None:
    print(terminal.printable("\n".join(lines)))


def _conclude(summary: "Summary", out: Path) -> None:
    _say([*terminal.summary_lines(summary), f"Report: {out / 'report.html'}"])
    required = summary.safety.required_sil
    if required is not None and summary.safety.sil < required:
        raise CheckError(f"the required SIL {required} is not reached")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: terminal.complain("warning", message)
        try:
            app(prog_name="fuzzysil")
        except (InputError, CheckError) as error:
            terminal.complain("error", error)
            sys.exit(_BAD_INPUT if isinstance(error, InputError) else _CHECK_FAILED)
