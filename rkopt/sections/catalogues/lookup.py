"""Finds a profile by its name or by its dimensions, in a user's catalogue and then in ours.

Our tables are in `data/`, in mm. NOTICE.txt there credits their sources.
"""

import csv
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files

from rkopt.parameters.names import either
from rkopt.parameters.record import InputError
from rkopt.sections.catalogues.catalogue import Catalogue, Entry, Shape
from rkopt.sections.catalogues.names import Designation

FAMILIES: dict[str, Shape] = {
    "ipe": "i",
    "hea": "i",
    "heb": "i",
    "hem": "i",
    "w": "i",
    "chs": "chs",
    "shs": "rhs",
    "rhs": "rhs",
}
_SUGGESTIONS = 3
_LONGEST_NAME = 60


def entry_named(name: str, own: Catalogue | None = None) -> Entry:
    """Raises `InputError`, with the key `name` and the nearest names, if there is none."""
    wanted = Designation.of(name)
    known = _by_designation(wanted.family, own)
    if wanted in known:
        return known[wanted]
    shown = name[:_LONGEST_NAME]
    if not known:
        families = [*_own_families(own), *map(str.upper, FAMILIES)]
        remedy = f"a name is a family and a size, as in `IPE 300`, from {either(families)}"
        raise InputError("name", f"there is no profile `{shown}`: {remedy}")
    if not wanted.sizes:
        first, *_ = entries = list(known.values())
        remedy = f"add a size, from `{first.name}` to `{entries[-1].name}`"
        remedy += f", or write {{one_of: {shown}}} to have one chosen"
        raise InputError("name", f"`{shown}` is a whole family: {remedy}")
    nearest = dict.fromkeys(known[each].name for each in sorted(known, key=wanted.distance))
    remedy = f"the nearest is {either(list(nearest)[:_SUGGESTIONS])}"
    raise InputError("name", f"there is no profile `{shown}`: {remedy}")


def family_named(word: str, own: Catalogue | None = None) -> tuple[Entry, ...]:
    """All the profiles of a family such as `IPE`, as listed; none if the word names no family.

    A user's family takes the place of ours, so a catalogue can list just what is in stock.
    """
    family, sizes = Designation.of(word)
    if sizes:
        return ()
    listed = tuple(entry for entry in _entries(own) if entry.designation().family == family)
    return listed or tuple(dict.fromkeys(_shipped(family).values()))


def entry_sized(like: Entry, own: Catalogue | None = None) -> Entry | None:
    """The profile that is the same as this one in all but its name."""
    for entry in _all_entries(like.shape, own):
        if entry.dimensions == like.dimensions and entry._replace(name=like.name) == like:
            return entry
    return None


def _entries(own: Catalogue | None) -> tuple[Entry, ...]:
    return () if own is None else own.entries


def _own_families(own: Catalogue | None) -> list[str]:
    families = (entry.designation().family for entry in _entries(own))
    return [family.upper() for family in dict.fromkeys(families) if family not in (*FAMILIES, "")]


def _by_designation(family: str, own: Catalogue | None) -> dict[Designation, Entry]:
    listed = {entry.designation(): entry for entry in _entries(own)}
    of_family = {key: entry for key, entry in listed.items() if key.family == family}
    return {**_shipped(family), **of_family}


def _all_entries(shape: Shape, own: Catalogue | None) -> Iterator[Entry]:
    yield from _entries(own)
    for family, its_shape in FAMILIES.items():
        if its_shape == shape:
            yield from _shipped(family).values()


@cache
def _shipped(family: str) -> Mapping[Designation, Entry]:
    """With the other names that a profile has, as a W has in metric units."""
    if family not in FAMILIES:
        return {}
    table = files(__package__) / "data" / f"{family}.csv"
    entries: dict[Designation, Entry] = {}
    for row in csv.DictReader(table.read_text("utf-8").splitlines()):
        name, other_names = row.pop("name"), row.pop("also", "").split()
        # Read so, 7.1 mm is the very float that a file gives for it.
        sizes = {key: float(f"{size}e-3") for key, size in row.items()}
        entry = Entry.of(name, FAMILIES[family], "hot", sizes)
        entries |= dict.fromkeys(map(Designation.of, [name, *other_names]), entry)
    return entries
