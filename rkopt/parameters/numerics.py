"""Arrays that stay NumPy's, and so compile nothing, unless some number in them is traced."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import ModuleType

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, PyTree


def numerics(*trees: PyTree) -> ModuleType:
    """The module with which to compute from these numbers."""
    traced = any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(trees))
    return jnp if traced else np


@contextmanager
def skipped_if_traced() -> Iterator[None]:
    """Around a check of input: it ends, and the next begins, where it needs a traced value."""
    with suppress(jax.errors.JAXTypeError):
        yield


def array(items: PyTree) -> Array | np.ndarray:
    """Numbers as one array."""
    return numerics(items).array(items)
