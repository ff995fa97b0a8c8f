"""A model of an arch or a frame, as its loads and criteria see it before it is solved."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.topology import MemberMask, Topology
from rkopt.model.limits import Coverage
from rkopt.model.model import Model, material_key
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError


class FrameModel(NamedTuple):
    """Its numbers are plain. Each `require` raises `InputError` under the given `key`."""

    model: Model
    geometry: FrameGeometry

    @property
    def topology(self) -> Topology:
        return self.geometry.topology

    def coverage(self) -> list[Coverage]:
        """Each set of limits, with the members that each of its limits covers."""
        return self.model.limits.coverage(self.topology, self.model.combinations)

    def combination_names(self) -> list[str]:
        """A model with none has one, with no name, in which all its loads act."""
        return list(self.model.combinations) or [""]

    def validate_combinations_and_parts(self) -> None:
        """Their names must point to something, and every load must be in a combination."""
        model, limits = self.model, self.model.limits
        for name, factors in model.combinations.items():
            for load in factors:
                check_name(f"combinations.{name}.{load}", load, model.loads, "load")
        known = list(model.combinations)
        used = {load for factors in model.combinations.values() for load in factors}
        idle = [load for load in model.loads if load not in used]
        if model.combinations and idle:
            cause = "is in none of the `combinations`, so it never acts"
            raise InputError(f"loads.{idle[0]}", cause)
        if model.basis is not None:
            known += model.basis.names(model.loads, limits)
        for name in model.durations:
            check_name(f"durations.{name}", name, known, "combination")
        require_names("limits.combinations", limits.combinations, known, "combination")
        for name, part in limits.parts.items():
            key = f"limits.parts.{name}"
            self.require_members(f"{key}.members", part.members)
            self.require_joints(f"{key}.joints", part.joints)
            require_names(f"{key}.combinations", part.combinations, known, "combination")

    def require_members(self, key: str, names: Sequence[str]) -> None:
        """Members, or sets of them."""
        require_names(key, names, self.topology.names(), "member")

    def require_one_member(self, key: str, name: str | None) -> None:
        """Its name may be left out if there is no other."""
        if name is not None:
            check_name(key, name, self.topology.members, "member")
        elif not self.topology.has_one_member():
            raise InputError(key, "is missing: name the member")

    def require_joints(self, key: str, names: Sequence[str]) -> None:
        require_names(key, names, self.topology.joints, "joint")

    def require_support(self, key: str, joint: str) -> None:
        self.require_joints(key, [joint])
        if not self.geometry.restraints.supported[self.topology.joints.index(joint)]:
            raise InputError(key, f"joint `{joint}` has no support")

    def require_property(self, members: MemberMask, name: str, user: str) -> None:
        """The materials of these members must give a property, which `user` needs."""
        materials = self.model.all_materials()
        for material, wanted in zip(self.geometry.made_of, members, strict=True):
            if wanted and getattr(materials[material], name) is None:
                key = f"{material_key(material)}.{name}"
                raise InputError(key, f"is missing, but {user} needs it")

    def refuse_members(self, key: str, wrong: MemberMask, cause: str) -> None:
        """Raise `InputError` for the first of these members, if there is any."""
        if wrong.any():
            raise InputError(key, f"member `{self.topology.named(wrong)[0]}` {cause}")


def require_names(key: str, names: Sequence[str], known: Collection[str], what: str) -> None:
    """Each must be known, and listed once."""
    known = dict.fromkeys(known)
    seen = set()
    for name in names:
        check_name(key, name, known, what)
        if name in seen:
            raise InputError(key, f"lists `{name}` twice")
        seen.add(name)
