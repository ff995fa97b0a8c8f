"""What a design must respect."""

from collections import OrderedDict
from collections.abc import Callable, Collection, Sequence
from dataclasses import field
from typing import Annotated, TypeAlias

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

    def given(self) -> list[str]:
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

    def validate(self) -> None:
        if not (self.members or self.joints or self.combinations):
            raise InputError("", "list the members, joints or combinations that it applies to")
        if not self.given():
            raise InputError("", "sets no limit")
        if self.joints and (
            self.displacement is None or (len(self.given()) > 1 and not self.members)
        ):
            raise InputError("joints", "take a `displacement` limit, and no other")


class Limits(Limit):
    """Limits for the whole structure, and for named parts of it."""

    buckling: Factor | None = None
    """The least factor on the loads at which the structure may buckle."""
    parts: dict[str, Part] = field(default_factory=OrderedDict)

    def reach(
        self, mask: Callable[[Sequence[str]], np.ndarray], combinations: Collection[str]
    ) -> list[tuple[str, Limit, dict[str, np.ndarray]]]:
        """Each set of limits after the prefix of its checks, with the members that each covers."""
        parts = {f"parts.{name}.": part for name, part in self.parts.items()}
        found: list[tuple[str, Limit, dict[str, np.ndarray]]] = []
        for prefix, limit in {**parts, "": self}.items():
            members, joints = getattr(limit, "members", ()), getattr(limit, "joints", ())
            masks = dict.fromkeys(limit.given(), mask(members) & bool(members or not joints))
            replaceable = masks.keys() if limit is self else set() if members else {"check"}
            wanted = set(limit.combinations or combinations)
            for part in parts.values():
                if part.members and set(part.combinations or combinations) >= wanted:
                    for name in masks.keys() & replaceable & set(part.given()):
                        masks[name] = masks[name] & ~mask(part.members)
            found.append((prefix, limit, masks))
        return found
