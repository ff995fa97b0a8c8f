"""Numbers and profiles that are chosen from lists, against enumeration and closed forms."""

import json
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import rkopt as rk
from rkopt import report
from rkopt.experiment import dumps, load
from rkopt.report.sweep_table import SweepTable
from rkopt.search.discrete.stocks import Stocks
from rkopt.search.validate import validate
from tests.search.enumerated import beam_task, truss_task
from tests.search.tubes import tube_task

INCH = 0.0254
LOAD, STRESS = 300e3, 200e6
AREAS = [6e-4, 8e-4, 9.5e-4, 12e-4, 16e-4]


def two_bars(section, rise=2.0, load=LOAD, right=None, **limits):
    """Over a span of 6 m. Each carries P l / 2 f, where l is its length and f the rise."""
    frame = rk.Frame(
        joints={"A": (0, 0), "B": (3, rise), "C": (6, 0)},
        supports={"A": "pinned", "C": "pinned"},
        sections={"bars": section},
        members={
            "left": rk.Member(from_="A", to="B", section="bars"),
            "right": rk.Member(from_="B", to="C", section=right or "bars"),
        },
    )
    return rk.Model(
        structure=frame,
        material=rk.Material(modulus=210e9),
        loads={"top": rk.Point(joint="B", force=(0, -load))},
        limits=rk.Limits(compression=STRESS, **limits),
    )


def floor_beam(name, load=20e3, **catalogue):
    section = rk.Profile(name=name, **catalogue)
    return rk.Model(
        structure=rk.ContinuousBeam(spans=[6.0], section=section),
        material=rk.Material(modulus=210e9),
        loads={"floor": rk.Distributed(value=load)},
        limits=rk.Limits(compression=235e6, tension=235e6, displacement=0.02),
    )


def lightest_adequate(model):
    """The name of the profile of a `floor_beam`, by the formulas for a simple beam."""
    listed, load = model.structure.section, model.loads["floor"].value
    for entry in listed.options():
        inertia = listed.with_entry(entry).steel_shape().in_plane().inertia
        stress = load * 6**2 / 8 * entry.dimensions[0] / 2 / inertia
        if stress <= 235e6 and 5 * load * 6**4 / 384 / 210e9 / inertia <= 0.02:
            return entry.name
    return None


def read(tmp_path, text):
    (tmp_path / "task.yaml").write_text(text)
    return load(tmp_path / "task.yaml")


def with_section(section):
    return f"""
structure: {{kind: continuous_beam, spans: [6 m], section: {section}}}
material: {{modulus: 210 GPa}}
"""


def test_the_ten_bar_truss_reaches_its_published_choice(capfd):
    result = rk.optimise(load("ten_bar_discrete").model)
    published = [33.5, 1.62, 22.9, 14.2, 1.62, 1.62, 7.97, 22.9, 22.0, 1.62]
    assert result.status == "optimal"
    assert np.divide(list(result.variables.values()), INCH**2) == pytest.approx(published)
    assert 0.1 * result.volume / INCH**3 == pytest.approx(5490.74, abs=0.005)
    assert result.gap == pytest.approx(5490.74 / 5482.83 - 1, abs=2e-4)
    assert "0.14 % above the continuous optimum, and is not proved" in result.message
    assert result.at_bounds["structure.members.1.section.area"] == "max"
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("task", "seeds"),
    [
        pytest.param(beam_task, range(4), id="beams"),
        pytest.param(beam_task, range(4, 100), id="more beams", marks=pytest.mark.slow),
        pytest.param(
            truss_task, range(8), id="trusses", marks=[pytest.mark.slow, pytest.mark.guard]
        ),
        pytest.param(truss_task, range(8, 25), id="more trusses", marks=pytest.mark.slow),
    ],
)
def test_the_choice_is_the_least_of_all_combinations(task, seeds):
    for seed in seeds:
        model, least = task(seed)
        result = rk.optimise(model)
        if least is None:
            assert result.status == "infeasible" or max(result.utilisation.values()) <= 1.001, seed
            assert result.status == "optimal" or "No choice from the lists" in result.message
        else:
            assert (result.status, result.volume) == ("optimal", pytest.approx(least)), seed


