"""Numbers that vary along a member."""

from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from rkopt.parameters.record import InputError, Polyline, Record, StandIn, units_of
from rkopt.parameters.units import Number

R = TypeVar("R", bound=Record)


class Spline(StandIn, kw_only=False):
    """A number that varies smoothly: a quadratic B-spline with these control values.

    It starts at the first, ends at the last and never leaves their range, so bounds on the
    control values hold everywhere.
    """

    spline: tuple[Any, ...]

    def validate(self) -> None:
        if len(self.spline) < 2:
            raise InputError("spline", "needs two or more values")


def value_at(
    profile: Number, along: Float[ArrayLike, "*points"], xp: Any = jnp
) -> Float[Array, "*points"]:
    """A constant, polyline or spline at fractions of the member. With NumPy nothing compiles."""
    if isinstance(profile, Spline):
        controls = xp.asarray(profile.spline)
        return _spline_basis(along, len(controls)) @ controls
    if isinstance(profile, Polyline):
        return xp.interp(along, _fractions(profile), xp.asarray(profile.through))
    return xp.broadcast_to(profile, jnp.shape(along))


def sampled(record: R, along: Float[ArrayLike, "*points"], xp: Any = jnp) -> R:
    """The record with each number that may vary replaced by its values at these fractions."""
    return record.updated(
        **{
            name: value_at(value, along, xp)
            for name, unit in units_of(record).items()
            if unit and unit.varies and not isinstance(value := getattr(record, name), str | None)
        }
    )


def corners(tree: Any) -> Float[np.ndarray, " corners"]:
    """The inner fractions at which any polyline in the tree has a corner or a step."""
    nodes = jax.tree.leaves(tree, is_leaf=lambda node: isinstance(node, Polyline))
    found = [_fractions(node)[1:-1] for node in nodes if isinstance(node, Polyline)]
    return np.unique(np.concatenate([[], *found]))


def _fractions(line: Polyline) -> Float[np.ndarray, " values"]:
    if line.at is not None:
        return np.array(line.at, dtype=float)
    through = line.through  # of one member, or stacked for many
    return np.linspace(0, 1, len(through) if isinstance(through, tuple) else through.shape[-1])


def _spline_basis(along: Any, count: int) -> Any:
    """Cox and de Boor's recursion, in operators alone so that a fixed mesh folds to constants."""
    degree = min(2, count - 1)
    inner = np.linspace(0, 1, count - degree + 1)
    knots = np.pad(inner, degree, mode="edge")
    t = (along if hasattr(along, "shape") else np.asarray(along))[..., None]
    edges = np.concatenate([np.full(degree + 1, -np.inf), inner[1:-1], np.full(degree + 1, np.inf)])
    basis = (t >= edges[:-1]) & (t < edges[1:])
    for k in range(1, degree + 1):
        width = knots[k:] - knots[:-k]
        ramp = (t - knots[:-k]) / np.where(width > 0, width, 1)
        basis = ramp[..., :-1] * basis[..., :-1] + (1 - ramp[..., 1:]) * basis[..., 1:]
    return basis
