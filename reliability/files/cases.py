"""A table of cases: one subsystem a row."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

from fuzzysil.csv_file import Table, read_table
from fuzzysil.errors import InputError, InputWarning
from fuzzysil.reliability.files.columns import quantities
from fuzzysil.reliability.subsystem import ASSUMED_K, Architecture, Rates, Subsystem, check_rate

_RATE = {"": 1.0, "/h": 1.0, "fit": 1e-9}  # `units` would load pydantic, which `pfd` does without
_SHARE = {"": 1.0, "%": 0.01}
_HOURS = {"": 1.0, "h": 1.0}
_COLUMNS = {
    **dict.fromkeys(("lambda_d_per_h", "lambda_dd_per_h", "lambda_du_per_h", "lambda_s_per_h"), _RATE),
    "lambda_per_h": _RATE,
    **dict.fromkeys(("dc", "beta", "beta_d", "ptc", "k"), _SHARE),
    **dict.fromkeys(("t1_h", "mttr_h", "t2_h", "mrt_h"), _HOURS),
    "edition": {"": 1.0},
}


def stated_subsystem(architecture: str, stated: Mapping[str, float]) -> Subsystem:
    """A subsystem of type B from figures named as the columns are."""
    vote = Architecture.named(architecture)
    if vote.hft and "beta" not in stated:
        raise InputError(f"{vote} needs beta, the share of failures that strike all channels")
    beta, edition = stated.get("beta", 0.0), stated.get("edition", 2010)
    try:
        return Subsystem(
            "subsystem",
            vote,
            _rates(stated),
            stated["t1_h"],
            stated["mttr_h"],
            beta,
            stated.get("beta_d", beta),
            stated.get("k", ASSUMED_K),
            mrt_h=stated.get("mrt_h"),
            ptc=stated.get("ptc", 1.0),
            t2_h=stated.get("t2_h"),
            edition=int(edition),
        )
    except KeyError as error:
        raise InputError(f"{error.args[0]} is missing") from None


def _rates(stated: Mapping[str, float]) -> Rates:
    if "lambda_du_per_h" in stated and not ("lambda_d_per_h" in stated and "dc" in stated):
        dd, du = stated["lambda_dd_per_h"], stated["lambda_du_per_h"]
        check_rate("lambda_dd", dd)
        check_rate("lambda_du", du)
        rates = Rates(dd + du, dd, du)
    else:
        is_total = "lambda_per_h" in stated and "lambda_d_per_h" not in stated
        dangerous = stated["lambda_per_h"] / 2 if is_total else stated["lambda_d_per_h"]
        check_rate("lambda_d", dangerous)
        rates = Rates.from_coverage(dangerous, stated["dc"])
    if "lambda_s_per_h" not in stated:
        return rates
    check_rate("lambda_s", stated["lambda_s_per_h"])
    return Rates(stated["lambda_s_per_h"], rates.lambda_dd_per_h, rates.lambda_du_per_h)


def read_cases(path: Path) -> tuple[Table, list[Subsystem]]:
    table = read_table(path, ["architecture"])
    places = dict(_places(table))
    if not places.keys() & {"lambda_d_per_h", "lambda_du_per_h"}:
        if "lambda_per_h" not in places:
            raise InputError(
                f"there is no column 'lambda_d_per_h'; the header has {repr(table.header)[:200]}", path
            )
        warnings.warn(f"{path}: half of lambda_per_h is taken as dangerous", InputWarning, stacklevel=3)
    columns = [
        quantities(table, place, _COLUMNS[name], "expected a number") for name, place in places.items()
    ]
    parts = []
    for row, (architecture, *values) in enumerate(zip(table.texts("architecture"), *columns, strict=True)):
        stated = {name: value for name, value in zip(places, values, strict=True) if value is not None}
        try:
            parts.append(stated_subsystem(architecture, stated))
        except InputError as error:
            raise table.error(row, error.cause) from None
    return table, parts


def _places(table: Table) -> Iterator[tuple[str, int]]:
    """A rate's name may leave out its unit."""
    header = ["_".join(cell.casefold().split()) for cell in table.header]
    for name in _COLUMNS:
        spellings = (name, name.removesuffix("_per_h")) if name != "lambda_per_h" else (name,)
        places = [place for place, cell in enumerate(header) if cell in spellings]
        if len(places) > 1:
            raise InputError(f"the column {name!r} appears more than once", table.path)
        yield from ((name, place) for place in places)
    # Passed over, any of these would leave a better figure than its author meant.
    for cell in {"t2", "mrt", "proof_test_coverage", "betad"}.intersection(header):
        raise InputError(f"the column {cell!r} is not read; the names are {', '.join(_COLUMNS)}", table.path)
