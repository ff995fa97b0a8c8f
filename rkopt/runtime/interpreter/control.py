"""Loops and branches as they run. Each lane takes its own way, and leaves a loop when done."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rkopt.runtime.interpreter.tape import Tape

_Arrays = Sequence[np.ndarray]


@dataclass(frozen=True)
class While:
    """The test and the body both take what is carried, and then what they capture."""

    tapes: Sequence[Tape]

    def __call__(self, *arguments: np.ndarray) -> _Arrays:
        test, body = self.tapes
        count = len(body.results)
        carried: _Arrays = arguments[:count]
        captured = arguments[count:]
        while True:
            (going,) = test.run([*carried, *captured])
            if not going.all():
                break
            carried = body.run([*carried, *captured])
        if not going.any():
            return carried
        finished = self(*_in_lanes([*carried, *captured], going))
        return _merged(carried, going, finished)


@dataclass(frozen=True)
class Scan:
    """The body takes what is carried, a row of each array that is scanned, and its captures."""

    tapes: Sequence[Tape]
    carried: int
    scanned: int
    rows: range

    def __call__(self, *arguments: np.ndarray) -> _Arrays:
        (body,) = self.tapes
        carried: _Arrays = arguments[: self.carried]
        scanned = arguments[self.carried : self.carried + self.scanned]
        captured = arguments[self.carried + self.scanned :]
        given = {}
        for row in self.rows:
            found = body.run([*carried, *[each[:, row] for each in scanned], *captured])
            carried = found[: self.carried]
            given[row] = found[self.carried :]
        by_result = zip(*[given[row] for row in sorted(given)], strict=True)
        return [*carried, *[np.stack(np.broadcast_arrays(*rows), axis=1) for rows in by_result]]


@dataclass(frozen=True)
class Branches:
    """Every tape takes the same arguments."""

    tapes: Sequence[Tape]

    def __call__(self, which: np.ndarray, *arguments: np.ndarray) -> _Arrays:
        first = which == which[0]
        tape = self.tapes[min(max(which[0], 0), len(self.tapes) - 1)]
        if first.all():
            return tape.run(arguments)
        found = tape.run(_in_lanes(arguments, first))
        blank = [np.empty((1, *each.shape[1:]), each.dtype) for each in found]
        others = self(*_in_lanes([which, *arguments], ~first))
        return _merged(_merged(blank, first, found), ~first, others)


def _in_lanes(arrays: _Arrays, lanes: np.ndarray) -> _Arrays:
    return [each if len(each) == 1 else each[lanes] for each in arrays]


def _merged(arrays: _Arrays, lanes: np.ndarray, changed: _Arrays) -> _Arrays:
    """Copies, with `changed` in the lanes of the mask."""
    copies = [each.repeat(len(lanes) // len(each), axis=0) for each in arrays]
    for copy, new in zip(copies, changed, strict=True):
        copy[lanes] = new
    return copies
