"""What all shells share: which parts of a model they honour, and how their limits are checked."""

import dataclasses
from collections import OrderedDict
from dataclasses import field
from functools import partial
from typing import Annotated, Any, ClassVar, NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.loads import SelfWeight
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.shells.stability import buckling_ratio
from rkopt.model.check import Check, stress_check
from rkopt.model.limits import Limits
from rkopt.model.load import Load
from rkopt.model.model import Model
from rkopt.model.outline import Outline
from rkopt.model.solution import Assessment, Buckling, Response
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError, Polyline, Record
from rkopt.parameters.units import Area, Number, Unit
from rkopt.sections.material import Material
from rkopt.structures.legacy import Legacy

Thickness: TypeAlias = Annotated[Number, Unit("m", "positive", plausible=(0, 5))]
VaryingThickness: TypeAlias = Annotated[
    Number, Unit("m", "positive", varies=True, plausible=(0, 5))
]

_UNITS = {
    **dict.fromkeys(["rise", "radius"], "m"),
    **dict.fromkeys(["vertical_reaction", "radial_reaction"], "N/m"),
    **dict.fromkeys(["ring_force", "top_ring_force", "edge_force", "thrust"], "N"),
    **dict.fromkeys(["greatest_moment", "least_moment"], "N*m"),
    "support_moment": "N*m/m",
    "capacity": "m^3",
    "edge_slope": "rad",
    "slenderness": "",
}


class Rib(Record):
    """A member that carries axial force alone."""

    area: Area
    material: str | None = None
    """One of the model's `materials`; by default the shell's own."""


class Place(Record, kw_only=False):
    """Where some values stand: on `members` × stations, or with `bands` on many such lines."""

    members: tuple[str, ...]
    x: Any
    y: Any
    bands: int = 0

    def worst(self, values: Any) -> tuple[Any, dict[str, Any]]:
        """The values and their whereabouts, keeping only the worst line of each band."""
        if not self.bands:
            return values, {"members": self.members, "x": self.x, "y": self.y}
        last = values.shape[-3] - 1
        reach = last // (self.bands - 1) // 2
        middles = np.linspace(0, last, self.bands).round().astype(int)
        lines = (middles[:, None] + np.arange(-reach, reach + 1)).clip(0, last)
        best = values[..., lines, :, :].argmax(axis=-3, keepdims=True)
        worst, x, y = (
            jnp.take_along_axis(each[..., lines, :, :], best, axis=-3)[..., 0, :, :]
            for each in jnp.broadcast_arrays(values, self.x, self.y)
        )
        return worst, {"members": self.members, "x": x, "y": y}


class Stresses(NamedTuple):
    """The stresses that the limits on compression and on tension apply to, tension positive."""

    least: Any
    greatest: Any
    place: Place


class Membrane(NamedTuple):
    """What decides buckling, as `buckling_ratio` takes it."""

    forces: tuple[Any, Any, Any]
    curvatures: tuple[Any, Any, Any]
    half_waves: tuple[Any, Any]
    thickness: Any


class ShellResponse(Response):
    """A shell's forces, with the place of each."""

    members: tuple[str, ...]
    columns: dict[str, Any]
    """Those of forces.csv: [members, stations] round an axis, else [lines, members, stations]."""
    values: dict[str, Any]
    """Single figures, such as the force in a ring."""
    rings: dict[str, Any] = field(default_factory=OrderedDict)
    """The x, y, width and depth of each ring."""

    def forces_table(self) -> dict[str, Any]:
        columns = dict(self.columns)
        if len(self.members) > 1:
            columns["member"] = np.broadcast_to(np.array(self.members)[:, None], columns["x"].shape)
        return {name: np.ravel(column) for name, column in columns.items()}

    def summary(self) -> dict[str, Any]:
        return {"shell": {name: float(value) for name, value in self.values.items()}}

    def units(self) -> dict[str, str]:
        return {name: _UNITS[name] for name in self.values}


class State(NamedTuple):
    """All that is known of one design. The compiler drops whatever its caller does not use."""

    response: ShellResponse
    volume: Any
    """Of the shell without its ribs."""
    stresses: Stresses
    membrane: Membrane
    ribs: dict[str, tuple[Any, Stresses]]
    """The volume and the stresses of each."""
    checks: dict[str, Check]
    sound: Any = True


