"""How a check on the search's mesh relates to the same check on the fine one.

The last axis of a check runs along the stations, if it has any.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.optimisers.programme import FAR

_CoarseCheck = Float[Array | np.ndarray, "*coarse"]
_FineCheck = Float[Array | np.ndarray, "*fine"]

_SPLITS = (2, 4, 8)
"""Fine segments to a coarse one: 4, or 2 once the middles have been added to the coarse one.
Twice as many where a sweep refines the re-check alone."""
_APPLIES_ABOVE = -FAR / 3
"""Lower entries do not apply, or are middles beside one that does not."""


def split_between(coarse: tuple[int, ...], fine: tuple[int, ...]) -> int | None:
    """From the shapes of a check, how many fine segments make a coarse one.

    1 if the entries are the same, and None if they do not nest.
    """
    if fine == coarse:
        return 1
    if not coarse:
        return None
    *leading, stations = coarse
    for split in _SPLITS:
        if fine == (*leading, split * (stations - 1) + 1):
            return split
    return None


def at_coarse_stations(fine: _FineCheck, shape: tuple[int, ...]) -> _CoarseCheck:
    """The values at the stations of a coarse check of this shape; their mean if none nest."""
    split = split_between(shape, fine.shape)
    if split is None:
        return jnp.full(shape, fine.mean())
    return fine if split == 1 else fine[..., ::split]


def correction(coarse: _CoarseCheck, fine: _FineCheck) -> Float[Array, "*coarse"]:
    """How much higher the fine mesh reads at each coarse station, or in a bulge beside it."""
    split = split_between(coarse.shape, fine.shape)
    if split is None:
        found = coarse + fine.max() - coarse.max()
    elif split == 1:
        found = fine
    else:
        found = _with_bulges(jnp.maximum(fine, -FAR), split)
    applies = jnp.isfinite(found) & (jnp.minimum(found, coarse) > _APPLIES_ABOVE)
    return jnp.where(applies, found - coarse, 0.0)


def _with_bulges(
    fine: Float[Array, "*leading fine_stations"], split: int
) -> Float[Array, "*leading stations"]:
    """At each coarse station, plus the most by which a segment beside it rises above its ends."""
    at_stations = fine[..., ::split]
    by_segment = fine[..., :-1].reshape(*fine.shape[:-1], -1, split)
    higher_end = jnp.maximum(at_stations[..., :-1], at_stations[..., 1:])
    bulges = jnp.maximum(by_segment.max(-1) - higher_end, 0)
    bulges = jnp.pad(bulges, [(0, 0)] * (bulges.ndim - 1) + [(1, 1)])
    return at_stations + jnp.maximum(bulges[..., :-1], bulges[..., 1:])
