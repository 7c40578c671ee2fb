"""Everything that runs on GHDL: cocotb benches, the fault-capable models, and their launcher. Internal."""

__all__: list[str] = []
