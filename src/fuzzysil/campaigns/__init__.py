"""Conducting a campaign: engines, workers, the store, the replay and the results. Internal."""

__all__: list[str] = []
