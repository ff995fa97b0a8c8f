"""Statically determinate plane trusses: Kraus's counts (1941), rigidity, and every layout.

Joints are numbered from 0, and a bar is a pair of them. Counting and listing are plain Python;
`mechanisms` and `bar_forces` may be traced, in their bars as well.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations
from typing import NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int, Real

from rkopt.formulas.calling import compiled

__all__ = [
    "Counts",
    "bar_forces",
    "counts",
    "is_determinate",
    "joint_counts",
    "layouts",
    "mechanisms",
    "possible_joint_counts",
]

TrussLayout: TypeAlias = tuple[tuple[int, int], ...]
BarEnds: TypeAlias = Real[Array | np.ndarray, "bars 2"] | Sequence[Sequence[int]]
JointVectors: TypeAlias = Float[Array | np.ndarray, "joints 2"]

_MOST_JOINTS = 7
"""Layouts are compared under all n! numberings of their joints, which soon takes too long."""
_RANK_EXPONENT = 0.75
"""A singular value below ε to this power, relative to the largest, counts as a mechanism.

That is well above rounding, and well below the stiffness of any truss that is merely flat.
"""
_FIXED_DOFS = (0, 1, 3)
"""x and y of joint 0, and y of joint 1."""


class Counts(NamedTuple):
    """How many bars and independent polygons a determinate truss has."""

    bars: int
    polygons: int


def counts(joints: int) -> Counts:
    """Kraus's counts for a free truss. They are necessary for rigidity, but not enough."""
    return Counts(2 * joints - 3, joints - 2)


def joint_counts(bars: BarEnds) -> tuple[int, ...]:
    """Kraus's k₂, k₃, …: at how many joints two, three or more bars meet."""
    valences = np.bincount(np.ravel(bars))
    joints_by_valence = np.bincount(valences, minlength=len(valences))
    return tuple(joints_by_valence[2:].tolist())


def possible_joint_counts(joints: int) -> list[tuple[int, ...]]:
    """Every `joint_counts` that Kraus's equations allow for this many joints."""
    valences = range(2, joints)
    return sorted(
        tuple(map(meeting.count, valences))
        for meeting in combinations_with_replacement(valences, joints)
        if sum(meeting) == 2 * counts(joints).bars
    )


def is_determinate(bars: BarEnds) -> bool:
    """Whether the layout is rigid, with no bar to spare, for joints in general position.

    That is Laman's condition. A special geometry may still move: see `mechanisms`.
    """
    joints = int(np.max(bars)) + 1
    anywhere = np.random.default_rng(0).random((joints, 2))
    return len(bars) == counts(joints).bars and int(mechanisms(anywhere, bars)) == 0


@compiled
def mechanisms(joints: JointVectors, bars: BarEnds) -> Int[Array, ""]:
    """In how many ways a free truss can deform without stretching a bar: 0 if it is rigid."""
    matrix = _rigidity_matrix(joints, bars)
    rank = jnp.linalg.matrix_rank(matrix, rtol=jnp.finfo(matrix.dtype).eps ** _RANK_EXPONENT)
    return counts(len(joints)).bars - rank


@compiled
def bar_forces(joints: JointVectors, bars: BarEnds, loads: JointVectors) -> Float[Array, " bars"]:
    """Forces in N, positive in tension, with joint 0 pinned and joint 1 held vertically.

    `loads` are the x and y of the force on each joint, y up. The truss must be determinate.
    """
    free_dofs = np.delete(np.arange(joints.size), _FIXED_DOFS)
    equilibrium = _rigidity_matrix(joints, bars).T
    return jnp.linalg.solve(equilibrium[free_dofs], loads.ravel()[free_dofs])


@cache
def layouts(joints: int) -> tuple[TrussLayout, ...]:
    """Every determinate layout of 2 to 7 joints, once each, grown by Henneberg's two steps."""
    if not 2 <= joints <= _MOST_JOINTS:
        raise ValueError(f"joints: layouts are listed for 2 to {_MOST_JOINTS} joints, not {joints}")
    if joints == 2:
        return (((0, 1),),)
    bits = _bar_bits(joints)
    found = {}
    for smaller in layouts(joints - 1):
        for grown in _grow(smaller, joints - 1):
            # The least of a layout's codes, over all numberings, is the same for all its copies.
            codes = np.sum([bits[bar] for bar in grown], axis=0)
            found[int(codes.min())] = tuple(sorted(grown))
    return tuple(found[code] for code in sorted(found))


def _bar_bits(joints: int) -> Int[np.ndarray, "joints joints numberings"]:
    """The bit that stands for the bar between two joints, under each way of numbering them."""
    numberings = np.array(list(permutations(range(joints)))).T
    lower = np.minimum(numberings[:, None], numberings[None])
    higher = np.maximum(numberings[:, None], numberings[None])
    return 1 << (lower * joints + higher)


def _grow(bars: TrussLayout, new: int) -> Iterator[TrussLayout]:
    """Hang the new joint on two bars, or split a bar with it and brace it to a third joint."""
    for first, second in combinations(range(new), 2):
        hung = (*bars, (first, new), (second, new))
        yield hung
        if (first, second) in bars:
            split = tuple(bar for bar in hung if bar != (first, second))
            yield from ((*split, (k, new)) for k in range(new) if k not in (first, second))


def _rigidity_matrix(joints: JointVectors, bars: BarEnds) -> Float[Array, "bars dofs"]:
    """How much each movement of a joint lengthens each bar."""
    ends = jnp.asarray(bars)
    numbers = np.arange(len(joints))
    incidence = (ends[:, 1:] == numbers).astype(float) - (ends[:, :1] == numbers)
    chords = incidence @ joints
    directions = chords / jnp.linalg.norm(chords, axis=1, keepdims=True)
    return (incidence[:, :, None] * directions[:, None]).reshape(len(ends), -1)
