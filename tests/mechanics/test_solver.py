"""The solver on plain arrays, with no model around it."""

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.mechanics.frames.dofs import END_MOMENT, MOMENT, PLANE, ROTATION, SHEAR, UY
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.influence import Influence, LinearResponse
from rkopt.mechanics.frames.restraints import Restraints
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.mesh import Mesh
from tests.frames import close

LENGTH = 2.0
ONLY = np.array([0])


def beam():
    """One inextensible member along x, with EI = 1."""
    mesh = Mesh(1).refined()
    stations = mesh.stations(np.zeros((1, 0)))
    gauss, weights = mesh.gauss(stations)
    t = np.hstack([gauss, stations])
    zero, one = jnp.zeros(t.shape), jnp.ones(t.shape)
    ds = LENGTH * jnp.hstack([weights, 0 * stations])
    compliance = jnp.stack([zero, zero, one])
    return Members(
        order=mesh.order, t=t, x=LENGTH * t, y=zero, cos=one, sin=zero, ds=ds, compliance=compliance
    )


def cantilever():
    supported = np.array([True, False])
    return Restraints(
        ends=np.array([[0], [1]]),
        active_forces=np.ones((PLANE.count, 1), bool),
        supported=supported,
        fixed_dofs=np.tile(supported, (PLANE.count, 1)),
        spring=np.zeros((PLANE.count, 2)),
        angle=None,
    )


def test_a_cantilever_has_the_influence_lines_of_the_textbook():
    @jax.jit
    def lines():
        members = beam()
        influence = Influence.by_station(Solver(members, cantilever(), passes=4), ONLY)
        forces = influence.lines(LinearResponse.of_forces([SHEAR, MOMENT], members, ONLY))
        movements = influence.lines(LinearResponse.of_movements([UY], members, ONLY))
        return forces[0, :, 0, 0, 0], movements[0, 0, 0, -1, 0], influence.accurate

    at_root, at_tip, accurate = lines()
    x = np.linspace(0, LENGTH, 5)
    assert accurate
    close(at_root, [np.ones(5), -x])
    close(at_tip, -(x**2) * (3 * LENGTH - x) / 6)


def test_a_rotation_idles_behind_a_hinge_unless_a_spring_resists_it():
    hinged = cantilever()
    hinged.active_forces[END_MOMENT] = False
    assert hinged.standing.tolist() == [True]
    assert hinged.unresisted_rotations().tolist() == [False, True]
    assert hinged.free_dofs()[:, 1].tolist() == [True, True, False]

    hinged.spring[ROTATION, 1] = 1.0
    assert not hinged.unresisted_rotations().any()
    assert hinged.free_dofs()[:, 1].all()
