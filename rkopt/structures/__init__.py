"""Kinds of structure. Importing one is what lets an experiment file name it."""

from rkopt.structures import cross_section, shells
from rkopt.structures.frames import arch, frame
from rkopt.structures.templates import arch_bridges, buildings, draped, truss

__all__ = [
    "arch",
    "arch_bridges",
    "buildings",
    "cross_section",
    "draped",
    "frame",
    "shells",
    "truss",
]
