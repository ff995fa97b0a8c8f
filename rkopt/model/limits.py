"""What a design must respect."""

from collections import OrderedDict
from collections.abc import Collection, Mapping
from dataclasses import field
from typing import Annotated, NamedTuple, TypeAlias, TypeVar

import numpy as np

from rkopt.mechanics.frames.topology import MemberMask, Topology
from rkopt.model.span_limit import SpanLimit
from rkopt.parameters.plain import fields_of
from rkopt.parameters.record import InputError, Record, units_of
from rkopt.parameters.units import Factor, Number, Unit
from rkopt.sections.checks import SectionCheck
from rkopt.sections.members import MemberCheck

StressLimit: TypeAlias = Annotated[Number, Unit("Pa", "non_negative", plausible=(1e4, 1e10))]
Hertz: TypeAlias = Annotated[Number, Unit("Hz", "positive")]
STRESS_LIMITS = ("compression", "tension")
Families: TypeAlias = Mapping[str, tuple[str, ...]]
"""Names that each stand for several combinations."""
_LimitT = TypeVar("_LimitT", bound="Limit")


class Limit(Record):
    """Limits, all as positive magnitudes. Any may be left out."""

    check: SectionCheck | None = None
    """How sections or whole members are judged, beside any limits on the stress at the edges."""
    compression: StressLimit | None = None
    tension: StressLimit | None = None
    displacement: Annotated[Number, Unit("m", "positive", plausible=(0, 2))] | SpanLimit | None = (
        None
    )
    """In x, in y and across the plane, each. A share of the span is measured from its chord."""
    combinations: tuple[str, ...] = ()
    """The load combinations under which these limits hold; all, unless listed."""
    _of_displacement: tuple[str, ...] = ()
    """The combinations for `displacement`, where a basis has given it others than the rest."""

    def given(self) -> list[str]:
        """The names of the limits that are set."""
        return [name for name in units_of(self) if getattr(self, name) is not None]

    def strength_limits(self) -> list[str]:
        """The names of those among them that judge the strength of a section."""
        of_strength = STRESS_LIMITS if self.names_edge_stress() else ("check", *STRESS_LIMITS)
        return [name for name in self.given() if name in of_strength]

    def names_edge_stress(self) -> bool:
        """Whether its `check` leaves all to the limits on compression and tension."""
        return self.check is not None and not self.check.judges_strength

    def holds_under(self, combination: str) -> bool:
        return not self.combinations or combination in self.combinations

    def listed_members(self) -> tuple[str, ...]:
        """Empty for all."""
        return ()

    def under_loads(self) -> list[str]:
        """The names of all the limits that are set, and that depend on the combinations."""
        return self.given()

    def combinations_for(self, name: str) -> tuple[str, ...]:
        """Those under which one of its limits holds; empty for all."""
        return (name == "displacement" and self._of_displacement) or self.combinations

    def routed(self: _LimitT, families: Families) -> _LimitT:
        """With each family spelt out. Limits that list no combinations get their usual ones."""
        if self.combinations:
            names = (each for name in self.combinations for each in families.get(name, [name]))
            return self.updated(combinations=tuple(dict.fromkeys(names)))
        usual = {name: self._usual_family(name) for name in self.under_loads()}
        of_displacement = families.get(usual.pop("displacement", ""), ())
        if not usual:
            return self.updated(combinations=of_displacement)
        family = "ultimate" if "ultimate" in usual.values() else usual["check"]
        return self.updated(combinations=families[family], _of_displacement=of_displacement)

    def split(self, coverage: "Coverage") -> list["Coverage"]:
        """Its coverage, as two if `displacement` has combinations of its own."""
        if not self._of_displacement:
            return [coverage]
        members = dict(coverage.members)
        moving = {"displacement": members.pop("displacement")}
        unset = dict.fromkeys(name for name in self.given() if name != "displacement")
        in_service = self.updated(**unset, combinations=self._of_displacement)
        rest = Coverage(coverage.prefix, self.updated(displacement=None), members)
        return [rest, Coverage(coverage.prefix, in_service, moving, coverage.joints)]

    def _usual_family(self, name: str) -> str:
        if name == "displacement":
            return "characteristic"
        check = self.check
        if name == "check" and check is not None and check.probes and not check.needs_design_loads:
            return check.in_service
        return "ultimate"


