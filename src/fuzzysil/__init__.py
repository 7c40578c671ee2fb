"""Fuzzy controllers as self-checking VHDL, with measured diagnostic coverage and the SIL that follows.

The names in ``__all__`` are the whole public interface. Every module below this one is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fuzzysil.errors import CheckError, InputError, InputWarning

if TYPE_CHECKING:
    from fuzzysil.board.image import flash_image
    from fuzzysil.calculator import pfd, pfd_cases
    from fuzzysil.campaigns.rebuilding import report
    from fuzzysil.checkup import doctor
    from fuzzysil.evaluation import evaluate
    from fuzzysil.fault_trees import tree
    from fuzzysil.generation import generate
    from fuzzysil.pipeline import compare, replay_fault, run, run_campaign
    from fuzzysil.starting import copy_examples, init
    from fuzzysil.studies.closed_loop import closed_loop
    from fuzzysil.studies.common_cause import common_cause
    from fuzzysil.study import assess

__all__ = [
    "CheckError",
    "InputError",
    "InputWarning",
    "assess",
    "closed_loop",
    "common_cause",
    "compare",
    "copy_examples",
    "doctor",
    "evaluate",
    "flash_image",
    "generate",
    "init",
    "pfd",
    "pfd_cases",
    "replay_fault",
    "report",
    "run",
    "run_campaign",
    "tree",
]

# Loaded on first use, so that --help and every simulator start without the libraries they do not need.
_HOMES = {
    "assess": "study",
    "closed_loop": "studies.closed_loop",
    "common_cause": "studies.common_cause",
    "compare": "pipeline",
    "copy_examples": "starting",
    "doctor": "checkup",
    "evaluate": "evaluation",
    "flash_image": "board.image",
    "generate": "generation",
    "init": "starting",
    "pfd": "calculator",
    "pfd_cases": "calculator",
    "replay_fault": "pipeline",
    "report": "campaigns.rebuilding",
    "run": "pipeline",
    "run_campaign": "pipeline",
    "tree": "fault_trees",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fuzzysil' has no attribute {name!r}")
        return getattr(import_module(f"fuzzysil.{_HOMES[name]}"), name)
