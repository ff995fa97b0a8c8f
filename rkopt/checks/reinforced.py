"""The reinforced sections of a frame, as the checks of concrete see them."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.geometry import FrameGeometry, in_order
from rkopt.mechanics.frames.spans import Spans
from rkopt.mechanics.frames.topology import Rows
from rkopt.model.model import Model
from rkopt.parameters.profiles import Spline, value_at
from rkopt.parameters.record import Polyline
from rkopt.parameters.units import Number
from rkopt.sections.checks import Reinforced
from rkopt.sections.material import Material
from rkopt.sections.shapes import Layered
from rkopt.sections.stack import Stack

Pick = Callable[[Array], Array]
"""From values at all the points of members, to those at some."""

_ENDLESS = 1e4
"""In m: stands for a span that is not known, so that the whole of any flange counts."""


def everywhere(values: Array) -> Array:
    """Picks the Gauss points as well as the stations."""
    return values


def reinforced_rows(geometry: FrameGeometry) -> Rows:
    """Of the members that have bars."""
    return np.flatnonzero(geometry.members_where(lambda section: section.is_reinforced()))


def between_zero_moments(frame: DiscreteFrame) -> Float[Array, "members stations"]:
    spans = Spans.of(frame.geometry)
    return jnp.where(spans.known[:, None], spans.between_zero_moments(frame.stations()), _ENDLESS)


def reinforced_sections(model: Model, frame: DiscreteFrame, rows: Rows, pick: Pick) -> Reinforced:
    """These members' sections and materials, at the points that are picked."""
    concrete = Material().updated(
        strength=_of_materials(model, frame, rows, pick, "strength"),
        modulus=_of_materials(model, frame, rows, pick, "modulus"),
    )
    linked = frame.geometry.members_where(lambda section: section.has_stirrups())
    steel = model.reinforcement or Material()
    return Reinforced(_stacks(frame, rows, pick), concrete, steel, linked[rows, None])


def _stacks(frame: DiscreteFrame, rows: Rows, pick: Pick) -> Stack:
    """Sections of all kinds as one stack of rectangles, so that they are checked at once."""
    groups = [
        (members, section)
        for members, section in frame.groups
        if isinstance(section, Layered) and np.isin(members, rows).any()
    ]
    layers = max(len(section.rectangles()) for _, section in groups)

    def stack_of(count: int, section: Layered) -> Stack:
        shape = (count, frame.members.x.shape[1])
        at_points = jax.tree.map(lambda v: jnp.broadcast_to(v, shape), Stack.of(section, layers))
        return jax.tree.map(pick, at_points)

    members = [members for members, _ in groups]
    stacks = in_order(members, [stack_of(len(own), section) for own, section in groups])
    picked = np.searchsorted(np.sort(np.concatenate(members)), rows)
    return jax.tree.map(lambda size: size[picked], stacks)


def _of_materials(
    model: Model, frame: DiscreteFrame, rows: Rows, pick: Pick, name: str
) -> Number | None:
    """One property of these members' materials, at those points; None if any lacks it."""
    made_of = np.array(frame.geometry.made_of)[rows, None]
    along = frame.topology.profile(pick(jnp.asarray(frame.along))[rows])
    found = None
    for material in dict.fromkeys(made_of.flat):
        value = getattr(model.all_materials()[material], name)
        if value is None:
            return None
        if isinstance(value, Polyline | Spline):  # it varies along the member
            value = value_at(value, along)
        found = value if found is None else jnp.where(made_of == material, value, found)
    return found
