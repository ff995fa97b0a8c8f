"""Small frames, and a cheap way to solve them, for the tests of arches and frames."""

from itertools import pairwise

import jax
import numpy as np

from rkopt import Frame, Generic, Material, Member, Model, analyse

UNIT = Material(modulus=1.0, unit_weight=1.0, expansion=1.0)
BEAM = Generic(area=1e6, inertia=8000.0, depth=1.0)


@jax.jit
def solved(model):
    """The effects of each load. Nothing else is compiled."""
    return analyse(model).response.cases


def solve(structure, material=UNIT, **loads):
    return jax.device_get(solved(Model(structure=structure, material=material, loads=loads)))


def chain(points, supports, section=BEAM, hinges=None, **keys):
    """Joints 0, 1, 2 ... in a row, joined by members m0, m1 ..."""
    joints = {str(k): tuple(map(float, point)) for k, point in enumerate(points)}
    members = {
        f"m{start}": Member(from_=start, to=end, section=section, hinges=(hinges or {}).get(k, ()))
        for k, (start, end) in enumerate(pairwise(joints))
    }
    supports = {str(joint): kind for joint, kind in supports.items()}
    return Frame(joints=joints, supports=supports, members=members, **keys)


def close(actual, expected, rtol=1e-9):
    """Equal to within a share of the largest value expected."""
    scale = np.abs(expected).max() or 1.0
    np.testing.assert_allclose(actual, expected, rtol=0, atol=rtol * scale)
