"""``report.html``: one page that needs no other file."""

from itertools import islice

from fuzzysil.campaign import Campaign
from fuzzysil.faults.fmeda import Row
from fuzzysil.faults.verdicts import Verdict
from fuzzysil.settings import Settings
from fuzzysil.summary import Summary
from fuzzysil.tables import fault_rows
from fuzzysil.templating import render
from fuzzysil.units import FIT
from fuzzysil.wording import percent, sil_name

_MAX_LISTED_FAULTS = 500


def report_html(summary: Summary, settings: Settings, campaign: Campaign, fmeda: list[Row]) -> str:
    undetected = Verdict.DANGEROUS_UNDETECTED.label
    worrying = (row for row in fault_rows(campaign) if row.verdict == undetected or row.unsafe_output)
    return render(
        "fuzzysil",
        "report.html.j2",
        **vars(summary),
        settings=settings,
        fmeda=fmeda,
        verdicts=list(Verdict),
        worrying=list(islice(worrying, _MAX_LISTED_FAULTS)),
        max_listed=_MAX_LISTED_FAULTS,
        percent=percent,
        sil_name=sil_name,
        fit=lambda per_h: f"{per_h / FIT:.3g}",
        figure=lambda number: f"{number:.2e}",
    )
