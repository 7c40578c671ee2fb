"""One channel: a whole engine with its own memories and self-tests."""

from itertools import accumulate

from fuzzysil.fuzzy import fixed
from fuzzysil.fuzzy.codes import pack
from fuzzysil.fuzzy.program import Op, Program
from fuzzysil.rtl_py.blocks import aggregation, control, defuzzification, inference, memories, self_tests
from fuzzysil.rtl_py.convert import convert
from fuzzysil.rtl_py.design import Design
from fuzzysil.rtl_py.structure import BIT, Assembly, Instance, Link, Port, Slice

# The bits of a channel's `alarms`, from bit 0 up. Each is also the name of its block.
SELF_TESTS = ("table_crc", "memory_parity", "known_answer", "legal_state", "deadline")


def build_channel(design: Design) -> Assembly:
    program = design.program
    widths = _widths(design)
    lows = accumulate(program.field_bits.values(), initial=0)
    fields = [
        (name, Slice("word", low, widths[name])) for name, low in zip(program.field_bits, lows, strict=False)
    ]
    alarms: list[tuple[Slice, Link]] = [
        (Slice("alarms", index), f"{name}_alarm" if design.self_tests else None)
        for index, name in enumerate(SELF_TESTS)
    ]
    return Assembly(
        "channel",
        "One fuzzy engine with its own memories and self-tests.\n"
        "Values of op: " + ", ".join(f"{op.value} {op.name}" for op in sorted(program.ops)) + ".",
        ports=(
            Port("clk"),
            Port("rst"),
            Port("clear", remark="lowers the alarms"),
            Port("start"),
            Port("inputs", widths["inputs"]),
            Port("done", is_output=True),
            Port("result", widths["result"], True, "valid with done; for each output, fired & code"),
            Port("alarms", len(SELF_TESTS), True, "from bit 0: " + ", ".join(SELF_TESTS)),
        ),
        instances=(*_datapath(design, widths), *(_self_tests(design, widths) if design.self_tests else ())),
        joins=(
            *fields,
            ("stored", Slice("read_data", 0, widths["stored"])),
            ("done", "sample_done"),
            ("result", "quotients"),
            *alarms,
        ),
    )


def _widths(design: Design) -> dict[str, int]:
    """The width of each vector, by the name that it has on every block."""
    program, precision = design.program, design.program.precision
    parity_bits = int(design.self_tests)
    degrees = ("stored", "term_degree", "level", "height")
    return {
        **program.field_bits,
        "flag": BIT,
        "word": program.word_bits,
        "address": (len(program.words) - 1).bit_length(),
        "state": control.STATE_BITS,
        **dict.fromkeys(("x", "held_input"), precision.input_bits),
        **dict.fromkeys(("position", "picked_position", "offset"), precision.output_bits),
        "weight": program.weight_bits,
        "area": program.area_bits,
        "moment": program.area_bits + precision.output_bits,
        "result": program.result_bits,
        **dict.fromkeys(degrees, precision.degree_bits),
        **dict.fromkeys(("write_data", "read_data"), precision.degree_bits + parity_bits),
        **dict.fromkeys(("term_slot", "level_slot", "write_slot"), program.field_bits["slot"]),
        **dict.fromkeys(("inputs", "test_inputs"), len(program.controller.inputs) * precision.input_bits),
    }


def _datapath(design: Design, widths: dict[str, int]) -> list[Instance]:
    program = design.program
    words = len(program.words)
    sequencer = convert(control.sequencer, widths, words=words, self_tests=design.self_tests)
    fuzzifier = convert(inference.fuzzifier, widths, fraction_bits=program.slope_fraction_bits)
    return [
        Instance("sequencer", sequencer, {"done": "sample_done"}),
        *_input_registers(design, widths),
        Instance(
            "table_memory", convert(memories.table_memory, widths, memory_words=words, table=program.table)
        ),
        Instance("fuzzifier", fuzzifier),
        Instance("rule_engine", convert(inference.rule_engine, widths, program=program)),
        Instance("write_port", convert(memories.write_port, widths)),
        Instance("working_memory", convert(memories.working_memory, widths, memory_words=program.slots)),
        *_aggregation(program, widths),
        *_defuzzification(program, widths),
    ]


def _input_registers(design: Design, widths: dict[str, int]) -> list[Instance]:
    register = convert(control.input_register, widths)
    links: dict[str, Link] = (
        {"take_test": "sample_done"} if design.self_tests else {"take_test": None, "test_inputs": None}
    )
    if not design.program.datapath.reshapes:
        return [Instance("input_register", register, links)]
    return [
        Instance("input_register", register, {**links, "x": "held_input"}),
        Instance("strength_register", convert(control.strength_register, widths)),
    ]


def _aggregation(program: Program, widths: dict[str, int]) -> list[Instance]:
    datapath = program.datapath
    if datapath.implication:
        unit = convert(
            aggregation.mamdani_aggregator,
            widths,
            implication=datapath.implication,
            aggregation=datapath.aggregation,
        )
        return [Instance("aggregator", unit)]
    if Op.LINEAR not in program.ops:
        return [Instance("aggregator", convert(aggregation.sugeno_aggregator, widths, without=["offset"]))]
    return [
        Instance("linear_consequent", convert(aggregation.linear_consequent, widths)),
        Instance("aggregator", convert(aggregation.sugeno_aggregator, widths)),
    ]


def _defuzzification(program: Program, widths: dict[str, int]) -> list[Instance]:
    unit = convert(defuzzification.divider, widths, without=[] if program.datapath.clamps else ["degree"])
    divider = Instance("divider", unit, {"result": "quotients"})
    if not program.datapath.selects:
        return [
            Instance("defuzzifier", convert(defuzzification.defuzzifier, widths, without=["restart"])),
            divider,
        ]
    sums = convert(defuzzification.defuzzifier, {**widths, "height": widths["weight"]})
    return [
        Instance("selector", convert(defuzzification.selector, widths, program=program)),
        Instance(
            "defuzzifier", sums, {"point_ready": "picked", "height": "weight", "position": "picked_position"}
        ),
        divider,
    ]


def _self_tests(design: Design, widths: dict[str, int]) -> list[Instance]:
    program, codes = design.program, design.question_codes()
    entities = (
        convert(
            self_tests.table_crc,
            widths,
            signature=self_tests.table_signature(program.table, program.word_bits),
        ),
        convert(self_tests.memory_parity, widths),
        convert(
            self_tests.known_answer,
            widths,
            questions=tuple(pack(row, program.precision.input_bits) for row in codes),
            answers=tuple(fixed.infer(program, codes).packed(program)),
        ),
        convert(self_tests.legal_state, widths),
        convert(self_tests.deadline, widths, clocks=design.channel_clocks),
    )
    links = {"done": "sample_done", "result": "quotients"}
    return [Instance(unit.name, unit, {**links, "alarm": f"{unit.name}_alarm"}) for unit in entities]
