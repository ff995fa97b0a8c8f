"""Ways to run one function for a stack of jobs that share their first argument."""

import queue
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import Any

import jax
import numpy as np
from threadpoolctl import threadpool_limits

from rkopt.runtime import devices
from rkopt.runtime.devices import Returned
from rkopt.runtime.interpreter.translation import Interpreted
from rkopt.runtime.interpreter.worker import Worker
from rkopt.runtime.stacks import rows, stacked
from rkopt.runtime.threads import open_pool


class Runner(ABC):
    """A function of one job, for stacks of them."""

    lanes = 1
    """How many jobs it is best given at once."""

    @abstractmethod
    def __call__(self, shared: np.ndarray, *jobs: Any) -> Any:
        """A row of results for each row of the jobs."""

    def run(self, tasks: Sequence[Callable[[], Returned]]) -> list[Returned]:
        """The results of tasks that call this runner, on as many cores as it can keep busy."""
        with open_pool(1) as pool:
            return pool.run(tasks)


class InTurn(Runner):
    """One job after another. Compiled code does without Python's lock, so threads suffice."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __call__(self, shared: np.ndarray, *jobs: Any) -> Any:
        return stacked([self._function(shared, *rows(jobs, row)) for row in range(_count(jobs))])


class InLanes(Runner):
    """Side by side in NumPy, in this thread."""

    def __init__(self, program: Interpreted, lanes: int = 1) -> None:
        self._program = program
        self.lanes = lanes

    def __call__(self, shared: np.ndarray, *jobs: Any) -> Any:
        return self._program.in_lanes(_count(jobs), shared[None], *jobs)

    def run(self, tasks: Sequence[Callable[[], Returned]]) -> list[Returned]:
        with threadpool_limits(1, "blas"):  # its threads would only spin on matrices this small
            return [task() for task in tasks]


class InProcesses(InLanes):
    """The same to the last digit, with a process on each core."""

    _idle: queue.SimpleQueue[Worker]

    def __call__(self, shared: np.ndarray, *jobs: Any) -> Any:
        worker = self._idle.get()
        try:
            return self._program.in_lanes(_count(jobs), shared[None], *jobs, worker=worker)
        finally:
            self._idle.put(worker)

    def run(self, tasks: Sequence[Callable[[], Returned]]) -> list[Returned]:
        with self._workers(min(len(tasks), devices.cores())):
            return Runner.run(self, tasks)

    @contextmanager
    def _workers(self, count: int) -> Iterator[None]:
        self._idle = queue.SimpleQueue()
        with ExitStack() as running:
            for _ in range(count):
                self._idle.put(running.enter_context(closing(Worker(self._program.tape))))
            yield


def _count(jobs: Any) -> int:
    return len(jax.tree.leaves(jobs)[0])
