"""PFDavg, PFH and SIL of one subsystem from stated rates, singly or for a table of cases."""

import warnings
from os import PathLike
from pathlib import Path
from typing import get_args

from fuzzysil.csv_file import csv_text, read_table
from fuzzysil.errors import InputError, InputWarning
from fuzzysil.reliability.assessment import Assessment, DemandMode, assess
from fuzzysil.reliability.formulas import MAX_LAMBDA_T, solve
from fuzzysil.reliability.subsystem import Architecture, Rates, Subsystem

_NUMBERS = ("lambda_d_per_h", "dc", "beta", "beta_d", "t1_h", "mttr_h")
_RESULTS = ("pfd_avg", "pfh")


def pfd(
    architecture: str,
    *,
    lambda_d_per_h: float,
    dc: float = 0.0,
    beta: float | None = None,
    beta_d: float | None = None,
    t1_h: float = 8760.0,
    mttr_h: float = 8.0,
    demand_mode: str | None = None,
) -> Assessment:
    """Assess one subsystem of type B, with as many safe failures as dangerous ones.

    >>> round(pfd("1oo2", lambda_d_per_h=5e-7, dc=0.9, beta=0.02, beta_d=0.01).pfd_avg, 7)
    4.5e-06

    A fault-tolerant architecture needs `beta`; `beta_d` is the same unless stated. `demand_mode` is
    ``low`` or ``high``; without it both PFDavg and PFH bound the SIL.
    """
    if beta is None and Architecture.named(architecture).hft:
        raise InputError(f"{architecture} needs beta, the share of failures that strike both channels")
    modes: dict[str | None, DemandMode | None] = {None: None} | {mode: mode for mode in get_args(DemandMode)}
    if demand_mode not in modes:
        raise InputError(f"the demand mode is low or high, found {demand_mode!r}")
    beta = beta or 0.0
    part = _subsystem(
        architecture, lambda_d_per_h, dc, beta, beta if beta_d is None else beta_d, t1_h, mttr_h
    )
    _warn_if_too_likely([part], "")
    return assess([part], modes[demand_mode])


def pfd_cases(cases: str | PathLike[str]) -> str:
    """The rows of a CSV file again, as CSV text, with ``pfd_avg`` and ``pfh``.

    It needs the columns ``architecture, lambda_d_per_h, dc, beta, beta_d, t1_h, mttr_h``.
    """
    table = read_table(Path(cases), ["architecture", *_NUMBERS])
    columns = zip(table.texts("architecture"), *(table.numbers(n).tolist() for n in _NUMBERS), strict=True)
    parts = []
    for row, case in enumerate(columns):
        try:
            parts.append(_subsystem(*case))
        except InputError as error:
            raise table.error(row, error.cause) from None
    _warn_if_too_likely(parts, f"{cases}: ")
    kept = [place for place, name in enumerate(table.header) if name not in _RESULTS]
    rows = (
        [*(cells[place] for place in kept), f"{failure.pfd_avg:.9e}", f"{failure.pfh:.9e}"]
        for cells, failure in zip(table.rows, map(solve, parts), strict=True)
    )
    return csv_text([*(table.header[place] for place in kept), *_RESULTS], rows)


def _subsystem(
    architecture: str,
    lambda_d_per_h: float,
    dc: float,
    beta: float,
    beta_d: float,
    t1_h: float,
    mttr_h: float,
) -> Subsystem:
    rates = Rates.from_coverage(lambda_d_per_h, dc)
    if lambda_d_per_h > 1:
        raise InputError(f"lambda_d is in failures an hour (1 FIT is 1e-9), found {lambda_d_per_h:g}")
    return Subsystem("subsystem", Architecture.named(architecture), rates, t1_h, mttr_h, beta, beta_d)


def _warn_if_too_likely(parts: list[Subsystem], place: str) -> None:
    if count := sum(part.rates.lambda_du_per_h * part.t1_h > MAX_LAMBDA_T for part in parts):
        cases = f" in {count} of {len(parts)} cases" if len(parts) > 1 else ""
        message = f"{place}λDU·T1 is above {MAX_LAMBDA_T}{cases}, where the formulas overstate the result"
        warnings.warn(message, InputWarning, stacklevel=3)
