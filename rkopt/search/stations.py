"""How a check on the search's mesh relates to the same check on the fine one."""

from typing import Any

import jax.numpy as jnp

from rkopt.optimisers.search import FAR


def ratio(coarse: Any, fine: Any) -> int | None:
    """Fine segments to a coarse one; 1 if the entries are the same, None if they do not nest."""
    if fine.shape == coarse.shape:
        return 1
    nested = (
        split
        for split in (2, 4)
        if coarse.ndim and fine.shape == (*coarse.shape[:-1], split * (coarse.shape[-1] - 1) + 1)
    )
    return next(nested, None)


def with_middles(values: Any) -> Any:
    """With the middle of each segment added, from the cubic through the nearest four stations.

    A size that varies freely thins between the stations, and moves its thinnest place to where
    the search cannot see it. This gives the search a slope there, for no further analysis.
    """
    values = jnp.maximum(values, -FAR)
    mean = (values[..., :-1] + values[..., 1:]) / 2
    bend = jnp.diff(values, 2)
    bend = jnp.concatenate([bend[..., :1], bend, bend[..., -1:]], axis=-1)
    bend = (bend[..., :-1] + bend[..., 1:]) / 16
    middles = mean - jnp.where(jnp.abs(bend) < FAR / 32, bend, 0.0)  # unless one does not apply
    pairs = jnp.stack([values[..., :-1], middles], axis=-1).reshape(*values.shape[:-1], -1)
    return jnp.concatenate([pairs, values[..., -1:]], axis=-1)


def at_stations(fine: Any, coarse: Any) -> Any:
    """Values on the fine mesh at the coarse one's stations; their mean if the two do not nest."""
    if (split := ratio(coarse, fine)) is None:
        return jnp.full(coarse.shape, fine.mean())
    return fine if split == 1 else fine[..., ::split]


def correction(coarse: Any, fine: Any) -> Any:
    """How much higher the fine mesh reads at each coarse station, or in a bulge beside it."""
    if (split := ratio(coarse, fine)) is None:
        found = coarse + fine.max() - coarse.max()
    elif split == 1:
        found = fine
    else:
        fine = jnp.maximum(fine, -FAR)
        stations = fine[..., ::split]
        inside = fine[..., :-1].reshape(*coarse.shape[:-1], -1, split).max(-1)
        bulge = jnp.maximum(inside - jnp.maximum(stations[..., :-1], stations[..., 1:]), 0)
        bulge = jnp.pad(bulge, [(0, 0)] * (bulge.ndim - 1) + [(1, 1)])
        found = stations + jnp.maximum(bulge[..., :-1], bulge[..., 1:])
    applies = jnp.isfinite(found) & (jnp.minimum(found, coarse) > -FAR / 3)
    return jnp.where(applies, found - coarse, 0.0)
