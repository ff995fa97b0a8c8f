"""Work on every core or GPU. Threads suffice, since compiled code runs outside Python's lock."""

import queue
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager

import jax
from threadpoolctl import threadpool_limits

from rkopt.runtime import devices
from rkopt.runtime.devices import Returned
from rkopt.runtime.programs import start_lapack

_MOST_LANES = 4096
"""The widest batch on a GPU."""


class Pool:
    """A thread for each core, or for each GPU."""

    def __init__(self, lanes: int = _MOST_LANES) -> None:
        """A batch on a GPU need never be wider than `lanes`."""
        self.batched = devices.side_by_side(devices.current())
        self.lanes = min(lanes, _MOST_LANES)
        self._idle: queue.SimpleQueue[jax.Device] = queue.SimpleQueue()
        for device in devices.for_threads():
            self._idle.put(device)
        self.size = self._idle.qsize()
        self._threads = ThreadPoolExecutor(self.size)

    def run(
        self, jobs: Iterable[Callable[[], Returned]], meanwhile: Callable[[], None] = lambda: None
    ) -> list[Returned]:
        """The results of these jobs, in their order. The calling thread does `meanwhile`."""
        waiting = [self._threads.submit(self._on_an_idle_device, job) for job in jobs]
        meanwhile()
        return [future.result() for future in waiting]

    def coordinate(
        self, tasks: Iterable[Callable[[], Returned]], finished: Callable[[Returned], None]
    ) -> None:
        """Run tasks that hand their own jobs to this pool. `finished` gets each result in turn."""
        # Their threads only plan and wait. One more than the pool has keeps it busy.
        planners = ThreadPoolExecutor(self.size + 1)
        try:
            for future in as_completed(planners.submit(task) for task in tasks):
                finished(future.result())
        finally:
            planners.shutdown(wait=False, cancel_futures=True)

    def close(self) -> None:
        """What has not begun is dropped, and whoever waits for it gets an error."""
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _on_an_idle_device(self, job: Callable[[], Returned]) -> Returned:
        device = self._idle.get()
        try:
            return devices.run_on(device, job)
        finally:
            self._idle.put(device)


@contextmanager
def open_pool(lanes: int) -> Iterator[Pool]:
    """A pool that is closed on leaving, also after Ctrl-C."""
    pool = Pool(lanes)
    start_lapack()
    try:
        # Every core has work already, and BLAS's own threads would only spin while they wait.
        with threadpool_limits(1, "blas"):
            yield pool
    finally:
        pool.close()
