"""The solver and the closed forms for arches, on random geometry."""

import jax
import numpy as np
import pytest

from rkopt import (
    Arch,
    Chalos,
    Distributed,
    Generic,
    Lane,
    Material,
    Model,
    Point,
    Temperature,
    analyse,
)
from rkopt.formulas import arches
from tests.formulas.sources import assert_close

UNIT = Material(modulus=1.0, expansion=1.0)
respond = jax.jit(lambda model: analyse(model).response)


@pytest.mark.parametrize("supports", ["fixed", "one_hinged", "two_hinged", "three_hinged"])
def test_chalos_arches(supports):
    random = np.random.default_rng(5)
    for _ in range(4):
        span, rise, inertia, ratio, power, position = random.uniform(
            [20, 4, 1, 0.2, 1, 0.05], [60, 20, 9, 6, 3, 0.95]
        )
        structure = Arch(
            span=span,
            rise=rise,
            supports=supports,
            section=Generic(area="rigid", inertia=inertia, depth=1.0),
            inertia_law=Chalos(ratio=ratio, power=power),
        )
        loads = {
            "point": Point(at=position, force=(0.0, -10.0)),
            "half": Distributed(value=1.0, between=(0.0, 0.5)),
            "heat": Temperature(change=20.0),
            "lane": Lane(value=1.0),
        }
        response = jax.device_get(respond(Model(structure=structure, material=UNIT, loads=loads)))
        arch, at = (
            arches.ParabolicArch(span, rise, supports, ratio, power, inertia),
            response.x / span,
        )
        clear = np.abs(at - position) > 1e-9  # N has two values under the load
        expected = {
            "point": arches.point_load(arch, 10, position, at),
            "half": arches.half_load(arch, 1, at),
            "heat": arches.free_strain(arch, 20, at),
        }
        for name, (thrust, vertical, normal, moment) in jax.device_get(expected).items():
            case = response.cases[name]
            ours = [*case.reactions[:2, 0], *case.forces[0][clear], *case.forces[2].ravel()]
            closed = np.hstack([thrust[0, 0], vertical[0, 0], normal[clear], moment.ravel()])
            np.testing.assert_allclose(ours, closed, rtol=1e-6, atol=1e-6)
        lane = response.envelope[0, 2] - response.cases["total"].forces[2]
        assert_close(lane, arches.lane_load(arch, 1, at).moment, 1e-3)
        lift = response.cases["heat"].displacements[1, 1]
        assert_close(lift, arches.crown_lift(arch, 20), 1e-6)