class Shell(Legacy):
    """A thin, elastic shell."""

    knock_down: Annotated[Number, Unit("", "positive", most=1.0)] = 0.1
    """The real shell's buckling load over the perfect shell's."""

    _carries: ClassVar[dict[type[Load], tuple[str, ...]]]
    """The kinds of load that it takes, each with the keys that it honours."""

    def _state(self, model: Model, mesh: Mesh) -> State:
        raise TypeError("choose a kind of shell")

    def _ribs(self) -> dict[str, Any]:
        """Rings, ties and edge members by key, of which any may be None."""
        return {}

    def materials_used(self, model: Model) -> list[str]:
        return [
            "material",
            *(rib.material for rib in self._ribs().values() if rib and rib.material),
        ]

    def _needs(self, model: Model) -> dict[str, str]:
        """The properties of the shell's material that the analysis uses, each with its use."""
        needs = {}
        if loads_of(model, SelfWeight):
            needs["unit_weight"] = "the self-weight"
        if model.limits.buckling is not None:
            needs |= dict.fromkeys(("modulus", "poisson"), "the buckling limit")
        return needs

    def _limits(self) -> tuple[str, ...]:
        return "compression", "tension", "buckling", "parts"

    def validate_in(self, model: Model) -> None:
        keys = ("structure", "material", "materials", "loads", "limits", "analysis", "objective")
        self._honour(model, "", keys)
        self._honour(model.analysis, "analysis.", ("segments",))
        self._honour(model.limits, "limits.", self._limits())
        for name, load in model.loads.items():
            if type(load) not in self._carries:
                kinds = ", ".join(kind.kind for kind in self._carries)
                raise InputError(f"loads.{name}.kind", f"a {self.kind} takes only {kinds}")
            self._honour(load, f"loads.{name}.", ("factor", *self._carries[type(load)]))
        ribs = {name: rib for name, rib in self._ribs().items() if rib is not None}
        for name, rib in ribs.items():
            if rib.material is not None and rib.material not in model.materials:
                raise InputError(f"structure.{name}.material", "names none of the `materials`")
        for name, material in model.all_materials().items():
            key = name if name == "material" else f"materials.{name}"
            refuse_profile(f"{key}.modulus", material.modulus)
            if material.shear_modulus is not None:
                raise InputError(f"{key}.shear_modulus", "a shell takes this from `poisson`")
        for name, use in self._needs(model).items():
            if getattr(model.material, name) is None:
                raise InputError(f"material.{name}", f"is needed for {use}")
        for name, part in model.limits.parts.items():
            self._honour(part, f"limits.parts.{name}.", ("members", "compression", "tension"))
            if not set(part.members) <= set(ribs):
                have = ", ".join(ribs) or "none"
                raise InputError(
                    f"limits.parts.{name}.members",
                    f"may name only rings, ties and edge members; this {self.kind} has {have}",
                )

    def _honour(self, record: Any, prefix: str, honoured: tuple[str, ...]) -> None:
        """Refuse every other key that is set, so that none is passed over in silence."""
        for key in dataclasses.fields(record):
            if key.name in honoured:
                continue
            make, value = key.default_factory, getattr(record, key.name)
            default = key.default if make is dataclasses.MISSING else make()
            (leaves, shape), (usual, usual_shape) = map(jax.tree.flatten, (value, default))
            if str(shape) != str(usual_shape) or not all(map(np.array_equal, leaves, usual)):
                raise InputError(prefix + key.name, f"does not apply to this {self.kind}: omit it")

    def _assess(self, model: Model, mesh: Mesh) -> Assessment:
        state = _state(model, mesh)
        volumes = {"material": jnp.asarray(state.volume)}
        checks = _stress_checks(state.stresses, model.limits, None)
        for member, (volume, stresses) in state.ribs.items():
            material = self._ribs()[member].material or "material"
            volumes[material] = volumes.get(material, 0.0) + volume
            checks |= _stress_checks(stresses, model.limits, member)
        if (factor := model.limits.buckling) is not None:
            ratio, where = state.stresses.place.worst(self._ratio(model.material, state))
            checks["buckling"] = Check(
                utilisation=factor * ratio, limit=factor, scale=-factor, **where
            )
        return Assessment(volumes, checks | state.checks, state.sound)

    def _ratio(self, material: Material, state: State) -> Any:
        ratio = buckling_ratio(*state.membrane, material.modulus, material.poisson)
        return ratio / self.knock_down

    def _buckle(self, model: Model, mesh: Mesh) -> Buckling | None:
        if model.material.modulus is None or model.material.poisson is None:
            return None
        ratio = self._ratio(model.material, _state(model, mesh))
        worst = jnp.where(jnp.isfinite(ratio).all(), ratio.max(), np.nan)
        return Buckling(jnp.where(worst <= 0, np.inf, 1 / worst))

    def _respond(self, model: Model, mesh: Mesh) -> ShellResponse:
        return _state(model, mesh).response

    def _outline(self, model: Model, mesh: Mesh) -> Outline:
        response = self._respond(model, mesh)
        columns = {
            name: jnp.moveaxis(column, -2, 0).reshape(len(response.members), -1)
            for name in ("x", "y", "z", "s", "thickness")
            if (column := response.columns.get(name)) is not None
        }
        depth = columns["thickness"]
        strip = {"area": depth, "inertia": depth**3 / 12, "depth": depth}  # 1 m wide
        return Outline(members=response.members, columns=columns | strip)

    def _not_checked(self, model: Model) -> list[str]:
        unlimited = [name for name in self._limits() if getattr(model.limits, name) is None]
        return [
            *(f"{name}: no limit was set" for name in unlimited),
            "wind, one-sided snow, earthquake and other uneven loads",
            "temperature, shrinkage and creep",
            "reinforcement and cracking",
            "supports and foundations",
        ]

    def _warnings(self, model: Model) -> list[str]:
        found = [] if model.loads else ["There are no loads."]
        if self._thickness_ratio() > 0.2:
            found.append(
                "The shell is thicker than a fifth of its radius: too thick for the theory."
            )
        return found

    def _thickness_ratio(self) -> float:
        """The greatest thickness over the radius, if the shell has one."""
        return 0.0


