"""What is different on a machine with a GPU, each fact patched in on a CPU."""

import re
from functools import partialmethod
from types import SimpleNamespace

import jax
import numpy as np
from jaxlib import lapack

from rkopt.mechanics import linalg
from rkopt.runtime import cache, programs


def solve(matrix, loads):
    return linalg.substitute(linalg.cholesky(matrix), loads)


def test_lapack_takes_one_matrix_at_a_time_on_the_cpu_beside_a_gpu(monkeypatch):
    monkeypatch.setattr(jax, "default_backend", lambda: "gpu")
    rng = np.random.default_rng(0)
    roots = rng.normal(size=(5, 7, 3, 3))
    matrices = roots @ roots.mT + np.eye(3)
    loads = rng.normal(size=(3, 2))
    batch = jax.jit(jax.vmap(jax.vmap(solve, (0, None)), (0, None)))

    def factorised_shapes(platform):
        text = batch.trace(matrices, loads).lower(lowering_platforms=(platform,)).as_text()
        return re.findall(r"potrf.*: \(tensor<(\w+)xf64>", text)

    assert factorised_shapes("cpu") == ["3x3"]
    assert factorised_shapes("cuda") == ["5x7x3x3"]
    assert np.allclose(batch(matrices, loads), np.linalg.solve(matrices, loads))


def test_lapack_is_loaded_while_programs_are_lowered_for_a_gpu(monkeypatch):
    for_a_gpu = partialmethod(jax.stages.Traced.lower, lowering_platforms=("cuda",))
    monkeypatch.setattr(jax.stages.Traced, "lower", for_a_gpu)
    prepare, prepared = lapack.prepare_lapack_call, []
    monkeypatch.setattr(lapack, "prepare_lapack_call", lambda *a: prepared.append(a) or prepare(*a))
    cholesky = jax.lax.linalg.cholesky  # wrapped, or JAX would recall an earlier lowering
    monkeypatch.setattr(jax.lax.linalg, "cholesky", lambda matrix: cholesky(matrix))
    programs.start_lapack.__wrapped__()
    assert prepared


def test_a_kept_program_is_not_used_with_other_libraries_or_products(monkeypatch):
    def path(cuda="12.8"):
        client = SimpleNamespace(platform_version=f"cuda {cuda}")
        return cache.path_of("sum", SimpleNamespace(client=client, device_kind="A100", id=0))

    usual = path()
    assert path() == usual != path(cuda="13.0")
    with jax.default_matmul_precision("bfloat16"):
        assert path() != usual
    monkeypatch.setattr(cache, "version", lambda package: f"another {package}")
    monkeypatch.setattr(cache, "_environment", cache._environment.__wrapped__)
    assert path() != usual


def test_a_batch_on_a_gpu_finds_the_rank_of_large_matrices_without_an_svd(monkeypatch):
    rng = np.random.default_rng(0)
    least = np.array([1e-2, 1e-6, 1e-9, 1e-10])
    matrices = []
    for value in least:
        left, right = (np.linalg.qr(rng.normal(size=(rows, 40)))[0] for rows in (60, 40))
        matrices.append(left * np.append(rng.uniform(1, 3, 39), value) @ right)
    free = rng.normal(size=(60, 40)) * (np.arange(40) != 7)  # nothing resists one movement
    matrices = np.stack([*matrices, free, free * np.nan])

    batch = jax.jit(jax.vmap(linalg.least_singular_value))
    text = batch.trace(matrices).lower(lowering_platforms=("cuda",)).as_text()
    assert "geqrf" in text and "gesvd" not in text
    monkeypatch.setattr(jax.lax, "platform_dependent", lambda *job, cpu, default: default(*job))
    found = jax.vmap(linalg.least_singular_value)(matrices)
    np.testing.assert_allclose(found, [*least, 0, 0], rtol=2e-3, atol=1e-15)
