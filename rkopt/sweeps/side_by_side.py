"""The way of GPUs with some jobs: a lane for each, and all lanes in step.

A batch takes as long as its slowest lane. So a pass is only a few steps long, and a new job takes
over each lane that has come free. The few jobs that take long are left for the CPU to finish.
"""

import threading
from collections.abc import Callable, Sequence
from functools import partial

import jax
import numpy as np
from jax.sharding import Mesh, PartitionSpec
from jaxtyping import Array, Int, PyTree

from rkopt.runtime import devices
from rkopt.runtime.programs import Compiled
from rkopt.runtime.stacks import JobStack, joined, largest_array, rows
from rkopt.search.two_mesh import TwoMeshSearch
from rkopt.sweeps.lanes import Finished, Jobs, Lanes, Request

POINTS_PER_LANE = 16
"""So many points are planned together for each lane, so that even their first wave fills it."""
_WIDTHS = (1024, 128, 16)
"""The lanes of a GPU. There are few to choose from, since each is compiled for itself."""
_STEPS_OF_A_PASS = 2
"""Half of the searches from solved neighbours take no more."""
_MOST_STEPS = 12
"""A job that has taken so many is one of a few, which would keep a whole batch going."""
_LIVE_ARRAYS = 24
"""An attempt's memory, as a multiple of its largest array: a guess, not a measurement."""


class SideBySide(Lanes):
    """One program spans all the GPUs, each of which runs its own lanes and waits for no other."""

    allowance = _STEPS_OF_A_PASS

    def __init__(self, search: TwoMeshSearch, gpus: Sequence[jax.Device], points: int) -> None:
        """For a sweep of so many `points` in all."""
        super().__init__(search)
        self._gpus = gpus
        self._busy = threading.Lock()
        width = _width(search, points // len(gpus))
        self.slots = width * len(gpus)
        self.name = f"in {width} lanes of {[gpu.id for gpu in gpus]}"

    def mapped(self, function: Callable[..., JobStack]) -> Callable[..., JobStack]:
        batch = jax.vmap(function)
        if len(self._gpus) > 1:
            mesh = Mesh(np.array(self._gpus), ("lanes",))
            split = PartitionSpec("lanes")
            batch = jax.shard_map(
                batch, mesh=mesh, in_specs=split, out_specs=split, check_vma=False
            )

        def whole_batch(_: Int[Array, ""], *job: PyTree) -> JobStack:
            return batch(*job)

        return whole_batch

    def call(self, program: Compiled[JobStack], count: int, *job: PyTree) -> JobStack:
        with self._busy:
            return devices.run_on(self._gpus[0], partial(super().call, program, count, *job))

    def begin_all(self, request: Request) -> tuple[list[Finished], Jobs]:
        """The attempts that end soon, and the jobs that go on for longer."""
        finished: list[Finished] = []
        running = Jobs.begun(self.search, rows(request, slice(0)))
        slow = [running]
        begun = 0
        while begun < len(request.tickets) or len(running.tickets):
            newcomers = rows(request, slice(begun, begun + self.slots - len(running.tickets)))
            begun += len(newcomers.tickets)
            ended, running = self.one_pass(joined([running, Jobs.begun(self.search, newcomers)]))
            finished += ended
            too_long = np.asarray(running.rounds.state.steps) >= _MOST_STEPS
            slow.append(rows(running, too_long))
            running = rows(running, ~too_long)
        return finished, joined(slow)


def _width(search: TwoMeshSearch, points: int) -> int:
    """The most lanes that so many points would keep busy, halved until they fit in the memory."""
    width = next((each for each in _WIDTHS if each * POINTS_PER_LANE <= points), _WIDTHS[-1])

    def find() -> int:
        start = search.cold(np.ones(search.problem.variables.count))
        return largest_array(search.attempt, np.ones(search.problem.layout.size), start)

    largest = search.problem.programs.constant(f"largest {search.name}", find, search.keep)
    while width > 1 and width * _LIVE_ARRAYS * largest > devices.memory():
        width //= 2
    return width
