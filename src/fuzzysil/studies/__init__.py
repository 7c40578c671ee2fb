"""Measurements that map designs of their own: common causes, and the closed loop."""

__all__: list[str] = []
