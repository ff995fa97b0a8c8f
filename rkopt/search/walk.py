"""Pinning down a model that still has free and swept numbers, and numbers that follow them."""

from collections.abc import Callable

import numpy as np

from rkopt.parameters.choices import Free, Swept, find, substitute
from rkopt.parameters.numerics import numerics
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import Record, RecordT
from rkopt.parameters.ties import Ties
from rkopt.parameters.units import Number


def start_of(free: Free) -> Number:
    """As given, or else midway between the bounds."""
    return (free.min + free.max) / 2 if free.start is None else free.start


def pinned(model: RecordT, pick: Callable[[Free], Number] = start_of) -> RecordT:
    """With its middle value for each swept number, and what is picked for each free one."""

    def chosen(_: str, free: Free) -> Number | Spline:
        value = pick(free)
        if not free.points:
            return value
        return Spline(numerics(value).broadcast_to(value, free.points).astype(float), free.taper)

    unswept = substitute(model, Swept, lambda _, swept: np.median(swept.values))
    return substitute(Ties(unswept).pinned(unswept, pick), Free, chosen)


def bounds_of(model: Record) -> dict[str, list[Number]]:
    """The min and the max of each free number by its key, in a model with nothing swept."""
    ties = Ties(model)
    plain = {key: ties.pinned(free, start_of, key) for key, free in find(model, Free).items()}
    return {key: [free.min, free.max] for key, free in plain.items()}
