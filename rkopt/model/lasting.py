"""Which loads last, and the combinations that the longer ones make alone.

Timber is weaker under a longer load, so a short load may hide the worst combination: that without
it. A load is permanent if it is marked so. One with no mark is taken as permanent if it is always
there in every combination that is checked, while other loads come and go.
"""

from collections import OrderedDict
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeVar

from rkopt.model.basis import Combination, En1990, Loads
from rkopt.model.caveats import Caveats, no_effect
from rkopt.model.limits import Limit, Limits
from rkopt.parameters.names import quoted
from rkopt.parameters.record import InputError
from rkopt.sections.checks import SectionCheck
from rkopt.sections.durations import DURATIONS, Duration

ALL_LOADS = "all"
"""Names the one combination of a model that has none."""
_KEY = "duration"
_LimitT = TypeVar("_LimitT", bound=Limit)
_Checked = Mapping[str, Combination]


class _Alone(NamedTuple):
    """The longer loads of a combination."""

    source: str
    duration: Duration
    factors: Combination


class Lasting(NamedTuple):
    """The fields of a model that say how long its loads last."""

    loads: Loads
    combinations: Mapping[str, Combination]
    durations: Mapping[str, Duration]
    limits: Limits
    basis: En1990 | None

    def duration_of(self, combination: str) -> Duration | None:
        """Its own; or that of its shortest load, if all are marked."""
        if combination in self.durations:
            return self.durations[combination]
        return self._by_marks(*self.combinations.get(combination, self.loads))

    def with_longer_loads_alone(self) -> "Lasting":
        """Each further combination holds for the limits that its source holds for."""
        added = {
            f"{alone.source}_{alone.duration}_alone": alone
            for _, check, checked in self._timed()
            for alone in self._longer_loads(check, checked)
        }
        if not added:
            return self

        def extended(limit: _LimitT) -> _LimitT:
            more = [name for name, alone in added.items() if alone.source in limit.combinations]
            return limit.updated(combinations=(*limit.combinations, *more))

        parts = OrderedDict((name, extended(part)) for name, part in self.limits.parts.items())
        factors = {name: alone.factors for name, alone in added.items()}
        durations = {name: alone.duration for name, alone in added.items()}
        return self._replace(
            combinations=OrderedDict(factors | dict(self._named())),
            durations=OrderedDict(durations | dict(self.durations)),
            limits=extended(self.limits).updated(parts=parts),
        )

    def caveats(self) -> Caveats:
        """Of a model that has those combinations already."""
        timed = list(self._timed())
        cause = "no check depends on how long the loads last"
        warnings = [no_effect(f"durations.{n}", cause) for n in self.durations if not timed]
        not_checked = []
        for key, check, checked in timed:
            untimed = [name for name in checked if self.duration_of(name) is None]
            if untimed and check.usual_duration() is None:
                remedy = f"give `{key}.duration`, or an `action` to each load"
                warnings.append(f"The loads of {quoted(untimed)} count as permanent: {remedy}.")
            elif not untimed and check.usual_duration() is not None:
                cause = "each combination has its own, or that of the `action` of its loads"
                warnings.append(no_effect(f"{key}.duration", cause))
            if check.usual_duration() not in (None, DURATIONS[0]) and self._in_doubt(checked):
                remedy = "mark any of them that is with `action: permanent`"
                not_checked.append(f"{quoted(self._in_doubt(checked))} as permanent load: {remedy}")
        return Caveats(not_checked, warnings)

    def _named(self) -> _Checked:
        return self.combinations or {ALL_LOADS: dict.fromkeys(self.loads, 1.0)}

    def _by_marks(self, *names: str) -> Duration | None:
        return (self.basis or En1990()).shortest_duration(self.loads[name] for name in names)

    def _timed(self) -> Iterator[tuple[str, SectionCheck, _Checked]]:
        """Each check that depends on durations, with its key and its combinations."""
        named = self._named()
        if any(load not in self.loads for factors in named.values() for load in factors):
            return  # validation names the slip
        parts = {f"limits.parts.{name}": part for name, part in self.limits.parts.items()}
        for key, limit in {"limits": self.limits, **parts}.items():
            if limit.check is not None and limit.check.needs_durations:
                checked = {name: each for name, each in named.items() if limit.holds_under(name)}
                yield f"{key}.check", limit.check, checked

    def _longer_loads(self, check: SectionCheck, checked: _Checked) -> Iterator[_Alone]:
        """A basis makes its own, and so does a user who gives any combination that duration."""
        made = self.basis.names(self.loads, self.limits) if self.basis else []
        stated = {self.durations.get(name) for name in checked}
        places = {load: DURATIONS.index(each) for load, each in self._of_loads(checked).items()}
        for name, factors in checked.items():
            own = DURATIONS.index(self.duration_of(name) or check.usual_duration() or DURATIONS[0])
            for place in sorted({places.get(load, own) for load in factors}):
                if place < own and name not in made and DURATIONS[place] not in stated:
                    longer = [load for load in factors if places.get(load, own) <= place]
                    yield _Alone(name, DURATIONS[place], {load: factors[load] for load in longer})

    def _of_loads(self, checked: _Checked) -> dict[str, Duration]:
        """Of those whose duration is known."""
        acting = dict.fromkeys(name for factors in checked.values() for name in factors)
        found = {name: marked for name in acting if (marked := self._by_marks(name))}
        if any(self.loads[name].is_transient() for name in acting):
            found |= dict.fromkeys(self._steady(checked), DURATIONS[0])
        return found

    def _steady(self, checked: _Checked) -> list[str]:
        """The loads with no mark that are always there."""
        return [
            name
            for name, load in self.loads.items()
            if not (load.marked_as() or load.is_transient())
            and all(name in factors for factors in checked.values())
        ]

    def _in_doubt(self, checked: _Checked) -> list[str]:
        """The loads that may be permanent, and are not checked as such."""
        lasting = [checked[name] for name in checked if self.duration_of(name) == DURATIONS[0]]
        unmarked = {name for each in checked.values() for name in each if not self._by_marks(name)}
        if any(name in unmarked for each in lasting for name in each):
            return []
        return [n for n, load in self.loads.items() if n in unmarked and not load.is_transient()]


def without_durations(
    combinations: Mapping[str, Mapping[str, object]],
) -> tuple[dict[str, object], dict[str, object]]:
    """Their factors, and the `duration` of each that states one. Raises `InputError`."""
    factors: dict[str, object] = OrderedDict()
    durations: dict[str, object] = OrderedDict()
    for name, entries in combinations.items():
        words = {key: value for key, value in entries.items() if isinstance(value, str)}
        if stray := [key for key in words if key != _KEY]:
            cause = f"must be a factor: only `{_KEY}` takes a word"
            raise InputError(f"combinations.{name}.{stray[0]}", cause)
        factors[name] = OrderedDict(item for item in entries.items() if item[0] not in words)
        if words:
            durations[name] = words[_KEY]
    return factors, durations
