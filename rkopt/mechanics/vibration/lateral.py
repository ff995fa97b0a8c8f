"""Vibration across the plane, in the unknowns of lateral buckling.

Their flexibility F holds the braces and warping. With the twist φ, the polar radius r, and the
height a of a mass m above the axis, the mass matrix M is that of

    ∫ [ρA (uz² + r² φ²) + m (uz + a θx)²] ds

Then F M u = μ u is the problem of buckling, with M in place of the geometric stiffness G. Under
standing loads, (1 - F G)⁻¹ F takes the place of F.
"""

from collections.abc import Callable, Sequence

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import ACROSS, RX, UZ
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.stability.buckling import weakest
from rkopt.mechanics.stability.lateral.basis import (
    FIELDS,
    SLOPE,
    SWAY,
    TWIST,
    FieldWeights,
    LateralBasis,
)
from rkopt.mechanics.stability.lateral.softening import Softening
from rkopt.mechanics.vibration.masses import Body
from rkopt.mechanics.vibration.patterns import wrench_of
from rkopt.mechanics.vibration.spectrum import Spectrum

_Square = Float[Array, "unknowns unknowns"]
_HIGHEST_TERMS = 2
"""One of them may be idle, if a mode is symmetric."""


class LateralSpectrum(Spectrum):
    def __init__(
        self,
        basis: LateralBasis,
        envelope: Envelope,
        bodies: Sequence[Body],
        count: int,
        standing: Loadings | None = None,
    ) -> None:
        """Of `count` modes. The first of the `bodies` is that of the members themselves."""
        self._basis = basis
        self._envelope = envelope
        self._weights = _along_pieces(basis, bodies)
        mass = basis.matrix(self._weights) + _at_joints(basis, bodies)
        found = min(count, basis.count)
        if standing is None:
            modes = weakest(basis.flexibility, mass, found, basis.root)
        else:
            geometric = self._geometric_stiffness(standing)
            modes = weakest(_softened(basis.flexibility, geometric), mass, found)
            buckling = weakest(basis.flexibility, geometric, 1, basis.root)
            has_buckled = (buckling.inverse_factor >= 1) & (np.arange(found) == 0)
            modes = modes._replace(inverse_factor=jnp.where(has_buckled, -1, modes.inverse_factor))
        if found < count:
            modes = jax.tree.map(lambda each: _padded(each, count), modes)
        self._modes = modes
        """Each has twice the strain energy 1."""
        self.inverse_square = modes.inverse_factor
        if basis.frame.mesh.verifies:
            self.inverse_square *= jnp.where(basis.accurate & basis.frame.stable, 1.0, jnp.nan)

    def movements(self) -> Float[Array, "modes 2 members stations"]:
        return self._basis.movements(self._modes.rotations).swapaxes(0, 1)

    def truncation(self) -> Float[Array, " modes"]:
        """From the moments of the inertia forces, whose tail the polynomials miss.

        The energy of that tail is lost. Where the section varies, the tail also works on the
        curvature that is missed, whose energy is taken to be less than that of the highest terms.
        """
        basis, modes = self._basis, self._modes
        top = basis.term_places[:, -_HIGHEST_TERMS:]
        work = jnp.take(modes.rotations * modes.couples, top, axis=-1, mode="fill", fill_value=0)
        of_top = jnp.abs(work).sum((1, 2, 3))
        exists = self.inverse_square > 0
        missed = self._energy_missed() * exists / jnp.where(exists, self.inverse_square, 1.0) ** 2
        return missed + 2 * jnp.sqrt(missed * of_top)

    def softening(self, standing: Loadings) -> Float[Array, " modes"]:
        shapes = self._modes.rotations
        return (shapes @ self._geometric_stiffness(standing) * shapes).sum(1)

    def _geometric_stiffness(self, standing: Loadings) -> _Square:
        softening = Softening.of(self._basis, self._envelope, standing)
        return jax.tree.map(lambda each: each[0], softening).matrix(self._basis)

    def _energy_missed(self) -> Float[Array, " modes"]:
        """Twice that of the tail of the moments under M u."""
        basis, members = self._basis, self._basis.members
        fields = basis.fields(self._modes.rotations)
        forces = jnp.einsum("abmp,bcmp->acmp", self._weights, fields)
        about_x = members.cos * forces[TWIST] - members.sin * forces[SLOPE]
        about_y = members.sin * forces[TWIST] + members.cos * forces[SLOPE]
        wrench = wrench_of(basis.frame.solver, jnp.stack([forces[SWAY], about_x, about_y]))
        fz, cx, cy = members.at_gauss(wrench)
        x, y = members.at_gauss(members.x), members.at_gauss(members.y)
        moments = jnp.stack([cx - y * fz, cy + x * fz])
        terms = jnp.einsum("icmp,kmp->ickm", moments, basis.polynomials * basis.weights)
        tail = moments - jnp.einsum("ickm,kmp->icmp", terms, basis.polynomials)
        density = basis.frame.solver.flexibility_density[RX:, RX:]
        return jnp.einsum("icmp,ijmp,jcmp->c", tail, density, tail)


def _along_pieces(basis: LateralBasis, bodies: Sequence[Body]) -> FieldWeights:
    frame, members = basis.frame, basis.members
    field = np.eye(len(FIELDS))[..., None, None]
    twisting = frame.pieces.of(bodies[0].along) * frame.properties.polar_radius_squared
    weights = field[TWIST] * field[TWIST, :, None] * twisting
    for body in bodies:
        if not body.sways:
            continue
        motion = field[SWAY]
        if body.height is not None:
            about_x = members.cos * field[TWIST] - members.sin * field[SLOPE]
            motion = motion + frame.pieces.of(body.height) * about_x
        weights += motion * motion[:, None] * frame.pieces.of(body.along)
    return weights


def _at_joints(basis: LateralBasis, bodies: Sequence[Body]) -> _Square | float:
    """The cuts at braces follow the frame's own joints, and have no mass."""
    dof = np.eye(ACROSS.count)
    blocks = []
    for body in bodies:
        if body.sways and body.at_joints is not None:
            motion = dof[UZ] if body.height is None else dof[UZ] + body.height[0, 0] * dof[RX]
            blocks.append((motion * motion[:, None])[..., None] * body.at_joints)
    if not blocks:
        return 0.0
    cuts = basis.joint_slots.places.shape[1] - blocks[0].shape[-1]
    return basis.joint_slots.matrix(jnp.pad(sum(blocks), ((0, 0), (0, 0), (0, cuts))))


def _softened(flexibility: _Square, geometric_stiffness: _Square) -> _Square:
    """(1 - F G)⁻¹ F"""
    matrix = jnp.eye(len(flexibility)) - flexibility @ geometric_stiffness
    held_still = jax.lax.stop_gradient(matrix)
    solve = singly(jnp.linalg.solve)

    def forward(_: Callable[[_Square], _Square], right: _Square) -> _Square:
        return solve(held_still, right)

    def transposed(_: Callable[[_Square], _Square], right: _Square) -> _Square:
        return solve(held_still.T, right)

    return jax.lax.custom_linear_solve(lambda x: matrix @ x, flexibility, forward, transposed)


def _padded(values: Float[Array, " found *rest"], count: int) -> Float[Array, " modes *rest"]:
    return jnp.concatenate([values, jnp.zeros((count - len(values), *values.shape[1:]))])
