"""The demands of the workload: a healthy run raises no alarm, so it says nothing about the checkers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from fuzzysil.rtl_py.design import Design
from fuzzysil.rtl_py.harness import Tap
from fuzzysil.rtl_py.vote import comparators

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
    steps = [*_comparison(design), *_failing_channels(design), *_timeout(design)]
    if design.tests_trip:
        steps.append(Step({Tap("trip_test", "would_not_trip"): 1}, rearm=True))
    return [*steps, Step(rearm=True)]


def taps_of(steps: list[Step]) -> list[Tap]:
    return list(dict.fromkeys(tap for step in steps for tap in step.inverted))


def _comparison(design: Design) -> Iterator[Step]:
    """A difference in each bit must trip, and the trip must hold when the difference has gone."""
    bits = design.program.result_bits
    for ending in comparators(design):
        yield Step({Tap(f"comparator{ending}", "done_b"): 1}, rearm=True)
        yield Step()
        for place in range(bits):
            yield Step({Tap(f"comparator{ending}", "result_b", bits): 1 << place}, rearm=True)


def _failures(design: Design, side: str) -> list[dict[Tap, int]]:
    """Each way in which the checkers can find that this channel has failed."""
    if design.self_tests:
        return [{Tap(f"channel_{side}/{name}", port): 1} for name, port in _SELF_TEST_PORTS.items()]
    own = [ending for ending, pair in comparators(design).items() if side in pair]
    return [{Tap(f"comparator{ending}", "result_a"): 1 for ending in own}] if len(own) > 1 else []


def _failing_channels(design: Design) -> Iterator[Step]:
    """One channel fails and must be ignored; then another fails too, which must trip."""
    bits, sides = design.program.result_bits, design.sides
    for first, second in zip(sides, sides[1:] + sides[0], strict=True):
        for one, other in zip(_failures(design, first), _failures(design, second), strict=True):
            yield Step(one, rearm=True)
            yield Step({Tap("voter", f"result_{first}", bits): (1 << bits) - 1})
            yield Step(other)


def _timeout(design: Design) -> Iterator[Step]:
    if not design.may_degrade:
        return
    for side in design.sides:
        yield Step(_failures(design, side)[0], rearm=True)
        yield Step({Tap("voter", "expired"): 1})
    periods = design.degraded_samples // design.period_clocks + 2
    if periods <= _MAX_TIMER_PERIODS:
        yield Step(_failures(design, "a")[0], rearm=True)
        yield from [Step({Tap("degraded_timer", "start"): 1})] * periods
