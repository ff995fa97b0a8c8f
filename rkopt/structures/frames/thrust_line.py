"""The axis that follows the thrust line of an arch's dead load, by Schlüter's iteration.

The arch is weighed, moved onto the line of those weights, and weighed again. Let (Fx, Fy, Mz) sum
the loads to the left of a point, with Mz about the left springing, where the reactions are a
thrust H and a lift V. The point (x, y) carries no moment if

    x (V + Fy) - y (H + Fx) - Mz = 0

The crown and the right springing must lie on the line, which gives H and V.
"""

from collections.abc import Callable, Sequence

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.loads.frame_load import FrameLoad
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import PLANE, TRANSLATIONS
from rkopt.parameters.units import Number
from rkopt.structures.frames.axes import Chord, Curve

Heights = Float[Array, "2 halves points"]
"""y, and its rate with the fraction of the span."""
LoadsToTheLeft = Float[Array, "dofs halves points"]

_LEFT, _RIGHT = 0, 1
_CROWN = 1
"""Among the joints."""
_PASSES = 18
"""Each cuts the error to a quarter or less."""
_DAMPING = 0.8
"""A higher haunch carries less fill, so a full step would overshoot."""


def thrust_line(
    first: Curve, build: Callable[[Curve], DiscreteFrame], loads: Sequence[FrameLoad], chord: Chord
) -> Curve:
    """From a `first` guess. `build` gives the arch on any axis."""
    x = chord.span * first.along

    def improve(heights: Heights, _: None) -> tuple[Heights, None]:
        frame = build(first._replace(y=heights[0], d_y=heights[1]))
        line = _line(_loads_to_the_left(frame, loads, chord), x, chord)
        return heights + _DAMPING * (line - heights), None

    (y, d_y), _ = jax.lax.scan(improve, jnp.stack([first.y, first.d_y]), length=_PASSES)
    return first._replace(y=y, d_y=d_y)


def _loads_to_the_left(
    frame: DiscreteFrame, loads: Sequence[FrameLoad], chord: Chord
) -> LoadsToTheLeft:
    wrench = jnp.zeros((PLANE.count, *frame.members.x.shape))
    for load in loads:
        actions = load.actions(frame)
        if actions is None:
            continue
        if actions.wrench is not None:
            wrench += load.factor * actions.wrench
        if actions.end_wrench is not None:  # at the right springing, it passes the arch by
            at_crown = actions.end_wrench[TRANSLATIONS, _LEFT, None]
            wrench = wrench.at[TRANSLATIONS, _RIGHT].add(load.factor * at_crown)
        if actions.loads is not None:
            wrench = wrench.at[:, _RIGHT].add(load.factor * actions.loads[:, _CROWN, None])
    # The right half carries on from the left, and its moments were about the crown.
    left = wrench[:, _LEFT]
    fx, fy, mz = wrench[:, _RIGHT]
    crown_x, crown_y = chord.crown
    right = jnp.stack([fx, fy, mz + crown_x * fy - crown_y * fx]) + left[:, -1:]
    return jnp.stack([left, right], axis=1)


def _line(loads: LoadsToTheLeft, x: Number, chord: Chord) -> Heights:
    def moment_at_end(half: int, x: Number, y: Number) -> Float[Array, ""]:
        fx, fy, mz = loads[:, half, -1]
        return x * fy - y * fx - mz

    at_crown = moment_at_end(_LEFT, *chord.crown)
    at_springing = moment_at_end(_RIGHT, chord.span, chord.step)
    thrust = (at_crown - at_springing / 2) / chord.rise
    lift = (thrust * chord.step - at_springing) / chord.span
    fx, fy, mz = loads
    return jnp.stack([x * (lift + fy) - mz, chord.span * (lift + fy)]) / (thrust + fx)
