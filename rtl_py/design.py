"""Everything that decides the hardware, and the timing that follows from it."""

from dataclasses import dataclass

import numpy as np

from fuzzysil.fuzzy.codes import Codes, encode
from fuzzysil.fuzzy.probes import covering_codes, firing_points
from fuzzysil.fuzzy.program import Program
from fuzzysil.rtl_py.blocks.control import DRAIN_CLOCKS

MAX_QUESTIONS = 16
# From an alarm to de-energised outputs: the voter's register and the output's, at the most.
REACTION_CLOCKS = 2
# Workloads draw from other streams of the generator, whatever their seed.
_QUESTION_SEED = (0, 0)


@dataclass(frozen=True)
class Fallback:
    """What an output does where no rule fires. It holds its value, if it has one to hold; or else it
    takes its default; or with no default it is de-energised.
    """

    default_code: int | None = None
    holds: bool = False


@dataclass(frozen=True)
class Design:
    program: Program
    safe_codes: tuple[int, ...]
    self_tests: bool = True
    questions: int = MAX_QUESTIONS  # known-answer tests: a power of two, at least 2
    degraded_samples: int = 0  # how long one channel may go on alone; 0 trips at once
    fallbacks: tuple[Fallback, ...] = ()  # one for each output, or none to de-energise them all

    def fallback(self, output: int) -> Fallback:
        return self.fallbacks[output] if self.fallbacks else Fallback()

    @property
    def may_degrade(self) -> bool:
        return self.self_tests and self.degraded_samples > 0

    @property
    def channel_clocks(self) -> int:
        """From `start` to a channel's `done`."""
        return len(self.program.words) + DRAIN_CLOCKS

    @property
    def latency_clocks(self) -> int:
        """From `start` to the core's `done`."""
        return self.channel_clocks + 1

    @property
    def period_clocks(self) -> int:
        """The least time from one `start` to the next: the sample and one known-answer test."""
        return 2 * self.channel_clocks + 1

    def question_codes(self) -> Codes:
        """Inputs for the known-answer tests: those that fire most rules, then others that fire some."""
        rng = np.random.default_rng(_QUESTION_SEED)
        controller, bits = self.program.controller, self.program.precision.input_bits
        covering = covering_codes(self.program, rng)
        others = encode(controller.inputs, firing_points(controller, self.questions, rng), bits)
        return np.vstack([covering, rng.permutation(others)])[: self.questions]
