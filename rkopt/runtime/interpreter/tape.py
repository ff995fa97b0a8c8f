"""The calls of a graph that its results need, in order and ready to run."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from rkopt.runtime.interpreter.graph import CONSTANT, Kernel, Node

_Step = tuple[Kernel, int, int | None, tuple[int, ...], int]
"""A kernel, the slots of its first, second and further arguments, and the slot of its result."""


_SECONDS_A_CALL = 1.5e-6
_SECONDS_AN_ENTRY = 1.5e-9
"""Round figures for NumPy. They are never measured at run time, so that choices repeat."""


class Work(NamedTuple):
    """Of one run of a tape, with one turn of each of its loops."""

    calls: int
    entries: int
    """That they write in one lane."""

    def seconds(self, lanes: int) -> float:
        """An estimate, by which to choose how to run it."""
        return _SECONDS_A_CALL * self.calls + _SECONDS_AN_ENTRY * self.entries * lanes


class Tape(NamedTuple):
    """Arrays are held in slots. A slot is used again as soon as its array is no longer needed."""

    steps: tuple[_Step, ...]
    slots: tuple[Any, ...]
    """As they start: empty for the arguments, which come first, and filled for the constants."""
    results: tuple[int, ...]
    work: Work

    def run(self, arguments: Sequence[np.ndarray]) -> list[np.ndarray]:
        slots = [*arguments, *self.slots[len(arguments) :]]
        # Most calls take a microsecond, so even a list of arguments would show.
        for kernel, first, second, further, result in self.steps:
            if second is None:
                slots[result] = kernel(slots[first])
            elif not further:
                slots[result] = kernel(slots[first], slots[second])
            else:
                slots[result] = kernel(slots[first], slots[second], *[slots[i] for i in further])
        return [slots[result] for result in self.results]


def captured_by(results: Sequence[Node], depth: int) -> list[Node]:
    """What the calls at this depth take from outside it, other than constants."""
    return [node for node in _needed(results, depth) if CONSTANT < node.depth < depth]


def tape_of(arguments: Sequence[Node], results: Sequence[Node], depth: int) -> Tape:
    """Of the calls at this depth. The arguments must include all that they capture."""
    needed = _needed(results, depth)
    constants = [node for node in needed if node.depth == CONSTANT]
    calls = [node for node in needed if node.depth == depth and node.kernel is not None]
    slot_of = {node: slot for slot, node in enumerate([*arguments, *constants])}
    slots = [None] * len(arguments) + [_as_if_unpickled(node.known) for node in constants]
    last_use = {argument: call for call in calls for argument in call.arguments}
    for kept in (*results, *constants):
        last_use.pop(kept, None)

    steps = []
    free: list[int] = []
    for call in calls:
        first, *others = [slot_of[argument] for argument in call.arguments]
        free += {slot_of[each] for each in call.arguments if last_use.get(each) is call}
        if not free:
            free.append(len(slots))
            slots.append(None)
        slot_of[call] = free.pop()
        assert call.kernel is not None
        second = others[0] if others else None
        steps.append((call.kernel, first, second, tuple(others[1:]), slot_of[call]))
    return Tape(tuple(steps), tuple(slots), tuple(slot_of[node] for node in results), _work(calls))


def _as_if_unpickled(constant: np.ndarray) -> np.ndarray:
    """The order in memory decides the order of sums, and a kept tape must round as a new one."""
    return np.ascontiguousarray(constant)


def _work(calls: Sequence[Node]) -> Work:
    """A kernel that runs tapes of its own has them as `tapes`."""
    inner = [tape.work for call in calls for tape in getattr(call.kernel, "tapes", ())]
    return Work(
        calls=len(calls) + sum(work.calls for work in inner),
        entries=sum(call.entries for call in calls) + sum(work.entries for work in inner),
    )


def _needed(results: Sequence[Node], depth: int) -> list[Node]:
    """In order: the results, and the arguments of every call at this depth that leads to them."""
    found = set(results)
    waiting = list(found)
    while waiting:
        node = waiting.pop()
        if node.depth == depth:
            new = set(node.arguments) - found
            found |= new
            waiting += new
    return sorted(found, key=attrgetter("serial"))
