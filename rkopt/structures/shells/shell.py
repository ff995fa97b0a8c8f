"""What all shells share: which parts of a model they honour, and what they leave unchecked."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, ClassVar, TypeAlias

from rkopt.mechanics.mesh import Mesh
from rkopt.model.caveats import Caveats
from rkopt.model.honour import refuse_others, unused_materials
from rkopt.model.load import Load
from rkopt.model.model import Model, Structure, material_key
from rkopt.model.outline import Outline
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number, Unit
from rkopt.structures.shells.criteria import ShellBuckling, ShellCriterion, ShellStress
from rkopt.structures.shells.inputs import refuse_profile, require_property
from rkopt.structures.shells.loading import has_self_weight
from rkopt.structures.shells.ribs import Rib, Ring
from rkopt.structures.shells.solution import ShellSolution
from rkopt.structures.shells.state import ShellState

Thickness: TypeAlias = Annotated[Number, Unit("m", "positive", plausible=(0, 5))]
VaryingThickness: TypeAlias = Annotated[
    Number, Unit("m", "positive", varies=True, plausible=(0, 5))
]
LoadKeys: TypeAlias = dict[type[Load], tuple[str, ...]]

_THICKEST = 0.2
"""The thickness over the radius beyond which stress is far from linear through the wall."""
_NEVER_CHECKED = (
    "wind, one-sided snow, earthquake and other uneven loads",
    "temperature, shrinkage and creep",
    "reinforcement and cracking",
    "supports and foundations",
)


class Shell(Structure):
    """A thin, elastic shell."""

    knock_down: Annotated[Number, Unit("", "positive", most=1.0)] = 0.1
    """The real shell's buckling load over the perfect shell's."""

    honours = ("materials", "analysis.segments", "limits.parts.members")
    buckles = True
    load_keys: ClassVar[LoadKeys]
    """For each kind of load that it carries, the keys that it honours beside `factor`."""

    @abstractmethod
    def state(self, model: Model, mesh: Mesh) -> ShellState:
        """Its forces, stresses and volumes under all loads together."""

    def ribs(self) -> Mapping[str, Rib | Ring]:
        """The rings, ties and edge members that it has, by key."""
        return {}

    def thickness_ratio(self) -> Number:
        """The greatest thickness over the radius, if the shell has one."""
        return 0.0

    def not_checked(self) -> list[str]:
        """What this kind of shell leaves out, beyond what all do."""
        return []

    def warnings(self) -> list[str]:
        """Those of this kind of shell, beyond those of all."""
        return []

    def solve(self, model: Model, mesh: Mesh) -> ShellSolution:
        state = self.state(model, mesh)
        return ShellSolution(model, mesh, state, self.criteria(), self.knock_down)

    def outline(self, model: Model, mesh: Mesh) -> Outline:
        return self.state(model, mesh).response.outline()

    def criteria(self) -> list[ShellCriterion]:
        return [ShellStress(tuple(self.ribs())), ShellBuckling()]

    def materials_used(self, model: Model) -> list[str]:
        return ["material", *(rib.material for rib in self.ribs().values() if rib.material)]

    def caveats(self, model: Model) -> Caveats:
        warnings = [] if model.loads else ["There are no loads."]
        warnings += unused_materials(model, self.materials_used(model))
        if self.thickness_ratio() > _THICKEST:
            warnings.append(
                "The shell is thicker than a fifth of its radius: too thick for the theory."
            )
        return Caveats.joined(
            [
                Caveats(self.not_checked()),
                *(criterion.caveats(model) for criterion in self.criteria()),
                Caveats(_NEVER_CHECKED, warnings + self.warnings()),
            ]
        )

    def validate_in(self, model: Model) -> None:
        self._validate_loads(model)
        self.validate_materials(model)
        for criterion in self.criteria():
            criterion.validate(model)

    def validate_materials(self, model: Model) -> None:
        """Raise `InputError` unless the materials give what the analysis needs, and no more."""
        for name, rib in self.ribs().items():
            if rib.material is not None and rib.material not in model.materials:
                raise InputError(f"structure.{name}.material", "names none of the `materials`")
        for name, material in model.all_materials().items():
            key = material_key(name)
            refuse_profile(f"{key}.modulus", material.modulus)
            if material.shear_modulus is not None:
                raise InputError(f"{key}.shear_modulus", "a shell takes this from `poisson`")
        if has_self_weight(model):
            require_property(model, "unit_weight", "the self-weight")

    def _validate_loads(self, model: Model) -> None:
        for name, load in model.loads.items():
            keys = self.load_keys.get(type(load))
            if keys is None:  # a subclass would be taken for its parent, whatever it adds
                kinds = ", ".join(kind.kind for kind in self.load_keys)
                raise InputError(f"loads.{name}.kind", f"a {self.kind} takes only {kinds}")
            refuse_others(self, load, f"loads.{name}.", ("factor", *keys))
