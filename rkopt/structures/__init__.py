"""Kinds of structure: each a pure function from its numbers to its material and its checks."""

from rkopt.structures import arch, buildings, frame

__all__ = ["arch", "buildings", "frame"]
