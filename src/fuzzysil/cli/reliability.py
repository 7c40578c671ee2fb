"""The commands of the calculator."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import fuzzysil
from fuzzysil.cli import terminal
from fuzzysil.errors import InputError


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
    terminal.say([json.dumps(asdict(result), indent=2)] if as_json else terminal.claim_lines(arch, result))


COMMANDS = (pfd,)
