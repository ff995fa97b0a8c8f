"""Kinds of structure: each a pure function from its numbers to its material and its checks."""

from rkopt.structures import arch, bridges, buildings, frame, section, shells

__all__ = ["arch", "bridges", "buildings", "frame", "section", "shells"]
