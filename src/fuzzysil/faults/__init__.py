"""From a mapped netlist to fault lists, verdicts, coverage and the FMEDA. Internal."""

__all__: list[str] = []
