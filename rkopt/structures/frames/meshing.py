"""From a drawn arch or frame to the arrays that the solver works on."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.discrete import DiscreteFrame, Group, Topology
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.solver import Restraints
from rkopt.mechanics.mesh import Mesh
from rkopt.model.model import Model
from rkopt.parameters.profiles import corners, value_at
from rkopt.sections.material import Material
from rkopt.sections.shapes import Properties, Section

Breaks = Iterable[tuple[Bool[np.ndarray, " members"], Sequence[Any]]]
"""Sets of members, each with the fractions at which it needs stations."""
Locate = Callable[[Any], Float[Array, " members"]]


class FrameGeometry(NamedTuple):
    """A structure before it is meshed. Outside `jit` its numbers are NumPy's."""

    topology: Topology
    joints: Float[Array, "2 joints"]
    restraints: Restraints
    sections: tuple[Group, ...]
    """As described, and not yet sampled."""
    made_of: tuple[str, ...]
    curved: Bool[np.ndarray, " members"]
    cables: Bool[np.ndarray, " members"]


class Drawing(Protocol):
    """What an arch and a frame each supply. The rest they share."""

    def _plan(self) -> FrameGeometry: ...

    def _assemble(self, model: Model, mesh: Mesh, breaks: Breaks) -> DiscreteFrame: ...


def array(items: Any) -> Any:
    """Numbers as one array, which stays NumPy's unless some are traced."""
    traced = any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(items))
    return jnp.array(items) if traced else np.array(items)


def in_order(groups: Sequence[np.ndarray], parts: Sequence[Any]) -> Any:
    """Trees of arrays, one for each group of members, as one tree in the order of the members."""
    if len(parts) == 1:
        return parts[0]
    order = np.argsort(np.concatenate(groups))
    return jax.tree.map(lambda *rows: jnp.concatenate(rows)[order], *parts)


def load_breaks(model: Model, topology: Topology) -> Breaks:
    """The stations that the loads and the materials need."""
    for load in model.loads.values():
        if (members := load._members()) is not None:  # type: ignore[attr-defined]
            yield topology.mask(members), load._breaks(topology)  # type: ignore[attr-defined]
    yield topology.mask(()), list(topology.corners(corners(model.all_materials())))


def place_points(
    topology: Topology, mesh: Mesh, breaks: Breaks, locate: Locate
) -> tuple[Float[Array, "members points"], Float[Array, "members points"]]:
    """The parameter at each Gauss point and then each station, and the Gauss weights."""
    count = len(topology.members)
    columns, slots, used = [], [], np.zeros(count, int)
    known: dict[float, Any] = {}
    for mask, fractions in breaks:
        for fraction in fractions:
            wanted = mask
            if not isinstance(fraction, jax.core.Tracer):
                fraction = float(fraction)
                inside = (topology.stretch[0] <= fraction) & (fraction <= topology.stretch[1])
                wanted = mask & inside & ~known.get(fraction, np.zeros(count, bool))
                known[fraction] = wanted | known.get(fraction, False)
            if wanted.any():
                columns.append(fraction)
                slots.append((np.flatnonzero(wanted), used[wanted]))
                used = used + wanted
    found: Any = np.zeros((count, 0))
    if columns:
        # Members with fewer breaks than others are padded with one that lies before their start.
        index = np.full((count, used.max()), len(columns))
        for column, slot in enumerate(slots):
            index[slot] = column
        located = jax.vmap(locate, out_axes=1)(jnp.array(columns, dtype=float))
        padded = jnp.pad(located, ((0, 0), (0, 1)), constant_values=-1.0)
        found = padded[np.arange(count)[:, None], index]
    stations = mesh.stations(found)
    gauss, weights = mesh.gauss(stations)
    xp: Any = jnp if columns else np
    return xp.hstack([gauss, stations]), xp.hstack([weights, np.zeros(stations.shape)])


def assemble(
    model: Model,
    plan: FrameGeometry,
    mesh: Mesh,
    points: tuple[Any, Any],
    axis: tuple[Any, Any, Any, Any],
    along: Any,
    locate: Locate,
    groups: tuple[Group, ...],
) -> DiscreteFrame:
    """`axis` holds x and y from each member's start, and their rates along its parameter."""
    (t, weights), (x, y, dx, dy) = points, axis
    profile, made_of = plan.topology.profile(along), np.array(plan.made_of)[:, None]

    def of_material(read: Callable[[Material], Any], missing: float = 0.0) -> Any:
        values = jnp.full(made_of.shape, missing)
        for name in dict.fromkeys(plan.made_of):
            if (value := read(model.all_materials()[name])) is not None:
                values = jnp.where(made_of == name, value, values)
        return values

    modulus = of_material(lambda material: value_at(material.modulus, profile))
    steel = model.reinforcement and model.reinforcement.modulus

    def of_section(members: np.ndarray, section: Section) -> Properties:
        own = section.properties(1.0 if steel is None else steel / modulus[members])
        return Properties(*(jnp.broadcast_to(v, (len(members), x.shape[1])) for v in own))

    properties = in_order([members for members, _ in groups], [of_section(*g) for g in groups])
    shear = of_material(lambda m: None if m.shear_modulus is None else 1 / m.shear_modulus)
    # Reciprocals first: a rigid member's infinite area then has a finite derivative.
    compliance = [
        1 / properties.area / modulus,
        1 / properties.shear_area * shear,
        1 / properties.inertia / modulus,
    ]
    speed = jnp.sqrt(dx**2 + dy**2)
    members = Members(
        order=mesh.order, t=t, x=x, y=y, cos=dx / speed, sin=dy / speed, ds=speed * weights,
        compliance=jnp.stack(compliance),
    )  # fmt: skip
    return DiscreteFrame(
        plan.topology, plan.joints, plan.restraints, members, along, locate, groups, properties,
        plan.made_of, of_material(lambda m: m.unit_weight), of_material(lambda m: m.expansion),
    )  # fmt: skip
