"""Many attempts at once, on every core or GPU, from one compilation.

On a CPU each core takes a few attempts and runs them in turn, since side by side they would all
wait for the slowest. A GPU runs a whole batch side by side.
"""

import os
import queue
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from threadpoolctl import threadpool_limits

from rkopt.optimisers.search import Search, linearise
from rkopt.runtime import devices
from rkopt.runtime.programs import start_lapack
from rkopt.search.two_mesh import Attempt, Method, Rounds, Start, Verdict

_IN_TURN, _MOST_LANES = 16, 4096
_FURTHER = 2
"""Where there are several minima, this many times the usual starts are tried as well."""
_LIVE_ARRAYS = 24
"""An attempt's memory, as a multiple of its largest array: a guess, not a measurement."""


class Workers:
    """Jobs are stacked along a first axis, and no result depends on which ran with which."""

    def __init__(self, method: Method, pool: "Pool") -> None:
        self.method, self.pool = method, pool
        self.traced = method.optimiser._traced or not method.problem.variables.count
        self.batched, self._ready = pool.batched and self.traced, False

    @cached_property
    def slots(self) -> int:
        """How many attempts one call takes."""
        if not self.batched:
            return _IN_TURN
        method = self.method
        largest = method.problem.constant(f"largest {method.name}", self._largest_array)
        return int(np.clip(devices.memory() // (_LIVE_ARRAYS * largest), 1, self.pool.lanes))

    def kernel(self, numbers: Any, starts: Start) -> Attempt:
        """A GPU's batch: whole attempts side by side, with no return to the host."""
        return jax.vmap(self.method.attempt)(numbers, starts)

    def run(self, numbers: Any, starts: Start, slow: bool = False) -> Attempt:
        """`slow` attempts go out one by one, to keep the cores level and Ctrl-C prompt."""
        size = self.slots
        if not self.batched:
            size = 1 if slow else min(size, -(-len(numbers) // self.pool.size))
        jobs = [
            rows((numbers, starts), slice(first, first + size))
            for first in range(0, len(numbers), size)
        ]
        if not (self.batched or self._ready):
            rounds = self.method.begin(numbers[:1], rows(starts, slice(1)))
            programs = (
                partial(self._search, numbers[:1], rounds.shift),
                partial(self._recheck, numbers[:1]),
            )
            self.pool.map(lambda program: program(rounds.search, dry=True), programs)
            self._ready = True
        return joined(self.pool.map(self._batch if self.batched else self._in_turn, jobs))

    def cold(self, numbers: Any, further: bool = False) -> Attempt:
        """For each row of numbers in turn, attempts from the usual starts or `further` ones."""
        method, count, seed = self.method, self.method.optimiser.starts, self.method.optimiser.seed
        draw = method.problem.variables.starts
        starts = [
            draw(row, 1 + _FURTHER * count, seed + 1)[1:] if further else draw(row, count, seed)
            for row in numbers
        ]
        repeated = np.repeat(numbers, len(starts[0]), axis=0)
        return self.run(repeated, method.cold(np.concatenate(starts)), slow=True)

    def finer(self) -> "Workers | None":
        """Those for twice the segments, if that is allowed."""
        method = self.method
        if (problem := method.problem.finer()) is None:
            return None
        return Workers(Method(problem, method.optimiser, method.precision), self.pool)

    def _batch(self, job: tuple[Any, Start]) -> Attempt:
        name = f"batch {self.method.name} {self.slots}"
        return self._call(name, lambda _, *padded: self.kernel(*padded), job)

    def _in_turn(self, job: tuple[Any, Start]) -> Attempt:
        """Search and re-check are separate programs, since XLA's time grows with a size squared."""
        method, (numbers, starts) = self.method, job
        rounds = self._round(numbers, method.begin(numbers, starts))
        while len(due := np.flatnonzero(~rounds.over)):
            later = self._round(numbers[due], rows(rounds, due))
            order = np.arange(len(numbers))
            order[due] = len(numbers) + np.arange(len(due))
            rounds = rows(joined([rounds, later]), order)
        return method.end(numbers, rounds)

    def _round(self, numbers: Any, rounds: Rounds) -> Rounds:
        search = self._search(numbers, rounds.shift, rounds.search)
        return self.method.advance(rounds, search, *self._recheck(numbers, search))

    def _search(self, numbers: Any, shift: Any, search: Search, dry: bool = False) -> Search:
        method, job = self.method, (numbers, shift, search)
        if not method.problem.variables.count:
            return search
        if self.traced:
            return self._call(f"search {method.name}", _one_by_one(method.search), job, dry)
        linear = method.problem.compiled("linear", lambda n, s, x: linearise(method.task(n, s), x))
        found = [
            method.optimiser._drive(
                partial(linear, n, s), method.problem.variables.widths(n), start
            )
            for n, s, start in (rows(job, k) for k in range(len(numbers) * (not dry)))
        ]
        return search if dry else jax.tree.map(lambda *values: np.stack(values), *found)

    def _recheck(self, numbers: Any, search: Search, dry: bool = False) -> tuple[Verdict, Any]:
        job = numbers, search._replace(curvature=None, history=None)  # type: ignore[arg-type]
        return self._call("recheck", _one_by_one(self.method.recheck), job, dry)

    def _call(self, name: str, function: Any, job: Any, dry: bool = False) -> Any:
        """On a job that is padded to the program's size. A `dry` call only compiles."""
        count = len(job[0])
        padded = rows(job, np.minimum(np.arange(self.slots), count - 1))
        found = self.method.problem.compiled(name, function)(np.int32(0 if dry else count), *padded)
        return jax.tree.map(lambda values: np.asarray(values)[:count], found)

    def _largest_array(self) -> int:
        """In bytes, of all that one attempt makes."""
        from jax.extend.core import jaxprs_in_params  # slow to load, and a CPU has no use for it

        def largest(jaxpr: Any) -> int:
            made = [v.aval.size * v.aval.dtype.itemsize for e in jaxpr.eqns for v in e.outvars]
            inner = [largest(j) for e in jaxpr.eqns for j in jaxprs_in_params(e.params)]
            return max([8, *made, *inner])

        problem = self.method.problem
        job = np.ones(problem.layout.size), self.method.cold(np.ones(problem.variables.count))
        return largest(jax.make_jaxpr(self.method.attempt)(*job).jaxpr)


class Pool:
    """A thread for each core, or for each GPU. Compiled code runs outside Python's lock."""

    def __init__(self, lanes: int = _MOST_LANES) -> None:
        """A batch on a GPU need never be wider than `lanes`."""
        device = devices.current()
        self.batched, self.lanes = _side_by_side(device), min(lanes, _MOST_LANES)
        self._devices: queue.SimpleQueue[Any] = queue.SimpleQueue()
        on_cpu = device.platform == "cpu"
        for each in [device] * _cores() if on_cpu else jax.local_devices(backend=device.platform):
            self._devices.put(each)
        self.size = self._devices.qsize()
        self._threads = ThreadPoolExecutor(self.size)

    def map(self, function: Callable[[Any], Any], jobs: Sequence[Any]) -> list[Any]:
        waiting = [self._threads.submit(partial(self._on_a_device, function), job) for job in jobs]
        return [each.result() for each in waiting]

    def close(self) -> None:
        """What has not begun is dropped, and whoever waits for it gets an error."""
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _on_a_device(self, function: Callable[[Any], Any], job: Any) -> Any:
        device = self._devices.get()
        try:
            return devices.run_on(device, partial(function, job))
        finally:
            self._devices.put(device)


@contextmanager
def pool(lanes: int) -> Iterator[Pool]:
    threads = Pool(lanes)
    start_lapack()
    try:
        # Every core has work already, and BLAS's own threads would only spin while they wait.
        with threadpool_limits(1, "blas"):
            yield threads
    finally:
        threads.close()


def rows(tree: Any, index: Any) -> Any:
    return jax.tree.map(lambda values: values[index], tree)


def joined(trees: Sequence[Any]) -> Any:
    return trees[0] if len(trees) == 1 else jax.tree.map(lambda *v: np.concatenate(v), *trees)


def _one_by_one(function: Callable[..., Any]) -> Callable[..., Any]:
    """As `jax.lax.map` over the first `count` rows alone, so that one program serves any number."""

    def mapped(count: Any, *stacked: Any) -> Any:
        def run(index: Any, results: Any) -> Any:
            found = traced(*rows(stacked, index))
            return jax.tree.map(lambda every, one: every.at[index].set(one), results, found)

        traced = jax.jit(function)
        shapes, size = traced.eval_shape(*rows(stacked, 0)), len(stacked[0])
        blank = jax.tree.map(lambda one: jnp.zeros((size, *one.shape), one.dtype), shapes)
        return jax.lax.fori_loop(0, count, run, blank)

    return mapped


def _side_by_side(device: Any) -> bool:
    return device.platform != "cpu"


def _cores() -> int:
    """Those that this process may use, as under `taskset` or Slurm."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
