"""The BFGS estimate B of the Lagrangian's Hessian, with Powell's damping.

After a step s that changed the Lagrangian's gradient by y,

    B ← B + r·rᵀ/(s·r) - (B·s)(B·s)ᵀ/(s·B·s),   where r = θ y + (1 - θ) B·s.

θ is the largest share, up to 1, for which s·r ≥ 0.2 s·B·s. So B stays positive definite, even
where the Lagrangian curves downwards.
"""

import jax.numpy as jnp

from rkopt.optimisers.programme import Hessian, PerVariable

_LEAST_CURVATURE = 0.2
"""Powell's value for the share of its curvature along the step that B must keep."""


def damped_update(curvature: Hessian, step: PerVariable, change: PerVariable) -> Hessian:
    """B after this step and this change of gradient. A step of zero, or NaN, teaches nothing."""
    expected_change = jnp.matmul(curvature, step)
    expected = step @ expected_change
    found = step @ change
    damping = (1 - _LEAST_CURVATURE) * expected / (expected - found)
    share = jnp.where(found < _LEAST_CURVATURE * expected, damping, 1.0)
    damped = share * change + (1 - share) * expected_change

    added = jnp.outer(damped, damped) / (step @ damped)
    removed = jnp.outer(expected_change, expected_change) / expected
    updated = curvature + added - removed
    return jnp.where(jnp.isfinite(updated.sum()), updated, curvature)
