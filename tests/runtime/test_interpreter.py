"""NumPy's version of each primitive, against XLA's."""

import pickle
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax

from rkopt.runtime.interpreter.tape import Tape
from rkopt.runtime.interpreter.translation import Interpreted, Untranslatable, translate
from rkopt.runtime.processes import PROCESSES
from rkopt.runtime.programs import CompiledIfRepeated, Translated
from rkopt.runtime.runners import InLanes, InProcesses

LANES = 3


def arranging(x, y, _):
    wide = lax.broadcast_in_dim(y, (2, 4, 3, 5), (1, 3))
    return [
        x[::-1, 1:, ::2].transpose(2, 0, 1)[1],
        x[1, ::-2].T[None, :, None],
        x.reshape(5, 12)[3].reshape(2, 1, 6),
        wide[1, 1:, :, ::-1].reshape(9, 5),
        jnp.concatenate([wide, wide[:, :, :1] + 1, jnp.ones((2, 4, 0, 5))], axis=2),
        jnp.stack([y, x[0], jnp.zeros((4, 5))], axis=1),
        *jnp.split(x, [1, 1, 3], axis=1),
        *jnp.unstack(x, axis=1),
        lax.pad(y, x[0, 0, 0], [(-1, 2, 1), (1, -2, 0)]),
        lax.reshape(y, (20,), dimensions=(1, 0)),
        jnp.triu(y) + jnp.eye(4, 5),
    ]


def elementwise(x, y, whole):
    odd = jnp.array([jnp.nan, jnp.inf, -jnp.inf, 0.0, 2.5]) + 0 * y
    names = "abs ceil cbrt cos cosh exp expm1 floor log log1p sign sin sqrt tan tanh arctan rint"
    return [
        *(getattr(jnp, name)(values) for name in names.split() for values in (x, odd)),
        jnp.arctan2(x, y),
        jnp.abs(x) ** y,
        *(x**power for power in (-3, 0, 1, 2, 5)),
        jax.nn.sigmoid(800 * x),
        lax.rsqrt(y),
        lax.round(odd),
        lax.clamp(-0.5, x, 0.5),
        jnp.where(x > y, x, 1.0),
        lax.select_n(jnp.abs(whole[0]) % 3, x, 2 * x, -x),
        (x > 0) & ~(y < 0) | (x == y) ^ jnp.isfinite(odd),
        *jnp.divmod(whole, 3),
        lax.div(whole, -2),
        x % y,
        (3 * x).astype(int),
        (1e12 * odd).astype("int32"),
        x.astype("float32").astype(float),
        0.0 + 1.0 * y[None] - jnp.zeros((2, 1, 1)),
    ]


def reducing(x, y, whole):
    wide = lax.broadcast_in_dim(y, (4, 3, 5), (0, 2))
    gaps = jnp.where(y > 1, jnp.nan, y.round())
    return [
        *(
            f(each, axis)
            for f in (jnp.sum, jnp.prod, jnp.max)
            for each in (x, wide)
            for axis in (1, (0, 2))
        ),
        x[:, :0].sum(1),
        x[:, :0].max(1, initial=-2.0),
        (x > 0).any(0),
        (x > -2).all(),
        wide.argmax(1),
        gaps.argmin(1),
        wide.cumsum(1),
        lax.cummax(x, 2, reverse=True),
        whole.astype("int32").cumsum(),
        jnp.sort(gaps, 1),
        jnp.argsort(gaps, 0),
        jnp.lexsort([y[0], y[1].round()]),
        *lax.top_k(y.round() + 0.0 * y + 5, 3),
        jnp.searchsorted(jnp.sort(gaps[0]), y[1]),
        jnp.interp(x, jnp.sort(y[0]), y[1]),
    ]


def indexing(x, y, whole):
    """The indices run past both ends."""
    return [
        x[whole],
        x[:, whole[:2, None], whole[2:]],
        x[np.array([2, 0]), :, np.array([1, 4])],
        x.at[:, whole].get(mode="fill"),
        jnp.take_along_axis(y, whole[:4, None] % 5, axis=1),
        jax.vmap(lambda row, place: row[place])(y, whole[:4]),
        x[whole[0], 1:],
        lax.dynamic_slice(x, whole[:3], (2, 2, 3)),
        lax.dynamic_update_slice(x, y[None, :2, :3], whole[:3]),
        y.at[whole].add(x[0, 0]),
        y.at[:, whole].multiply(2.0),
        y.at[whole].max(x[0, 0], mode="clip"),
        y.at[whole[0]].set(x[0, 0], mode="drop"),
        jnp.zeros((4, 5)).at[np.array([0, 0, 2]), 1:3].add(x[:, 0, :2]),
        jax.vmap(lambda row, place: row.at[place].add(1.0))(y, whole[:4]),
        jax.grad(lambda y: (y[whole] ** 2).sum())(y),
    ]


def algebra(x, y, _):
    square = y @ y.T + jnp.eye(4)
    stack = jnp.einsum("bij,bkj->bik", x, x) + jnp.eye(4)
    factor = jnp.linalg.cholesky(square)
    values, vectors = jnp.linalg.eigh(stack)
    return [
        jnp.einsum("bij,ij->jb", x, y),
        jnp.einsum("bij,bij", x, jnp.broadcast_to(y, x.shape)),
        lax.dot_general(y[0], y[1], (((), ()), ((), ()))),
        x[..., :0] @ y.T[:0],
        jnp.linalg.cholesky(stack),
        jnp.linalg.cholesky(-square),
        jax.scipy.linalg.cho_solve((factor, True), y),
        lax.linalg.triangular_solve(square, y.T, left_side=False, unit_diagonal=True),
        values,
        jnp.abs(vectors),
        jnp.linalg.eigvalsh(square * jnp.nan),
        jnp.linalg.svd(x, compute_uv=False),
        jnp.linalg.solve(x[..., :4], x),
        jax.jacfwd(lambda scale: jnp.linalg.solve(square + scale * jnp.eye(4), y))(y[0, 0] ** 2),
    ]


