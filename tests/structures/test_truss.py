"""The truss template, loads per area, and loads that reach the joints alone."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from rkopt import Bar, Frame, InputError, Member, Model, Point, SelfWeight, analyse
from rkopt.experiment import loads
from rkopt.experiment.writing import dumps
from rkopt.runtime.programs import Translated

ROOF = """
structure:
  kind: truss
  span: 30 m
  depth: 2.4 m
  panels: 10
  top: {kind: bar, area: 16 cm^2}
  bottom: {kind: bar, area: 12 cm^2}
  diagonals: {kind: bar, area: 3 cm^2}
  end_diagonals: {kind: bar, area: 5 cm^2}
  end_panels: 2
material: s355
loads:
  own: {kind: self_weight}
  snow: {kind: distributed, members: [top], value: 0.8 kN/m^2, spacing: 6 m}
"""
Q = 4800.0


def cases(model):
    return Translated(lambda model: analyse(model).response.cases, None)(model)


def drawn_by_hand(material):
    joints = {f"B{k}": (3.0 * k, 0.0) for k in range(11)}
    joints |= {f"T{k}": (3.0 * k - 1.5, 2.4) for k in range(1, 11)}
    bars = [(f"T{k}", f"T{k + 1}", 16e-4) for k in range(1, 10)]
    bars += [(f"B{k}", f"B{k + 1}", 12e-4) for k in range(10)]
    for k in range(1, 11):
        area = 3e-4 if 2 < k < 9 else 5e-4
        bars += [(f"B{k - 1}", f"T{k}", area), (f"B{k}", f"T{k}", area)]
    members = {a + b: Member(from_=a, to=b, section=Bar(area=area)) for a, b, area in bars}
    frame = Frame(joints=joints, supports={"B0": "pinned", "B10": "roller"}, members=members)
    snow = Point(joints=[f"T{k}" for k in range(1, 11)], force=(0, -14.4e3))
    return Model(structure=frame, material=material, loads={"own": SelfWeight(), "snow": snow})


def test_it_has_the_forces_and_movements_of_the_truss_drawn_by_hand():
    model = loads(ROOF).model
    found, expected = cases(model), cases(drawn_by_hand(model.material))
    for load in ("own", "snow"):
        assert found[load].forces[0] == approx(expected[load].forces[0], abs=1e-4)
        assert found[load].displacements[:2] == approx(expected[load].displacements[:2], abs=1e-10)


def by_sections(frame, weights):
    """The forces in the three members that a vertical cut meets, from the part on its left."""
    places = {name: np.array(place, float) for name, place in frame.joints.items()}
    outer = {name: np.array([0.0, -weight]) for name, weight in weights.items()}
    outer["lower_1"] = outer.get("lower_1", 0) + np.array([0, sum(weights.values()) / 2])

    def wrench(joint, force):
        (x, y), (fx, fy) = places[joint], force
        return np.array([fx, fy, x * fy - y * fx])

    forces = {}
    for cut in map(np.mean, pairwise(sorted({round(x, 9) for x, _ in places.values()}))):
        pulls = {}
        for name, member in frame.members.items():
            left, right = sorted((member.from_, member.to), key=lambda joint: places[joint][0])
            if places[left][0] < cut < places[right][0]:
                way = places[right] - places[left]
                pulls[name] = wrench(left, way / np.linalg.norm(way))
        load = sum(wrench(joint, force) for joint, force in outer.items() if places[joint][0] < cut)
        solution = np.linalg.lstsq(np.array(list(pulls.values())).T, -load, rcond=None)[0]
        forces |= dict(zip(pulls, solution, strict=True))
    return forces


PITCHED = ["structure.chords=pitched"]
SHAPES = {
    "pratt": ["structure.web=pratt"],
    "pitched_howe": ["structure.web=howe", *PITCHED],
    "pitched_warren_with_ends": [*PITCHED, "structure.end_depth=1 m"],
    "howe": ["structure.web=howe"],
    "pitched_pratt": ["structure.web=pratt", *PITCHED],
    "pitched_pratt_with_ends": ["structure.web=pratt", *PITCHED, "structure.end_depth=1 m"],
    "pitched_warren": PITCHED,
    "odd_pitched_warren": [*PITCHED, "structure.panels=5"],
}
SLOW = (pytest.mark.slow, pytest.mark.guard)


@pytest.mark.parametrize(
    "shape", [pytest.param(name, marks=SLOW if k else ()) for k, name in enumerate(SHAPES)]
)
def test_forces_by_the_method_of_sections(shape):
    changes = ["structure.panels=6", "~loads.own", "loads.snow.at_joints=true", *SHAPES[shape]]
    model = loads(ROOF, [*changes, "structure.top={kind: pipe, depth: 0.1, wall: 0.005}"]).model
    frame = model.structure.frame()
    assert len(frame.members) == 2 * len(frame.joints) - 3

    chord = [frame.members[name] for name in frame.sets["top"]]
    joints = [chord[0].from_, *(member.to for member in chord)]
    x = np.array([frame.joints[joint][0] for joint in joints])
    strips = np.diff([0, *(x[1:] + x[:-1]) / 2, 30])
    expected = by_sections(frame, dict(zip(joints, Q * strips, strict=True)))

    normal, _, moment = cases(model)["snow"].forces
    found = dict(zip(frame.members, normal[:, 0], strict=True))
    assert {name: found[name] for name in expected} == approx(expected, abs=1e-3)
    assert set(frame.members) - set(expected) == set(frame.sets.get("posts", ()))
    assert np.abs(moment).max() < 1e-3
    if shape in ("pratt", "howe"):
        pulled = [found[name] > 0 for name in frame.sets["diagonals"]]
        assert pulled == [shape == "pratt"] * 6
        assert min(found.values()) == approx(-Q * 30**2 / 8 / 2.4 * (1 if pulled[0] else 8 / 9))


def test_braces_are_counted_from_both_ends():
    changes = ["structure.top_braced_every=1", "structure.bottom_braced_every=3"]
    bracing = loads(ROOF, changes).model.structure.all_bracing()
    assert len(bracing["top_chord"].joints) == 10
    assert bracing["bottom_chord"].joints == tuple(f"lower_{k}" for k in (1, 4, 6, 8, 11))


def test_a_load_per_area_keeps_its_unit_when_it_is_written_or_followed():
    wind = "loads.wind={kind: lane, members: [top], value: {same: loads.snow.value}, spacing: 3}"
    again = loads(dumps(loads(ROOF, [wind]).model))
    assert not again.warnings
    assert (again.model.loads["snow"].value, again.model.loads["snow"].spacing) == (800, 6)
    with pytest.raises(InputError, match=r"loads\.wind\.value"):
        loads(ROOF, [wind, "~loads.wind.spacing"])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["~loads.snow.spacing"], "loads.snow.spacing: is missing: `value` is per area"),
        (["loads.snow.value=[1 kPa, 2 kPa]", "~loads.snow.spacing"], "spacing: is missing"),
        (["loads.snow.value=4.8 kN/m"], "loads.snow.spacing: goes with a `value` per area"),
        (["loads.snow.at_joints=true", "loads.snow.direction=across"], "at_joints: is for a load"),
        (["structure.web=pratt", "structure.panels=9"], "must be even in a Pratt truss"),
        (["structure.end_depth=1"], "is for `chords: pitched`"),
        (["structure.posts={kind: bar, area: 0.001}"], "has none"),
        (["structure.end_panels=5"], "leaves no member for `diagonals`"),
        (["structure.connections=rigid"], "`top` is a bar"),
        (["structure.top_braced_every=0"], "must be 1 or more"),
    ],
    ids=range(10),
)
def test_refusals(overrides, message):
    with pytest.raises(InputError, match=message):
        loads(ROOF, overrides)
