"""``faults.csv`` and ``fmeda.csv``."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from fuzzysil.campaigns.conduct import Campaign
from fuzzysil.csv_file import csv_text
from fuzzysil.faults.models import Model, Named, Resource
from fuzzysil.faults.monitor import NEVER, Event, Watch
from fuzzysil.faults.netlist import Indices
from fuzzysil.faults.verdicts import Verdict

if TYPE_CHECKING:
    from fuzzysil.faults.fmeda import Row

_FIT_A_FAILURE_AN_HOUR = 1e9
_NEEDS_CARE = re.compile(r'\n\W|[,"]')


def fault_columns(campaign: Campaign, rows: Indices | slice = slice(None)) -> dict[str, list[str]]:
    """The columns of ``faults.csv``, for some rows of the sample."""
    trial, evidence = campaign.trial, campaign.evidence
    chosen, draws, records = evidence.sample.faults[rows], evidence.sample.draws, campaign.records[rows]
    faults = trial.faults.select(chosen)
    alarms = records[:, len(Event) :]
    rates, rate_of = np.unique(evidence.rates[chosen] * _FIT_A_FAILURE_AN_HOUR, return_inverse=True)
    return {
        "site": trial.names.sites(faults),
        "block": _looked_up((cell.block for cell in trial.netlist.cells), faults.cell),
        "resource": _labels(Resource, faults.resource),
        "model": _labels(Model, faults.model),
        "verdict": _labels(Verdict, evidence.verdicts[rows]),
        "unsafe_output": _numbers(evidence.unsafe[rows].astype(np.int64)),
        "self_test_verdict": _labels(Verdict, evidence.self_test_verdicts[rows]),
        "upset_clock": _numbers(np.where(faults.model == Model.SEU, faults.variant, NEVER)),
        "harm_clock": _numbers(records[:, Event.HARM]),
        "alarm_clock": _numbers(alarms.min(axis=1, initial=NEVER)),
        "mechanisms": mechanisms(trial.watch, records),
        "fit": _looked_up((f"{rate:.6g}" for rate in rates), rate_of),
        "draws": _numbers(np.full(len(chosen), NEVER) if draws is None else draws[rows]),
    }


def mechanisms(watch: Watch, records: Indices) -> list[str]:
    """For each record, its alarms as NAME@CLOCK."""
    texts = [""] * len(records)
    for alarm, clocks in zip(watch.alarms, records[:, len(Event) :].T, strict=True):
        rows = np.flatnonzero(clocks != NEVER)
        for row, clock in zip(rows.tolist(), clocks[rows].tolist(), strict=True):
            texts[row] = f"{texts[row]} {alarm.name}@{clock}".lstrip()
    return texts


def _looked_up(texts: Iterable[str], indices: Indices) -> list[str]:
    found: list[str] = np.array(list(texts), dtype=object)[indices].tolist()
    return found


def _labels(kind: type[Named], numbers: Indices) -> list[str]:
    return _looked_up((member.label for member in kind), numbers)


def _numbers(numbers: Indices) -> list[str]:
    different, indices = np.unique(numbers, return_inverse=True)
    return _looked_up(("" if number == NEVER else str(number) for number in different.tolist()), indices)


def faults_csv(campaign: Campaign) -> str:
    """Only a site can hold a user's text, so the other columns need no quoting and no guard."""
    columns = fault_columns(campaign)
    sites = ["site", *columns.pop("site")]
    if _NEEDS_CARE.search("\n".join(sites)):
        sites = csv_text(sites[:1], zip(sites[1:])).splitlines()
    rows = zip(sites, *([name, *cells] for name, cells in columns.items()), strict=True)
    return "\n".join(map(",".join, rows)) + "\n"


def fmeda_csv(fmeda: list[Row]) -> str:
    header = ["part", "block", "resource", "failure", "source", "type", "faults_classified", "total_fit"]
    rows = (
        [
            *(row.part, row.block, row.resource, row.failure, row.source),
            *("A" if row.is_type_a else "B", row.faults_classified),
            *(f"{rate * _FIT_A_FAILURE_AN_HOUR:.6g}" for rate in (row.total_per_h, *row.per_h)),
        ]
        for row in fmeda
    )
    return csv_text([*header, *(f"{verdict.label}_fit" for verdict in Verdict)], rows)
