"""``report.html``: one page that needs no other file."""

import numpy as np

from fuzzysil.campaigns.conduct import Campaign
from fuzzysil.campaigns.summary import Summary
from fuzzysil.campaigns.tables import fault_columns
from fuzzysil.faults.verdicts import Verdict
from fuzzysil.templating import render
from fuzzysil.wording import percent, sil_name

_MAX_LISTED_FAULTS = 200


def report_html(template: str, summary: Summary, campaign: Campaign, **more: object) -> str:
    evidence = campaign.evidence
    worrying = np.flatnonzero(evidence.unsafe | (evidence.verdicts == Verdict.DANGEROUS_UNDETECTED))
    rates = evidence.rates[evidence.sample.faults[worrying]]
    listed = fault_columns(
        campaign, worrying[np.lexsort([-rates, ~evidence.unsafe[worrying]])][:_MAX_LISTED_FAULTS]
    )
    return render(
        "fuzzysil",
        template,
        **vars(summary),
        **more,
        verdicts=list(Verdict),
        worrying=[dict(zip(listed, row, strict=True)) for row in zip(*listed.values(), strict=True)],
        worrying_count=len(worrying),
        percent=percent,
        sil_name=sil_name,
        fit=lambda per_h: f"{per_h * 1e9:.3g}",
        figure=lambda number: f"{number:.2e}",
    )
