"""Bars and pin-ended struts buckle between their ends."""

import jax
import numpy as np
import pytest
from pytest import approx
from scipy.linalg import eigh_tridiagonal

from rkopt import Bar, InputError, Pipe, analyse, optimise
from rkopt.checks.euler import euler_buckling, of_unknown_shape
from rkopt.experiment import load, loads
from rkopt.mechanics.mesh import Mesh
from rkopt.search.verdict import governing_of
from tests.stability import numpy_jit

MODULUS, PANEL, HEIGHT = 210e9, 3.0, 2.0
SOLID = 1 / (4 * np.pi)
POST = """
structure:
  kind: frame
  joints: {foot: [0, 0], head: [4, 0]}
  supports: {foot: pinned, head: roller}
  members:
    post: {from: foot, to: head, section: {kind: bar, area: 0.002, inertia_ratio: 0.5}}
material: {modulus: 210 GPa}
loads:
  push: {kind: point, joint: head, force: [-50 kN, 0]}
  pull: {kind: point, joint: head, force: [20 kN, 0], optional: true}
limits: {buckling: 3}
"""


@numpy_jit
def buckled(model):
    solution = model.structure.solve(model, Mesh(model.analysis.segments or 1).refined())
    return solution.assessment().checks["buckling"], solution.buckling()


def test_a_bar_buckles_at_its_euler_load_without_the_load_that_relieves_it():
    check, (factor, mode) = buckled(loads(POST).model)
    euler = np.pi**2 * MODULUS * 0.5 * 0.002**2 / 4**2
    assert factor == approx(euler / 50e3)
    assert check.utilisation.max() == approx(3 / factor)
    assert governing_of(check).member == "post"
    assert governing_of(check).loads.startswith("`post` between its ends")
    assert mode[:, 0] == approx(np.outer([0, 1], np.sin(np.linspace(0, np.pi, 5))))
    _, pulled = buckled(loads(POST, ["loads.push.force=[50 kN, 0]"]).model)
    assert pulled.factor == np.inf


def by_differences(stiffness, length, steps=2000):
    """The least P with EI w″ + P w = 0."""
    root = np.sqrt(stiffness(np.arange(1, steps) / steps)) * steps / length
    return eigh_tridiagonal(2 * root**2, -root[1:] * root[:-1], select="i", select_range=(0, 0))[0][
        0
    ]


def test_a_bar_of_varying_area_and_its_slopes():
    model = loads(POST, ["structure.members.post.section.area=[0.001, 0.003, 0.002]"]).model

    def with_areas(areas):
        post = model.structure.members["post"]
        section = post.section.updated(area=post.section.area.updated(through=areas))
        members = {"post": post.updated(section=section)}
        changed = model.updated(structure=model.structure.updated(members=members))
        solved = changed.structure.solve(changed, Mesh(24)).solved
        return euler_buckling(solved, np.array([0]), solved.first_order).inverse_factors[0, 0]

    def expected(areas):
        return 50e3 / by_differences(
            lambda t: MODULUS * 0.5 * np.interp(t, [0, 0.5, 1], areas) ** 2, 4
        )

    areas = np.array([0.001, 0.003, 0.002])
    value, slopes = numpy_jit(jax.value_and_grad(with_areas))(areas)
    assert value == approx(expected(areas), rel=1e-4)
    steps = 1e-6 * np.eye(3)
    central = [(expected(areas + step) - expected(areas - step)) / 2e-6 for step in steps]
    assert slopes == approx(central, rel=2e-3)


def test_screening_takes_a_bar_of_unknown_shape_as_a_solid_round():
    model = loads(POST, ["~structure.members.post.section.inertia_ratio"]).model
    assert of_unknown_shape(model.structure.drawing().geometry()).all()

    @numpy_jit
    def screened(model):
        solved = model.structure.solve(model, Mesh(1)).solved
        return euler_buckling(solved, np.array([0]), solved.first_order).inverse_factors

    assert 1 / screened(model).item() == approx(np.pi * MODULUS * 0.002**2 / (4 * 4**2) / 50e3)


def test_a_rigid_bar_has_no_euler_load():
    with pytest.raises(InputError, match="rigid") as refusal:
        analyse(loads(POST, ["structure.members.post.section.area=rigid"]).model)
    assert refusal.value.key.endswith("inertia_ratio")


