"""Bridges with ties, hangers, posts and tendons. Each only generates a frame."""

from rkopt.structures.bridges.arches import DeckArch, TiedArch
from rkopt.structures.bridges.draped import Girder, Suspension

__all__ = ["DeckArch", "Girder", "Suspension", "TiedArch"]
