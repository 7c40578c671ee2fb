"""One channel: a whole engine with its own memories and self-tests."""

from dataclasses import replace
from itertools import accumulate

from fuzzysil.fuzzy import fixed
from fuzzysil.fuzzy.codes import pack
from fuzzysil.fuzzy.program import Op, Program
from fuzzysil.rtl_py.blocks import (
    aggregation,
    control,
    defuzzification,
    diversity,
    inference,
    memories,
    self_tests,
)
from fuzzysil.rtl_py.convert import convert
from fuzzysil.rtl_py.design import Design
from fuzzysil.rtl_py.structure import BIT, Assembly, Instance, Link, Port, Slice

# The bits of a channel's `alarms`, from bit 0 up. Each is also the name of its block.
SELF_TESTS = ("table_crc", "memory_parity", "known_answer", "legal_state", "deadline")


def build_channel(design: Design, side: str) -> Assembly:
    """Channels that are alike share a name. In a staggered core, B starts late and the others wait for it."""
    program, widths = design.programs[side], _widths(design)
    is_diverse, is_late = design.diverse and side == "b", design.staggered and side == "b"
    instances = [*_datapath(design, program, widths), *_memories(program, widths, is_diverse=is_diverse)]
    joins = [
        *_fields(program, widths),
        ("stored", Slice("read_data", 0, widths["stored"])),
        ("result", "quotients"),
    ]
    ports = [
        Port("clk"),
        Port("rst"),
        Port("start"),
        Port("inputs", widths["inputs"]),
        Port("done", is_output=True),
        Port("result", widths["result"], True, "valid with done; for each output, fired & code"),
    ]
    if design.self_tests:
        instances += _self_tests(design, program, widths, is_diverse=is_diverse)
        ports.append(Port("clear", remark="lowers the alarms"))
        ports.append(Port("alarms", len(SELF_TESTS), True, "from bit 0: " + ", ".join(SELF_TESTS)))
        joins += [(Slice("alarms", index), f"{name}_alarm") for index, name in enumerate(SELF_TESTS)]
    if design.staggered:
        instances = _staggered(instances, design.stagger_clocks, is_late=is_late)
    joins.append(("done", "late_done" if design.staggered and not is_late else "sample_done"))
    return Assembly(
        "second_channel" if is_diverse or is_late else "channel",
        "One fuzzy engine with its own memories.\n"
        "Values of op: " + ", ".join(f"{op.value} {op.name}" for op in sorted(program.ops)) + ".",
        tuple(ports),
        tuple(instances),
        tuple(joins),
    )


def _fields(program: Program, widths: dict[str, int]) -> list[tuple[str | Slice, Link]]:
    lows = accumulate(program.field_bits.values(), initial=0)
    return [
        (name, Slice("word", low, widths[name])) for name, low in zip(program.field_bits, lows, strict=False)
    ]


def _relinked(instances: list[Instance], links: dict[str, dict[str, Link]]) -> list[Instance]:
    return [replace(block, links={**block.links, **links.get(block.label, {})}) for block in instances]


def _staggered(instances: list[Instance], clocks: int, *, is_late: bool) -> list[Instance]:
    """A late channel still takes its inputs at once."""
    unit = convert(diversity.delay, {}, clocks=clocks)
    if not is_late:
        return [*instances, Instance("delay", unit, {"early": "sample_done", "late": "late_done"})]
    late: dict[str, Link] = {"start": "late_start"}
    relinked = _relinked(
        instances, {"sequencer": late, "deadline": late, "input_register": {"take_sample": "start"}}
    )
    return [*relinked, Instance("delay", unit, {"early": "start", "late": "late_start"})]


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


def _datapath(design: Design, program: Program, widths: dict[str, int]) -> list[Instance]:
    sequencer = convert(control.sequencer, widths, words=len(program.words), self_tests=design.self_tests)
    fuzzifier = convert(inference.fuzzifier, widths, fraction_bits=program.slope_fraction_bits)
    return [
        Instance("sequencer", sequencer, {"done": "sample_done"}),
        *_input_registers(design, widths),
        Instance("fuzzifier", fuzzifier),
        Instance("rule_engine", convert(inference.rule_engine, widths, program=program)),
        Instance("write_port", convert(memories.write_port, widths)),
        *_aggregation(program, widths),
        *_defuzzification(program, widths),
    ]


def _stored_table(program: Program, *, is_diverse: bool) -> tuple[int, ...]:
    """A diverse channel's words are complemented, and their bits mirrored."""
    bits = program.word_bits
    if not is_diverse:
        return program.table
    return tuple(int(f"{word:0{bits}b}"[::-1], 2) ^ (1 << bits) - 1 for word in program.table)


def _memories(program: Program, widths: dict[str, int], *, is_diverse: bool) -> list[Instance]:
    name, table = "second_table_memory" if is_diverse else None, _stored_table(program, is_diverse=is_diverse)
    rom = convert(memories.table_memory, widths, name=name, memory_words=len(table), table=table)
    ram = convert(memories.working_memory, widths, memory_words=program.slots)
    if not is_diverse:
        return [Instance("table_memory", rom), Instance("working_memory", ram)]
    # Degrees have an even number of bits, so their complement has the same parity.
    degrees = dict.fromkeys(("given", "complemented"), widths["read_data"])
    complement = convert(diversity.complement, degrees, bits=program.precision.degree_bits)
    decoder = convert(diversity.table_decoder, {**widths, "stored_word": widths["word"]})
    return [
        Instance("table_memory", rom, {"word": "stored_word"}),
        Instance("table_decoder", decoder),
        Instance("write_complement", complement, {"given": "write_data", "complemented": "written"}),
        Instance("working_memory", ram, {"write_data": "written", "read_data": "read_back"}),
        Instance("read_complement", complement, {"given": "read_back", "complemented": "read_data"}),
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


def _self_tests(
    design: Design, program: Program, widths: dict[str, int], *, is_diverse: bool
) -> list[Instance]:
    codes = design.question_codes()
    entities = (
        convert(
            self_tests.table_crc,
            widths,
            name="second_table_crc" if is_diverse else None,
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
        convert(self_tests.deadline, widths, clocks=design.walk_clocks),
    )
    links = {"done": "sample_done", "result": "quotients"}
    named = zip(SELF_TESTS, entities, strict=True)
    return [Instance(name, unit, {**links, "alarm": f"{name}_alarm"}) for name, unit in named]
