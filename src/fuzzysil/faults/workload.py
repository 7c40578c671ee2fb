"""What the core is given during a campaign, clock by clock, and how its answers are watched."""

from collections.abc import Sequence

import numpy as np

from fuzzysil.faults.demands import Step
from fuzzysil.faults.monitor import Alarm, ChannelView, OutputView, Watch
from fuzzysil.faults.waves import Layout, Wave
from fuzzysil.fuzzy.codes import Codes, encode
from fuzzysil.fuzzy.probes import corner_points, covering_codes, firing_points, random_points
from fuzzysil.rtl_py.channel import SELF_TESTS
from fuzzysil.rtl_py.design import REACTION_CLOCKS, Design
from fuzzysil.rtl_py.harness import probe_ports
from fuzzysil.rtl_py.names import input_ports, output_ports
from fuzzysil.rtl_py.structure import CLOCK, Assembly
from fuzzysil.rtl_py.vote import comparators

_RESET_CLOCKS = 2
# Clocks before each `start`, in which the last self-test's alarm takes effect, and then a re-arm.
_LEAD_CLOCKS = 6
_REARM_CLOCK = 3
_WORKLOAD_STREAM = 1


def input_layout(assembly: Assembly) -> Layout:
    return Layout.of((p.name, p.bits) for p in assembly.ports if not p.is_output and p.name != CLOCK)


def output_layout(assembly: Assembly) -> Layout:
    return Layout.of((port.name, port.bits) for port in assembly.ports if port.is_output)


def seeded_samples(design: Design, count: int, seed: int) -> Codes:
    """Input codes that fire every rule, topped up to `count` with random, corner and firing points.

    They come from another random stream than the known-answer tests, whatever the seed.
    """
    rng = np.random.default_rng((_WORKLOAD_STREAM, seed))
    controller, bits = design.program.controller, design.program.precision.input_bits
    covering = covering_codes(design.program, rng)
    kinds = (
        random_points(controller, 2 * count, rng),
        corner_points(controller, count, rng),
        rng.permutation(firing_points(controller, count, rng))[:count],
    )
    others = rng.permutation(encode(controller.inputs, np.vstack(kinds), bits))
    return rng.permutation(np.vstack([covering, others[: max(0, count - len(covering))]]))


def period_start(design: Design, period: int) -> int:
    """The board's idle time is left out: samples come almost as fast as the core allows."""
    return _RESET_CLOCKS + period * (_LEAD_CLOCKS + design.period_clocks)


def answer_clock(design: Design, period: int) -> int:
    """When the core's `done` is high for that sample."""
    return period_start(design, period) + _LEAD_CLOCKS + design.latency_clocks


def stimulus(design: Design, layout: Layout, samples: Codes, demands: Sequence[Step] = ()) -> Wave:
    """A reset, a period for each sample, then a period for each demand, with the samples again."""
    ports = input_ports(design.program.controller)
    steps = [*[Step()] * len(samples), *demands]
    changes = [(0, layout.pack({"rst": 1}))]
    for period, step in enumerate(steps):
        inputs = layout.pack(dict(zip(ports, samples[period % len(samples)], strict=True)))
        inverted = layout.pack({tap.control: bits for tap, bits in step.inverted.items()})
        begin = period_start(design, period)
        changes += [
            (begin, inputs),
            (begin + _REARM_CLOCK, inputs | layout.pack({"rearm": step.rearm})),
            (begin + _REARM_CLOCK + 1, inputs),
            (begin + _LEAD_CLOCKS, inputs | inverted | layout.pack({"start": 1})),
            (begin + _LEAD_CLOCKS + 1, inputs | inverted),
        ]
    return Wave.of(changes, period_start(design, len(steps)))


def with_tail(design: Design, samples: Codes) -> Codes:
    """The last sample again for one detection time, because the self-tests advance with the samples."""
    return np.vstack([samples, *[samples[-1:]] * (design.questions + 1)])


def watch(design: Design, layout: Layout, samples: int, tolerance_codes: int) -> Watch:
    """How to read the harness's outputs when `samples` periods come before the demands."""
    controller, bits = design.program.controller, design.program.precision.output_bits
    alarms = _alarms(layout)
    channels = []
    for side in design.sides:
        done, result = (layout[port] for port in probe_ports(side))
        lows = range(0, result.bits, bits + 1)
        flags = done.mask + sum(result.part(low + bits).mask for low in lows)
        # A channel is cut off on its own self-tests or, as one of three, on its comparisons.
        names = {
            f"channel_{side}",
            *(f"comparison_{pair}" for pair in comparators(design).values() if side in pair),
        }
        own = sum(alarm.mask for alarm in alarms if alarm.name.partition("/")[0] in names)
        channels.append(ChannelView(flags, tuple(result.part(low, bits) for low in lows), own))
    return Watch(
        channels=tuple(channels),
        outputs=tuple(
            OutputView(layout[value], layout[enable].mask, safe_code)
            for (value, enable), safe_code in zip(output_ports(controller), design.safe_codes, strict=True)
        ),
        alarms=tuple(alarms),
        done=layout["done"].mask,
        degraded=layout["degraded"].mask,
        tripped=layout["tripped"].mask,
        tolerance_codes=tolerance_codes,
        first_clock=_RESET_CLOCKS,
        demands_from=period_start(design, samples),
        detection_clocks=period_start(design, design.questions) - period_start(design, 0),
        reaction_clocks=REACTION_CLOCKS,
    )


def _alarms(layout: Layout) -> list[Alarm]:
    alarms = []
    for port, field in layout.fields.items():
        kind, _, name = port.partition("_")
        if kind == "alarms":
            alarms += [
                Alarm(f"channel_{name}/{test}", field.part(n).mask, True) for n, test in enumerate(SELF_TESTS)
            ]
        elif kind == "alarm":
            alarms.append(Alarm(name, field.mask, is_self_test=False))
    return alarms
