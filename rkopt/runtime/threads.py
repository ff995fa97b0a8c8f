"""Work on every core. Threads suffice, since compiled code runs outside Python's lock."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from rkopt.runtime import devices
from rkopt.runtime.devices import Returned
from rkopt.runtime.programs import start_lapack


class Pool:
    """A thread for each core. Its programs run on the CPU, even where there is a GPU."""

    def __init__(self) -> None:
        self.size = devices.cores()
        self._cpu = devices.host()
        self._threads = ThreadPoolExecutor(self.size)

    def run(
        self, jobs: Iterable[Callable[[], Returned]], meanwhile: Callable[[], None] = lambda: None
    ) -> list[Returned]:
        """The results of these jobs, in their order. The calling thread does `meanwhile`."""
        waiting = [self._threads.submit(devices.run_on, self._cpu, job) for job in jobs]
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


@contextmanager
def open_pool() -> Iterator[Pool]:
    """A pool that is closed on leaving, also after Ctrl-C."""
    pool = Pool()
    start_lapack()
    try:
        # Every core has work already, and BLAS's own threads would only spin while they wait.
        with threadpool_limits(1, "blas"):
            yield pool
    finally:
        pool.close()
