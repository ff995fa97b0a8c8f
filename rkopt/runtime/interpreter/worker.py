"""Processes that run tapes. NumPy's short calls keep Python's lock, so threads would not do.

They start quickly, since they import nothing of JAX, and they end with their parent.
"""

import atexit
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

import numpy as np
from threadpoolctl import threadpool_limits

from rkopt.runtime.interpreter.tape import Tape

# It looks for modules where its parent does, and nowhere else.
_START = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as worker; worker.serve()"


class _Worker:
    def __init__(self) -> None:
        self._tape: Tape | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )

    def run(self, tape: Tape, arguments: Sequence[np.ndarray]) -> list[np.ndarray]:
        asked, answers = self._process.stdin, self._process.stdout
        assert asked is not None and answers is not None
        pickle.dump((None if tape is self._tape else tape, arguments), asked)
        asked.flush()
        self._tape = tape
        return pickle.load(answers)

    def stop(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # leaving it closes the pipes, and waits
            pass


class Workers:
    """They are started as they are needed, and kept for the next search."""

    def __init__(self) -> None:
        self._all: list[_Worker] = []
        self._idle: deque[_Worker] = deque()
        atexit.register(self.stop)

    @property
    def started(self) -> bool:
        return bool(self._all)

    def start(self, count: int) -> None:
        """Until there are so many. It returns before they are ready."""
        with suppress(OSError):  # the work is then done without them
            while len(self._all) < count:
                self._all.append(_Worker())
                self._idle.append(self._all[-1])

    def run(self, tape: Tape, arguments: Sequence[np.ndarray]) -> list[np.ndarray]:
        """As `tape.run`, to the last digit, from any thread. It runs here if no worker can."""
        try:
            worker = self._idle.pop()
        except IndexError:
            return tape.run(arguments)
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            found = worker.run(tape, arguments)
            self._idle.append(worker)
            return found
        if worker not in self._all:
            raise InterruptedError("the search was called off")
        return tape.run(arguments)

    def stop(self) -> None:
        """Whoever waits for one of them gets an error."""
        stopped, self._all = self._all, []
        self._idle.clear()
        for worker in stopped:
            worker.stop()


WORKERS = Workers()


def serve() -> None:
    """Answer each request, until the parent has gone."""
    import_module("rkopt.runtime.interpreter.algebra")  # while the parent is still tracing
    asked, answers = sys.stdin.buffer, sys.stdout.buffer
    tape = None
    with threadpool_limits(1, "blas"), np.errstate(all="ignore"), suppress(EOFError):
        while True:
            new_tape, arguments = pickle.load(asked)
            tape = new_tape or tape
            pickle.dump(tape.run(arguments), answers)
            answers.flush()
