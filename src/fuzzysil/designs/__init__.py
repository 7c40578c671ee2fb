"""Users' own VHDL and Verilog designs, from their files to a trial. Internal."""

__all__: list[str] = []
