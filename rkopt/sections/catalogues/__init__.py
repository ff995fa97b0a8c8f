"""Catalogues of steel profiles: their dimensions, and their names as people type them."""

from rkopt.sections.catalogues.catalogue import Catalogue, Entry
from rkopt.sections.catalogues.lookup import entry_named, entry_sized, family_named

__all__ = ["Catalogue", "Entry", "entry_named", "entry_sized", "family_named"]
