"""cocotb bench: the whole response to a stimulus, of a design or of a netlist with each given fault."""

from typing import Any

import cocotb

from fuzzysil.cocotb_tests.ghdl import give_result, take_job
from fuzzysil.cocotb_tests.player import configure, record


@cocotb.test()
async def trace(dut: Any) -> None:
    stimulus, faults = take_job()
    waves = []
    for fault in faults:
        if hasattr(dut, "configure"):
            await configure(dut, fault)
        waves.append(await record(dut, stimulus))
    give_result(waves)
