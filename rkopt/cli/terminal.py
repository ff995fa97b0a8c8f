"""What the command shows while it works, and when it fails. All of it goes to standard error."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from rkopt.parameters.record import InputError

BAD_INPUT, FAULT = 2, 3


class Outcome(NamedTuple):
    code: int = 0
    """The exit code."""
    words: str = ""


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

    bars: list[Any] = []

    def show(done: int, total: int) -> None:
        if not bars:
            if done:
                say(f"Resuming: {done:,} of {total:,} points are done")
            if done < total:
                say("Compiling, unless a model like this one has run before")
            pause = 0.1 if sys.stderr.isatty() else 10  # keep a log file short
            bars.append(tqdm(initial=done, total=total, unit=" points", mininterval=pause))
        bars[0].update(done - bars[0].n)

    try:
        yield show
    finally:
        for bar in bars:
            bar.close()
