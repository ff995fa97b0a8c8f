"""One cross-section under a list of forces."""

from rkopt.structures.cross_section.response import SectionResponse
from rkopt.structures.cross_section.structure import CrossSection, section_of

__all__ = ["CrossSection", "SectionResponse", "section_of"]
