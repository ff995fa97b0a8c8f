"""Searches for a user who waits at the screen, and changes one number after another.

A single run takes NumPy's search where compiling would not pay. Here it does pay. The two take the
same steps, and differ only by their rounding.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from threading import Thread
from weakref import WeakSet

_PROMPT = 0.25
"""In seconds, as estimated. A search that NumPy ends sooner is left as it is in a single run."""


class Repeats:
    """The searches of the first model are compiled at once.

    After an edit that needs other programs the user is waiting, so NumPy runs those until they
    have been compiled in the background.
    """

    def __init__(self) -> None:
        self._has_answered = False
        self._ready: WeakSet[Hashable] = WeakSet()
        self._put_off: dict[Hashable, Callable[[], object]] = {}
        """Those of the last run alone: the user has left the others behind."""
        self._background: Thread | None = None

    @contextmanager
    def run(self) -> Iterator[None]:
        """Around the search for one design."""
        self._put_off = {}
        token = current.set(self)
        try:
            yield
        finally:
            current.reset(token)
        self._has_answered = True

    def compiles(self, search: Hashable, seconds: float, compile_: Callable[[], object]) -> bool:
        """Whether to run the compiled form of a search that NumPy would take so long over."""
        if seconds < _PROMPT:
            return False
        if not self._has_answered:
            self._ready.add(search)
        elif search not in self._ready:
            self._put_off[search] = compile_
        return search in self._ready

    def catch_up(self) -> None:
        """Begin to compile what was put off, unless something else is still being compiled."""
        if self._put_off and not (self._background and self._background.is_alive()):
            self._background = Thread(target=self._compile, args=(self._put_off,), daemon=True)
            self._background.start()
            self._put_off = {}

    def _compile(self, searches: dict[Hashable, Callable[[], object]]) -> None:
        for search, compile_ in searches.items():
            with suppress(Exception):  # NumPy's search still serves
                compile_()
                self._ready.add(search)


current: ContextVar[Repeats | None] = ContextVar("repeats", default=None)
