"""Steel members to EN 1993-1-1:2005, with its recommended values."""

from rkopt.sections.codes.eurocode3.check import Eurocode3

__all__ = ["Eurocode3"]