class Warren:
    """A simply supported truss, with its statics by the method of joints."""

    def __init__(self, panels, height=HEIGHT):
        lower = {f"B{k}": [PANEL * k, 0.0] for k in range(panels + 1)}
        self.top = {f"T{k}": [PANEL * (k + 0.5), float(height)] for k in range(panels)}
        self.joints = lower | self.top
        self.ends = {f"t{k}": (f"T{k - 1}", f"T{k}") for k in range(1, panels)}
        for k in range(panels):
            left, top, right = f"B{k}", f"T{k}", f"B{k + 1}"
            self.ends |= {f"b{k}": (left, right), f"u{k}": (left, top), f"d{k}": (top, right)}
        self.last = f"B{panels}"

    def model(self, section, hinges="[from, to]", more=()):
        """Ten kilonewtons may come and go on each of the first ten top joints."""
        members = ", ".join(
            f"{name}: {{from: {start}, to: {end}, hinges: {hinges}, section: {section}}}"
            for name, (start, end) in self.ends.items()
        )
        weights = ", ".join(
            f"{joint}: {{kind: point, joint: {joint}, force: [0, -10 kN], optional: true}}"
            for joint in list(self.top)[:10]
        )
        supports = f"{{B0: pinned, {self.last}: roller}}"
        structure = f"joints: {self.joints}, supports: {supports}, members: {{{members}}}"
        text = f"""
        structure: {{kind: frame, {structure}}}
        material: {{modulus: 210 GPa}}
        loads: {{{weights}}}
        limits: {{buckling: 3}}
        """
        return loads(text.replace("\n        ", "\n"), list(more)).model

    def most_compression(self):
        """In each member, with the lengths."""
        names = list(self.joints)
        places = np.array(list(self.joints.values()))
        ends = np.array([[names.index(joint) for joint in pair] for pair in self.ends.values()])
        forces = np.zeros((len(names), 2, min(len(self.top), 10)))
        for case, joint in enumerate(list(self.top)[:10]):
            forces[names.index(joint), 1, case] = -10e3
        held = [0, 1, 2 * names.index(self.last) + 1]
        normal, lengths = bar_forces(places, ends, held, np.ones(len(ends)), forces)
        return np.maximum(-normal, 0).sum(1), lengths


def bar_forces(places, ends, held, areas, forces):
    """By the stiffness method: [bars, cases], and the lengths."""
    chords = places[ends[:, 1]] - places[ends[:, 0]]
    lengths = np.linalg.norm(chords, axis=1)
    incidence = np.eye(len(places))[ends[:, 1]] - np.eye(len(places))[ends[:, 0]]
    stretch = (incidence[..., None] * (chords / lengths[:, None])[:, None]).reshape(len(ends), -1)
    stretch = np.delete(stretch, held, axis=1)
    pull = stretch * (areas / lengths)[:, None]
    right = np.delete(forces.reshape(places.size, -1), held, axis=0)
    return pull @ np.linalg.solve(stretch.T @ pull, right), lengths


@pytest.mark.slow
@pytest.mark.guard
@pytest.mark.parametrize("panels", [3, 4, 70])
def test_every_pipe_of_a_truss_is_covered(panels):
    """Of 11 members, each bows in the frame's modes; 279 would be too many for those."""
    truss = Warren(panels)
    model = truss.model("{kind: pipe, depth: 0.06, wall: 0.003}", more=["analysis.segments=2"])
    check, buckling = buckled(model)
    compression, lengths = truss.most_compression()
    inertia = np.pi / 64 * (0.06**4 - 0.054**4)
    expected = compression * lengths**2 / (np.pi**2 * MODULUS * inertia)
    assert buckling.factor == approx(1 / expected.max(), rel=1e-4)
    assert check.utilisation[-len(expected) :, 0] == approx(3 * expected, abs=1e-6 * expected.max())


def test_a_pipe_is_a_bar_with_the_ratio_of_its_shape():
    plane = Pipe(depth=0.2, wall=0.002).properties()
    assert float(plane.inertia / plane.area**2) == approx(0.198 / (8 * np.pi * 0.002), rel=1e-3)
    assert "inertia_ratio" not in Bar(area=1.0).sizes()


@pytest.mark.slow
@pytest.mark.guard
def test_each_pipe_of_a_truss_is_sized_to_its_own_euler_load():
    truss = Warren(10)
    pipe = "{kind: pipe, wall: 2 mm, depth: {min: 10 mm, max: 300 mm}}"
    result = optimise(truss.model(pipe, more=["optimiser.starts=1"]))
    compression, lengths = truss.most_compression()
    depths = np.array(list(result.variables.values()))
    euler = np.pi**3 / 64 * MODULUS * (depths**4 - (depths - 0.004) ** 4) / lengths**2
    pressed = compression > 1
    assert result.status == "optimal"
    assert pressed.sum() > 12
    assert euler[pressed] / compression[pressed] == approx(3, rel=2e-3)


@pytest.mark.slow
@pytest.mark.guard
def test_the_ten_bar_truss_of_solid_rounds_stands():
    section = f"{{kind: bar, inertia_ratio: {SOLID}, area: {{min: 0.1 in^2, max: 400 in^2}}}}"
    bars = [f"structure.members.{k}.section={section}" for k in range(1, 11)]
    result = optimise(load("ten_bar_truss", [*bars, "limits.buckling=3"]).model)
    areas = np.array(list(result.variables.values())) / 0.0254**2
    places = 360.0 * np.array([[2, 1], [2, 0], [1, 1], [1, 0], [0, 1], [0, 0]])
    ends = np.array([[5, 3, 6, 4, 3, 1, 5, 6, 3, 4], [3, 1, 4, 2, 4, 2, 4, 3, 2, 1]]).T - 1
    forces = np.zeros((6, 2, 1))
    forces[[1, 3], 1] = -100
    normal, lengths = bar_forces(places, ends, [8, 9, 10, 11], areas, forces)
    over_euler = -normal[:, 0] * 4 * lengths**2 / (np.pi * 1e4 * areas**2)
    assert result.status == "optimal"
    assert 1 / over_euler.max() == approx(3, rel=1e-3)
    assert result.buckling_factor == approx(3, rel=1e-3)
    assert np.abs(normal[:, 0] / areas).max() < 25.025
