"""The optimiser finds the known optima from poor starts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rkopt.loads import Distributed
from rkopt.model.limits import Limits, Part
from rkopt.model.model import Model
from rkopt.optimisers import Sqp
from rkopt.parameters.choices import Free
from rkopt.search.verbs import optimise
from rkopt.sections.material import Material
from rkopt.structures.shells import Dome, Liquid, PlanLoad, Ring, Tank, Tube


def optimum(model):
    result = optimise(model, Sqp(starts=1))
    assert result.status == "optimal", result.message
    return result.design.structure, float(result.volume)


def snowy(dome, **limits):
    return Model(
        structure=dome,
        loads={"snow": PlanLoad(value=4e3)},
        limits=Limits(compression=2e6, tension=2e6, **limits),
    )


def cap(**keys):
    sizes = {"rise": Free(1, 19, start=2), "thickness": Free(0.005, 0.5, start=0.4)}
    return Dome(radius=20, theory="membrane", **sizes, **keys)


def edge_slope(dome):
    return np.degrees(2 * np.arctan(dome.rise / dome.radius))


def test_the_lightest_cap_meets_its_abutments_at_60_degrees():
    dome, volume = optimum(snowy(cap(edge="hinged")))
    assert_allclose([edge_slope(dome), dome.thickness, volume], [60, 0.02309401, 38.69439], 1e-4)


def test_a_ring_makes_the_lightest_cap_steeper():
    ring = Ring(width=Free(0.001, 1, start=0.9), depth=0.2)
    steel = {"steel": Part(members=("ring",), tension=20e6)}
    dome, volume = optimum(snowy(cap(edge="sliding", ring=ring), parts=steel))
    expected = [64.62307, 0.02213594, 41.32789]
    assert_allclose([edge_slope(dome), dome.thickness, volume], expected, 1e-4)


def test_a_free_meridian_becomes_a_cone_of_45_degrees():
    slope = Free(0.05, 1.5, start=0.2, points=4)
    thickness = Free(1e-6, 0.3, start=0.25, points=4)
    dome = Dome(radius=20, slope=slope, thickness=thickness, edge="hinged", theory="membrane")
    dome, volume = optimum(snowy(dome))
    assert volume == pytest.approx(33.51032, rel=2e-3)
    assert_allclose(np.degrees(np.array(dome.slope.spline)), 45, rtol=0.02)
    assert dome.thickness.spline[0] == pytest.approx(0.02828427, rel=0.02)


def test_a_sliding_tank_gets_a_triangular_wall_that_weighs_as_much_as_its_floor():
    tank = Tank(
        capacity=2000,
        radius=Free(4, 30, start=25),
        height=Free(2, 20, start=15),
        thickness=Free(1e-6, 1, start=0.1, points=3),
        base="sliding",
        slab=0.24,
    )
    tank, volume = optimum(
        Model(
            structure=tank,
            material=Material(poisson=0.2),
            loads={"water": Liquid(unit_weight=1e4)},
            limits=Limits(tension=1.5e6),
        )
    )
    assert_allclose([tank.height, tank.radius, volume], [6, 10.30065, 160], rtol=1e-4)
    assert_allclose(tank.thickness.spline, [0.412026, 0.206013, 0], atol=1e-3 * 0.412)


def test_the_lightest_tube_is_at_its_stress_and_its_buckling_limit():
    """The known optimum is for bending alone, so the span is long enough for shear to vanish."""
    span, poisson = 2000, 0.3
    tube = Tube(
        length=span,
        radius=Free(0.2, 5, start=0.3),
        thickness=Free(0.001, 0.1, start=0.08),
        knock_down=0.12 * np.sqrt(3 * (1 - poisson**2)),
    )
    tube, volume = optimum(
        Model(
            structure=tube,
            material=Material(modulus=210e9, poisson=poisson),
            loads={"line": Distributed(value=8 * 5e6 / span**2)},
            limits=Limits(compression=160e6, buckling=1),
        )
    )
    expected = [1.161431, 0.007374168, 0.05381291]
    assert_allclose([tube.radius, tube.thickness, volume / span], expected, rtol=1e-4)
