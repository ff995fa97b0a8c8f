"""Joints that lie on a member or on another joint, and are not joined to it."""

from collections.abc import Iterator

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.parameters.names import some
from rkopt.structures.frames.axes import Axis, Chord, Parabola
from rkopt.structures.frames.packed import PackedFrame

_Polygon = Float[np.ndarray, "translations corners"]

_TOUCHES = 1e-3
"""Of the member's length: a joint this near was meant to lie on it, and has been rounded."""
_SIDES = 64
"""Of the polygon that stands for a curve. It departs from a half circle by a sixth of that."""


def unjoined_warnings(frame: PackedFrame) -> list[str]:
    """Members that merely cross have no joint there, and get none."""
    geometry = frame.geometry()
    topology = geometry.topology
    joined = set(map(frozenset, topology.ends.T.tolist()))
    on_members = []
    on_joints = []
    for row, axis in enumerate(_axes(frame, geometry)):
        for joint, end in _touching(geometry, row, axis):
            if end is None:
                on_members.append(f"`{topology.joints[joint]}` on `{topology.members[row]}`")
            elif frozenset((joint, end)) not in joined:
                first, second = (topology.joints[each] for each in sorted((joint, end)))
                on_joints.append(f"`{first}` and `{second}`")

    warnings = []
    if on_members:
        fault = f"A joint lies on a member but is not joined to it: {some(on_members)}"
        warnings.append(f"{fault}. To join them, divide the member at the joint.")
    if on_joints:
        fault = f"Two joints lie at one place but are not joined: {some(on_joints)}"
        warnings.append(f"{fault}. To join them, make them one joint.")
    return warnings


def _touching(
    geometry: FrameGeometry, row: int, axis: _Polygon
) -> Iterator[tuple[int, int | None]]:
    """Each other joint on this member, with the member's own joint if it lies at one."""
    joints = np.asarray(geometry.joints)
    ends = geometry.topology.ends[:, row]
    reach = _TOUCHES * np.linalg.norm(axis[:, -1] - axis[:, 0])
    lowest = axis.min(1, keepdims=True) - reach
    highest = axis.max(1, keepdims=True) + reach
    in_box = ((lowest <= joints) & (joints <= highest)).all(0)
    in_box[ends] = False
    near = np.flatnonzero(in_box)
    if not near.size:
        return
    for joint in near[_distances(joints[:, near], axis) <= reach].tolist():
        from_ends = np.linalg.norm(joints[:, ends] - joints[:, [joint]], axis=0)
        yield joint, int(ends[from_ends.argmin()]) if from_ends.min() <= reach else None


def _distances(
    points: Float[np.ndarray, "translations places"], polygon: _Polygon
) -> Float[np.ndarray, " places"]:
    """From each point to the nearest side."""
    sides = np.diff(polygon)[:, None]
    offsets = points[..., None] - polygon[:, None, :-1]
    fractions = (offsets * sides).sum(0) / (sides**2).sum(0)
    return np.linalg.norm(offsets - fractions.clip(0, 1) * sides, axis=0).min(-1)


def _axes(frame: PackedFrame, geometry: FrameGeometry) -> list[Float[np.ndarray, "2 _corners"]]:
    """Each member's axis as a polygon. A straight one has one side."""
    at_ends = np.asarray(geometry.joints)[:, geometry.topology.ends]
    axes = list(np.moveaxis(at_ends, -1, 0))
    chords = np.asarray(geometry.chords())
    lengths = np.linalg.norm(chords, axis=0)
    for rows, shape in zip(frame.layout.batches, frame.shapes, strict=True):
        if shape.rise is None:
            continue
        curves = _curves(shape.axis or Parabola(), lengths[list(rows)], shape.rise)
        for row, curve in zip(rows, np.asarray(curves), strict=True):
            dx, dy = chords[:, row]
            axes[row] = axes[row][:, :1] + np.array([[dx, -dy], [dy, dx]]) @ curve
    return axes


@jax.jit
@jax.vmap
def _curves(
    axis: Axis, length: Float[Array, ""], rise: Float[Array, ""]
) -> Float[Array, "2 corners"]:
    """Along and across the chord, as shares of its length. It is mapped over a batch."""
    curve = axis.curve(np.linspace(0, 1, _SIDES + 1), Chord(length, rise))
    return jnp.stack([curve.along, curve.y / length])
