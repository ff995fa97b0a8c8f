"""Members of solid timber and glulam to EN 1995-1-1:2004, with its recommended values."""

from rkopt.sections.codes.eurocode5.check import Eurocode5

__all__ = ["Eurocode5"]
