"""The command `rkopt`. Each part imports what it needs when it runs, since start-up time counts."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from rkopt.cli import exit_codes
from rkopt.cli.parser import CommandLine, UsageError

__all__ = ["main"]

_INTERRUPTED = "interrupted. A sweep resumes with the same command."


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    owns_process = arguments is None
    if owns_process:
        _set_up_process()
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        return _run(CommandLine(words), owns_process)
    except UsageError as error:
        print(f"rkopt: {error}", file=sys.stderr)
        return exit_codes.BAD_INPUT
    except KeyboardInterrupt:
        ending = "the watch has ended." if words[:1] == ["watch"] else _INTERRUPTED
        print(f"\nrkopt: {ending}", file=sys.stderr)
        if owns_process:  # Python would wait for threads that are still compiling
            sys.stdout.flush()
            os._exit(exit_codes.INTERRUPTED)
        return exit_codes.INTERRUPTED
    except BrokenPipeError:  # as in `rkopt keys | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return exit_codes.BROKEN_PIPE


def _run(line: CommandLine, owns_process: bool) -> int:
    answer = line.answer()
    if answer is not None:
        print(answer, end="")
        return exit_codes.SUCCESS
    arguments = line.arguments()

    # Only now, as these import JAX.
    from rkopt.cli.commands import dispatch
    from rkopt.cli.terminal import guarded

    if owns_process:
        gc.freeze()
        gc.enable()
    return guarded(lambda: dispatch(line.command, arguments)).code


def _set_up_process() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # not every terminal can show m³
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # Imports make many objects and no garbage: looking for it, then and at exit, wastes time.
    gc.disable()
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Our matrices are too small to share out, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