class Part(Limit):
    """Limits for listed members, joints or combinations.

    On its members, each replaces the general limit of the same name, unless it holds under fewer
    combinations. Its `check` likewise replaces that of a part which lists no members. On joints,
    `displacement` comes on top of the general limit.
    """

    members: tuple[str, ...] = ()
    joints: tuple[str, ...] = ()

    def listed_members(self) -> tuple[str, ...]:
        return self.members

    def validate(self) -> None:
        if self.joints and isinstance(self.displacement, SpanLimit):
            raise InputError(
                "joints", "have no span: list `members`, or give the limit as a length"
            )
        if not (self.members or self.joints or self.combinations):
            raise InputError("", "list the members, joints or combinations that it applies to")
        if not self.given():
            raise InputError("", "sets no limit")
        # Its other limits need members to apply to.
        stray = len(self.given()) > 1 and not self.members
        if self.joints and (self.displacement is None or stray):
            raise InputError("joints", "take a `displacement` limit, and no other")


class Coverage(NamedTuple):
    """One set of limits, and where they hold."""

    prefix: str
    """Of its keys under `limits`, and of the names of its checks."""
    limit: Limit
    members: dict[str, MemberMask]
    """By the name of each limit that is set."""
    joints: tuple[str, ...] = ()

    def covered(self, *names: str) -> MemberMask | np.bool_:
        """The members under any of these limits; plain false if none of them is set."""
        return np.any([self.members[name] for name in names if name in self.members], axis=0)

    def checks_anything(self) -> bool:
        names = [name for name in self.members if name != "check"]
        return bool(self.joints or self.covered(*names, *self.limit.strength_limits()).any())


class Limits(Limit):
    """Limits for the whole structure, and for named parts of it."""

    buckling: Factor | None = None
    """The least factor on the loads at which it may buckle; an arch or a frame, in its plane."""
    parts: dict[str, Part] = field(default_factory=OrderedDict)
    lateral_buckling: Factor | None = None
    """The least factor on the loads at which an arch or a frame may buckle across its plane."""
    frequency: Hertz | tuple[Hertz, ...] | None = None
    """The least natural frequency in the plane. A list limits successive modes, lowest first."""
    lateral_frequency: Hertz | tuple[Hertz, ...] | None = None
    """Likewise across the plane, in lateral bending and twist."""
    wall_buckling: Factor | None = None
    """The least factor on the loads at which a web, a flange or a tube may buckle locally."""

    def given(self) -> list[str]:
        """Only those that are limits on members, as a part's are."""
        of_the_whole = fields_of(Limits).keys() - fields_of(Limit).keys()
        return [name for name in super().given() if name not in of_the_whole]

    def limits_buckling(self) -> bool:
        """Whether any buckling is limited: in the plane, across it, or of walls."""
        factors = (self.buckling, self.lateral_buckling, self.wall_buckling)
        return any(factor is not None for factor in factors)

    def under_loads(self) -> list[str]:
        of_masses = ("parts", "frequency", "lateral_frequency")
        return [name for name in super().given() if name not in of_masses]

    def routed(self, families: Families) -> "Limits":
        parts = OrderedDict((name, part.routed(families)) for name, part in self.parts.items())
        return super().routed(families).updated(parts=parts)

    def listed_combinations(self) -> set[str]:
        """Those that any limit lists, here or in a part."""
        lists = [(*each.combinations, *each._of_displacement) for each in self._with_parts()]
        return {name for names in lists for name in names}

    def needs_durations(self) -> bool:
        """Whether any check depends on how long the loads last."""
        return any(each.check and each.check.needs_durations for each in self._with_parts())

    def _with_parts(self) -> list[Limit]:
        return [self, *self.parts.values()]

    def member_check_keys(self) -> list[str]:
        """Those of the checks that judge whole members, with their stability."""
        sets = {"": self, **{f"parts.{name}.": part for name, part in self.parts.items()}}
        named = [prefix for prefix, each in sets.items() if isinstance(each.check, MemberCheck)]
        return [f"limits.{prefix}check" for prefix in named]

    def coverage(self, topology: Topology, combinations: Collection[str]) -> list[Coverage]:
        """That of each part, and then that of the general limits."""
        found = []
        for name, part in self.parts.items():
            on_joints_alone = bool(part.joints and not part.members)
            listed = topology.mask(part.members) & (not on_joints_alone)
            members = dict.fromkeys(part.given(), listed)
            if "check" in members and not part.members:
                members["check"] = listed & ~self._replaced(part, "check", topology, combinations)
            found += part.split(Coverage(f"parts.{name}.", part, members, part.joints))
        general = {key: ~self._replaced(self, key, topology, combinations) for key in self.given()}
        return [*found, *self.split(Coverage("", self, general))]

    def _replaced(
        self, limit: Limit, key: str, topology: Topology, combinations: Collection[str]
    ) -> MemberMask:
        """The members on which a part sets the same key, under at least the same combinations."""
        needed = set(limit.combinations_for(key) or combinations)
        replaced = ~topology.mask()
        for part in self.parts.values():
            as_widely = set(part.combinations_for(key) or combinations) >= needed
            if part.members and as_widely and key in part.given():
                replaced |= topology.mask(part.members)
        return replaced
