"""The functions that inject faults. Each loads only what its kind of input needs."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Unpack

from fuzzysil.campaigns.options import Given, Options
from fuzzysil.errors import InputError
from fuzzysil.progress import Progress, silent

if TYPE_CHECKING:
    from fuzzysil.campaigns.comparison import Compared
    from fuzzysil.campaigns.one_fault import Replayed
    from fuzzysil.campaigns.summary import Summary
    from fuzzysil.faults.trial import Trial
    from fuzzysil.project import Source

_Path = str | PathLike[str]


def run(
    source: Source,
    out: _Path,
    *,
    board: str | None = None,
    progress: Progress = silent,
    **options: Unpack[Given],
) -> Summary:
    """Generate the VHDL, verify it, inject faults, assess the result, and write it all to `out`.

    With a `board`, it also writes that and its ISE project, and injects faults into it.
    The options are those of the command line: `arch`, `engine`, `models`, `sample`, `seed`, `stimulus`,
    `replay`, `thorough`, `jobs`, `scheduler`, `dialect`, `block` and `ranges`. `progress` gets (stage,
    done, total).
    """
    from fuzzysil.campaigns.core import measure_core

    if path := _circuit_path(source):
        raise InputError("a netlist has no VHDL to generate; use the command campaign", path)
    return measure_core(source, Path(out), Options.checked(options), progress, with_vhdl=True, board=board)


def run_campaign(
    source: Source, out: _Path, *, progress: Progress = silent, **options: Unpack[Given]
) -> Summary:
    """Like `run`, but without writing the VHDL or verifying it beyond the workload.

    It also takes a ``.bench`` netlist. After an interruption the same call resumes.
    """
    if path := _circuit_path(source):
        from fuzzysil.campaigns.circuit import measure_circuit

        return measure_circuit(path, Path(out), Options.checked(options), progress)
    from fuzzysil.campaigns.core import measure_core

    return measure_core(source, Path(out), Options.checked(options), progress, with_vhdl=False)


def compare(
    source: Source, out: _Path | None = None, *, progress: Progress = silent, **options: Unpack[Given]
) -> list[Compared]:
    """Run a campaign on each architecture. With `out`, each keeps its results in a folder of its name."""
    from fuzzysil.campaigns.comparison import compare_architectures

    if options.get("arch") or _circuit_path(source):
        raise InputError("compare takes a controller, and tries every architecture")
    with TemporaryDirectory(prefix="fuzzysil-") as scratch:
        return compare_architectures(source, Path(out or scratch), Options.checked(options), progress)


def replay_fault(
    source: Source, fault: str, *, waves: _Path | None = None, **options: Unpack[Given]
) -> Replayed:
    """Replay the fault ``SITE:MODEL`` on GHDL. Give it the campaign's options.

    With `waves`, a VCD file goes to ``waves/`` in that folder.
    """
    from fuzzysil.campaigns import circuit, core, one_fault

    site, model = one_fault.split_name(fault)
    checked = Options.checked(options)
    trial: Trial
    if path := _circuit_path(source):
        trial = circuit.circuit_trial(path, replace(checked, models=(model,)))
    else:
        trial = core.plan(source, checked).experiment()
    return one_fault.replay_one(trial, site, model, None if waves is None else Path(waves))


def _circuit_path(source: Source) -> Path | None:
    return (
        Path(source)
        if isinstance(source, str | PathLike) and Path(source).suffix.lower() == ".bench"
        else None
    )
