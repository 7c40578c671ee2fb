"""The last step of every campaign: keep what it found, write what follows, and fail if GHDL disagreed."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from fuzzysil import folder
from fuzzysil.campaigns.conclusions import Conclusions, conclude
from fuzzysil.campaigns.findings import Findings
from fuzzysil.campaigns.reporting.page import report_html
from fuzzysil.campaigns.store import Store
from fuzzysil.campaigns.summary import Summary
from fuzzysil.campaigns.tables import faults_csv, fmeda_csv
from fuzzysil.errors import CheckError
from fuzzysil.faults.models import Model


def publish_results(
    out: Path, store: Store, findings: Findings, files: Mapping[str, str] | None = None
) -> Summary:
    """`files` are written along with the results."""
    store.keep(findings)
    return write_results(out, conclude(findings, findings.settings), files or {})


def write_results(out: Path, conclusions: Conclusions, files: Mapping[str, str]) -> Summary:
    findings, summary = conclusions.findings, conclusions.summary
    written: dict[str, str | bytes] = {
        **files,
        folder.REPORT: report_html(conclusions, out),
        "faults.csv": faults_csv(findings, conclusions.evidence),
    }
    if conclusions.assessed:
        from fuzzysil.campaigns.reporting.workbook import fmeda_xlsx

        written["fmeda.csv"] = fmeda_csv(conclusions.assessed.fmeda)
        written["fmeda.xlsx"] = fmeda_xlsx(conclusions)
    written[folder.SUMMARY] = json.dumps(asdict(summary), indent=2, allow_nan=False) + "\n"
    folder.publish(out, written)
    if len(mismatched := findings.seen.mismatched):
        model = Model(findings.inventory.model[findings.evidence.sample.faults[mismatched[0]]])
        raise CheckError(
            f"GHDL disagrees with the fast engine on {len(mismatched)} of {len(findings.seen.replayed)} "
            f"replayed faults, such as {findings.seen.sites[mismatched[0]]}:{model.label}; "
            "do not use these results"
        )
    return summary
