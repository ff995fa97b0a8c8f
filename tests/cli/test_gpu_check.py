"""`rkopt check-gpu`, with the CPU standing in for the GPU."""

import jax
import pytest

from rkopt.runtime import devices
from rkopt.sweeps.side_by_side import SideBySide

SWEEP = ("check-gpu", "footbridge.yaml", "structure.span={from: 30, to: 60, count: 12}")
ANALYSES = (*SWEEP, "structure.section.depth=0.3")


@pytest.fixture
def gpu(monkeypatch):
    def select(platform):
        gpus = jax.devices("cpu")[:1] if platform == "gpu" else []
        monkeypatch.setattr(devices, "for_batches", lambda: gpus)

    monkeypatch.setattr(devices, "select", select)


def test_a_sound_gpu_passes_and_one_that_miscalculates_fails(rkopt, gpu, monkeypatch):
    code, out, _ = rkopt(*ANALYSES)
    assert (code, "12 of 12 points agree" in out, "times as long" in out) == (0, True, True)

    call = SideBySide.call

    def miscalculating(lanes, program, count, numbers, *job):
        return call(lanes, program, count, 1.01 * numbers, *job)

    monkeypatch.setattr(SideBySide, "call", miscalculating)
    code, out, _ = rkopt(*ANALYSES)
    assert (code, "do not match" in out, "structure.span = 30: GPU" in out) == (1, True, True)


@pytest.mark.slow
def test_optima_are_compared_too(rkopt, gpu):
    code, out, _ = rkopt(*SWEEP)
    assert (code, "12 of 12 points agree" in out) == (0, True)


def test_it_needs_a_sweep_and_a_gpu(rkopt):
    code, _, err = rkopt("check-gpu", "footbridge.yaml")
    assert (code, "only sweeps" in err) == (2, True)
    if jax.default_backend() == "cpu":
        code, _, err = rkopt("check-gpu")
        assert (code, "no GPU" in err) == (2, True)
