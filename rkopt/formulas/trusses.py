"""Statically determinate plane trusses: Kraus's counts (1941), rigidity, and every layout.

Joints are numbered from 0, and a bar is a pair of them. Counting and listing are plain Python;
`mechanisms` and `bar_forces` may be traced, in their bars as well.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations
from typing import Any, NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.formulas._calling import compiled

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

Layout: TypeAlias = tuple[tuple[int, int], ...]
Bars: TypeAlias = Int[Any, "bars 2"]
Joints: TypeAlias = Float[Any, "joints 2"]


class Counts(NamedTuple):
    """How many bars and independent polygons a determinate truss has."""

    bars: int
    polygons: int


def counts(joints: int) -> Counts:
    """Kraus's counts for a free truss. They are necessary for rigidity, but not enough."""
    return Counts(2 * joints - 3, joints - 2)


def joint_counts(bars: Layout) -> tuple[int, ...]:
    """Kraus's k₂, k₃, …: at how many joints two, three or more bars meet."""
    meeting = np.bincount(np.ravel(bars))
    return tuple(np.bincount(meeting, minlength=len(meeting))[2:].tolist())


def possible_joint_counts(joints: int) -> list[tuple[int, ...]]:
    """Every `joint_counts` that Kraus's equations allow for this many joints."""
    valences = range(2, joints)
    return sorted(
        tuple(map(meeting.count, valences))
        for meeting in combinations_with_replacement(valences, joints)
        if sum(meeting) == 2 * counts(joints).bars
    )


def is_determinate(bars: Layout) -> bool:
    """Whether the layout is rigid, with no bar to spare, for joints in general position.

    That is Laman's condition. A special geometry may still move: see `mechanisms`.
    """
    joints = int(np.max(bars)) + 1
    anywhere = np.random.default_rng(0).random((joints, 2))
    return len(bars) == counts(joints).bars and int(mechanisms(anywhere, bars)) == 0


@compiled
def mechanisms(joints: Joints, bars: Bars) -> Int[Array, ""]:
    """In how many ways a free truss can deform without stretching a bar: 0 if it is rigid."""
    matrix = _rigidity_matrix(joints, bars)
    rank = jnp.linalg.matrix_rank(matrix, rtol=jnp.finfo(matrix.dtype).eps ** 0.75)
    return counts(len(joints)).bars - rank


@compiled
def bar_forces(joints: Joints, bars: Bars, loads: Joints) -> Float[Array, " bars"]:
    """Forces in N, positive in tension, with joint 0 pinned and joint 1 held vertically.

    `loads` are the x and y of the force on each joint, y up. The truss must be determinate.
    """
    unheld = np.delete(np.arange(joints.size), [0, 1, 3])
    return jnp.linalg.solve(_rigidity_matrix(joints, bars).T[unheld], loads.ravel()[unheld])


@cache
def layouts(joints: int) -> tuple[Layout, ...]:
    """Every determinate layout of 2 to 7 joints, once each, grown by Henneberg's two steps."""
    if not 2 <= joints <= 7:
        raise ValueError(f"joints: layouts are listed for 2 to 7 joints, not {joints}")
    if joints == 2:
        return (((0, 1),),)
    # The least of a layout's codes, over all numberings, is the same for all its copies.
    numberings = np.array(list(permutations(range(joints)))).T
    pairs = numberings[:, None], numberings[None]
    bits = 1 << (np.minimum(*pairs) * joints + np.maximum(*pairs))
    found = {
        int(np.sum([bits[bar] for bar in grown], 0).min()): tuple(sorted(grown))
        for smaller in layouts(joints - 1)
        for grown in _grow(smaller, joints - 1)
    }
    return tuple(found[code] for code in sorted(found))


def _grow(bars: Layout, new: int) -> Iterator[Layout]:
    """Hang the new joint on two bars, or split a bar with it and brace it to a third joint."""
    for first, second in combinations(range(new), 2):
        hung = (*bars, (first, new), (second, new))
        yield hung
        if (first, second) in bars:
            split = tuple(bar for bar in hung if bar != (first, second))
            yield from ((*split, (k, new)) for k in range(new) if k not in (first, second))


def _rigidity_matrix(joints: Joints, bars: Bars) -> Float[Array, "bars movements"]:
    """How much each movement of a joint lengthens each bar."""
    numbers = np.arange(len(joints))
    incidence = 1.0 * (bars[:, 1:] == numbers) - (bars[:, :1] == numbers)
    along = incidence @ joints
    along /= jnp.linalg.norm(along, axis=1, keepdims=True)
    return (incidence[:, :, None] * along[:, None]).reshape(len(bars), -1)
