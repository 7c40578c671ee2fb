"""The demands of the workload: a healthy run raises no alarm, so it says nothing about the checkers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from fuzzysil.rtl_py.core import CHANNELS
from fuzzysil.rtl_py.design import Design
from fuzzysil.rtl_py.harness import Tap

# The input of each self-test that its demand disturbs.
_SELF_TEST_PORTS = {
    "table_crc": "word",
    "memory_parity": "read_data",
    "known_answer": "result",
    "legal_state": "state",
    "deadline": "done",
}
# The timer is run out by letting it count clocks. One that needs more periods than this is left alone.
_MAX_TIMER_PERIODS = 64


@dataclass(frozen=True)
class Step:
    """One sample period: the bits inverted throughout it, and whether it opens with a re-arm."""

    inverted: Mapping[Tap, int] = field(default_factory=dict)
    rearm: bool = False


def demand_steps(design: Design) -> list[Step]:
    steps = list(_comparison(design))
    if design.self_tests:
        steps += _self_tests(design)
    if design.may_degrade:
        steps += _timeout(design)
    return [*steps, Step(rearm=True)]


def taps_of(steps: list[Step]) -> list[Tap]:
    return list(dict.fromkeys(tap for step in steps for tap in step.inverted))


def _comparison(design: Design) -> Iterator[Step]:
    """A difference in each bit must trip, and the trip must hold when the difference has gone."""
    bits = design.program.result_bits
    yield Step({Tap("comparator", "done_b"): 1})
    yield Step()
    for place in range(bits):
        yield Step({Tap("comparator", "result_b", bits): 1 << place}, rearm=True)


def _self_test(name: str, side: str) -> dict[Tap, int]:
    return {Tap(f"channel_{side}/{name}", _SELF_TEST_PORTS[name]): 1}


def _self_tests(design: Design) -> Iterator[Step]:
    """One channel fails and must be ignored; then the other fails too, which must trip."""
    bits = design.program.result_bits
    for first, second in (CHANNELS, CHANNELS[::-1]):
        nonsense = {Tap("voter", f"result_{first}", bits): (1 << bits) - 1}
        for name in _SELF_TEST_PORTS:
            yield Step(_self_test(name, first), rearm=True)
            yield Step(nonsense)
            yield Step(_self_test(name, second))


def _timeout(design: Design) -> Iterator[Step]:
    periods = design.degraded_samples // design.period_clocks + 2
    for side in CHANNELS:
        yield Step(_self_test("legal_state", side), rearm=True)
        yield Step({Tap("voter", "expired"): 1})
    if periods <= _MAX_TIMER_PERIODS:
        yield Step(_self_test("legal_state", CHANNELS[0]), rearm=True)
        yield from [Step({Tap("degraded_timer", "start"): 1})] * periods
