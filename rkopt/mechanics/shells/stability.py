"""Local buckling of any thin shell, from its membrane forces and curvatures at a point.

A perfect shell is rippled by straight waves, as in Donnell's theory of shallow shells. Waves are
resisted by bending, and by the curvature along their crests. The worst direction and length give
the classical loads of the sphere, the cylinder and the hyperbolic paraboloid alike.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.shells.buckling import plate_rigidity

_REACH = 8.0
"""Directions are held as log |tan|, up to this: waves within 0.02° of an axis count as on it."""
_STEPS, _ZOOMS = 48, 10


def buckling_ratio(
    forces: tuple[Any, Any, Any],
    curvatures: tuple[Any, Any, Any],
    half_waves: tuple[Any, Any],
    thickness: Any,
    modulus: Any,
    poisson: Any,
) -> Float[Array, " halves *points"]:
    """The load over the buckling load, for waves that run mainly along x and mainly along y.

    `forces` and `curvatures` are the xx, yy and xy parts on square axes in the surface, and
    `half_waves` the longest that fit along x and y. The ratio is negative where all is tension.
    """
    rigidity = plate_rigidity(thickness, modulus, poisson)
    shell = jnp.broadcast_arrays(*forces, *curvatures, *half_waves, rigidity, modulus * thickness)
    frozen = jax.lax.stop_gradient(shell)  # at a peak, its shift changes nothing to first order
    rows = (-1, *[1] * shell[0].ndim)
    # Each eighth of the compass is scanned, and a shrinking row of trials closes in on its peak.
    sign = np.reshape([1.0, 1.0, -1.0, -1.0], rows)
    middle = np.reshape([-1.0, 1.0, -1.0, 1.0], rows) * _REACH / 2

    def best(trials: Float[Array, "trials eighths *points"]) -> Float[Array, " eighths *points"]:
        trials = jnp.clip(trials, middle - _REACH / 2, middle + _REACH / 2)
        worst = _ratio(sign * jnp.exp(trials), *frozen).argmax(axis=0, keepdims=True)
        return jnp.take_along_axis(trials, worst, axis=0)[0]

    def zoom(
        count: Any, centre: Float[Array, " eighths *points"]
    ) -> Float[Array, " eighths *points"]:
        return best(centre + np.linspace(-1, 1, 7).reshape(*rows, 1) * _REACH / _STEPS / 3**count)

    scan = np.linspace(-_REACH / 2, _REACH / 2, _STEPS + 1).reshape(*rows, 1) + middle
    nothing = jnp.zeros((4, *shell[0].shape))
    first = best(jnp.concatenate([scan + nothing, _sharp_peaks(*frozen[3:8])[:, None] + nothing]))
    worst = jax.lax.fori_loop(0, _ZOOMS, zoom, first)
    longest = jnp.log(shell[6] / shell[7])  # a peak on this kink does move with the shell
    worst = jnp.where(jnp.abs(worst - longest) < 1e-9, longest, worst)
    ratios = _ratio(sign * jnp.exp(worst), *shell)
    return jnp.maximum(ratios[:2], ratios[2:])


def _sharp_peaks(
    kx: Any, ky: Any, kxy: Any, half_x: Any, half_y: Any
) -> Float[Array, " trials *points"]:
    """Directions that a scan could miss: round a saddle's straight lines, and the longest wave."""
    root = jnp.abs(kxy) + jnp.sqrt(jnp.maximum(kxy**2 - kx * ky, 0))
    tiny = 1e-30
    straight = jnp.log(jnp.stack([root + tiny, jnp.abs(ky) + tiny]))
    straight -= jnp.log(jnp.stack([jnp.abs(kx) + tiny, root + tiny]))
    return jnp.concatenate(
        [straight, straight - 0.04, straight + 0.04, jnp.log(half_x / half_y)[None]]
    )


def _ratio(tangent: Any, *shell: Any) -> Any:
    """For waves that advance at this tangent to x, at their worst length."""
    nx, ny, nxy, kx, ky, kxy, half_x, half_y, rigidity, stiffness = shell
    cos2 = 1 / (1 + tangent**2)
    sin2, both = tangent**2 * cos2, 2 * tangent * cos2
    compression = -(nx * cos2 + ny * sin2 + nxy * both)
    curvature = ky * cos2 + kx * sin2 - kxy * both
    longest = np.pi**2 / jnp.minimum(half_x**2 * cos2, half_y**2 * sin2)
    number2 = jnp.maximum(jnp.abs(curvature) * jnp.sqrt(stiffness / rigidity), longest)
    return compression / (rigidity * number2 + stiffness * curvature**2 / number2)