@partial(jax.jit, static_argnums=1)
def _state(model: Model, mesh: Mesh) -> State:
    """Traced once, however many of a shell's methods ask for it."""
    return model.structure._state(model, mesh)  # type: ignore[attr-defined]


def loads_of(model: Model, kind: type) -> list[Any]:
    """The model's loads of one kind."""
    return [load for load in model.loads.values() if isinstance(load, kind)]


def total(model: Model, kind: type) -> Any:
    """The sum of the factored values of the loads of one kind."""
    return sum(load.factor * load.value for load in loads_of(model, kind))


def unit_weight(model: Model, material: str | None = None) -> Any:
    """The factored weight of a cubic metre; zero unless self-weight is among the loads."""
    weight = model.all_materials()[material or "material"].unit_weight
    return sum(load.factor * weight for load in loads_of(model, SelfWeight))


def outwards(load: Any) -> Any:
    """The factor of a pressure or a liquid, negative if it presses from outside."""
    return load.factor if load.side == "inside" else -load.factor


def refuse_profile(key: str, value: Number) -> None:
    """For a number that may vary along a member elsewhere, but not here."""
    if isinstance(value, Polyline | Spline):
        raise InputError(key, "must be one number here")


def _stress_checks(stresses: Stresses, limits: Limits, rib: str | None) -> dict[str, Check]:
    """Those of the shell, or of a rib, where the limits of its parts replace the general ones."""

    def allowed(sign: str) -> Any:
        own = [getattr(part, sign) for part in limits.parts.values() if rib in part.members]
        own = [limit for limit in own if limit is not None]
        return jnp.array(own).min() if own else getattr(limits, sign)

    compression, tension = allowed("compression"), allowed("tension")
    checks = {}
    for sign, stress, limit, other in (
        ("compression", -stresses.least, compression, tension),
        ("tension", stresses.greatest, tension, compression),
    ):
        if limit is not None:
            worst, where = stresses.place.worst(stress)
            checks[f"{rib}.{sign}" if rib else sign] = stress_check(worst, limit, other, **where)
    return checks