@pytest.mark.slow
@pytest.mark.guard
def test_a_free_rise_is_searched_again_for_each_area():
    """The bars are shortest at the least rise that carries the load: sin α = P / 2 σ A.

    In the second and the fourth task the best area needs a rise far from the continuous one.
    """
    for seed in range(6):
        random = np.random.default_rng(seed)
        areas = 5e-4 * np.cumprod(random.uniform(1.15, 2, 5))
        force = random.uniform(100e3, 500e3)
        sines = np.clip(force / (2 * STRESS * areas), np.sin(np.arctan(0.5 / 3)), None)
        possible = sines <= np.sin(np.arctan(9 / 3))
        volumes = 6 * areas[possible] / np.sqrt(1 - sines[possible] ** 2)
        result = rk.optimise(two_bars(rk.Bar(area=rk.OneOf(areas)), rk.Free(0.5, 9), force))
        assert result.status == "optimal"
        assert result.variables["structure.sections.bars.area"] == areas[possible][volumes.argmin()]
        assert result.volume == pytest.approx(volumes.min(), rel=2e-3)
        assert 6 * force / STRESS <= 1.001 * result.continuous_objective <= 1.002 * result.volume


@pytest.mark.slow
@pytest.mark.guard
def test_numbers_follow_a_choice_and_its_bounds():
    key = "structure.sections.bars.area"
    stepped = rk.Bar(area=rk.Free(2e-4, 40e-4, step=rk.Same(f"{key}.min", times=0.5)))
    result = rk.optimise(two_bars(stepped, right=rk.Bar(area=rk.Same(key, times=0.5))))
    needed = LOAD * np.hypot(3, 2) / 4 / STRESS  # 13.52 cm²
    assert result.variables == {key: np.ceil(2 * needed * 1e4) / 1e4}
    assert result.design.structure.members["right"].section.area == 14e-4


@pytest.mark.slow
@pytest.mark.guard
def test_each_control_value_takes_steps():
    depth = rk.Free(0.1, 1.0, points=2, step=0.05)
    frame = rk.Frame(
        joints={"A": (0, 0), "B": (4, 0)},
        supports={"A": "fixed"},
        members={"arm": rk.Member(from_="A", to="B", section=rk.Rectangle(width=0.2, depth=depth))},
    )
    model = rk.Model(
        structure=frame,
        material=rk.Material(modulus=11e9),
        loads={"tip": rk.Point(joint="B", force=(0, -30e3))},
        limits=rk.Limits(compression=12e6),
    )
    along = np.linspace(0, 1, 401)
    least = min(
        root + tip
        for root, tip in product(np.arange(2, 21) / 20, repeat=2)
        if np.all(30e3 * 4 * (1 - along) <= 12e6 * 0.2 / 6 * (root + (tip - root) * along) ** 2)
    )
    (chosen,) = rk.optimise(model).variables.values()
    assert chosen.sum() == pytest.approx(least)
    assert np.array_equal(chosen, (chosen * 20).round() / 20)


def test_a_profile_is_chosen_and_named_and_its_design_runs_again(tmp_path):
    model = floor_beam(rk.OneOf(["ipe", "HEA", "HE 200 B"]))
    result = rk.optimise(model)
    name = lightest_adequate(model)
    assert (result.status, result.profiles) == ("optimal", {"structure.section.name": name})
    assert result.variables == {} and result.gap > 0
    assert name in report.summary(result) and "profiles are ideal" in result.message
    again = read(tmp_path, dumps(result.design)).model
    assert again.structure.section.name == name
    assert rk.optimise(again).utilisation == pytest.approx(result.utilisation)

    report.write(tmp_path / "run", result, figures=False)
    record = json.loads((tmp_path / "run" / "result.json").read_text())
    assert (record["profiles"], record["gap"]) == (result.profiles, result.gap)


@pytest.mark.slow
@pytest.mark.guard
@pytest.mark.parametrize("words", [["CHS", "SHS", "RHS"], ["CHS"], ["W"], ["IPE 330"]], ids=str)
def test_the_lightest_adequate_profile_is_found_in_any_list(words):
    for load_ in (3e3, 9e3, 20e3):
        model = floor_beam(rk.OneOf(words), load_)
        assert rk.optimise(model).design.structure.section.name == lightest_adequate(model)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_tubes_to_eurocode_3_are_as_light_as_the_first_adequate_ones_at_any_depth(seed):
    model, least, with_sway = tube_task(seed)
    result = rk.optimise(model)
    assert (result.status, result.cautions) == ("optimal", {})
    assert 0.999 * least <= result.volume <= 1.001 * with_sway


