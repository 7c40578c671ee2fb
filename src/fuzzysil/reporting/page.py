"""``report.html``: one page that needs no other file."""

from pathlib import Path

import numpy as np

from fuzzysil.campaigns.conclusions import Conclusions
from fuzzysil.campaigns.tables import fault_columns
from fuzzysil.faults.verdicts import Verdict
from fuzzysil.templating import render
from fuzzysil.units import FIT
from fuzzysil.wording import percent, sil_name

_MAX_LISTED_FAULTS = 200


def report_html(conclusions: Conclusions, out: Path) -> str:
    evidence, findings, assessed = conclusions.evidence, conclusions.findings, conclusions.assessed
    worrying = np.flatnonzero(evidence.unsafe | (evidence.verdicts == Verdict.DANGEROUS_UNDETECTED))
    rates = evidence.rates[evidence.sample.faults[worrying]]
    listed = fault_columns(
        findings, evidence, worrying[np.lexsort([-rates, ~evidence.unsafe[worrying]])][:_MAX_LISTED_FAULTS]
    )
    return render(
        "fuzzysil",
        "report.html.j2" if "controller" in vars(findings.hardware) else "circuit_report.html.j2",
        **vars(conclusions.summary),
        name=findings.name,
        settings={"safety": assessed and assessed.settings},
        fmeda=assessed and assessed.fmeda,
        verdicts=list(Verdict),
        worrying=[dict(zip(listed, row, strict=True)) for row in zip(*listed.values(), strict=True)],
        worrying_count=len(worrying),
        percent=percent,
        sil_name=sil_name,
        fit=lambda per_h: f"{per_h / FIT:.3g}",
        figure=lambda number: f"{number:.2e}",
    )
