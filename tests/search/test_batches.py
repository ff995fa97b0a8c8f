"""The plan that a sweep follows on GPUs, with the CPU standing in for them."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import jax
import numpy as np
import pytest

from rkopt import Sqp, Swept, merge, sweep
from rkopt.experiment import load
from rkopt.runtime import devices, programs, threads
from rkopt.search.problem import problem_of
from rkopt.search.two_mesh import TwoMeshSearch
from rkopt.sweeps import stored
from rkopt.sweeps.chunks import ChunkFolder
from rkopt.sweeps.lanes import Lanes
from rkopt.sweeps.points import SweepPoints
from rkopt.sweeps.side_by_side import SideBySide
from tests.search.toys import lowest_valley, rafters, valleys

CHART = rafters(Swept.between(4, 20, 24), Swept.between(0.6e6, 4e6, 12), most=0.2)


def with_a_gpu(monkeypatch):
    """Returns the steps that are taken from now on: `useful`, in `all` lanes, and `batched`."""
    monkeypatch.setattr(devices, "for_batches", lambda: jax.devices("cpu")[:1])
    steps, search = Counter(), Lanes._searched

    def counted(lanes, jobs):
        state = search(lanes, jobs)
        taken = state.steps - jobs.rounds.state.steps
        batched = isinstance(lanes, SideBySide)
        in_all = lanes.slots * taken.max() if batched else taken.sum()
        steps.update(useful=taken.sum(), all=in_all, batched=batched * taken.sum())
        return state

    monkeypatch.setattr(Lanes, "_searched", counted)
    return steps


def assert_alike(found, expected):
    np.testing.assert_array_equal(found.status, expected.status)
    good = expected.status == "optimal"
    assert good.any()
    np.testing.assert_allclose(found.volume[good], expected.volume[good], rtol=1e-3)


@pytest.fixture(scope="module")
def on_cpu():
    return sweep(CHART)


def test_batches_give_the_same_results_and_waste_few_steps(on_cpu, monkeypatch):
    steps = with_a_gpu(monkeypatch)
    assert_alike(sweep(CHART), on_cpu)
    assert 0 < steps["batched"] < steps["useful"] < steps["all"] < 3 * steps["useful"]


def test_shards_from_a_gpu_and_a_cpu_are_even_and_merge(on_cpu, monkeypatch, tmp_path):
    folders = [tmp_path / "cpu", tmp_path / "gpu"]
    first = sweep(CHART, folder=folders[0], shard=(0, 2))
    with_a_gpu(monkeypatch)
    second = sweep(CHART, folder=folders[1], shard=(1, 2))
    assert len(first.status) == len(second.status) == 144
    assert_alike(merge(CHART, folders), on_cpu)
    np.testing.assert_equal(*(ChunkFolder(each).load(stored.STARTS_FILE) for each in folders))


def test_another_size_of_sweep_compiles_nothing(monkeypatch):
    with_a_gpu(monkeypatch)
    sweep(CHART)
    monkeypatch.setattr(programs.Compiled, "_load", lambda *_: pytest.fail("compiled again"))
    for count in (7, 600):
        assert set(sweep(rafters(Swept.between(4, 9, count))).status) == {"optimal"}


def test_a_batch_is_cut_to_the_sweep_and_to_the_memory(monkeypatch):
    search = TwoMeshSearch(problem_of(SweepPoints(CHART, None, 0).layout), Sqp())

    def slots(points, memory=1e15):
        monkeypatch.setattr(devices, "memory", lambda: memory)
        return SideBySide(search, jax.devices("cpu")[:1], points).slots

    assert [slots(points) for points in (5, 2047, 2048, 10**7)] == [16, 16, 128, 1024]
    assert slots(10**7, 1) == 1 < slots(10**7, 2**23) == slots(10**7, 2**24) // 2


def test_the_pool_keeps_to_the_cpu_while_a_gpu_is_in_use(monkeypatch):
    """So single designs, the scaffold and slow points never take a whole batch."""
    gpu = type("Gpu", (), {"platform": "gpu"})()
    monkeypatch.setattr(devices, "current", lambda: gpu)
    with threads.open_pool() as pool:
        assert pool.run([lambda: jax.config.jax_default_device]) == jax.devices("cpu")[:1]


TWO_GPUS = """
import jax, numpy as np, tests.conftest
jax.config.update("jax_num_cpu_devices", 2)
from rkopt import Swept, sweep
from rkopt.runtime import devices, programs
from tests.search.toys import rafters
devices.for_batches = jax.devices
load, spans = programs.Compiled._load, []
def loading(self, *arguments):
    program = load(self, *arguments)
    spans.append(len(program.runtime_executable().local_devices()))
    return program
programs.Compiled._load = loading
found = sweep(rafters(Swept.between(4, 20, 100)))
assert np.allclose(found.volume, 0.1 * found.swept["structure.span"], rtol=1e-3)
assert sorted(spans) == [1, 1, 2, 2], spans
"""


@pytest.mark.slow
@pytest.mark.guard
def test_two_gpus_share_one_compilation():
    subprocess.run([sys.executable, "-c", TWO_GPUS], cwd=Path(__file__).parents[2], check=True)


@pytest.mark.slow
def test_batches_do_not_lead_past_a_change_of_minimum(monkeypatch):
    with_a_gpu(monkeypatch)
    tilts = np.linspace(-0.2, 0.5, 150)
    found = sweep(valleys(Swept(tuple(tilts))))
    np.testing.assert_allclose(found.volume, lowest_valley(tilts), rtol=2.5e-3)


@pytest.mark.slow
@pytest.mark.guard
def test_a_truss_in_batches(monkeypatch):
    truss = load("ten_bar_truss").model
    sags = Swept.between(0.0508, 0.1, 48)
    model = truss.replace(limits=truss.limits.replace(displacement=sags))
    expected = sweep(model, Sqp(starts=8))
    steps = with_a_gpu(monkeypatch)
    assert_alike(sweep(model, Sqp(starts=8)), expected)
    assert steps["batched"] > 0


@pytest.mark.slow
def test_the_benchmark_in_batches_takes_at_most_three_times_its_useful_steps(monkeypatch):
    arch = load("benchmark_arch").model
    model = arch.replace(
        structure=arch.structure.replace(span=Swept.between(60, 180, 64)),
        limits=arch.limits.replace(compression=Swept.between(12.5e6, 20e6, 32)),
    )
    expected = sweep(model)
    steps = with_a_gpu(monkeypatch)
    found = sweep(model)
    assert set(found.status) == set(expected.status) == {"optimal"}
    assert np.isclose(found.volume, expected.volume, rtol=2e-3).mean() >= 0.99
    assert steps["all"] <= 3 * steps["useful"] < 3 * 7 * 2048
    assert steps["batched"] > steps["useful"] / 2
