"""Fault trees, solved exactly. Nothing here imports numpy, so that a small tree takes no time. Internal."""

__all__: list[str] = []
