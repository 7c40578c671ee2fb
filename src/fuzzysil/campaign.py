"""A fault-injection campaign on GHDL."""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass

import numpy as np

from fuzzysil.cocotb_tests.launch import NetlistBench, netlist_bench
from fuzzysil.errors import InputError
from fuzzysil.faults.coverage import Evidence
from fuzzysil.faults.experiment import Experiment
from fuzzysil.faults.models import Model
from fuzzysil.faults.netlist import Indices
from fuzzysil.faults.proofs import proved_no_effect
from fuzzysil.faults.rates import UnitRates, fault_rates
from fuzzysil.faults.sampling import draw_sample
from fuzzysil.faults.verdicts import judge, unsafe_outputs
from fuzzysil.faults.waves import Wave
from fuzzysil.progress import Progress
from fuzzysil.verification import fault_free_run

_ENGINES = ("ghdl",)
_GHDL_SAMPLE = 400
# Starting GHDL and cocotb costs about as much as half a fault.
_MAX_BATCH = 10


@dataclass(frozen=True)
class Options:
    engine: str
    models: tuple[Model, ...]
    sample: int
    seed: int
    jobs: int

    @classmethod
    def checked(
        cls, engine: str | None, models: Iterable[str] | None, sample: int | None, seed: int, jobs: int | None
    ) -> "Options":
        if engine is not None and engine not in _ENGINES:
            raise InputError(f"the engine {engine!r} is not one of {', '.join(_ENGINES)}")
        for name, value, least in (("sample", sample, 1), ("jobs", jobs, 1), ("seed", seed, 0)):
            if value is not None and value < least:
                raise InputError(f"{name} must be at least {least}, found {value}")
        return cls(engine or _ENGINES[0], _models(models), sample or _GHDL_SAMPLE, seed, jobs or _cores())


def _models(names: Iterable[str] | None) -> tuple[Model, ...]:
    known = {model.label: model for model in Model}
    if names is None:
        return tuple(Model)
    wanted = {name.strip().lower() for name in (names.split(",") if isinstance(names, str) else names)}
    if not wanted or not wanted <= known.keys():
        unknown = ", ".join(map(repr, sorted(wanted - known.keys()))) or "none"
        raise InputError(f"the fault models are {', '.join(known)}; found {unknown}")
    return tuple(sorted(known[name] for name in wanted))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Campaign:
    experiment: Experiment
    options: Options
    evidence: Evidence
    records: Indices  # a row for each fault of the sample


def conduct(experiment: Experiment, rates: UnitRates, options: Options, progress: Progress) -> Campaign:
    faults = experiment.faults
    per_h = fault_rates(faults, rates)
    skipped = ~np.isin(faults.model, options.models)
    proved = proved_no_effect(experiment.netlist, faults) & ~skipped
    sample = draw_sample(faults, per_h, ~proved & ~skipped, options.sample, options.seed)
    with netlist_bench(experiment.netlist) as bench:
        progress("Checking the netlist against the VHDL", 0, 0)
        golden = fault_free_run(experiment, bench, options.jobs)
        records = inject(experiment, bench, golden, sample.faults, options.jobs, progress)
    can_harm = experiment.can_harm[sample.faults]
    evidence = Evidence(
        per_h,
        proved,
        skipped,
        sample,
        verdicts=judge(records, can_harm, experiment.watch),
        self_test_verdicts=judge(records, can_harm, experiment.watch, self_tests_only=True),
        unsafe=unsafe_outputs(records, can_harm),
    )
    return Campaign(experiment, options, evidence, records)


def inject(
    experiment: Experiment, bench: NetlistBench, golden: Wave, chosen: Indices, jobs: int, progress: Progress
) -> Indices:
    """The record of each chosen fault, from `jobs` simulators at once."""
    meets_demands = experiment.meets_demands
    work = [(experiment.faults[index], bool(meets_demands[index])) for index in chosen]
    size = min(_MAX_BATCH, -(-len(work) // jobs))
    pool = ThreadPoolExecutor(jobs)
    try:
        batches = [
            pool.submit(
                bench.inject, experiment.stimulus, golden, experiment.watch, work[first : first + size]
            )
            for first in range(0, len(work), size)
        ]
        done = 0
        progress("Injecting faults on GHDL", done, len(work))
        for batch in as_completed(batches):
            done += len(batch.result())
            progress("Injecting faults on GHDL", done, len(work))
    finally:
        pool.shutdown(cancel_futures=True)
    return np.vstack([batch.result() for batch in batches])
