"""``faults.csv`` and ``fmeda.csv``."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields

from fuzzysil.campaign import Campaign
from fuzzysil.csv_file import csv_text
from fuzzysil.faults.fmeda import Row
from fuzzysil.faults.models import Model, Resource
from fuzzysil.faults.monitor import NEVER, Event
from fuzzysil.faults.sites import site_names
from fuzzysil.faults.verdicts import Verdict
from fuzzysil.units import FIT


@dataclass(frozen=True)
class FaultRow:
    site: str
    block: str
    resource: str
    model: str
    verdict: str
    unsafe_output: int
    self_test_verdict: str
    harm_clock: int | None
    alarm_clock: int | None
    mechanisms: str  # each as NAME@CLOCK
    fit: str
    draws: int | None


def fault_rows(campaign: Campaign) -> Iterator[FaultRow]:
    experiment, evidence = campaign.experiment, campaign.evidence
    faults, draws = experiment.faults.select(evidence.sample.faults), evidence.sample.draws
    rates = evidence.rates[evidence.sample.faults]
    for index, site in enumerate(site_names(experiment.netlist, faults)):
        record = campaign.records[index].tolist()
        clocks = zip(experiment.watch.alarms, record[len(Event) :], strict=True)
        fired = {alarm.name: clock for alarm, clock in clocks if clock != NEVER}
        yield FaultRow(
            site=site,
            block=experiment.netlist.cells[faults.cell[index]].block,
            resource=Resource(faults.resource[index]).label,
            model=Model(faults.model[index]).label,
            verdict=Verdict(evidence.verdicts[index]).label,
            unsafe_output=int(evidence.unsafe[index]),
            self_test_verdict=Verdict(evidence.self_test_verdicts[index]).label,
            harm_clock=None if record[Event.HARM] == NEVER else record[Event.HARM],
            alarm_clock=min(fired.values(), default=None),
            mechanisms=" ".join(f"{name}@{clock}" for name, clock in fired.items()),
            fit=f"{rates[index] / FIT:.6g}",
            draws=None if draws is None else int(draws[index]),
        )


def faults_csv(campaign: Campaign) -> str:
    return csv_text([field.name for field in fields(FaultRow)], map(astuple, fault_rows(campaign)))


def fmeda_csv(fmeda: list[Row]) -> str:
    header = ["part", "block", "resource", "failure", "source", "type", "faults_injected", "total_fit"]
    rows = (
        [
            *(row.part, row.block, row.resource, row.failure, row.source),
            *("A" if row.is_type_a else "B", row.faults_injected),
            *(f"{rate / FIT:.6g}" for rate in (row.total_per_h, *row.per_h)),
        ]
        for row in fmeda
    )
    return csv_text([*header, *(f"{verdict.label}_fit" for verdict in Verdict)], rows)
