"""What the command says, and how it says that it has failed. All of it goes to standard error."""

import sys
import traceback
from collections.abc import Callable
from typing import NamedTuple

from rkopt.cli.exit_codes import BAD_INPUT, FAULT, SUCCESS
from rkopt.parameters.record import InputError


class Outcome(NamedTuple):
    """How a command or a job ended."""

    code: int = SUCCESS
    """The exit code."""
    words: str = ""
    """For its line in the summary of a multirun."""
    message: str = ""
    """Of the error that ended it, if one did."""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def guarded(work: Callable[[], Outcome]) -> Outcome:
    """Turn errors into messages. A fault of ours must not pass for a design that fails."""
    try:
        return work()
    except BrokenPipeError:
        raise
    except InputError as error:
        outcome = Outcome(BAD_INPUT, "refused", str(error))
    except OSError as error:
        message = f"{error.filename or 'cannot go on'}: {error.strerror or error}"
        outcome = Outcome(BAD_INPUT, "refused", message)
    except Exception:
        say(traceback.format_exc().rstrip())
        outcome = Outcome(FAULT, "fault", "this is a fault in rkopt: please report it")
    say(f"rkopt: {outcome.message}")
    return outcome
