"""From a project to its hardware: word lengths, safe values and timing."""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzysil.errors import InputWarning
from fuzzysil.fuzzy.codes import encode
from fuzzysil.fuzzy.sizing import Sizing, size_program
from fuzzysil.project import Project
from fuzzysil.rtl_py.core import build_core
from fuzzysil.rtl_py.design import MAX_QUESTIONS, REACTION_CLOCKS, Design
from fuzzysil.rtl_py.structure import Assembly

_SAMPLE_PERIOD_S = 200e-6
_MIN_QUESTIONS = 2
# MyHDL writes constants as VHDL integers.
_MAX_DEGRADED_SAMPLES = 2**31 - 1


@dataclass(frozen=True)
class Hardware:
    sizing: Sizing
    design: Design
    sample_period_s: float

    @cached_property
    def core(self) -> Assembly:
        return build_core(self.design)

    @property
    def detection_time_s(self) -> float:
        """One full period of the self-tests."""
        return self.design.questions * self.sample_period_s


def size_project(project: Project) -> Sizing:
    target = project.settings.hardware.max_error
    sizing = size_program(project.controller, target)
    if sizing.max_error > target:
        _warn(project, f"the error reaches {sizing.max_error:.2%} of the output span, above {target:.2%}")
    if sizing.points_lost:
        _warn(
            project,
            f"at {sizing.points_lost} of {sizing.points} points tried, rules fire too weakly "
            "for the hardware and the reference to agree on whether any does",
        )
    return sizing


def _warn(project: Project, message: str) -> None:
    warnings.warn(f"{project.file.path}: {message}", InputWarning, stacklevel=3)


def plan_hardware(project: Project) -> Hardware:
    settings, outputs = project.settings.hardware, project.controller.outputs
    sizing = size_project(project)
    safe_values = np.array([project.safe_value(output) for output in outputs])
    safe_codes = tuple(encode(outputs, safe_values, sizing.program.precision.output_bits).tolist())
    period_s = _sample_period_s(project, Design(sizing.program, safe_codes).period_clocks)
    degraded_samples = math.floor(settings.degraded_time / period_s + 1e-9)
    if degraded_samples > _MAX_DEGRADED_SAMPLES:
        longest = f"{_MAX_DEGRADED_SAMPLES * period_s / 3600:.0f} h"
        raise project.file.error(
            ["hardware", "degraded_time"], f"at this sample period the limit is {longest}"
        )
    design = Design(
        sizing.program,
        safe_codes,
        self_tests=settings.self_tests,
        questions=_questions(project, period_s),
        degraded_samples=degraded_samples if settings.on_fault == "degrade" else 0,
    )
    return Hardware(sizing, design, period_s)


def _sample_period_s(project: Project, period_clocks: int) -> float:
    settings = project.settings.hardware
    needed_s = period_clocks / settings.clock
    if settings.sample_period is None:
        return max(_SAMPLE_PERIOD_S, needed_s)
    if settings.sample_period < needed_s:
        cause = f"a sample and its self-test take {period_clocks} clocks, which is {needed_s * 1e6:g} us"
        raise project.file.error(["hardware", "sample_period"], cause)
    return settings.sample_period


def _questions(project: Project, period_s: float) -> int:
    """As many known-answer tests as fit the process safety time, at one for each sample."""
    reaction_s = REACTION_CLOCKS / project.settings.hardware.clock
    fitting = (project.settings.safety.process_safety_time - reaction_s) / period_s
    if fitting < _MIN_QUESTIONS:
        needed_ms = (_MIN_QUESTIONS * period_s + reaction_s) * 1e3
        cause = f"detection and reaction take {needed_ms:.6g} ms at the least; allow more, or sample faster"
        raise project.file.error(["safety", "process_safety_time"], cause)
    return min(MAX_QUESTIONS, 1 << int(math.log2(fitting)))
