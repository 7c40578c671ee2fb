"""One channel's rates from an FMEDA table."""

import re
import unicodedata
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from fuzzysil.csv_file import Table
from fuzzysil.errors import InputError, InputWarning
from fuzzysil.reliability.files.columns import cells, quantities, read_any_table
from fuzzysil.reliability.subsystem import Rates
from fuzzysil.units import FIT, YEAR_H
from fuzzysil.wording import quoted

_RATE_UNITS = {
    **dict.fromkeys(("fit", "fits"), FIT),
    **dict.fromkeys(("/h", "/hr", "/hour", "1/h", "1/hr", "per h", "per hour"), 1.0),
    **dict.fromkeys(("/year", "1/year", "per year"), 1 / YEAR_H),
}
_SHARE_UNITS = {**dict.fromkeys(("%", "pct", "percent"), 0.01), "fraction": 1.0}
_UNITS = "|".join(map(re.escape, [*_RATE_UNITS, *_SHARE_UNITS]))
_HEADING = re.compile(rf"(.*?)(?:(?:^| |(?=[/%]))(?:in )?({_UNITS}))?")
_SPELLINGS = {
    "s": "s lambdas safe lambdasafe",
    "sd": "sd lambdasd safedetected",
    "su": "su lambdasu safeundetected",
    "dd": "dd lambdadd dangerousdetected",
    "du": "du lambdadu dangerousundetected",
    "d": "lambdad dangerous lambdadangerous",
    "rate": "lambda rate failurerate lambdatotal total basefailurerate",
    "no effect": "ne lambdane noeffect lambdanoeffect",
    "effect": "effect failureeffect classification",
    "dc": "dc coverage diagnosticcoverage",
    "share": "share modeshare distribution modedistribution failuremodedistribution",
    "quantity": "quantity qty count",
    "part": "part",
    "campaign": "faultsclassified faultsinjected",
}
_ROLES = {spelling: role for role, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_EFFECTS = {
    **dict.fromkeys(("safe", "s", "sd", "su", "safedetected", "safeundetected"), "s"),
    **dict.fromkeys(("dangerous", "d"), "d"),
    **dict.fromkeys(("dangerousdetected", "dd"), "dd"),
    **dict.fromkeys(("dangerousundetected", "du"), "du"),
    **dict.fromkeys(("noeffect", "ne", "nopart"), "no effect"),
}
_SUMS = ("total", "totals", "subtotal", "sum", "grandtotal")
_BLANKS = ("-", "\N{EN DASH}", "\N{EM DASH}")
_WANTED = "the columns lambda_dd and lambda_du, or lambda_d and dc, or rate, effect and dc"


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _heading(text: str) -> tuple[str | None, str]:
    """A column's role and its unit, from "λDU (FIT)" or "lambda_du_per_h"."""
    plain = unicodedata.normalize("NFKC", text[:200]).casefold().replace("λ", "lambda")
    match = _HEADING.fullmatch(" ".join(re.sub(r"[_()\[\]]", " ", plain).split()))
    name, unit = (_letters(match[1]), match[2] or "") if match else ("", "")
    return _ROLES.get(name) if name or unit not in _RATE_UNITS else "rate", unit


def read_fmeda(path: Path, sheet: str | None, part: str | None) -> Rates:
    table = read_any_table(path, sheet, lambda cell: _heading(cell)[0] in ("du", "d", "effect"), _WANTED)
    fmeda = _Fmeda(table, part)
    return sum(fmeda.rows(), Rates())


class _Fmeda:
    def __init__(self, table: Table, part: str | None) -> None:
        self._places: dict[str, int] = {}
        for place, name in enumerate(table.header):
            role, _ = _heading(name)
            if role in self._places:
                first = table.header[self._places[role]]
                raise InputError(f"the columns {first!r} and {name!r} state the same thing", table.path)
            if role:
                self._places[role] = place
        if "campaign" in self._places:
            cause = "this is a campaign's table, with no bounds on its coverage; give its folder as campaign"
            raise InputError(cause, table.path)
        for role, unit, name in ((*_heading(name), name) for name in table.header):
            if role is None and unit in _RATE_UNITS:
                warnings.warn(f"{table.path}: the rates in {name!r} are not read", InputWarning, stacklevel=2)
        self._table = self._failure_rows(table, part)

    def _failure_rows(self, table: Table, part: str | None) -> Table:
        """Without sums, headings and the rows of other parts."""
        if part is not None and "part" not in self._places:
            raise InputError("fmeda_part needs a column named part", table.path)
        figures = [place for role, place in self._places.items() if role != "part"]
        rows, lines, owner = [], [], ""
        for stated, line in zip(table.rows, table.lines, strict=True):
            row = ["" if cell in _BLANKS else cell for cell in stated]
            owner = row[self._places["part"]] or owner if "part" in self._places else ""
            is_sum = _letters(next(filter(None, row), "")) in _SUMS
            if any(row[place] for place in figures) and not is_sum and part in (None, owner):
                rows.append(row)
                lines.append(line)
        if not rows:
            raise InputError("there are no failures" + (f" of the part {part!r}" if part else ""), table.path)
        return replace(table, rows=rows, lines=lines)

    def rows(self) -> Iterator[Rates]:
        roles = self._places.keys()
        counts = self._column("quantity", {"": 1.0}, "expected a count", absent=1.0)
        if roles >= {"dd", "du"}:
            rates = self._split_rates()
        elif "d" in roles:
            safe, dangerous = self._safe(), self._rates("d", blank=0.0)
            rates = map(Rates.from_coverage, dangerous, self._shares("dc", 0.0, blank=0.0), safe)
        elif roles >= {"rate", "effect"}:
            rates = self._by_effect()
        else:
            raise InputError(
                f"the table needs {_WANTED}; it has {repr(self._table.header)[:200]}", self._table.path
            )
        if "rate" in roles and roles & {"du", "d"} and set(counts) != {1.0}:
            message = "each row is multiplied by its quantity; remove that column if the rates include it"
            warnings.warn(f"{self._table.path}: {message}", InputWarning, stacklevel=2)
        return map(Rates.scaled, rates, counts)

    def _safe(self) -> list[float]:
        roles = ("s",) if "s" in self._places else ("sd", "su")
        return list(map(sum, zip(*(self._rates(role, blank=0.0) for role in roles), strict=True)))

    def _split_rates(self) -> Iterator[Rates]:
        split = [
            self._places[r] for r in ("s", "sd", "su", "dd", "du", "no effect", "effect") if r in self._places
        ]
        for index, row in enumerate(self._table.rows):
            if not any(row[place] for place in split):
                raise self._table.error(
                    index, "the row has no safe or dangerous rate; write 0 if it has no effect"
                )
        return map(Rates, self._safe(), self._rates("dd", blank=0.0), self._rates("du", blank=0.0))

    def _by_effect(self) -> Iterator[Rates]:
        effects = cells(self._table, self._places["effect"])
        columns = self._rates("rate"), self._shares("share", 1.0), self._shares("dc", 0.0, blank=0.0)
        for index, (text, rate, share, dc) in enumerate(zip(effects, *columns, strict=True)):
            effect = _EFFECTS.get(_letters(text))
            if effect is None:
                raise self._table.error(
                    index, f"the effect is safe, dangerous or no effect; found {quoted(text)}"
                )
            if effect == "s":
                yield Rates(rate * share)
            elif effect != "no effect":
                stated = bool(self._table.rows[index][self._places["dc"]]) if "dc" in self._places else False
                coverage = {"du": 0.0, "dd": dc if stated else 1.0}.get(effect, dc)
                yield Rates.from_coverage(rate * share, coverage, lambda_s_per_h=0.0)

    def _rates(self, role: str, blank: float | None = None) -> list[float]:
        hint = "a rate needs its unit, FIT or /h, in the cell or in the header"
        return self._column(role, _RATE_UNITS, hint, absent=0.0, blank=blank)

    def _shares(self, role: str, absent: float, blank: float | None = None) -> list[float]:
        hint = "this could be a fraction or a percentage; put (%) or (fraction) in the header"
        return self._column(role, _SHARE_UNITS, hint, absent=absent, blank=blank, most=1.0)

    def _column(
        self,
        role: str,
        units: Mapping[str, float],
        hint: str,
        *,
        absent: float,
        blank: float | None = None,
        most: float = 1e9,
    ) -> list[float]:
        if role not in self._places:
            return [absent] * len(self._table.rows)
        place, values = self._places[role], []
        name = self._table.header[place]
        if (unit := _heading(name)[1]) in units:
            units = {**units, "": units[unit]}
        for index, found in enumerate(quantities(self._table, place, units, hint)):
            value = blank if found is None else found
            if value is None or not 0 <= value <= most:
                rule = "from 0 to 100 %" if most == 1 else "a number that is not negative"
                raise self._table.error(
                    index, f"{name}: expected {rule}, found {self._table.rows[index][place]!r}"
                )
            values.append(value)
        return values