def control(x, y, whole):
    def halve(carried):
        size, turns = carried
        inner = lax.fori_loop(0, turns, lambda _, total: total + y.sum(), 0.0)
        return size / 2 + 1e-9 * jnp.tanh(inner), turns + 1

    def running(total, row):
        return total + row * y[0], (total, y[0, 0], jnp.zeros(0))

    return [
        *lax.while_loop(lambda each: each[0] > 0.1, halve, (jnp.abs(9.0 * whole[0]), 0)),
        lax.scan(running, jnp.zeros(5), x[0], reverse=True),
        lax.scan(running, jnp.zeros(5), x[0, :0]),
        lax.switch(whole[1], [jnp.sin, lambda v: v + y, jnp.zeros_like], x[0]),
        lax.cond(x[0, 0, 0] > 0, lambda: y, lambda: x[1]),
        lax.platform_dependent(y, cpu=jnp.cos, default=jnp.sin),
        jax.vmap(jax.custom_batching.sequential_vmap(jnp.cumsum))(y),
        jax.grad(lambda y: jax.nn.relu(y).sum())(y),
    ]


def drawn(seed):
    random = np.random.default_rng(seed)
    return random.normal(size=(3, 4, 5)), random.normal(size=(4, 5)), random.integers(-7, 8, 5)


def assert_same(found, expected):
    for number, pair in enumerate(zip(*map(jax.tree.leaves, (found, expected)), strict=True)):
        np.testing.assert_allclose(*pair, 1e-9, 1e-12, err_msg=f"result {number}", strict=True)


@pytest.mark.parametrize("function", [arranging, elementwise, reducing, indexing, algebra, control])
def test_numpy_gives_what_xla_does_alone_in_lanes_and_as_constants(function):
    compiled = jax.jit(function)
    program = pickle.loads(pickle.dumps(translate(compiled, *drawn(0))))
    for seed in range(0, 12, LANES):
        jobs = [drawn(seed + lane) for lane in range(LANES)]
        assert_same(program(*jobs[0]), compiled(*jobs[0]))

        shared = seed % 4  # in the last case, none is
        jobs = [[jobs[0][i] if i == shared else job[i] for i in range(3)] for job in jobs]
        stacks = [np.stack(each) for each in zip(*jobs, strict=True)]
        stacks = [stack[:1] if i == shared else stack for i, stack in enumerate(stacks)]
        expected = jax.tree.map(lambda *rows: np.stack(rows), *(compiled(*job) for job in jobs))
        assert_same(program.in_lanes(LANES, *stacks), expected)

    folded = translate(lambda: compiled(*drawn(1)))
    assert folded.work.calls == 0
    assert_same(folded(), compiled(*drawn(1)))


def test_a_loop_repeats_only_what_it_changes():
    def growth(rate):
        return lax.fori_loop(0, 5, lambda _, x: x * jnp.exp(rate) * jnp.exp(rate), 1.0)

    program = translate(growth, 0.1)
    assert [step[0] for step in program.tape.steps].count(np.exp) == 1
    assert float(program(0.3)) == pytest.approx(np.exp(3))


def test_what_has_no_rule_is_compiled():
    with pytest.raises(Untranslatable, match="erf"):
        translate(lax.erf, 0.5)
    assert float(Translated(lax.erf, None)(0.5)) == pytest.approx(0.5204998778)


def test_a_translation_is_read_back_untraced_and_remade_if_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("RKOPT_CACHE", str(tmp_path))
    traces = []

    def run():
        return float(Translated(lambda x: traces.append(1) or x + 1, "sum")(np.array(2.0)))

    assert run() == run() == 3 and len(traces) == 1
    (kept,) = (tmp_path / "programs").iterdir()
    kept.write_bytes(pickle.dumps("something else"))
    assert run() == 3 and len(traces) == 2


@pytest.mark.parametrize("python", [sys.executable, "no such program"], ids=["started", "failed"])
def test_processes_give_the_same_digits_as_this_thread(python, monkeypatch):
    PROCESSES.stop()
    monkeypatch.setattr(sys, "executable", python)
    program = translate(algebra, *drawn(0))
    x, *jobs = drawn(0)
    jobs = [np.stack([each, 2 * each]) for each in jobs]
    expected = InLanes(program)(x, *jobs)
    if python != "no such program":
        monkeypatch.setattr(Tape, "run", lambda *_: pytest.fail("it ran in this process"))
    runner = InProcesses(program)
    for found in runner.run([lambda: runner(x, *jobs)] * 3):
        jax.tree.map(np.testing.assert_array_equal, found, expected)


def test_a_function_is_traced_once_and_compiled_only_if_it_is_called_often(monkeypatch):
    traces, runs = [], []
    run = Interpreted.__call__
    monkeypatch.setattr(Interpreted, "__call__", lambda *given: runs.append(1) or run(*given))
    sine = CompiledIfRepeated(lambda x: traces.append(1) or jnp.sin(x))
    angles = np.linspace(0, 1, 150)[:, None]

    found = [sine(angle) for angle in angles]
    assert all(isinstance(each, jax.Array) for each in found)
    np.testing.assert_allclose(found, np.sin(angles))
    assert (len(traces), len(runs)) == (1, 100)
    assert float(jax.grad(sine)(0.0)) == 1
