"""What the process is busy with, for whoever shows it. It changes no result."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

_Found = TypeVar("_Found")


class Listener:
    """Its methods are called from any thread, and must return at once."""

    def began_compiling(self, program: str) -> None:
        """A program that was not in the cache. Several may compile at once."""

    def ended_compiling(self, program: str) -> None:
        """Also if it failed."""

    def queued_searches(self, count: int) -> None:
        """So many more searches are about to run."""

    def ended_search(self) -> None:
        """One of them."""


_listeners: list[Listener] = []


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Within it, the listener hears of all threads."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


@contextmanager
def compiling(program: str) -> Iterator[None]:
    """Around the tracing and compiling of a program. Users see the first word of its name."""
    word = program.partition(" ")[0]
    listeners = list(_listeners)
    for listener in listeners:
        listener.began_compiling(word)
    try:
        yield
    finally:
        for listener in listeners:
            listener.ended_compiling(word)


def counted(
    jobs: Sequence[Callable[[], _Found]], sizes: Sequence[int] | None = None
) -> list[Callable[[], _Found]]:
    """The same jobs, which say when they have ended. Each is one search, unless `sizes` say."""
    listeners = list(_listeners)
    sizes = sizes or [1] * len(jobs)

    def run(job: Callable[[], _Found], searches: int) -> _Found:
        found = job()
        for listener in listeners * searches:
            listener.ended_search()
        return found

    for listener in listeners:
        listener.queued_searches(sum(sizes))
    return [partial(run, job, size) for job, size in zip(jobs, sizes, strict=True)]
