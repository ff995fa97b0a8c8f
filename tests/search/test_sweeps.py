import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from rkopt import Free, InputError, Slsqp, Sqp, Swept, merge, optimise, sweep
from rkopt.runtime import devices
from rkopt.runtime import programs as runtime
from rkopt.sweeps.neighbourhood import neighbours, spread, tiles, weights
from rkopt.sweeps.schedule import SweepSchedule
from tests.search.toys import lowest_valley, rafters, valleys

MOST_AREA = 0.2
CHART = rafters(Swept.between(4, 20, 16), Swept.between(0.6e6, 4e6, 12), most=MOST_AREA)


@pytest.fixture(scope="module")
def chart():
    return sweep(CHART)


def assert_same(first, second):
    assert list(first.columns()) == list(second.columns())
    for name, column in first.columns().items():
        np.testing.assert_array_equal(column, second.columns()[name], err_msg=name)


def known_volumes(found):
    """NaN where even the steepest and thickest rafters are overstressed."""
    span, load = found.swept["structure.span"], found.swept["structure.load"]
    height = np.linspace(0.5, 30, 20001)[:, None]
    length = np.hypot(span / 2, height)
    area = load * length / (2 * height * 10e6)
    least = np.where(area <= MOST_AREA, 2 * length * area, np.inf).min(0)
    return np.where(np.isfinite(least), least, np.nan)


def test_every_point_of_a_grid_gets_its_own_optimum_or_status(chart):
    expected = known_volumes(chart)
    possible = np.isfinite(expected)
    assert chart.shape == (16, 12) and 0 < (~possible).sum() < 30
    np.testing.assert_array_equal(chart.status, np.where(possible, "optimal", "infeasible"))
    np.testing.assert_allclose(chart.volume[possible], expected[possible], rtol=2e-3)
    assert chart.utilisation["compression"][possible].max() <= 1.001
    assert chart.utilisation["compression"][~possible].min() > 1.001
    spans = chart.swept["structure.span"].reshape(chart.shape)
    np.testing.assert_array_equal(spans[:, 3], CHART.structure.span.values)
    np.testing.assert_allclose(spans[:, 3], np.linspace(4, 20, 16), rtol=1e-14)


def test_a_point_is_what_a_single_run_finds(chart):
    span, load = (values[41] for values in chart.swept.values())
    alone = optimise(rafters(span, load, most=MOST_AREA))
    assert chart.volume[41] == pytest.approx(alone.volume, rel=3e-4)
    for key, value in alone.variables.items():
        assert chart.variables[key][41] == pytest.approx(value, rel=5e-3)


def test_a_sample_is_seeded_and_fills_the_ranges():
    first, again, other = (sweep(CHART, sample=50, seed=seed) for seed in (1, 1, 2))
    assert_same(first, again)
    spans = first.swept["structure.span"]
    assert first.shape == (50,) and not np.isin(spans, other.swept["structure.span"]).any()
    assert np.histogram(spans, 4, (4, 20))[0].min() >= 12
    good = first.status == "optimal"
    np.testing.assert_allclose(first.volume[good], known_volumes(first)[good], rtol=2e-3)


def test_neighbours_do_not_lead_past_a_change_of_minimum():
    tilts = np.linspace(-0.2, 0.5, 150)
    found = sweep(valleys(Swept(tuple(tilts))))
    assert set(found.status) == {"optimal"}
    np.testing.assert_allclose(found.volume, lowest_valley(tilts), rtol=2.5e-3)


def test_a_bound_can_be_swept_and_scipy_can_search():
    found = sweep(rafters(height=Free(0.5, Swept((1.0, 2.0, 8.0)))), Slsqp(starts=1))
    heights = np.array([1.0, 2.0, 4.0])
    np.testing.assert_allclose(found.variables["structure.height"], heights, rtol=1e-3)
    np.testing.assert_allclose(found.volume, 0.1 * (16 + heights**2) / heights, rtol=1e-3)


def test_with_nothing_free_points_are_analysed_and_a_mechanism_has_its_own_status():
    found = sweep(rafters(height=Swept((3.0, 0.0, 1.0)), area=0.1))
    assert list(found.status) == ["analysed", "unsolvable", "violated"]
    np.testing.assert_allclose(found.utilisation["compression"], [5 / 6, np.nan, 17**0.5 / 2])


def test_a_singular_point_does_not_spoil_the_optima_around_it():
    heights = np.linspace(-1, 6, 29)
    found = sweep(rafters(height=Swept(tuple(heights))))
    sound = heights > 0
    np.testing.assert_array_equal(found.status, np.where(sound, "optimal", "unsolvable"))
    expected = 0.1 * (16 + heights[sound] ** 2) / heights[sound]
    np.testing.assert_allclose(found.volume[sound], expected, rtol=3e-4)


def test_the_table_does_not_depend_on_the_number_of_cores(chart, monkeypatch):
    monkeypatch.setattr(devices, "cores", lambda: 5)
    assert_same(sweep(CHART), chart)


def test_the_table_does_not_depend_on_how_chunks_are_grouped(chart, monkeypatch):
    for size in (1, 32):
        monkeypatch.setattr(SweepSchedule, "_group_size", lambda *_, size=size: size)
        assert_same(sweep(CHART), chart)


