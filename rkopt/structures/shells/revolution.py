"""What domes and tanks share: courses of a shell of revolution, joined by rings, on a support."""

from collections.abc import Mapping
from typing import ClassVar, NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.loads import Liquid, PlanLoad, SelfWeight, SurfacePressure
from rkopt.model.check import Check
from rkopt.model.model import Model
from rkopt.model.taper import MemberRuns, TaperedSize, taper_check
from rkopt.parameters.profiles import Spline, control_values, has_taper
from rkopt.parameters.units import Length, Number
from rkopt.structures.shells.bending import SolvedCourse, SolvedRing
from rkopt.structures.shells.criteria import ShellCriterion, ShellDisplacement
from rkopt.structures.shells.inputs import require_property
from rkopt.structures.shells.loading import has_self_weight
from rkopt.structures.shells.response import ShellResponse
from rkopt.structures.shells.ribs import Ring
from rkopt.structures.shells.shell import LoadKeys, Shell, VaryingThickness
from rkopt.structures.shells.state import MembraneState, ShellState, ShellStations, ShellStresses

_MeridianColumns: TypeAlias = dict[str, Float[Array, "members stations"]]


class EdgeReactions(NamedTuple):
    """Those of the support round a shell of revolution."""

    load: Number
    """Upwards, in N for the whole circle."""
    thrust: Number
    """Outwards, in N/m."""
    moment: Number
    """With the sign of M1, in N·m/m."""


class Revolution(Shell):
    """A shell of revolution. x is the distance from its axis, and y the height over its support."""

    radius: Length
    """To the middle of the wall, or of a dome's edge."""
    thickness: VaryingThickness
    """A list runs upwards from the support."""
    ring: Ring | None = None
    """At the support."""

    load_keys: ClassVar[LoadKeys] = {
        SelfWeight: (),
        PlanLoad: ("value",),
        SurfacePressure: ("value", "side"),
        Liquid: ("unit_weight", "depth", "side"),
    }
    carries = tuple(load_keys)

    def bends(self) -> bool:
        """Whether its moments and displacements are calculated."""
        return True

    def may_taper(self, name: str) -> bool:
        return name == "thickness"

    def thickness_ratio(self) -> Number:
        return control_values(self.thickness).max() / self.radius

    def default_segments(self, model: Model) -> int:
        return 32

    def ribs(self) -> dict[str, Ring]:
        return {} if self.ring is None else {"ring": self.ring}

    def criteria(self) -> list[ShellCriterion]:
        criteria = super().criteria()
        if self.bends():
            criteria.append(ShellDisplacement())
        return criteria

    def validate_materials(self, model: Model) -> None:
        super().validate_materials(model)
        if self.bends():
            use = "bending in a shell (about 0.2 for concrete, 0.3 for steel)"
            require_property(model, "poisson", use)
        for name, ring in self.ribs().items():
            if not ring.material:
                continue
            if self.bends():
                require_property(model, "modulus", "a ring of another material")
                require_property(model, "modulus", name, ring.material)
            if has_self_weight(model):
                require_property(model, "unit_weight", name, ring.material)

    def assemble(
        self,
        model: Model,
        courses: Mapping[str, SolvedCourse],
        rings: Mapping[str, SolvedRing],
        reactions: EdgeReactions,
        **further_values: Number,
    ) -> ShellState:
        """The state of the whole, with the stations of each course running from its edge up."""
        columns = _columns(courses, model.material.modulus)
        values = {
            "vertical_reaction": reactions.load / (2 * np.pi * self.radius),
            "radial_reaction": reactions.thrust,
            "support_moment": reactions.moment,
            **{f"{name}_force": ring.force() for name, ring in rings.items()},
            **further_values,
        }
        response = ShellResponse(
            members=tuple(courses),
            columns=dict(columns),
            values=values,
            rings={name: ring.outline() for name, ring in rings.items()},
        )
        stresses = self._face_stresses(columns)
        stations = ShellStations(tuple(courses), columns["x"], columns["y"])
        return ShellState(
            response=response,
            volume=sum(solved.course.volume for solved in courses.values()),
            stresses=ShellStresses(stresses, stresses, stations),
            membrane=_stacked_membranes(courses),
            ribs={name: ring.as_rib(name) for name, ring in rings.items()},
            validity=_taper_checks(courses),
        )

    def _face_stresses(self, columns: _MeridianColumns) -> Float[Array, "faces members stations"]:
        """(N ± 6 M / t) / t, along the meridian and then round the hoop."""
        thickness = columns["thickness"]
        faces = (6, -6) if self.bends() else (0,)
        forces = [
            columns[force] + face * columns[moment] / thickness
            for force, moment in (("N1", "M1"), ("N2", "M2"))
            for face in faces
        ]
        return jnp.stack(forces) / thickness


def _taper_checks(solved: Mapping[str, SolvedCourse]) -> dict[str, Check]:
    """Of the courses whose thickness has a `taper`."""
    tapered = {
        name: each.course for name, each in solved.items() if has_taper(each.course.run.thickness)
    }
    if not tapered:
        return {}
    sizes = []
    stations = []
    for row, course in enumerate(tapered.values()):
        thickness, from_top, speed = course.run
        assert isinstance(thickness, Spline)
        sizes.append(TaperedSize(np.array([row]), thickness))
        count = len(course.y)
        stations.append([from_top[:count], 1 / speed[:count], course.stations.radius, course.y])
    runs = MemberRuns(
        names=tuple(tapered),
        extent=np.tile([0.0, 1.0], (len(tapered), 1)),
        parts=np.tile([1.0, 0.5, 0.0], (len(tapered), 1)),
        curved=np.ones(len(tapered), bool),
        stations=jnp.array(stations).swapaxes(0, 1),
    )
    return {"taper.thickness": taper_check(sizes, runs, "")}


def _columns(courses: Mapping[str, SolvedCourse], modulus: Number | None) -> _MeridianColumns:
    """Those of forces.csv. Without a modulus there are no displacements."""
    rows = [_course_columns(solved) for solved in courses.values()]
    columns = {name: jnp.stack([row[name][::-1] for row in rows]) for name in rows[0]}
    for name in ("dx", "dy"):
        times_modulus = columns.pop(name, None)
        if times_modulus is not None and modulus is not None:
            columns[name] = times_modulus / modulus
    return columns


def _course_columns(solved: SolvedCourse) -> dict[str, Float[Array, " stations"]]:
    course, results = solved
    return {
        "s": course.s,
        **{name: results[name] for name in ("N1", "N2", "M1", "M2")},
        "x": course.stations.radius,
        "y": course.y,
        "slope": course.stations.slope,
        "thickness": course.stations.thickness,
        **results,
    }


def _stacked_membranes(courses: Mapping[str, SolvedCourse]) -> MembraneState:
    parts = [solved.course for solved in courses.values()]

    def stack(*values: Number) -> Float[Array, "members stations"]:
        return jnp.stack([jnp.broadcast_to(value, parts[0].s.shape) for value in values])[:, ::-1]

    return jax.tree.map(stack, *(course.membrane for course in parts))