def test_a_family_of_a_users_catalogue_takes_the_place_of_ours(tmp_path):
    rows = "name,shape,depth [mm],wall [mm]\nCHS 90x4,chs,90,4\nCHS 60x3,chs,60,3\n"
    (tmp_path / "stock.csv").write_text(rows)
    section = "{kind: profile, catalogue: stock.csv, name: {one_of: [CHS, CHS 139.7x5]}}"
    model = read(tmp_path, with_section(section)).model
    for each in (model, read(tmp_path, dumps(model)).model):
        names = [entry.name for entry in each.structure.section.options()]
        assert names == ["CHS 60x3", "CHS 90x4", "CHS 139.7x5"]


def test_many_lists_of_mixed_shapes_take_each_shape_and_then_their_lightest():
    def frame(*names):
        return [rk.Profile(name=name) for name in names]

    stocks = Stocks(frame(*[rk.OneOf(["CHS 60.3x4", "SHS 60x60x4"])] * 3, rk.OneOf("IPE")))
    chs, shs, rolled = ("chs", "hot"), ("rhs", "hot"), ("i", "hot")
    assert list(stocks.first())[:2] == [(chs, chs, chs, rolled), (shs, shs, shs, rolled)]
    round_ = frame("CHS 60.3x4", "CHS 139.7x5", "CHS 60.3x4", "IPE 100")
    square = frame(*["SHS 60x60x4"] * 3, "IPE 100")
    assert stocks.lightest_of([round_, square]) == (chs, shs, chs, rolled)


@pytest.mark.slow
@pytest.mark.guard
def test_a_mechanism_among_the_points_of_a_sweep_leaves_its_row_empty():
    swept = rk.sweep(two_bars(rk.Bar(area=rk.OneOf(AREAS)), rise=rk.Swept([0, 2, 3])))
    assert swept.status.tolist() == ["unsolvable", "optimal", "optimal"]
    np.testing.assert_equal(swept.variables["structure.sections.bars.area"], [np.nan, 16e-4, 12e-4])


def test_a_sweep_chooses_at_each_point_and_resumes(tmp_path, monkeypatch):
    loads = [5e3, 20e3, 900e3]
    listed = rk.OneOf(["ipe", "HEA", "HE 200 B"])
    model = floor_beam(listed, rk.Swept(loads))
    first = rk.sweep(model, folder=tmp_path / "chunks")
    assert first.status.tolist() == ["optimal", "optimal", "infeasible"]
    names = [lightest_adequate(floor_beam(listed, load_)) for load_ in loads[:2]]
    assert first.profiles["structure.section.name"].tolist() == [*names, "HEA 1000"]
    assert (first.gap[:2] > 0).all() and np.isnan(first.gap[2])

    asked = []
    monkeypatch.setattr(
        "rkopt.sweeps.point_by_point.optimise",
        lambda model, _: asked.append(model.loads["floor"].value) or rk.optimise(model),
    )
    (tmp_path / "chunks" / "chunk_00001.npz").unlink()
    resumed = rk.sweep(model, folder=tmp_path / "chunks")
    assert asked == [20e3]
    np.testing.assert_equal(resumed.columns(), first.columns())
    np.testing.assert_equal(rk.merge(model, [tmp_path / "chunks"]).columns(), first.columns())

    report.write(tmp_path / "run", first, figures=False)
    assert names[1] in (tmp_path / "run" / "sweep.csv").read_text()
    assert SweepTable.read(tmp_path / "run").columns["gap"][0] == first.gap[0]


@pytest.mark.parametrize(
    ("written", "options"),
    [
        ("{one_of: [30 cm, 200 mm, 0.3]}", [0.2, 0.3]),
        ("{one_of: 1 m}", [1.0]),
        ("{min: 10 cm, max: 0.3, step: 0.1}", [0.1, 0.2, 0.3]),
        ("{min: 120 mm, max: 250 mm, step: 40 mm}", [0.12, 0.16, 0.2, 0.24]),
    ],
)
def test_lists_and_steps_are_read_and_written(tmp_path, written, options):
    model = read(tmp_path, with_section(f"{{kind: round, depth: {written}}}")).model
    for each in (model, read(tmp_path, dumps(model)).model):
        assert each.structure.section.depth.options().tolist() == options