def test_sweeps_of_one_layout_share_one_compilation(chart, monkeypatch):
    monkeypatch.setattr(runtime.Compiled, "_load", lambda *_: pytest.fail("compiled again"))
    other = rafters(load=Swept.between(1e5, 1e6, 7), stress=Swept.between(9e6, 20e6, 5))
    assert set(sweep(other, Sqp(starts=2, seed=3)).status) == {"optimal"}


def test_an_interrupted_sweep_resumes_to_the_same_table(chart, tmp_path):
    def interrupt(done, total):
        if done > total / 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(CHART, folder=tmp_path, progress=interrupt)
    damaged = sorted(tmp_path.glob("chunk_*"))[0]
    damaged.write_bytes(damaged.read_bytes()[:200])
    told = []
    assert_same(sweep(CHART, folder=tmp_path, progress=lambda *now: told.append(now)), chart)
    assert 50 < told[0][0] < 192 and told[-1] == (192, 192)


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs kill -9")
def test_a_killed_sweep_resumes_to_the_same_table(chart, tmp_path):
    script = (
        "import os, sys, tests.conftest; from tests.search.test_sweeps import CHART, sweep;"
        "sweep(CHART, folder=sys.argv[1], progress=lambda n, _: n > 60 and os.kill(os.getpid(), 9))"
    )
    killed = subprocess.run([sys.executable, "-c", script, tmp_path], cwd=Path(__file__).parents[2])
    assert killed.returncode == -signal.SIGKILL and any(tmp_path.glob("chunk_*"))
    assert_same(sweep(CHART, folder=tmp_path), chart)


@pytest.mark.parametrize(
    "model, settings",
    [
        (CHART.replace(limits=CHART.limits.replace(compression=11e6)), {}),
        (CHART, {"optimiser": Sqp(starts=2)}),
        (CHART, {"sample": 192}),
    ],
)
def test_a_changed_sweep_cannot_resume(model, settings, tmp_path):
    sweep(CHART, folder=tmp_path, shard=(0, 16))
    with pytest.raises(InputError, match="different sweep"):
        sweep(model, folder=tmp_path, **settings)


def test_shards_merge_to_the_whole_and_missing_ones_are_named(chart, tmp_path):
    folders = [tmp_path / str(k) for k in range(3)]
    parts = [sweep(CHART, folder=folder, shard=(k, 3)) for k, folder in enumerate(folders)]
    assert sum(len(part.status) for part in parts) == 192
    assert_same(merge(CHART, folders[::-1]), chart)
    next(folders[2].glob("chunk_*")).unlink()
    with pytest.raises(InputError, match="of 3: shards 1, 2"):
        merge(CHART, [folders[0], folders[2]])
    with pytest.raises(InputError, match="another sweep"):
        merge(rafters(Swept((4.0, 5.0))), folders)


def test_there_may_be_more_shards_than_points(tmp_path):
    model, folders = rafters(Swept((4.0, 8.0))), [tmp_path / str(k) for k in range(3)]
    parts = [sweep(model, folder=folder, shard=(k, 3)) for k, folder in enumerate(folders)]
    assert [len(part.columns()["status"]) for part in parts] == [1, 1, 0]
    np.testing.assert_allclose(merge(model, folders).volume, [0.4, 0.8], rtol=3e-4)


@pytest.mark.parametrize(
    "model, settings, key",
    [
        (rafters(), {}, ""),
        (rafters(Swept((4.0, -1.0))), {}, "structure.span.values"),
        (CHART, {"sample": 0}, "sample"),
        (CHART, {"precision": "half"}, "precision"),
        (CHART, {"shard": (3, 3)}, "shard"),
    ],
)
def test_bad_sweeps_are_refused(model, settings, key):
    with pytest.raises(InputError) as refusal:
        sweep(model, **settings)
    assert refusal.value.key == key


def test_float32_searches_and_float64_checks(chart):
    single = sweep(CHART, precision="float32")
    np.testing.assert_array_equal(single.status, chart.status)
    good = chart.status == "optimal"
    np.testing.assert_allclose(single.volume[good], chart.volume[good], rtol=2e-3)
    (span, load), (height, area) = single.swept.values(), single.variables.values()
    stress = load * np.hypot(span / 2, height) / (2 * height * area)
    np.testing.assert_allclose(single.utilisation["compression"], stress / 10e6, rtol=1e-12)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_points_are_tiled_ordered_and_interpolated(size):
    random = np.random.default_rng(size)
    places, slope = random.random((200, size)), random.normal(size=size)
    groups = tiles(places, 7)
    assert sorted(np.concatenate(groups)) == list(range(200))
    assert np.ptp([len(group) for group in groups]) <= 1
    order = spread(places, 200, places[:0])
    assert sorted(order) == list(range(200))
    known = np.vstack([places[order[:50]], places[order[:1]]])  # one of them twice
    near = neighbours(places, known)
    used = np.broadcast_to(np.arange(near.shape[1]) != 2, near.shape)
    shares = weights(known[near] - places[:, None], used)
    values = np.where(used, (known @ slope)[near], 100.0)
    np.testing.assert_allclose((shares * values).sum(1), places @ slope, atol=2e-3)
