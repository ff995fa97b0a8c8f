"""Slender concrete in its plane: second order at nominal stiffness, to EN 1992-1-1, 5.8.7.

Each loading is solved by itself, since the stiffness depends on the thrust:

1. The uncracked frame's buckling factor gives each member its buckling length.
2. Every reinforced member takes its nominal stiffness, and the frame is solved at second order.
3. What second order adds is put on the forces of first order, with the greater of two
   imperfections: a lean of the whole, and an eccentricity of the thrust in each member.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.buckling import TOO_LARGE
from rkopt.checks.long_term import KEY as LONG_TERM
from rkopt.checks.members.stability import NEAREST
from rkopt.checks.reinforced import (
    between_zero_moments,
    everywhere,
    reinforced_rows,
    reinforced_sections,
)
from rkopt.checks.scope import Scope, at_stations, scopes
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.tried import ONLY_LIKELIEST, require_first_order, tried_loadings
from rkopt.checks.worst import worst_of_loadings
from rkopt.mechanics.frames.actions import Actions, respond
from rkopt.mechanics.frames.dofs import MOMENT, NORMAL, ROTATION, UY, triple
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.loadings import LoadingEffects, Loadings
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.smoothing import larger, largest
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.stability.bifurcation import too_large
from rkopt.mechanics.stability.members.straights import Straights
from rkopt.mechanics.stability.members.swaying import Swaying, swaying
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check, WordedCheck
from rkopt.model.frame_model import FrameModel
from rkopt.model.limits import Limit
from rkopt.model.model import material_key
from rkopt.parameters.record import InputError
from rkopt.sections.checks import Reinforced, senses
from rkopt.sections.codes.eurocode2 import Eurocode2
from rkopt.sections.codes.eurocode2.bending import BENDING_PROBES, bending_utilisation
from rkopt.sections.codes.eurocode2.slender import lean, magnifier
from rkopt.sections.corners import Corners, smooth_step
from rkopt.sections.material import Material

_ByMember = Float[Array, "loadings members 1"]

_NEAREST_SEARCHED = 0.9
"""Of the buckling load. Beyond it the search sees forces grow no further."""
_SOFTNESS = 4e-3
"""Of an inverse factor. Modes this near to the weakest are blended with it."""
_HELD, _SWAYS = 0.1, 0.6
"""The rotation of a straight under a couple of its Euler load times its length, up to which its
ends are held, and from which it sways freely."""
_TRACE_OF_THRUST = 1.0
"""In N. It gives a member in tension some buckling length."""
_USUAL_STRESS = 1e6
"""In Pa. It gives the rounding of a thrust its scale."""
_LEAST = 1e-12
"""Of an inverse factor or of a flexibility in SI: as good as none, but it has a root."""
_ALIKE = 1e-4
"""In m. Two imperfections whose moments differ by less than the thrust times this are blended."""


class SlenderConcrete(FrameCriterion):
    """`slender_bending` is [loadings, entries, rows, stations], and `slender_stability` is the
    loads over those that buckle the frame at its nominal stiffness."""

    limits = ("check",)
    in_parts = True

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        checks: dict[str, Check] = {}
        for scope in scopes(solution):
            if (code := _slender_check(scope.limit)) and "check" in scope.rows:
                found = _checks(solution, scope, code)
                checks |= {scope.prefix + name: check for name, check in found.items()}
        return checks

    def validate(self, described: FrameModel) -> None:
        model, geometry = described.model, described.geometry
        rows = reinforced_rows(geometry)
        for coverage in described.coverage():
            if (code := _slender_check(coverage.limit)) is None:
                continue
            key = f"limits.{coverage.prefix}check.slender"
            require_first_order(described, key)
            if too_large(geometry):
                raise InputError(key, f"needs the buckling factor, which {TOO_LARGE}")
            plain = coverage.covered("check") & ~geometry.links
            plain[rows] = False
            described.refuse_members(key, plain, "has no bars, which nominal stiffness needs")
            for name in dict.fromkeys(np.array(geometry.made_of)[rows].tolist()):
                steel = model.reinforcement or Material()
                code.validate_materials(model.all_materials()[name], material_key(name), steel)

    def caveats(self, described: FrameModel) -> Caveats:
        if not any(_slender_check(each.limit) for each in described.coverage()):
            return Caveats()
        phrase = (
            "at second order: shear, bending across the plane (5.8.9), the misshape of an arch "
            f"that is made of straight members, and, {ONLY_LIKELIEST}"
        )
        return Caveats([phrase])


def softening_keys(described: FrameModel) -> list[str]:
    """Those under which whole loadings are solved with cracked members."""
    slender = [each.prefix for each in described.coverage() if _slender_check(each.limit)]
    long_term = [] if described.model.analysis.long_term is None else [LONG_TERM]
    return [*(f"limits.{prefix}check.slender" for prefix in slender), *long_term]


def _slender_check(limit: Limit) -> Eurocode2 | None:
    code = limit.check
    return code if isinstance(code, Eurocode2) and code.slender is not None else None


class _SecondOrder(NamedTuple):
    forces: Float[Array, "loadings dofs members stations"]
    imperfection: Float[Array, "loadings members stations"]
    """The size of its moment, in either sense."""
    nearness: Float[Array, " loadings"]


class _Frame(NamedTuple):
    """All that the loadings share."""

    code: Eurocode2
    envelope: Envelope
    mesh: Mesh
    section: Reinforced
    """Of the reinforced members, at every point."""
    straights: Straights

    def second_order(self, loadings: Loadings) -> _SecondOrder:
        first = loadings.effects(self.envelope)
        thrust = self._thrust(first)
        lengths = self._buckling_lengths(loadings, thrust)

        def solve(index: Array) -> _SecondOrder:
            def own(values: Array, axis: int = 1) -> Array:
                return jax.lax.dynamic_slice_in_dim(values, index, 1, axis)

            loading, effects = jax.tree.map(own, (loadings, first))
            return self._solved(loading, effects, own(thrust, 0), own(lengths, 0))

        found = jax.lax.map(solve, jnp.arange(loadings.size))
        return jax.tree.map(lambda values: values[:, 0], found)

    def _thrust(self, first: LoadingEffects) -> Float[Array, "loadings members points"]:
        frame = self.envelope.frame
        area = jnp.where(jnp.isinf(frame.properties.area), 1.0, frame.properties.area)
        pressed = self.section.corners.positive_part(-first.forces[NORMAL], _USUAL_STRESS * area)
        return pressed + _TRACE_OF_THRUST

    def _swaying(
        self, solver: Solver, loadings: Loadings, first: LoadingEffects | None = None
    ) -> tuple[RotationFlexibility, Swaying, Float[Array, "loadings 1 1"]]:
        """With the inverse buckling factors."""
        envelope, rounded = self.envelope, self.mesh.rounds_kinks
        bends = envelope.frame.geometry.bends()
        basis = RotationFlexibility(solver, bends, self.mesh, joints=bool(envelope.tilts))
        nearest = _NEAREST_SEARCHED if rounded else NEAREST
        weights = self.straights.chord_weights()
        found = swaying(basis, envelope, loadings, bends, weights, nearest, first)
        weakest = largest(found.modes.inverse_factor, _SOFTNESS if rounded else None)
        return basis, found, jnp.maximum(weakest, _LEAST)[:, None, None]

    def _length(
        self, members: Members, inverse_factor: Array, thrust: Array, longest: Array
    ) -> tuple[_ByMember, _ByMember]:
        """Of the pin-ended strut that buckles with the frame, and its thrust over its Euler load.

        A member that does not drive the mode would seem endless, so it is capped at the `longest`.
        """
        softening = (thrust * members.compliance[ROTATION] * members.ds).sum(-1, keepdims=True)
        per_square = softening / self.straights.lengths[:, None] / np.pi**2 + _LEAST**2
        found = jnp.sqrt(inverse_factor / per_square)
        capped = self.section.corners.lesser(found, longest, longest)
        length = jnp.where(self.envelope.frame.geometry.curved[:, None], found, capped)
        return length, per_square * length**2

    def _buckling_lengths(self, loadings: Loadings, thrust: Array) -> _ByMember:
        """l₀ for the stiffness: at most the straight, or twice that if it sways."""
        members = self.envelope.frame.members
        basis, _, inverse_factors = self._swaying(self.envelope.solver, loadings)
        weights, whole = self.straights.chord_weights(), self.straights.whole_lengths
        of_chords = ((weights @ basis.flexibility[: len(whole), : len(whole)]) * weights).sum(-1)
        bending = (members.compliance[ROTATION] * members.ds).sum(-1) / self.straights.lengths
        softness = of_chords * np.pi**2 / (whole * bending + _LEAST**2)
        longest = whole * (1 + smooth_step((softness - _HELD) / (_SWAYS - _HELD)))
        return self._length(members, inverse_factors, thrust, longest[:, None])[0]

    def _nominal(self, thrust: Array, length: _ByMember) -> Members:
        frame, section = self.envelope.frame, self.section
        rows = reinforced_rows(frame.geometry)
        assert self.code.slender is not None
        strength = self.code.laws(section.concrete, section.steel).strength
        stiffness = self.code.slender.stiffness(section, strength, thrust[0, rows], length[0, rows])
        compliance = frame.members.compliance.at[ROTATION, rows].set(1 / stiffness)
        return frame.members.updated(compliance=compliance)

    def _solved(
        self, loading: Loadings, first: LoadingEffects, thrust: Array, length: _ByMember
    ) -> _SecondOrder:
        """Under one loading."""
        frame, corners = self.envelope.frame, self.section.corners
        members = self._nominal(thrust, length)
        solver = Solver(members, frame.restraints, self.envelope.solver.passes)
        # The strains that the softer members gain are imposed on them, which solves the frame anew.
        gained = members.strains(first.forces) - frame.members.strains(first.forces)
        change, _ = respond(solver, Actions(strains=gained))
        softer = first._replace(
            forces=first.forces + change.forces, movements=first.movements + change.movements
        )
        _, found, inverse_factor = self._swaying(solver, loading, softer)

        levels = frame.stations()[UY]
        leaning = lean(levels.max() - levels.min(), corners) * jnp.abs(found.per_tilt[MOMENT])
        eccentric = self._eccentric(members, inverse_factor, thrust)
        softness = _ALIKE * members.at_stations(thrust) if corners.rounded else None
        forces = members.at_stations(first.forces) + found.from_loads
        imperfection = larger(leaning, eccentric, softness)
        return _SecondOrder(forces.swapaxes(0, 1), imperfection, inverse_factor[:, 0, 0])

    def _eccentric(
        self, members: Members, inverse_factor: Array, thrust: Array
    ) -> Float[Array, "loadings members stations"]:
        """N θ l₀ / 2 of (5.2), magnified, in a member whose ends are held."""
        corners, whole = self.section.corners, self.straights.whole_lengths[:, None]
        length, nearness = self._length(members, inverse_factor, thrust, whole)
        nearness = jnp.minimum(nearness, _NEAREST_SEARCHED if corners.rounded else NEAREST)
        eccentricity = lean(whole, corners) * length / 2
        return members.at_stations(thrust) * eccentricity * magnifier(nearness)


def _checks(solved: SolvedFrame, scope: Scope, code: Eurocode2) -> dict[str, Check]:
    frame, corners = solved.frame, Corners(solved.mesh.rounds_kinks)
    section = reinforced_sections(solved.model, frame, reinforced_rows(frame.geometry), everywhere)
    envelope, section = scope.situations[0].envelope, section._replace(corners=corners)
    tried = [tried_loadings(each)[0] for each in scope.situations]
    shared = _Frame(code, envelope, solved.mesh, section, Straights.of(frame))
    found = shared.second_order(Loadings.joined(tried))

    bending = _bending(solved, scope, code, found)
    words = "at its nominal stiffness it buckles before its loads are reached"
    stability = found.nearness[:, None] / NEAREST
    checks = {
        "slender_bending": Check(utilisation=bending, **at_stations(frame, scope.rows["check"])),
        "slender_stability": WordedCheck(
            utilisation=stability, limit=NEAREST, scale=NEAREST, words=words
        ),
    }
    if not solved.mesh.explains:
        return checks
    cuts = np.cumsum([each.size for each in tried])[:-1]
    for name, check in checks.items():
        by_loading = jnp.reshape(check.utilisation, (len(stability), -1)).max(1)
        worst = zip(scope.situations, tried, jnp.split(by_loading, cuts), strict=True)
        checks[name] = check.updated(arrangement=worst_of_loadings(list(worst)))
    return checks


def _bending(
    solved: SolvedFrame, scope: Scope, code: Eurocode2, found: _SecondOrder
) -> Float[Array, "loadings entries rows stations"]:
    """Each entry has the imperfection in its own sense."""
    frame, rows = solved.frame, scope.rows["check"]
    section = reinforced_sections(solved.model, frame, rows, frame.members.at_stations)
    section = section._replace(corners=Corners(solved.mesh.rounds_kinks))
    if len(section.stack.widths) > 1:
        section = section._replace(between_zero_moments=between_zero_moments(frame)[rows])
    offset = frame.members.at_stations(frame.properties.top)[rows] - section.stack.axis
    normal, _, moment = found.forces[:, :, None, rows].swapaxes(0, 1)
    imperfection = senses(len(BENDING_PROBES)) * found.imperfection[:, None, rows]
    forces = triple(normal, 0.0, moment + normal * offset + imperfection)
    return bending_utilisation(section, code.laws(section.concrete, section.steel), forces)
