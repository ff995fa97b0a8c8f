"""One cross-section under a list of forces."""

from rkopt.structures.cross_section.response import SectionResponse, Ultimate
from rkopt.structures.cross_section.structure import CrossSection, section_of

__all__ = ["CrossSection", "SectionResponse", "Ultimate", "section_of"]
