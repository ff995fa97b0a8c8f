"""Mechanisms are refused by name, and sound structures are not."""

import jax
import numpy as np
import pytest

from rkopt import Arch, Bar, Distributed, Frame, InputError, Member, Model, Roller, Spring, analyse
from rkopt.search.validate import validate
from tests.frames import BEAM, UNIT, chain

LINE = [(0, 0), (5, 0), (10, 0)]
FLAT = Arch(span=10.0, rise=0.0, supports="three_hinged", section=BEAM)


def truss(bays, depth=1.0, unbraced=None):
    joints = {f"{side}{k}": (k, depth * (side == "t")) for k in range(bays + 1) for side in "bt"}
    ends = [(f"b{k}", f"t{k}") for k in range(bays + 1)]
    ends += [(f"{side}{k}", f"{side}{k + 1}") for k in range(bays) for side in "bt"]
    ends += [(f"b{k}", f"t{k + 1}") for k in range(bays) if k != unbraced]
    ends += [("t0", "b1")]  # one bar to spare, so that counting alone cannot tell
    members = {a + b: Member(from_=a, to=b, section=Bar(area=1.0)) for a, b in ends}
    return Frame(joints=joints, supports={"b0": "pinned", f"b{bays}": "roller"}, members=members)


@pytest.mark.parametrize("loads", [{}, {"q": Distributed(value=1.0)}])
@pytest.mark.parametrize(
    ("structure", "words"),
    [
        (chain(LINE, {0: "pinned", 2: "roller"}, hinges={0: ["to"]}), "`1` can move vertically"),
        (chain(LINE, {0: "pinned", 2: "pinned"}, hinges={0: ["to"]}), "`1` can move vertically"),
        (FLAT, "`crown` can move vertically"),
        (chain(LINE, {}), "give it supports"),
        (chain(LINE, dict.fromkeys(range(3), "roller")), "can move horizontally.*as a whole"),
        (chain(LINE, {0: "pinned", 2: Roller(angle=np.pi / 2)}), "`2` can move vertically"),
        (chain([(0, 0), (1, 1)], {0: "pinned"}), "`1` can move at 135°"),
        (truss(6, unbraced=2), "`t3` can move at 72°"),
    ],
)
def test_a_mechanism_is_named(structure, words, loads):
    with pytest.raises(InputError, match=words):
        validate(Model(structure=structure, material=UNIT, loads=loads))


@pytest.mark.parametrize(
    "structure",
    [
        truss(200, depth=0.05),
        FLAT.replace(rise=1e-3),
        chain(np.linspace((1e6, 1e6), (1e6 + 10, 1e6), 2001), {0: "fixed"}),
        chain(LINE, {0: Spring(x=1e-9, y=1e-9, rotation=1e-9)}),
    ],
)
def test_a_slender_or_finely_divided_structure_passes(structure):
    assert validate(Model(structure=structure, material=UNIT)) is None


def test_a_mechanism_in_a_batch_spoils_only_itself():
    def sound(rise):
        loads = {"q": Distributed(value=1.0)}
        return analyse(Model(structure=FLAT.replace(rise=rise), material=UNIT, loads=loads)).sound

    assert jax.jit(jax.vmap(sound))(np.array([2.0, 0.0, 1.0])).tolist() == [True, False, True]


def test_nearly_coincident_joints_are_named():
    beam = chain([(0, 0), (5, 0), (5 + 1e-7, 0), (10, 0)], {0: "fixed"})
    with pytest.raises(InputError, match="joints `1` and `2` are only 1e-07 m apart"):
        validate(Model(structure=beam, material=UNIT))
