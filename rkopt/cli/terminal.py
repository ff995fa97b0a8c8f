"""What the command shows while it works, and when it fails. All of it goes to standard error."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from rkopt.cli.exit_codes import BAD_INPUT, FAULT, SUCCESS
from rkopt.parameters.record import InputError


class Outcome(NamedTuple):
    """How a command or a job ended."""

    code: int = SUCCESS
    """The exit code."""
    words: str = ""
    """For its line in the summary of a multirun."""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def guarded(work: Callable[[], Outcome]) -> Outcome:
    """Turn errors into messages. A fault of ours must not pass for a design that fails."""
    try:
        return work()
    except BrokenPipeError:
        raise
    except InputError as error:
        say(f"rkopt: {error}")
        return Outcome(BAD_INPUT, "refused")
    except OSError as error:
        say(f"rkopt: {error.filename or 'cannot go on'}: {error.strerror or error}")
        return Outcome(BAD_INPUT, "refused")
    except Exception:
        say(f"{traceback.format_exc()}rkopt: this is a fault in rkopt: please report it")
        return Outcome(FAULT, "fault")


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Takes the points done and their total. Points that were resumed do not count in the rate."""
    from tqdm import tqdm

    bar: tqdm | None = None

    def show(done: int, total: int) -> None:
        nonlocal bar
        if bar is None:
            if done:
                say(f"Resuming: {done:,} of {total:,} points are done")
            if done < total:
                say("Compiling, unless a model like this one has run before")
            pause = 0.1 if sys.stderr.isatty() else 10  # in seconds: keep a log file short
            bar = tqdm(initial=done, total=total, unit=" points", mininterval=pause)
        bar.update(done - bar.n)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
