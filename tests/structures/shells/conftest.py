from functools import partial

import jax
import numpy as np
import pytest

from rkopt.mechanics.mesh import Mesh


@partial(jax.jit, static_argnums=1)
def _solve(model, mesh):
    return model.structure._respond(model, mesh), model.structure._assess(model, mesh)


@pytest.fixture(scope="session")
def solve():
    """A model's response and assessment on the reported mesh. Like models compile once."""

    def solve(model, split=4):
        model.structure.validate()
        model.structure.validate_in(model)
        mesh = Mesh(model.structure.default_segments(model), split)
        return jax.device_get(_solve(jax.tree.map(lambda x: np.asarray(x, float), model), mesh))

    return solve
