"""Models that stand alone: block diagrams, Markov chains and those of the sources. Internal."""

__all__: list[str] = []
