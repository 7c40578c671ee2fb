"""A safety function over time, by fault tree and by Markov model. Internal."""

__all__: list[str] = []
