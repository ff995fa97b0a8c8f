"""The symbols for supports, and the places of hinges."""

from typing import TypeAlias

import numpy as np
from jaxtyping import Bool, Float

from rkopt.mechanics.frames.dofs import ROTATION, TRANSLATIONS, UX, UY
from rkopt.report.sketch import MemberMask, Sketch
from rkopt.report.vectors import turned

Stroke: TypeAlias = Float[np.ndarray, "_points 2"]
"""One polyline."""

# Each shape is drawn about its joint, in units of the symbol's size.
_TRIANGLE = np.array([(0, 0), (-0.7, -1.2), (0.7, -1.2), (0, 0)])
_TRACK = np.array([(-1, -1.2), (1, -1.2)])
_SQUARE = np.array([(-0.4, -0.4), (0.4, -0.4), (0.4, 0.4), (-0.4, 0.4), (-0.4, -0.4)])
_COILS = [(0.45 * (-1) ** k, -0.55 - 0.25 * k) for k in range(5)]
_ZIGZAG = np.array([(0, 0), (0, -0.4), *_COILS, (0, -1.7)])
_TURNS = np.linspace(0, 3.25 * np.pi, 40)
_SPIRAL = np.stack([_TURNS * np.cos(_TURNS), _TURNS * np.sin(_TURNS)], 1) / 9


def support_strokes(sketch: Sketch, size: float) -> list[Stroke]:
    """The symbols of all supports, each of about this size in metres."""
    places = sketch.places
    members = np.bincount(sketch.ends.ravel(), minlength=len(places))
    inward = np.zeros(places.shape)
    np.add.at(inward, sketch.ends, np.stack([sketch.tangent[:, 0], -sketch.tangent[:, -1]]))
    half_depth = np.zeros(len(places))
    np.maximum.at(half_depth, sketch.ends, sketch.depth[:, [0, -1]].T / 2)

    strokes = []
    for joint in np.flatnonzero(sketch.supported):
        held = sketch.held[:, joint]
        if held.all() and members[joint] == 1:
            # A wall stands square to the one member that it holds, and is wider than that.
            up = inward[joint]
            scale = max(size, 1.2 * half_depth[joint])
        else:
            up = np.array([-np.sin(sketch.angle[joint]), np.cos(sketch.angle[joint])])
            scale = size
        own_axes = scale * np.stack([-turned(up), up])
        for stroke in _symbol(held, sketch.sprung[:, joint]):
            strokes.append(places[joint] + stroke @ own_axes)
    return strokes


def end_spring_strokes(sketch: Sketch, size: float) -> list[Stroke]:
    """A spiral of about this size in metres, just inside each end of a member that has a spring."""
    inward = sketch.tangent[:, [0, -1]] * [[1], [-1]]
    beside = sketch.axis[:, [0, -1]] + 1.3 * size * inward
    return [place + size * _SPIRAL for place in beside[(sketch.sprung_ends & ~sketch.hinged).T]]


def hinge_places(sketch: Sketch, shown: MemberMask, inset: float) -> Float[np.ndarray, "hinges 2"]:
    """Where to draw rings: on a joint if it is hinged as a whole, and else on a member's end.

    Only the members `shown` get rings of their own, which stand `inset` metres from the joint.
    """
    joints = len(sketch.joints)
    members = np.bincount(sketch.ends.ravel(), minlength=joints)
    hinges = np.bincount(sketch.ends.ravel(), sketch.hinged.ravel(), joints)
    rigid_ends = members - hinges
    # One hinge between two members frees both, unless a support holds the other one.
    frees_both = (members == 2) & ~sketch.held[ROTATION]
    whole = (hinges > 0) & ((rigid_ends == 0) | frees_both)

    inward = sketch.tangent[:, [0, -1]] * [[1], [-1]]
    beside = sketch.axis[:, [0, -1]] + inset * inward
    single = sketch.hinged & ~whole[sketch.ends] & shown
    return np.concatenate([sketch.places[whole], beside[single.T]])


def _symbol(held: Bool[np.ndarray, " dofs"], sprung: Bool[np.ndarray, " dofs"]) -> list[Stroke]:
    """One support, in its own axes."""
    if held.all():
        return _ground(0.0)
    strokes = []
    if held[ROTATION]:
        strokes.append(_SQUARE)
    if sprung[ROTATION]:
        strokes.append(_SPIRAL)
    if held[TRANSLATIONS].all():
        return [*strokes, _TRIANGLE, *_ground(1.2)]
    upright = _bearing(bool(held[UY]), bool(sprung[UY]))
    sideways = _bearing(bool(held[UX]), bool(sprung[UX]))
    return strokes + upright + [-turned(stroke) for stroke in sideways]


def _bearing(held: bool, sprung: bool) -> list[Stroke]:
    """A roller or a spring beneath the joint."""
    strokes = []
    if held:
        strokes += [_TRIANGLE, _TRACK, *_ground(1.55)]
    if sprung:
        strokes += [_ZIGZAG, *_ground(1.7)]
    return strokes


def _ground(depth: float) -> list[Stroke]:
    """A hatched line, so far beneath the joint."""
    surface = [(-1, 0), (1, 0)]
    hatching = [[(x, 0), (x - 0.4, -0.5)] for x in np.linspace(-0.6, 1, 5)]
    return [np.array(stroke) - (0, depth) for stroke in (surface, *hatching)]
