"""Refuse a model whose parts disagree, at its start, at its bounds or at a corner of its sweep."""

from collections.abc import Callable, Mapping
from itertools import product
from operator import attrgetter

import numpy as np

from rkopt.model.honour import refuse_unhonoured
from rkopt.model.model import MechanismError, Model, material_key
from rkopt.parameters.choices import Free, Swept, find, substitute
from rkopt.parameters.errors import faults_under
from rkopt.parameters.numerics import numerics, skipped_if_traced
from rkopt.parameters.profiles import sampled
from rkopt.parameters.record import InputError, units_of
from rkopt.search.problem import RATES
from rkopt.search.result import TOLERANCE
from rkopt.search.walk import KeyedNode, ModelPart, pinned
from rkopt.sections.shapes import Section

_SweepCorner = Mapping[str, Callable[..., float]]
"""By dotted key, how to pick among a swept number's values. The others take their median."""

_ALL_CORNERS_UP_TO = 3
"""So many swept numbers. With more there are too many corners, and each is varied alone."""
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

    for node in KeyedNode("", model).records():
        if isinstance(node.value, Section):
            _check_fit(node.key, node.value)


def _corners(keys: list[str]) -> list[_SweepCorner]:
    """The middle of the sweep, each number alone at its ends, and the true corners if few."""
    ends = np.min, np.max
    corners: list[_SweepCorner] = [{}]
    corners += [{key: end} for key in keys for end in ends]
    if 1 < len(keys) <= _ALL_CORNERS_UP_TO:
        for picks in product(ends, repeat=len(keys)):
            corners.append(dict(zip(keys, picks, strict=True)))
    return corners


def _at_corner(tree: ModelPart, corner: _SweepCorner) -> ModelPart:
    return substitute(tree, Swept, lambda key, swept: corner.get(key, np.median)(swept.values))


def _check_point(model: Model) -> None:
    """One with nothing swept."""
    start = pinned(model)
    for node in KeyedNode("", start).records():
        with faults_under(node.key), skipped_if_traced():
            node.value.validate()
    for node in KeyedNode("", model).records():
        if any(isinstance(child.value, Free) for child in node.children()):
            _check_at_bounds(node)
    refuse_unhonoured(start)
    with skipped_if_traced():
        start.structure.validate_in(start)
        _check_materials_at_bounds(model, start)
    _check_rates(start)


def _check_at_bounds(node: KeyedNode) -> None:
    for side in ("min", "max"):
        record = pinned(node.value, attrgetter(side))
        note = f" (with its free numbers at their {side})"
        with faults_under(node.key, note), skipped_if_traced():
            record.validate()


def _check_materials_at_bounds(model: Model, start: Model) -> None:
    """A code covers a range of strengths, which a free one must not leave."""
    given = {name: getattr(model, name) for name in ("material", "materials", "reinforcement")}
    if not find(given, Free):
        return
    for side in ("min", "max"):
        at_bound = start.updated(**pinned(given, attrgetter(side)))
        with faults_under("", f" (with its free numbers at their {side})"):
            at_bound.structure.validate_in(at_bound)


def _check_rates(model: Model) -> None:
    """Every material that counts must have the property that the objective needs."""
    rate = RATES.get(model.objective)
    if rate is None:
        return
    for name in model.structure.materials_used(model):
        if getattr(model.all_materials()[name], rate) is None:
            cause = f"is missing, but the objective is {model.objective}"
            raise InputError(f"{material_key(name)}.{rate}", cause)


def _check_fit(key: str, section: Section) -> None:
    """Walls must fit their section for some choice of the sizes. The check `fit` does the rest."""
    has_walls = type(section).fit_ratios is not Section.fit_ratios
    if not has_walls or numerics(section) is not np:  # its sizes are traced
        return
    along = np.linspace(0, 1, _FIT_SAMPLES)
    ratios = sampled(_roomiest(section), along, np).fit_ratios()
    # An optimum may pass this limit like any other, and must still be read back.
    if max(map(np.max, ratios), default=0) > 1 + TOLERANCE:
        cause = "its walls, flanges, webs or cover are too thick to fit inside its depth and width"
        raise InputError(key, cause)


def _roomiest(section: Section) -> Section:
    """With its outer sizes as large, and all others as small, as they can be."""
    sizes = {}
    for name in units_of(section):
        side = "max" if name in section.outer_sizes else "min"
        size = getattr(section, name)
        corner = dict.fromkeys(find(size, Swept), getattr(np, side))
        sizes[name] = pinned(_at_corner(size, corner), attrgetter(side))
    return section.updated(**sizes)
