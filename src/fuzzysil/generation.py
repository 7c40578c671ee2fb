"""From a controller to its VHDL."""

import hashlib
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from fuzzysil import folder
from fuzzysil.errors import InputError
from fuzzysil.fuzzy.codes import decode
from fuzzysil.hardware import Hardware, plan_hardware
from fuzzysil.project import load_project
from fuzzysil.rtl_py.export import vhdl_files
from fuzzysil.rtl_py.names import output_ports


@dataclass(frozen=True)
class OutputFacts:
    name: str
    port: str
    value_at_code_zero: float
    safe_value: float
    safe_code: int


@dataclass(frozen=True)
class Generated:
    """What is known of the hardware without mapping it."""

    controller: str
    architecture: str
    input_bits: int
    degree_bits: int
    output_bits: int
    table_words: int
    max_error: float  # against the floating-point reference, as a share of the output span
    latency_clocks: int
    period_clocks: int
    sample_period_s: float
    detection_time_s: float
    self_tests: bool
    outputs: tuple[OutputFacts, ...]
    vhdl_sha256: str


def generate(source: str | PathLike[str], out: str | PathLike[str], *, arch: str = "1oo2D") -> Generated:
    """Write the VHDL of a controller or project file to ``out/vhdl``. It needs neither GHDL nor Yosys."""
    check_architecture(arch)
    hardware = plan_hardware(load_project(Path(source)))
    generated = describe_hardware(hardware)
    folder.publish(Path(out), folder.vhdl_export(vhdl_files(hardware.core)))
    folder.warn_of_older_results(Path(out), generated.vhdl_sha256)
    return generated


def check_architecture(arch: str) -> None:
    if arch.lower() != "1oo2d":
        raise InputError(f"the only architecture that can be generated is 1oo2D, found {arch!r}")


def describe_hardware(hardware: Hardware) -> Generated:
    design = hardware.design
    controller, precision = design.program.controller, design.program.precision
    safe_values = decode(controller.outputs, np.array(design.safe_codes), precision.output_bits).tolist()
    outputs = zip(controller.outputs, output_ports(controller), safe_values, design.safe_codes, strict=True)
    return Generated(
        controller=controller.name,
        architecture="1oo2D",
        input_bits=precision.input_bits,
        degree_bits=precision.degree_bits,
        output_bits=precision.output_bits,
        table_words=len(design.program.words),
        max_error=hardware.sizing.max_error,
        latency_clocks=design.latency_clocks,
        period_clocks=design.period_clocks,
        sample_period_s=hardware.sample_period_s,
        detection_time_s=hardware.detection_time_s,
        self_tests=design.self_tests,
        outputs=tuple(OutputFacts(v.name, ports[0], v.low, value, code) for v, ports, value, code in outputs),
        vhdl_sha256=hashlib.sha256("".join(vhdl_files(hardware.core).values()).encode()).hexdigest(),
    )
