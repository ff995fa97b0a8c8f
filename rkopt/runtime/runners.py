"""Ways to run one function for a stack of jobs that share their first argument."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import jax
import numpy as np
from threadpoolctl import threadpool_limits

from rkopt.runtime import devices
from rkopt.runtime.devices import Returned
from rkopt.runtime.interpreter.translation import Interpreted
from rkopt.runtime.processes import PROCESSES
from rkopt.runtime.stacks import rows, stacked
from rkopt.runtime.threads import open_pool

Task = Callable[[], None]

_AHEAD = 4
"""Processes for the usual four starts."""
_SECONDS_TO_START = 0.35
_SECONDS_TO_HAND_OVER = 0.1


class Runner(ABC):
    """A function of one job, for stacks of them."""

    lanes = 1
    """How many jobs it is best given at once."""

    @abstractmethod
    def __call__(self, shared: np.ndarray, *jobs: Any) -> Any:
        """A row of results for each row of the jobs."""

    def run(
        self, tasks: Sequence[Callable[[], Returned]], meanwhile: Task = lambda: None
    ) -> list[Returned]:
        """The results of tasks that call this runner, on as many cores as it can keep busy.

        If that leaves Python idle, it does `meanwhile`, which must be work that can also wait.
        """
        with open_pool() as pool:
            return pool.run(tasks, meanwhile)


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

    def run(
        self, tasks: Sequence[Callable[[], Returned]], meanwhile: Task = lambda: None
    ) -> list[Returned]:
        with threadpool_limits(1, "blas"):  # its threads would only spin on matrices this small
            return [task() for task in tasks]


class InProcesses(InLanes):
    """The same to the last digit, with a process on each core."""

    def __call__(self, shared: np.ndarray, *jobs: Any) -> Any:
        return self._program.in_lanes(_count(jobs), shared[None], *jobs, run=PROCESSES.run)

    def run(
        self, tasks: Sequence[Callable[[], Returned]], meanwhile: Task = lambda: None
    ) -> list[Returned]:
        PROCESSES.start(min(len(tasks), devices.cores()))
        try:
            return Runner.run(self, tasks, meanwhile)
        except BaseException:  # after Ctrl-C, none may be left at work
            PROCESSES.stop()
            raise


def fork_processes() -> None:
    """For a command that has just started. Its search then need not wait for them."""
    if devices.cores() > 1:
        PROCESSES.fork(min(devices.cores(), _AHEAD))


def processes_pay(seconds: float) -> bool:
    """For so much work. The results are the same either way."""
    delay = 0 if PROCESSES.started else _SECONDS_TO_START
    return devices.cores() > 1 and seconds > 2 * (delay + _SECONDS_TO_HAND_OVER)


def _count(jobs: Any) -> int:
    return len(jax.tree.leaves(jobs)[0])
