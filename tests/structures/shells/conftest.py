from functools import partial

import jax
import numpy as np
import pytest

from rkopt.mechanics.mesh import Mesh
from rkopt.model.honour import refuse_unhonoured


@partial(jax.jit, static_argnums=1)
def _solve(model, mesh):
    solution = model.structure.solve(model, mesh)
    return solution.response(), solution.assessment()


@pytest.fixture(scope="session")
def solve():
    """A model's response and assessment on the reported mesh. Like models compile once."""

    def solve(model, split=4):
        model.structure.validate()
        refuse_unhonoured(model)
        model.structure.validate_in(model)
        mesh = Mesh(model.structure.default_segments(model), split)
        return jax.device_get(_solve(jax.tree.map(lambda x: np.asarray(x, float), model), mesh))

    return solve
