"""Refuse a model whose parts disagree, at its start, at its bounds or at a corner of its sweep."""

from collections.abc import Callable, Mapping
from itertools import product
from operator import attrgetter

import jax
import numpy as np

from rkopt.model.honour import refuse_unhonoured
from rkopt.model.model import MechanismError, Model, material_key
from rkopt.parameters.choices import Free, Same, Swept, find, substitute
from rkopt.parameters.errors import faults_under
from rkopt.parameters.keyed import KeyedNode
from rkopt.parameters.numerics import numerics, skipped_if_traced
from rkopt.parameters.profiles import sampled
from rkopt.parameters.record import InputError, units_of
from rkopt.parameters.ties import find_followers
from rkopt.search.problem import RATES
from rkopt.search.result import TOLERANCE
from rkopt.search.walk import pinned
from rkopt.sections.shapes import Section

_SweepCorner = Mapping[str, Callable[..., float]]
"""By dotted key, how to pick among a swept number's values. The others take their median."""

_ALL_CORNERS_UP_TO = 3
"""So many swept numbers. With more there are too many corners, and each is varied alone."""
_APART = 1e-9
"""The share by which free numbers are moved, so that no two are equal by chance."""
_FIT_SAMPLES = 201
"""The places along a member at which its walls must fit."""


def validate_model(model: Model) -> None:
    """Raise `InputError` for the first fault. Its numbers must each be in range."""
    corners = _corners(list(find(model, Swept)))
    mechanisms = []
    for corner in corners:
        try:
            _check_point(_at_corner(model, corner))
        except MechanismError as error:
            mechanisms.append(error)
    # A mechanism among the points of a sweep has its own status, unless they all seem to be one.
    if len(mechanisms) == len(corners):
        raise mechanisms[0]

    _check_fits(model)


def _corners(keys: list[str]) -> list[_SweepCorner]:
    """The middle of the sweep, each number alone at its ends, and the true corners if few."""
    ends = np.min, np.max
    corners: list[_SweepCorner] = [{}]
    corners += [{key: end} for key in keys for end in ends]
    if 1 < len(keys) <= _ALL_CORNERS_UP_TO:
        for picks in product(ends, repeat=len(keys)):
            corners.append(dict(zip(keys, picks, strict=True)))
    return corners


def _at_corner(model: Model, corner: _SweepCorner) -> Model:
    return substitute(model, Swept, lambda key, swept: corner.get(key, np.median)(swept.values))


def _check_point(model: Model) -> None:
    """One with nothing swept."""
    start = pinned(model)
    for node in KeyedNode("", start).records():
        with faults_under(node.key), skipped_if_traced():
            node.value.validate()
    at_bounds = _at_bounds(model)
    _check_at_bounds(model, at_bounds)
    refuse_unhonoured(start)
    with skipped_if_traced():
        start.structure.validate_in(start)
        _check_materials_at_bounds(model, start, at_bounds)
        _check_flanges_apart(model, start)
    _check_rates(start)


def _at_bounds(model: Model) -> dict[str, Model]:
    """With all free numbers at one bound, by the note that says so; none if nothing is free."""
    sides = ("min", "max") if find(model, Free) else ()
    return {
        f" (with its free numbers at their {side})": pinned(model, attrgetter(side))
        for side in sides
    }


def _check_at_bounds(model: Model, at_bounds: Mapping[str, Model]) -> None:
    """The records that hold a free number, or one that may follow it."""
    holders = {
        node.key
        for node in KeyedNode("", model).records()
        if any(isinstance(child.value, Free | Same) for child in node.children())
    }
    for note, at_bound in at_bounds.items():
        for node in KeyedNode("", at_bound).records():
            if node.key in holders:
                with faults_under(node.key, note), skipped_if_traced():
                    node.value.validate()


def _check_materials_at_bounds(model: Model, start: Model, at_bounds: Mapping[str, Model]) -> None:
    """A code covers a range of strengths, which a free one must not leave."""
    keys = ("material", "materials", "reinforcement")
    given = [getattr(model, key) for key in keys]
    if not find(given, Free) and not find_followers(given):
        return
    for note, at_bound in at_bounds.items():
        changed = start.updated(**{key: getattr(at_bound, key) for key in keys})
        with faults_under("", note):
            changed.structure.validate_in(changed)


def _check_flanges_apart(model: Model, start: Model) -> None:
    """Flanges that are alike only at the start of a search do not make a section symmetric."""
    at_start = _sections_with_walls(start)
    alike = [
        key for key, each in at_start.items() if each.has_flanges() and each.is_doubly_symmetric()
    ]
    places = {key: place for place, key in enumerate(find(model, Free), 1)}
    if not alike or not places:
        return

    def moved(key: str, free: Free) -> Free:
        return jax.tree.map(lambda number: number * (1 + _APART * places[key]), free)

    apart = pinned(substitute(model, Free, moved))
    sections = _sections_with_walls(apart)
    if not all(sections[key].is_doubly_symmetric() for key in alike):
        apart.structure.validate_in(apart)


def _check_rates(model: Model) -> None:
    """Every material that counts must have the property that the objective needs."""
    rate = RATES.get(model.objective)
    if rate is None:
        return
    for name in model.structure.materials_used(model):
        if getattr(model.all_materials()[name], rate) is None:
            cause = f"is missing, but the objective is {model.objective}"
            raise InputError(f"{material_key(name)}.{rate}", cause)


def _check_fits(model: Model) -> None:
    """Walls must fit their section for some choice of the sizes. The check `fit` does the rest."""
    if not _sections_with_walls(model):
        return
    smallest, largest = (_sections_with_walls(_at_extreme(model, side)) for side in ("min", "max"))
    for key, section in smallest.items():
        outer = [name for name in units_of(section) if name in section.outer_sizes]
        roomiest = section.updated(**{name: getattr(largest[key], name) for name in outer})
        if numerics(roomiest) is not np:  # its sizes are traced
            continue
        ratios = sampled(roomiest, np.linspace(0, 1, _FIT_SAMPLES), np).fit_ratios()
        # An optimum may pass this limit like any other, and must still be read back.
        if max(map(np.max, ratios), default=0) > 1 + TOLERANCE:
            cause = (
                "its walls, flanges, webs or cover are too thick to fit inside its depth and width"
            )
            raise InputError(key, cause)


def _sections_with_walls(model: Model) -> dict[str, Section]:
    return {
        key: section
        for key, section in find(model, Section).items()  # type: ignore[type-abstract]
        if type(section).fit_ratios is not Section.fit_ratios
    }


def _at_extreme(model: Model, side: str) -> Model:
    """With every free and swept number at its `min`, or at its `max`."""
    corner = dict.fromkeys(find(model, Swept), getattr(np, side))
    return pinned(_at_corner(model, corner), attrgetter(side))
