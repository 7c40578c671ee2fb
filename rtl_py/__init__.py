"""The hardware: MyHDL blocks, how they are joined, and their export as VHDL-93. Internal."""

__all__: list[str] = []
