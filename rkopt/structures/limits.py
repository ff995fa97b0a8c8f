"""What a design must respect, and how near it comes."""

from collections import OrderedDict
from collections.abc import Callable, Collection, Sequence
from dataclasses import field
from typing import Annotated, Any, TypeAlias

import jax.numpy as jnp
import numpy as np

from rkopt.parameters.record import InputError, Record, units_of
from rkopt.parameters.units import Factor, Number, Unit
from rkopt.sections.checks import SectionCheck

StressLimit: TypeAlias = Annotated[Number, Unit("Pa", "non_negative", plausible=(1e4, 1e10))]


class Limit(Record):
    """Limits, all as positive magnitudes. Any may be left out."""

    check: SectionCheck | None = None
    """How reinforced sections are judged, beside any limits on the stress at their edges."""
    compression: StressLimit | None = None
    tension: StressLimit | None = None
    displacement: Annotated[Number, Unit("m", "positive", plausible=(0, 2))] | None = None
    """In x and in y, each."""
    combinations: tuple[str, ...] = ()
    """The load combinations under which these limits hold; all, unless listed."""

    def _given(self) -> list[str]:
        """The names of the limits on members that are set."""
        return [name for name in units_of(Limit()) if getattr(self, name) is not None]


class Part(Limit):
    """Limits for listed members, joints or combinations.

    On its members, each replaces the general limit of the same name, unless it holds under fewer
    combinations. Its `check` likewise replaces that of a part which lists no members. On joints,
    `displacement` comes on top of the general limit.
    """

    members: tuple[str, ...] = ()
    joints: tuple[str, ...] = ()

    def _validate(self) -> None:
        if not (self.members or self.joints or self.combinations):
            raise InputError("", "list the members, joints or combinations that it applies to")
        if not self._given():
            raise InputError("", "sets no limit")
        if self.joints and (
            self.displacement is None or (len(self._given()) > 1 and not self.members)
        ):
            raise InputError("joints", "take a `displacement` limit, and no other")


class Limits(Limit):
    """Limits for the whole structure, and for named parts of it."""

    buckling: Factor | None = None
    """The least factor on the loads at which the structure may buckle."""
    parts: dict[str, Part] = field(default_factory=OrderedDict)

    def _reach(
        self, mask: Callable[[Sequence[str]], np.ndarray], combinations: Collection[str]
    ) -> list[tuple[str, Limit, dict[str, np.ndarray]]]:
        """Each set of limits after the prefix of its checks, with the members that each covers."""
        parts = {f"parts.{name}.": part for name, part in self.parts.items()}
        found: list[tuple[str, Limit, dict[str, np.ndarray]]] = []
        for prefix, limit in {**parts, "": self}.items():
            members, joints = getattr(limit, "members", ()), getattr(limit, "joints", ())
            masks = dict.fromkeys(limit._given(), mask(members) & bool(members or not joints))
            replaceable = masks.keys() if limit is self else set() if members else {"check"}
            wanted = set(limit.combinations or combinations)
            for part in parts.values():
                if part.members and set(part.combinations or combinations) >= wanted:
                    for name in masks.keys() & replaceable & set(part._given()):
                        masks[name] = masks[name] & ~mask(part.members)
            found.append((prefix, limit, masks))
        return found


class Check(Record):
    """One limit, checked everywhere.

    The last axis of `utilisation` runs along the stations of a mesh, if there is one, and the
    axis before it over the `members` named. Keep faces, signs and modes on leading axes: each
    entry is one smooth constraint.
    """

    utilisation: Any
    """1 at the limit."""
    limit: Any = 1.0
    scale: Any = 1.0
    """How far the limit must rise for the utilisation to fall by 1, to first order."""
    unit: str = ""
    x: Any = None
    """Where each entry is, broadcast against the utilisation."""
    y: Any = None
    members: tuple[str, ...] = ()
    arrangement: Any = None
    """How the loads stand at the worst entry: an object whose `describe()` gives the words."""


def stress_check(stress: Any, limit: Number, other_limit: Number | None, **place: Any) -> Check:
    """Compression or tension, given as positive, against its limit.

    No ratio to a limit of zero exists, so the excess is then measured in tenths of the opposite
    limit, or in MPa if there is none.
    """
    stand_in = 1e6 if other_limit is None else jnp.where(other_limit > 0, other_limit / 10, 1e6)
    scale = jnp.where(limit > 0, limit, stand_in)
    utilisation = 1 + (stress - limit) / scale
    return Check(utilisation=utilisation, limit=limit, scale=scale, unit="Pa", **place)
