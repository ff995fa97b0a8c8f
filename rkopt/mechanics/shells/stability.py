"""Local buckling of any thin shell, from its membrane forces and curvatures at a point.

A perfect shell is rippled by straight waves, as in Donnell's theory of shallow shells. Waves are
resisted by bending, and by the curvature along their crests. For waves of number k that advance
at an angle θ to x, with c = cos θ and s = sin θ, the load over the buckling load is

    N / (D k² + E t κ² / k²),

    N = −(nx c² + ny s² + 2 nxy s c),   the compression across the crests,
    κ = ky c² + kx s² − 2 kxy s c,      the curvature along them.

The weakest wave has k² = |κ| √(E t / D), unless that is longer than the shell has room for. The
worst θ is searched for. It gives the classical loads of the sphere, the cylinder and the
hyperbolic paraboloid alike.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.formulas.shells.buckling import plate_rigidity
from rkopt.parameters.units import Number

_REACH = 8.0
"""Directions are held as log |tan θ|, up to this: waves within 0.02° of an axis count as on it."""
_SCAN_STEPS = 48
"""Across each sector, in the first scan."""
_ZOOMS = 10
"""Each is a third as wide as the last, which leaves the direction within 3e-6 of the peak."""
_ZOOM_TRIALS = 7
_BESIDE_STRAIGHT_LINE = 0.04
"""How far from a saddle's straight line, in log |tan θ|, the narrow peaks beside it are tried."""
_ON_KINK = 1e-9
"""A direction this near to that of the longest wave is that direction, but for rounding."""
_TINY = 1e-30
"""Keeps the logarithm of a zero curvature finite."""

# The four sectors of 45° that are searched: the sign of tan θ, and the middle of log |tan θ|.
_SECTOR_SIGNS = np.array([1.0, 1.0, -1.0, -1.0])
_SECTOR_MIDDLES = np.array([-1.0, 1.0, -1.0, 1.0]) * _REACH / 2


class _ShellPoints(NamedTuple):
    """All that decides buckling, at each point."""

    nx: Float[Array, "*points"]
    ny: Float[Array, "*points"]
    nxy: Float[Array, "*points"]
    kx: Float[Array, "*points"]
    ky: Float[Array, "*points"]
    kxy: Float[Array, "*points"]
    half_wave_x: Float[Array, "*points"]
    half_wave_y: Float[Array, "*points"]
    rigidity: Float[Array, "*points"]
    """D."""
    axial_stiffness: Float[Array, "*points"]
    """E t."""

    def by_sector(self, values: Float[np.ndarray, " sectors"]) -> Float[np.ndarray, "sectors ..."]:
        """One value for each sector, shaped to broadcast against the points."""
        return np.expand_dims(values, tuple(range(1, 1 + self.nx.ndim)))

    def longest_wave(self) -> Float[Array, "*points"]:
        """The direction in which both half-waves just fit."""
        return jnp.log(self.half_wave_x / self.half_wave_y)


@jax.jit
def buckling_ratio(
    forces: tuple[Number, Number, Number],
    curvatures: tuple[Number, Number, Number],
    half_waves: tuple[Number, Number],
    thickness: Number,
    modulus: Number,
    poisson: Number,
) -> Float[Array, " halves *points"]:
    """The load over the buckling load, for waves that run mainly along x and mainly along y.

    `forces` and `curvatures` are the xx, yy and xy parts on square axes in the surface, and
    `half_waves` the longest that fit along x and y. The ratio is negative where all is tension.
    """
    rigidity = plate_rigidity(thickness, modulus, poisson)
    fields = jnp.broadcast_arrays(*forces, *curvatures, *half_waves, rigidity, modulus * thickness)
    shell = _ShellPoints(*fields)
    # At a smooth peak, a shift of the direction changes nothing to first order.
    directions = _worst_directions(jax.lax.stop_gradient(shell))
    # A peak on the kink at the longest wave does move with the shell.
    kink = shell.longest_wave()
    directions = jnp.where(jnp.abs(directions - kink) < _ON_KINK, kink, directions)
    ratios = _ratio(shell, directions)
    return jnp.maximum(ratios[:2], ratios[2:])


def _worst_directions(shell: _ShellPoints) -> Float[Array, " sectors *points"]:
    """Each sector is scanned, and then a shrinking row of trials closes in on its peak."""
    middles = shell.by_sector(_SECTOR_MIDDLES)

    def row(reach: float, count: int) -> Float[np.ndarray, "trials ..."]:
        return np.expand_dims(np.linspace(-reach, reach, count), tuple(range(1, 1 + middles.ndim)))

    def worst_of(
        trials: Float[Array, "trials sectors *points"],
    ) -> Float[Array, " sectors *points"]:
        trials = jnp.clip(trials, middles - _REACH / 2, middles + _REACH / 2)
        worst = _ratio(shell, trials).argmax(axis=0, keepdims=True)
        return jnp.take_along_axis(trials, worst, axis=0)[0]

    def zoom(
        level: int | Int[Array, ""], centre: Float[Array, " sectors *points"]
    ) -> Float[Array, " sectors *points"]:
        offsets = row(1.0, _ZOOM_TRIALS) * _REACH / _SCAN_STEPS / 3**level
        return worst_of(centre + offsets)

    everywhere = jnp.zeros((len(middles), *shell.nx.shape))
    scan = everywhere + (row(_REACH / 2, _SCAN_STEPS + 1) + middles)
    sharp = everywhere + _sharp_peaks(shell)[:, None]
    start = worst_of(jnp.concatenate([scan, sharp]))
    return jax.lax.fori_loop(0, _ZOOMS, zoom, start)


def _sharp_peaks(shell: _ShellPoints) -> Float[Array, " trials *points"]:
    """Directions that a scan could miss: round a saddle's straight lines, and the longest wave.

    The crests are straight where κ = 0, which is a quadratic in tan θ.
    """
    discriminant = jnp.maximum(shell.kxy**2 - shell.kx * shell.ky, 0)
    root = jnp.abs(shell.kxy) + jnp.sqrt(discriminant)
    numerators = jnp.stack([root, jnp.abs(shell.ky)]) + _TINY
    denominators = jnp.stack([jnp.abs(shell.kx), root]) + _TINY
    straight = jnp.log(numerators) - jnp.log(denominators)
    return jnp.concatenate(
        [
            straight,
            straight - _BESIDE_STRAIGHT_LINE,
            straight + _BESIDE_STRAIGHT_LINE,
            shell.longest_wave()[None],
        ]
    )


def _ratio(shell: _ShellPoints, directions: Float[Array, "*trials"]) -> Float[Array, "*trials"]:
    """For waves of the worst length. The last axes of `directions` are sectors and points."""
    tangent = shell.by_sector(_SECTOR_SIGNS) * jnp.exp(directions)
    cos2 = 1 / (1 + tangent**2)
    sin2 = tangent**2 * cos2
    sin_double = 2 * tangent * cos2
    compression = -(shell.nx * cos2 + shell.ny * sin2 + shell.nxy * sin_double)
    curvature = shell.ky * cos2 + shell.kx * sin2 - shell.kxy * sin_double

    room = jnp.minimum(shell.half_wave_x**2 * cos2, shell.half_wave_y**2 * sin2)
    weakest = jnp.abs(curvature) * jnp.sqrt(shell.axial_stiffness / shell.rigidity)
    wave_number2 = jnp.maximum(weakest, np.pi**2 / room)
    bending = shell.rigidity * wave_number2
    stretching = shell.axial_stiffness * curvature**2 / wave_number2
    return compression / (bending + stretching)
