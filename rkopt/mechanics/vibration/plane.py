"""Vibration in the plane. Sections have no rotary inertia, as in Euler and Bernoulli's beam."""

from collections.abc import Sequence

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames import tilt
from rkopt.mechanics.frames.dofs import NORMAL, PLANE, ROTATION, TRANSLATIONS, UX, UY
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.vibration.masses import Body, Inertia, Mass
from rkopt.mechanics.vibration.modes import Stiffening, natural_modes, trial_shapes
from rkopt.mechanics.vibration.patterns import Patterns
from rkopt.mechanics.vibration.spectrum import Spectrum


class PlaneSpectrum(Spectrum):
    def __init__(
        self,
        envelope: Envelope,
        bodies: Sequence[Body],
        terms: int,
        count: int,
        stiffening: Stiffening | None = None,
    ) -> None:
        """Of `count` modes, with so many polynomial `terms` along each member that bends."""
        self._envelope = envelope
        solver, bends = envelope.solver, envelope.frame.geometry.bends()
        self._inertia = Inertia.of([_mass(body) for body in bodies], solver, bends)
        turns_a_mass = any(body.height is not None and body.sways for body in bodies)
        moving = [UX, UY, ROTATION] if turns_a_mass else [UX, UY]
        trials = trial_shapes(solver, bends, moving, terms)
        found = natural_modes(solver, self._inertia, trials, count, stiffening)
        self.inverse_square, self._shapes = found

    def movements(self) -> Float[Array, "modes 2 members stations"]:
        members = self._envelope.frame.members
        return members.at_stations(self._shapes.along[TRANSLATIONS]).swapaxes(0, 1)

    def truncation(self) -> Float[Array, " modes"]:
        """The share of each mode's kinetic energy that the trial shapes miss."""
        energy = self._inertia.forces(self._shapes).work(self._shapes)
        raised = self._per_strain_energy(energy)
        return self._per_strain_energy(jnp.abs(raised - self.inverse_square))

    def softening(self, standing: Loadings) -> Float[Array, " modes"]:
        """With the rotation ω: -∫ N ω² ds and the `Tilt` of the loads, over the strain energy."""
        normal = standing.forces(self._envelope)[NORMAL, 0]
        squares = self._shapes.along[ROTATION] ** 2
        work = jnp.einsum("cmp,mp->c", squares, normal * self._envelope.frame.members.ds)
        if (tilts := standing.tilt(self._envelope)) is not None:
            for coefficients, moved in zip(tilts, self._shapes, strict=True):
                work += _work_of_tilt(coefficients, moved).reshape(len(work), -1).sum(1)
        return self._per_strain_energy(-work)

    def _per_strain_energy(self, values: Float[Array, " modes"]) -> Float[Array, " modes"]:
        """Twice that of each shape is its μ."""
        exists = self.inverse_square > 0
        return values * exists / jnp.where(exists, self.inverse_square, 1.0)


def stiffening_in_plane(
    basis: RotationFlexibility, envelope: Envelope, standing: Loadings
) -> Stiffening:
    """∫ N ω² ds under one loading, on the polynomial terms of the rotation ω."""
    members = basis.members
    couples = jnp.pad(basis.amounts, ((0, 0), (0, 0), (0, members.segments + 1)))
    along = couples * np.eye(PLANE.count)[ROTATION, :, None, None, None]
    none_at_joints = np.zeros((PLANE.count, 0, len(envelope.frame.topology.joints)))
    patterns = Patterns(along, basis.active[: basis.terms], none_at_joints)
    normal = standing.forces(envelope)[NORMAL, 0]
    blocks = jnp.einsum("jmp,kmp->jkm", normal * members.ds * basis.shapes, basis.shapes)
    return Stiffening(patterns, patterns.matrix(blocks))


def _mass(body: Body) -> Mass:
    ux, uy, rotation = np.eye(PLANE.count)[:, None, :, None, None]
    if not body.sways:
        return Mass(body.along, body.at_joints, uy)
    if body.height is None:
        return Mass(body.along, body.at_joints, np.concatenate([ux, uy]))
    sideways = ux - body.height * rotation
    motion = jnp.concatenate(jnp.broadcast_arrays(sideways, uy))
    return Mass(body.along, body.at_joints, motion)


def _work_of_tilt(
    coefficients: Float[Array, "coefficients 1 *places"], moved: Float[Array, "dofs modes *places"]
) -> Float[Array, " modes *places"]:
    ux, _, rotation = moved
    of_sway = coefficients[tilt.SWAY] * ux - 2 * coefficients[tilt.LEVER] * rotation
    return of_sway * ux + coefficients[tilt.TURN] * rotation**2
