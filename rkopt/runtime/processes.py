"""Further processes, for work that keeps Python's lock: tracing, and NumPy's short calls.

They only ever save time. Their results are those that this process would get, and it does the
work itself where they cannot. They end with their parent.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from rkopt.runtime.interpreter.tape import Tape

_Found = TypeVar("_Found")

# It looks for modules where its parent does, and nowhere else.
_START = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as own; own.serve_parent()"


class ProcessLostError(Exception):
    """The process has ended, or its call failed."""


class Process:
    """It calls functions, one at a time."""

    def __init__(self, requests: IO[bytes], answers: IO[bytes], kill: Callable[[], None]) -> None:
        self._requests = requests
        self._answers = answers
        self._kill = kill
        self._stopped = False
        self.tape: Tape | None = None
        """The last that it was sent."""

    @classmethod
    def started(cls) -> "Process":
        """A new Python. It is ready in a third of a second, as it imports nothing of JAX."""
        pipe = subprocess.PIPE
        command = [sys.executable, "-c", _START, *sys.path]
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        assert child.stdin is not None and child.stdout is not None

        def kill() -> None:
            child.kill()
            child.wait()

        return cls(child.stdin, child.stdout, kill)

    @classmethod
    def forked(cls) -> "Process":
        """A copy of this one, with all that it has imported. Only while `can_fork`."""
        (requests_in, requests_out), (answers_in, answers_out) = os.pipe(), os.pipe()
        child = os.fork()
        if not child:
            try:
                _keep_only(requests_in, answers_out)
                _serve(os.fdopen(requests_in, "rb"), os.fdopen(answers_out, "wb"))
            finally:
                os._exit(0)
        os.close(requests_in)
        os.close(answers_out)

        def kill() -> None:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)

        return cls(os.fdopen(requests_out, "wb"), os.fdopen(answers_in, "rb"), kill)

    def call(self, function: Callable[..., _Found], *arguments: Any) -> _Found:
        try:
            pickle.dump((function, arguments), self._requests)
            self._requests.flush()
            return pickle.load(self._answers)
        except (OSError, EOFError, ValueError, pickle.PickleError) as error:
            raise ProcessLostError from error

    def stop(self) -> None:
        """Also while another thread waits for it."""
        if not self._stopped:
            self._stopped = True
            with suppress(OSError), self._requests, self._answers:
                self._kill()


class Processes:
    """They are started as they are needed, and kept for the next search."""

    def __init__(self) -> None:
        self.tracer: Process | None = None
        """One that has JAX at hand, if this process has been forked."""
        self._all: list[Process] = []
        self._idle: deque[Process] = deque()
        atexit.register(self.stop)

    @property
    def started(self) -> bool:
        return bool(self._all)

    def fork(self, count: int) -> None:
        """So many for tapes, and the tracer. Those that are not needed cost next to nothing."""
        if can_fork():
            with suppress(OSError):
                self.tracer = Process.forked()
            self.start(count, Process.forked)

    def start(self, count: int, new: Callable[[], Process] = Process.started) -> None:
        """Until there are so many for tapes. It returns before they are ready."""
        with suppress(OSError):
            while len(self._all) < count:
                self._all.append(new())
                self._idle.append(self._all[-1])

    def run(self, tape: Tape, arguments: Sequence[np.ndarray]) -> list[np.ndarray]:
        """As `tape.run`, from any thread."""
        try:
            process = self._idle.pop()
        except IndexError:
            return tape.run(arguments)
        with suppress(ProcessLostError):
            found = process.call(_run_tape, None if process.tape is tape else tape, arguments)
            process.tape = tape
            self._idle.append(process)
            return found
        if process not in self._all:
            raise InterruptedError("the search was called off")
        return tape.run(arguments)

    def stop(self) -> None:
        """Whoever waits for one of them gets an error."""
        stopped = filter(None, [self.tracer, *self._all])
        self.tracer = None
        self._all = []
        self._idle.clear()
        for process in stopped:
            process.stop()


PROCESSES = Processes()


def can_fork() -> bool:
    """Only Linux tells that a process has one thread, so that its copy cannot wait on a lock."""
    with suppress(OSError):
        return len(os.listdir("/proc/self/task")) == 1
    return False


def serve_parent() -> None:
    """For a new Python."""
    import_module("rkopt.runtime.interpreter.algebra")  # before the parent has to wait for it
    _serve(sys.stdin.buffer, sys.stdout.buffer)


def _serve(requests: IO[bytes], answers: IO[bytes]) -> None:
    """Until the parent has gone, or a call fails."""
    while True:
        function, arguments = pickle.load(requests)
        pickle.dump(function(*arguments), answers)
        answers.flush()


def _keep_only(*pipes: int) -> None:
    """A fork must neither write to the terminal, nor hold open what others wait to see closed."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in map(int, os.listdir("/proc/self/fd")):
        if descriptor not in pipes:
            os.dup2(nowhere, descriptor)


_last_tape: deque[Tape] = deque(maxlen=1)


def _run_tape(tape: Tape | None, arguments: Sequence[np.ndarray]) -> list[np.ndarray]:
    """With no tape, the last one again."""
    if tape is not None:
        _last_tape.append(tape)
        threadpool_limits(1, "blas")
    with np.errstate(all="ignore"):
        return _last_tape[0].run(arguments)
