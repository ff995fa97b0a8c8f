"""Sections to EN 1992-1-1:2004, with its recommended values.

The numbers of clauses and equations in this package are the code's.
"""

from rkopt.sections.codes.eurocode2.check import Eurocode2

__all__ = ["Eurocode2"]
