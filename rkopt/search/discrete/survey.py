"""What each single change does to a design: one option for another, or a continuous number moved.

Every change is analysed in full. So a candidate has its exact resistance, with its class and its
buckling curve, and the forces that it draws to itself. No derivative is needed, and nothing need be
known of the structure.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from rkopt.runtime.stacks import rows
from rkopt.search.discrete.trials import Analysed, Trial, Trials

_MOVES = np.array([0.0, 0.05, 0.2, 0.5, 1.0])
"""Of a continuous number, either way, in the search's measure: for most, that of its logarithm.
Each step of reach takes one more."""
_ROUNDING = 1e-9
_IDLE = 0.25
"""Entries with a lower utilisation are not kept singly, but only as the greatest of them."""


class Change(NamedTuple):
    """One choice takes an option, or one continuous number a fraction of its range."""

    group: int
    """The choices are numbered first, and then the continuous numbers."""
    to: int | float


class Changes(NamedTuple):
    """Some changes, in the order of their groups, and the design after each one alone."""

    groups: Int[np.ndarray, " changes"]
    to: Float[np.ndarray, " changes"]
    objectives: Float[np.ndarray, " changes"]
    utilisations: Float[np.ndarray, "entries changes"]
    add_up: bool
    """Whether their changes of the objective do, as those of areas do. A width's and a depth's,
    or an area's and a length's, do not."""


class Survey:
    """Of one design. Each change is analysed once, when it is first wanted."""

    def __init__(self, trials: Trials, base: Trial) -> None:
        self.base = base
        self._trials = trials
        self._busy = np.asarray(base.analysed.utilisations) > _IDLE
        self.utilisations = self._kept(np.asarray(base.analysed.utilisations)[None])[0]
        self._found: dict[Change, tuple[float, Float[np.ndarray, " entries"]] | None] = {}
        """The objective and the utilisations; None if the equations have no solution."""
        for change in self._no_changes():
            self._found[change] = base.objective, self.utilisations

    def changes(self, reach: int) -> Changes:
        """To the options within this reach, and a little way for each continuous number."""
        wanted = [*self._of_choices(reach), *self._of_continuous(reach)]
        self._analyse([change for change in wanted if change not in self._found])
        found = {change: each for change in wanted if (each := self._found[change])}
        objectives = [objective for objective, _ in found.values()]
        utilisations = [entries for _, entries in found.values()]
        return Changes(
            groups=np.array([change.group for change in found], int),
            to=np.array([change.to for change in found], float),
            objectives=np.array(objectives),
            utilisations=np.reshape(utilisations, (len(found), len(self.utilisations))).T,
            add_up=self._add_up({change: objective for change, (objective, _) in found.items()}),
        )

    def _no_changes(self) -> list[Change]:
        count = len(self._trials.choices)
        of_choices = [Change(*each) for each in enumerate(self.base.picks or ())]
        return of_choices + [Change(*each) for each in enumerate(self.base.fractions, count)]

    def _of_choices(self, reach: int) -> list[Change]:
        changes = []
        for group, choice in enumerate(self._trials.choices):
            now = self.base.numbers[self._trials.places[group]]
            near = choice.near(now, reach, rising=not self.base.holds)
            changes += [Change(group, option) for option in near.tolist()]
        return changes

    def _of_continuous(self, reach: int) -> list[Change]:
        widths = self._trials.problem.variables.widths(self.base.numbers)
        moves = np.append(_MOVES[: reach + 1], -_MOVES[: reach + 1])
        moved = (self.base.fractions[:, None] + moves / widths[:, None]).clip(0, 1)
        by_group = enumerate(moved, len(self._trials.choices))
        return [Change(group, to) for group, each in by_group for to in np.unique(each).tolist()]

    def _analyse(self, changes: list[Change]) -> None:
        if not changes:
            return
        waiting = iter(changes)
        for some in self._analyses([[change] for change in changes]):
            kept = self._kept(np.asarray(some.utilisations))
            for row, entries in enumerate(kept):
                objective, _, sound = rows(some, row)
                self._found[next(waiting)] = (float(objective), entries) if sound else None

    def _add_up(self, objectives: dict[Change, float]) -> bool:
        """Tried with the greatest change of each group, all at once."""
        gains = {change: after - self.base.objective for change, after in objectives.items()}
        greatest = {change.group: change for change in sorted(gains, key=lambda c: abs(gains[c]))}
        (together,) = self._analyses([list(greatest.values())])
        expected = self.base.objective + sum(gains[change] for change in greatest.values())
        return bool(np.isclose(together.objective, expected, _ROUNDING, 0).all())

    def _analyses(self, designs: list[list[Change]]) -> Iterator[Analysed]:
        """Of the base, after each of these sets of changes."""
        choices = self._trials.choices
        numbers = np.tile(self.base.numbers, (len(designs), 1))
        fractions = np.tile(self.base.fractions, (len(designs), 1))
        for row, changes in enumerate(designs):
            for group, to in changes:
                if group < len(choices):
                    numbers[row, self._trials.places[group]] = choices[group].options[int(to)]
                else:
                    fractions[row, group - len(choices)] = to
        return self._trials.analyses(numbers, fractions)

    def _kept(
        self, utilisations: Float[np.ndarray, "designs every"]
    ) -> Float[np.ndarray, "designs entries"]:
        greatest_idle = utilisations[:, ~self._busy].max(1, initial=0.0)
        return np.column_stack([utilisations[:, self._busy], greatest_idle])
