"""How near a design comes to one limit."""

from abc import ABC, abstractmethod
from typing import NotRequired, TypedDict, Unpack

import jax.numpy as jnp
from jaxtyping import ArrayLike, Float

from rkopt.parameters.record import Record
from rkopt.parameters.units import Number

_STRESS_SCALE = 1e6
"""In Pa: measures the excess over a limit of zero that has no opposite limit."""


class Cause(Record, ABC):
    """How the loads stand where a check is at its worst."""

    @abstractmethod
    def describe(self) -> str:
        """In words. Not for `jit`."""


class Check(Record):
    """One limit, checked everywhere.

    The last axis of `utilisation` runs along the stations of a mesh, if there is one, and the
    axis before it over the `members` named. Keep faces, signs and modes on leading axes: each
    entry is one smooth constraint.
    """

    utilisation: Float[ArrayLike, "*entries"]
    """1 at the limit."""
    limit: Float[ArrayLike, "*#entries"] = 1.0
    scale: Float[ArrayLike, "*#entries"] = 1.0
    """How far the limit must rise for the utilisation to fall by 1, to first order."""
    unit: str = ""
    x: Float[ArrayLike, "*#entries"] | None = None
    """Where each entry is."""
    y: Float[ArrayLike, "*#entries"] | None = None
    members: tuple[str, ...] = ()
    rows: tuple[int, ...] = ()
    """The places of those members in the response, if the check is to be drawn along them."""
    arrangement: Cause | None = None
    built_in: bool = False
    """The structure brings this check with it, so it has no limit of the user's."""

    def failure_in_words(self, value: float) -> str | None:
        """For a check whose failure at this value says more than "above its limit"."""
        return None


class WordedCheck(Check):
    """One whose failure may have `words` of its own."""

    words: str | None = None

    def failure_in_words(self, value: float) -> str | None:
        return self.words


class Whereabouts(TypedDict):
    """The fields of a `Check` that say where, and under which loads, its entries stand."""

    x: NotRequired[Number]
    y: NotRequired[Number]
    members: NotRequired[tuple[str, ...]]
    rows: NotRequired[tuple[int, ...]]
    arrangement: NotRequired[Cause | None]


def stress_scale(limit: Number, other_limit: Number | None) -> Number:
    """The stress that counts as a utilisation of 1, in Pa.

    No ratio to a limit of zero exists, so the excess is then measured in tenths of the opposite
    limit, or in MPa if there is none.
    """
    stand_in: Number = _STRESS_SCALE
    if other_limit is not None:
        stand_in = jnp.where(other_limit > 0, other_limit / 10, _STRESS_SCALE)
    return jnp.where(limit > 0, limit, stand_in)


def stress_check(
    stress: Number, limit: Number, other_limit: Number | None, **place: Unpack[Whereabouts]
) -> Check:
    """Compression or tension, given as positive, against its limit."""
    scale = stress_scale(limit, other_limit)
    utilisation = 1 + (stress - limit) / scale
    return Check(utilisation=utilisation, limit=limit, scale=scale, unit="Pa", **place)