def test_an_override_replaces_another_form_of_the_number(tmp_path):
    def section(written, override):
        (tmp_path / "task.yaml").write_text(with_section(written))
        return load(
            tmp_path / "task.yaml", [f"structure.section.{override}"]
        ).model.structure.section

    stepped = "{kind: round, depth: {min: 1, max: 2, step: 0.5}}"
    assert section(stepped, "depth={one_of: [3, 4]}").depth.options().tolist() == [3, 4]
    assert section(stepped, "depth={step: 1}").depth.options().tolist() == [1, 2]
    assert section(stepped, "depth={values: [3, 4]}").depth.values.tolist() == [3, 4]
    assert len(section("{kind: profile, name: IPE 300}", "name={one_of: IPE}").options()) == 18


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("round, depth: {one_of: []}", "depth.one_of: is empty"),
        ("round, depth: {one_of: [1, -2]}", "depth.one_of: must be more than zero"),
        ("round, depth: {one_of: [1, IPE]}", "depth.one_of.1: "),
        ("round, depth: {one_of: [1, 2], min: 1}", "depth.min: cannot stand beside `one_of`"),
        ("round, depth: {min: 1, max: 2, step: 0}", "depth.step: must be more than zero"),
        ("round, depth: {min: 1, max: 2, step: 1e-7}", "depth.step: makes more than 100,000"),
        ("round, depth: {min: 1 cm, max: 9 cm, step: 5}", "depth.step: is 5 in SI"),
        ("round, depth: {min: {one_of: [1]}, max: 2}", "depth.min: must be a length"),
        ("profile, name: {one_of: [IPE, HEB 201]}", "name.one_of.1: .*nearest is `HEB 200`"),
        ("profile, name: {one_of: [IPX]}", "name.one_of.0: there is no profile `IPX`"),
        ("profile, name: {same: structure.beam.name}", "name.same: is for numbers"),
        ("profile, name: {one_of: []}", "name.one_of: is empty"),
    ],
)
def test_a_bad_list_is_refused(tmp_path, section, message):
    with pytest.raises(rk.InputError, match=rf"structure\.section\.{message}"):
        read(tmp_path, with_section(f"{{kind: {section}}}")).validate()


def test_lists_are_refused_where_they_cannot_be_honoured():
    numbers = two_bars(rk.Bar(area=rk.OneOf(AREAS)))
    for model, verb in product(
        [numbers, floor_beam(rk.OneOf("IPE"))], [rk.analyse, rk.least_volume]
    ):
        with pytest.raises(rk.InputError, match=r"(area|name): is chosen from a list.*`optimise`"):
            verb(model)
    with pytest.raises(rk.InputError, match="precision: must be float64"):
        rk.sweep(floor_beam(rk.OneOf("IPE"), rk.Swept([1e3])), precision="float32")
    with pytest.raises(rk.InputError, match=r"area\.one_of: must list plain numbers"):
        validate(two_bars(rk.Bar(area=rk.OneOf(["IPE"]))))
    with pytest.raises(rk.InputError, match=r"name\.one_of: must list names"):
        rk.Profile(name=rk.OneOf([300]))


@pytest.mark.slow
@pytest.mark.guard
def test_a_model_with_no_list_does_not_load_the_discrete_search():
    script = """
import sys, tests.conftest, rkopt
from rkopt.experiment import load
rkopt.optimise(load("timber_beam").model)
assert not [name for name in sys.modules if "scipy.optimize" in name or "search.discrete" in name]
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.slow
def test_the_two_hundred_bar_truss_is_within_half_a_per_cent_of_the_best_known():
    """In 29 groups, as Degertekin and Hayalioglu (2013) have it. The best known is 26,996.42 lb."""
    result = rk.optimise(load(Path(__file__).with_name("two_hundred_bars.yaml")).model)
    assert result.status == "optimal"
    assert max(result.utilisation.values()) <= 1
    assert 26_000 < 0.283 * result.volume / INCH**3 < 1.005 * 26_996.42
