"""The 1oo2D core: two channels, the comparator, the voter and the output registers."""

from fuzzysil.fuzzy.model import Variable
from fuzzysil.rtl_py.blocks import voting
from fuzzysil.rtl_py.channel import SELF_TESTS, build_channel
from fuzzysil.rtl_py.convert import convert
from fuzzysil.rtl_py.design import Design, Fallback
from fuzzysil.rtl_py.names import comment_text, input_ports, no_rule_ports, output_ports
from fuzzysil.rtl_py.structure import Assembly, Instance, Link, Port, Slice

CHANNELS = ("a", "b")


def build_core(design: Design) -> Assembly:
    program, controller = design.program, design.program.controller
    input_bits = program.precision.input_bits
    channel = build_channel(design)
    channels = [
        Instance(
            f"channel_{side}",
            channel,
            {"done": f"done_{side}", "result": f"result_{side}", "alarms": f"self_tests_{side}"},
        )
        for side in CHANNELS
    ]
    return Assembly(
        "fuzzy_core",
        f"1oo2D engine for the controller {comment_text(controller.name)}.\n"
        f"done follows start by {design.latency_clocks} clocks; "
        f"starts must be at least {design.period_clocks} clocks apart.",
        ports=_ports(design),
        instances=(*channels, *_voting(design), *_output_registers(design)),
        joins=(
            *(
                (Slice("inputs", index * input_bits, input_bits), port)
                for index, port in enumerate(input_ports(controller))
            ),
            ("degraded", "is_degraded"),
            *((f"alarms_{side}", f"self_tests_{side}") for side in CHANNELS),
            ("alarm_comparison", "disagreed"),
            ("alarm_timeout", "expired" if design.may_degrade else None),
        ),
    )


def _ports(design: Design) -> tuple[Port, ...]:
    controller, precision = design.program.controller, design.program.precision
    ports = [
        Port("clk"),
        Port("rst", remark="synchronous; needed once after power-up"),
        Port("start", remark="high for one clock: takes the inputs"),
        Port("rearm", remark="a rising edge leaves the safe state"),
    ]
    for name, variable in zip(input_ports(controller), controller.inputs, strict=True):
        ports.append(Port(name, precision.input_bits, remark=_scale(variable)))
    for index, ((value, enable), no_rule) in enumerate(
        zip(output_ports(controller), no_rule_ports(controller), strict=True)
    ):
        ports += [
            Port(value, precision.output_bits, True, _scale(controller.outputs[index])),
            Port(enable, is_output=True, remark=f"low: de-energised, with code {design.safe_codes[index]}"),
            Port(no_rule, is_output=True, remark=f"no rule fired, so it {_action(design.fallback(index))}"),
        ]
    return (
        *ports,
        Port("done", is_output=True, remark="high for one clock: the outputs are new"),
        Port("degraded", is_output=True, remark="one channel is cut off"),
        Port("tripped", is_output=True, remark="the safe state is latched"),
        *(
            Port(f"alarms_{side}", len(SELF_TESTS), True, "from bit 0: " + ", ".join(SELF_TESTS))
            for side in CHANNELS
        ),
        Port("alarm_comparison", is_output=True, remark="the channels disagreed"),
        Port("alarm_timeout", is_output=True, remark="degraded for too long"),
    )


def _scale(variable: Variable) -> str:
    return f"{comment_text(variable.name)}: code 0 is {variable.low:.12g}, all ones is {variable.high:.12g}"


def _action(fallback: Fallback) -> str:
    otherwise = "is de-energised" if fallback.default_code is None else f"takes code {fallback.default_code}"
    return f"holds its value, or with none yet {otherwise}" if fallback.holds else otherwise


def _voting(design: Design) -> list[Instance]:
    widths = {
        **dict.fromkeys(("result_a", "result_b", "chosen"), design.program.result_bits),
        **dict.fromkeys(("alarms_a", "alarms_b"), len(SELF_TESTS)),
    }
    voter_links = {
        "alarms_a": "self_tests_a",
        "alarms_b": "self_tests_b",
        "degraded": "is_degraded",
        "expired": "expired" if design.may_degrade else None,
    }
    instances = [
        Instance("comparator", convert(voting.comparator, widths), {"alarm": "disagreed"}),
        Instance("voter", convert(voting.voter, widths, may_degrade=design.may_degrade), voter_links),
    ]
    if design.may_degrade:
        timer = convert(voting.degraded_timer, widths, samples=design.degraded_samples)
        instances.append(Instance("degraded_timer", timer, {"degraded": "is_degraded", "alarm": "expired"}))
    return instances


def _output_registers(design: Design) -> list[Instance]:
    bits, controller = design.program.precision.output_bits, design.program.controller
    instances = []
    for index, (value, enable) in enumerate(output_ports(controller)):
        name, fallback = f"output_{index + 1}", design.fallback(index)
        register = convert(
            voting.output_register,
            {"chosen": bits + 1, "value": bits},
            name=name,
            safe_code=design.safe_codes[index],
            default_code=fallback.default_code,
            holds=fallback.holds,
        )
        links: dict[str, Link] = {
            "value": value,
            "enable": enable,
            "no_rule": no_rule_ports(controller)[index],
        }
        links["chosen"] = Slice("chosen", index * (bits + 1), bits + 1)
        instances.append(Instance(name, register, links))
    return instances
