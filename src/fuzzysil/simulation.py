"""The exported VHDL's results for many inputs, as quickly as GHDL gives them."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from fuzzysil.cocotb_tests.launch import trace_design
from fuzzysil.faults.workload import hurried, input_layout, output_layout
from fuzzysil.fuzzy.codes import Codes
from fuzzysil.fuzzy.fixed import Results
from fuzzysil.hardware import Hardware
from fuzzysil.rtl_py.design import Design
from fuzzysil.rtl_py.structure import Assembly
from fuzzysil.verification import read_answers

# A simulator of its own is worth its start for about this many clocks.
_CLOCKS_A_JOB = 50_000


def simulate(hardware: Hardware, inputs: Codes) -> Results:
    """Equal inputs are simulated once, and long runs are shared among the cores."""
    distinct, places = np.unique(inputs, axis=0, return_inverse=True)
    clocks = len(distinct) * hardware.design.latency_clocks
    jobs = max(1, min(os.cpu_count() or 1, len(distinct), clocks // _CLOCKS_A_JOB))
    core = hardware.core  # MyHDL converts in one thread only
    with ThreadPoolExecutor(jobs) as pool:
        parts = list(pool.map(partial(_run, hardware.design, core), np.array_split(distinct, jobs)))
    rows = places.ravel()
    return Results(np.vstack([p.codes for p in parts])[rows], np.vstack([p.fired for p in parts])[rows])


def _run(design: Design, core: Assembly, inputs: Codes) -> Results:
    stimulus, starts = hurried(design, input_layout(core), inputs)
    wave = trace_design(core, stimulus)
    return read_answers(design, output_layout(core), wave, [s + design.latency_clocks for s in starts])
