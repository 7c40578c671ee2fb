"""The last step of every campaign: write what it found, then fail if GHDL disagreed."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from fuzzysil import folder
from fuzzysil.campaigns.conduct import Campaign
from fuzzysil.campaigns.summary import Summary
from fuzzysil.campaigns.tables import fault_columns, faults_csv
from fuzzysil.errors import CheckError


def publish_results(out: Path, campaign: Campaign, summary: Summary, files: Mapping[str, str]) -> None:
    text = json.dumps(asdict(summary), indent=2, allow_nan=False) + "\n"
    folder.publish(out, {**files, "faults.csv": faults_csv(campaign), folder.SUMMARY: text})
    if len(campaign.mismatched):
        first = fault_columns(campaign, campaign.mismatched[:1])
        raise CheckError(
            f"GHDL disagrees with the fast engine on {len(campaign.mismatched)} of {len(campaign.replayed)} "
            f"replayed faults, such as {first['site'][0]}:{first['model'][0]}; do not use these results"
        )
