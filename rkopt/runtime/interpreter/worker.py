"""A process that runs a tape for another. It starts quickly, since it imports nothing of JAX."""

import pickle
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from threadpoolctl import threadpool_limits

from rkopt.runtime.interpreter.tape import Tape

# It looks for modules where its parent does, and nowhere else.
_START = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as worker; worker.serve()"


class Worker:
    """It does what its tape does, on another core: NumPy's short calls keep Python's lock."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        self._told = False
        self._process: subprocess.Popen[bytes] | None = None
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        self._closed = False

    def run(self, arguments: Sequence[np.ndarray]) -> list[np.ndarray]:
        """As `Tape.run`, to the last digit. If the process fails, the tape is run here."""
        if self._process is not None:
            with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
                return self._asked(self._process, arguments)
        if self._closed:
            raise InterruptedError("the work was called off")
        return self._tape.run(arguments)

    def close(self) -> None:
        """Also while another thread waits for it."""
        self._closed = True
        if self._process is not None:
            self._process.kill()
            with suppress(OSError), self._process:  # closes its pipes, and waits
                pass

    def _asked(
        self, process: "subprocess.Popen[bytes]", arguments: Sequence[np.ndarray]
    ) -> list[np.ndarray]:
        assert process.stdin is not None and process.stdout is not None
        if not self._told:
            pickle.dump(self._tape, process.stdin)
            self._told = True
        pickle.dump(arguments, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)


def serve() -> None:
    """Read a tape, and then answer each list of arguments until the parent has gone."""
    asked, answers = sys.stdin.buffer, sys.stdout.buffer
    tape = pickle.load(asked)
    with threadpool_limits(1, "blas"), np.errstate(all="ignore"), suppress(EOFError):
        while True:
            pickle.dump(tape.run(pickle.load(asked)), answers)
            answers.flush()
