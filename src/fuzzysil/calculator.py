"""PFDavg, PFH and SIL of one subsystem from stated rates, singly or for a table of cases."""

import warnings
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import get_args

from fuzzysil.csv_file import csv_text
from fuzzysil.errors import InputError, InputWarning
from fuzzysil.reliability.assessment import Assessment, DemandMode, assess
from fuzzysil.reliability.files.cases import read_cases, stated_subsystem
from fuzzysil.reliability.formulas import MAX_LAMBDA_T, lambda_t, solve
from fuzzysil.reliability.subsystem import ASSUMED_K, Subsystem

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
    ptc: float = 1.0,
    t2_h: float | None = None,
    k: float = ASSUMED_K,
    edition: int = 2010,
) -> Assessment:
    """Assess one subsystem of type B, with as many safe failures as dangerous ones.

    >>> round(pfd("1oo2", lambda_d_per_h=5e-7, dc=0.9, beta=0.02, beta_d=0.01).pfd_avg, 7)
    4.5e-06

    `architecture` is any MooN, 1oo1D, 1oo2D or 2oo2D. A fault-tolerant one needs `beta`; `beta_d` is the
    same unless stated. `demand_mode` is ``low`` or ``high``; without it both PFDavg and PFH bound the SIL.
    A proof test finds the share `ptc` of the undetected failures, and the rest are found every `t2_h`.
    `k` and `edition` (2000 or 2010) are for 1oo2D.
    """
    modes: dict[str | None, DemandMode | None] = {None: None} | {mode: mode for mode in get_args(DemandMode)}
    if demand_mode not in modes:
        raise InputError(f"the demand mode is low or high, found {demand_mode!r}")
    figures = {"lambda_d_per_h": lambda_d_per_h, "dc": dc, "beta": beta, "beta_d": beta_d, "k": k}
    figures |= {"t1_h": t1_h, "mttr_h": mttr_h, "ptc": ptc, "t2_h": t2_h, "edition": edition}
    part = stated_subsystem(
        architecture, {name: value for name, value in figures.items() if value is not None}
    )
    _warn_of_weak_formulas([part], "")
    return assess([part], modes[demand_mode])


def pfd_cases(cases: str | PathLike[str]) -> str:
    """The rows of a CSV file again, as CSV text, with ``pfd_avg`` and ``pfh``.

    It reads the columns ``architecture, lambda_d_per_h, dc, beta, beta_d, t1_h, mttr_h``, and others that
    the manual lists, such as ``lambda_du_per_h`` and ``ptc``.
    """
    table, parts = read_cases(Path(cases))
    _warn_of_weak_formulas(parts, f"{cases}: ")
    kept = [place for place, name in enumerate(table.header) if name not in _RESULTS]
    rows = (
        [*(cells[place] for place in kept), f"{failure.pfd_avg:.9e}", f"{failure.pfh:.9e}"]
        for cells, failure in zip(table.rows, map(solve, parts), strict=True)
    )
    return csv_text([*(table.header[place] for place in kept), *_RESULTS], rows)


def _warn_of_weak_formulas(parts: list[Subsystem], place: str) -> None:
    for is_weak, cause in (
        (_is_too_likely, f"λT is above {MAX_LAMBDA_T}{{}}, where the formulas overstate the result"),
        (_is_understated, "the 1oo2D form of 2000 understates double failures{}; use that of 2010"),
    ):
        if count := sum(map(is_weak, parts)):
            cases = f" in {count} of {len(parts)} cases" if len(parts) > 1 else ""
            warnings.warn(place + cause.format(cases), InputWarning, stacklevel=3)


def _is_too_likely(part: Subsystem) -> bool:
    return lambda_t(part) > MAX_LAMBDA_T


def _is_understated(part: Subsystem) -> bool:
    """By more than a tenth, against the later form with the same perfect switch-over."""
    return (
        part.edition == 2000 and solve(replace(part, edition=2010, k=1)).pfd_avg > 1.1 * solve(part).pfd_avg
    )
