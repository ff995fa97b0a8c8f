"""Numbers that vary along a member."""

from collections.abc import Sequence
from types import ModuleType

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, PyTree, Real

from rkopt.parameters.choices import Free, Same, Swept
from rkopt.parameters.plain import PlainData, SelfWriting, plain
from rkopt.parameters.record import InputError, Polyline, RecordT, StandIn, units_of
from rkopt.parameters.units import Number, Unit, taper_unit

_DEGREE = 2  # the lowest that leaves no kinks


class Spline(StandIn, kw_only=False):
    """A number that varies smoothly: a quadratic B-spline with these control values.

    It starts at the first, ends at the last and never leaves their range, so bounds on the
    control values hold everywhere.
    """

    spline: Sequence[Number | StandIn] | Real[Array | np.ndarray, " controls"]
    taper: Number | Swept | Same | None = None
    """The most by which a size may change per metre of the member's axis. It is checked."""

    def unit_of(self, name: str, unit: Unit) -> Unit:
        return taper_unit(unit) if name == "taper" else unit

    def validate(self) -> None:
        if len(self.spline) < 2:
            raise InputError("spline", "needs two or more values")


class Zones(Polyline, SelfWriting, kw_only=False):
    """A number that is constant in each of several zones, as bars and stirrups are laid.

    It takes one value for each zone. They are of equal length unless `at` gives their ends, as
    fractions of the member from 0 to 1.
    """

    def written(self) -> PlainData:
        ends = {} if self.at is None else {"at": plain(self.at)}
        return {"zones": plain(self.through), **ends}

    def validate(self) -> None:
        count = len(self.through)
        if count < 2:
            raise InputError("zones", "needs two or more: for one, give a plain number")
        if self.at is None:
            return
        if len(self.at) != count + 1:
            cause = f"has {len(self.at)} fractions, but {count} zones have {count + 1} ends"
            raise InputError("at", cause)
        if self.at[0] != 0 or self.at[-1] != 1 or min(np.diff(self.at)) <= 0:
            raise InputError("at", "must rise from 0 to 1")


def value_at(
    profile: ArrayLike | Polyline | Spline,
    along: Real[ArrayLike, "*points"],
    xp: ModuleType = jnp,
) -> Real[Array | np.ndarray, "*points"]:
    """A constant, polyline or spline at fractions of the member. With NumPy nothing compiles."""
    if isinstance(profile, Spline):
        controls = xp.asarray(profile.spline)
        return _spline_basis(along, len(controls)) @ controls
    if isinstance(profile, Zones):
        starts = _fractions(profile)[:-1]
        zone = (xp.asarray(along)[..., None] >= starts[1:]).sum(-1)
        return (zone[..., None] == np.arange(len(starts))) @ xp.asarray(profile.through, float)
    if isinstance(profile, Polyline):
        return xp.interp(along, _fractions(profile), xp.asarray(profile.through))
    return xp.broadcast_to(profile, jnp.shape(along))


def has_taper(number: PyTree) -> bool:
    return isinstance(number, Free | Spline) and number.taper is not None


def control_values(profile: ArrayLike | Polyline | Spline) -> Float[np.ndarray, " values"]:
    """Those that describe it, and whose range it never leaves. Not for `jit`."""
    values = profile.spline if isinstance(profile, Spline) else profile
    return np.concatenate(jax.tree.leaves(values), axis=None)


def knot_slopes(
    count: int,
) -> tuple[Float[np.ndarray, " knots"], Float[np.ndarray, "knots controls"]]:
    """The knots of a spline, and the weights of its control values c in its slope at each.

    The slope runs straight between them. On de Boor's padded knots u, for the degree k, it is

        k (c[i + 1] - c[i]) / (u[i + k + 1] - u[i + 1])
    """
    degree = min(_DEGREE, count - 1)
    breaks = np.linspace(0, 1, count - degree + 1)
    knots = np.pad(breaks, degree, mode="edge")
    widths = knots[degree + 1 : -1] - knots[1:count]
    weights = degree * np.diff(np.eye(count), axis=0) / widths[:, None]
    return breaks, np.broadcast_to(weights, (len(breaks), count))


def sampled(record: RecordT, along: Real[ArrayLike, "*points"], xp: ModuleType = jnp) -> RecordT:
    """The record with each number that may vary replaced by its values at these fractions."""
    samples = {}
    for name, unit in units_of(record).items():
        profile = getattr(record, name)
        if unit and unit.varies and not isinstance(profile, str | None):
            samples[name] = value_at(profile, along, xp)
    return record.updated(**samples)


def corners(tree: PyTree) -> Float[np.ndarray, " corners"]:
    """The inner fractions at which any polyline in the tree has a corner or a step."""
    nodes = jax.tree.leaves(tree, is_leaf=lambda node: isinstance(node, Polyline))
    inner = [_fractions(node)[1:-1] for node in nodes if isinstance(node, Polyline)]
    return np.unique(np.concatenate([[], *inner]))


def _fractions(line: Polyline) -> Float[np.ndarray, " values"]:
    if line.at is not None:
        return np.array(line.at, dtype=float)
    values = line.through  # of one member, or stacked for many
    count = len(values) if isinstance(values, Sequence) else values.shape[-1]
    return np.linspace(0, 1, count + 1 if isinstance(line, Zones) else count)


def _spline_basis(
    along: Real[ArrayLike, "*points"], count: int
) -> Float[Array | np.ndarray, "*points controls"]:
    """Cox and de Boor's recursion, in operators alone so that a fixed mesh folds to constants.

    On the knots u, B[i, 0] is 1 from u[i] to u[i + 1] and 0 elsewhere, and

        B[i, k] = w[i, k] B[i, k - 1] + (1 - w[i + 1, k]) B[i + 1, k - 1]
        w[i, k] = (t - u[i]) / (u[i + k] - u[i])
    """
    degree = min(_DEGREE, count - 1)
    breaks = np.linspace(0, 1, count - degree + 1)
    knots = np.pad(breaks, degree, mode="edge")
    points = along if isinstance(along, Array) else np.asarray(along)
    t = points[..., None]
    # The first and last intervals reach to infinity, so that they hold both ends of the member.
    beyond = np.full(degree + 1, np.inf)
    edges = np.concatenate([-beyond, breaks[1:-1], beyond])
    basis = (t >= edges[:-1]) & (t < edges[1:])
    for k in range(1, degree + 1):
        width = knots[k:] - knots[:-k]
        ramp = (t - knots[:-k]) / np.where(width > 0, width, 1)
        rising = ramp[..., :-1] * basis[..., :-1]
        falling = (1 - ramp[..., 1:]) * basis[..., 1:]
        basis = rising + falling
    return basis
