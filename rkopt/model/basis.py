"""The combinations of EN 1990 for buildings, from the `action` that each load is marked with.

A variable load counts only where it does harm, and a permanent one takes the worse of two factors.
So one combination for each leading action stands for all the rows of the usual table.
"""

from collections import OrderedDict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import field
from typing import ClassVar, NamedTuple, TypeAlias

from rkopt.model.caveats import Caveats, no_effect
from rkopt.model.limits import Limits
from rkopt.model.load import Load
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Factor, Fraction, Number, Ratio
from rkopt.sections.durations import DURATIONS, Duration

Combination: TypeAlias = dict[str, Number | tuple[Number, Number]]
Loads: TypeAlias = Mapping[str, Load]

PERMANENT = "permanent"
ULTIMATE, CHARACTERISTIC, FREQUENT = "ultimate", "characteristic", "frequent"
QUASI_PERMANENT = "quasi_permanent"
_PSI_0, _PSI_1, _PSI_2 = range(3)
"""The places of the combination value, the frequent value and the quasi-permanent value."""


class _VariableAction(NamedTuple):
    psi: tuple[float, float, float]
    """Recommended in Table A1.1."""
    duration: Duration
    """Of the classes that EN 1995-1-1, Table 2.2 offers for it, the longer."""
    leads_as: str
    """The imposed loads of a building are one action: EN 1991-1-1, 3.3.1(2)."""


_VARIABLE = {
    "imposed": _VariableAction((0.7, 0.5, 0.3), "medium", "imposed"),
    "assembly": _VariableAction((0.7, 0.7, 0.6), "medium", "imposed"),
    "storage": _VariableAction((1.0, 0.9, 0.8), "long", "imposed"),
    "roof": _VariableAction((0.0, 0.0, 0.0), "short", "imposed"),
    "snow": _VariableAction((0.5, 0.2, 0.0), "medium", "snow"),
    "wind": _VariableAction((0.6, 0.2, 0.0), "short", "wind"),
    "temperature": _VariableAction((0.6, 0.5, 0.0), "medium", "temperature"),
}


class En1990(Record):
    """The combinations of EN 1990 for buildings, with the values that its Annex A1 recommends.

    Each load needs an `action`. Limits on strength and stability then hold under the `ultimate`
    combinations, and those on displacement under the `characteristic` ones, unless they list
    others, such as `frequent` or `quasi_permanent`.
    """

    kind: ClassVar[str] = "en1990"
    permanent: tuple[Ratio, Ratio] = (1.0, 1.35)
    """The partial factor on a permanent load, where it is favourable and where it is not."""
    variable: Factor = 1.5
    """The partial factor on a variable load."""
    xi: Fraction | None = None
    """With this reduction of permanent loads, often 0.85, 6.10a and 6.10b replace 6.10."""
    psi: dict[str, tuple[Fraction, Fraction, Fraction]] = field(default_factory=OrderedDict)
    """By action, [ψ0, ψ1, ψ2] in place of the recommended values."""
    durations: dict[str, Duration] = field(default_factory=OrderedDict)
    """By action, its class of load duration, for the checks of timber."""

    def validate(self) -> None:
        for key in ("psi", "durations"):
            for action in getattr(self, key):
                check_name(f"{key}.{action}", action, _VARIABLE, "variable action")
        favourable, unfavourable = self.permanent
        if not 0 <= favourable <= unfavourable:
            cause = "is [favourable, unfavourable]: give the smaller first, and neither below 0"
            raise InputError("permanent", cause)
        for action, (psi_0, psi_1, psi_2) in self.psi.items():
            if psi_2 > min(psi_0, psi_1):
                raise InputError(f"psi.{action}", "is [ψ0, ψ1, ψ2], of which the last is the least")

    def validate_loads(self, loads: Loads, own: Mapping[str, Combination]) -> None:
        """Raise `InputError`, with a full key. `own` holds the user's combinations."""
        for name, load in loads.items():
            if load.marked_as() is None and not any(name in each for each in own.values()):
                actions = ", ".join([PERMANENT, *_VARIABLE])
                cause = f"is missing, but `basis` needs it: choose from {actions}"
                raise InputError(f"loads.{name}.action", cause)
        for name in own.keys() & {ULTIMATE, CHARACTERISTIC, FREQUENT, QUASI_PERMANENT}:
            raise InputError(f"combinations.{name}", "that name is kept for those of `basis`")

    def caveats(self, loads: Loads, limits: Limits) -> Caveats:
        marks = {load.marked_as() for load in loads.values()}
        warnings = [
            no_effect(f"basis.{key}.{action}", "no load has that `action`")
            for key in ("psi", "durations")
            for action in getattr(self, key)
            if action not in marks
        ]
        if self.durations and not limits.needs_durations():
            warnings.append(no_effect("basis.durations", "no check depends on them"))
        return Caveats(["overturning (EQU), and accidental and seismic combinations"], warnings)

    def applied(
        self, loads: Loads, limits: Limits, own: Mapping[str, Combination]
    ) -> tuple[dict[str, Combination], Limits]:
        """All combinations, and the limits with theirs listed.

        Each costs time, so those for service are made only if a limit holds under them. One of
        the user's `own` takes the place of any with its name.
        """
        families = self._families(_marked(loads), limits.needs_durations())
        routed = limits.routed({name: tuple(each) for name, each in families.items()})
        wanted = {*families[ULTIMATE], *routed.listed_combinations()}
        made = {name: each for family in families.values() for name, each in family.items()}
        kept = {name: factors for name, factors in made.items() if name in wanted}
        return OrderedDict(kept | dict(own)), routed

    def names(self, loads: Loads, limits: Limits) -> list[str]:
        """Of the families, and of every combination that it can make."""
        families = self._families(_marked(loads), limits.needs_durations())
        return [*families, *(name for family in families.values() for name in family)]

    def quasi_permanent(self, loads: Loads) -> dict[str, Number]:
        """By marked load, the share that is there most of the time: 1, or ψ2 unless that is 0."""
        marked = _marked(loads)
        return dict.fromkeys(_permanent(marked), 1.0) | self._shares(marked, _PSI_2)

    def shortest_duration(self, loads: Iterable[Load]) -> Duration | None:
        """Of these loads, such as those of one combination; None unless all are marked."""
        marks = [load.marked_as() for load in loads]
        if None in marks:
            return None
        return DURATIONS[max((self._brevity(mark) for mark in marks if mark), default=0)]

    def _families(
        self, marked: Mapping[str, str], by_duration: bool
    ) -> dict[str, dict[str, Combination]]:
        ultimate = self._ultimate(marked)
        if by_duration:
            ultimate = self._without_short_loads(marked) | ultimate
        permanent = dict.fromkeys(_permanent(marked), 1.0)
        lasting: Combination = {**permanent, **self._shares(marked, _PSI_2)}
        characteristic: dict[str, Combination] = {}
        frequent: dict[str, Combination] = {}
        for leader, leading in _by_leader(marked).items():
            in_full = dict.fromkeys(leading, 1.0)
            accompanying = self._shares(marked, _PSI_0)
            characteristic[f"{CHARACTERISTIC}_{leader}"] = {**permanent, **accompanying, **in_full}
            frequent[f"{FREQUENT}_{leader}"] = {**lasting, **self._shares(leading, _PSI_1)}
        return {
            ULTIMATE: ultimate,
            CHARACTERISTIC: characteristic,
            FREQUENT: frequent,
            QUASI_PERMANENT: {QUASI_PERMANENT: lasting},
        }

    def _ultimate(self, marked: Mapping[str, str]) -> dict[str, Combination]:
        """Expression 6.10, or 6.10a and 6.10b."""
        favourable, unfavourable = self.permanent
        reduced = unfavourable if self.xi is None else self.xi * unfavourable
        permanent = _permanent(marked)
        shares = self._shares(marked, _PSI_0)
        accompanying = {name: self.variable * share for name, share in shares.items()}
        found: dict[str, Combination] = {}
        for leader, leading in _by_leader(marked).items():
            found[f"{ULTIMATE}_{leader}"] = {
                **dict.fromkeys(permanent, (favourable, reduced)),
                **accompanying,
                **dict.fromkeys(leading, self.variable),
            }
        if self.xi is not None and permanent:
            in_full = dict.fromkeys(permanent, (favourable, unfavourable))
            found[f"{ULTIMATE}_{PERMANENT}"] = {**in_full, **accompanying}
        return found

    def _without_short_loads(self, marked: Mapping[str, str]) -> dict[str, Combination]:
        """Timber is weaker under a longer load, so a short one may hide the worst combination."""
        found: dict[str, Combination] = {}
        for brevity in sorted(set(map(self._brevity, marked.values())))[:-1]:
            longer = {name: mark for name, mark in marked.items() if self._brevity(mark) <= brevity}
            for name, factors in self._ultimate(longer).items():
                found[f"{name}_{DURATIONS[brevity] if brevity else 'alone'}"] = factors
        return found

    def _shares(self, marked: Mapping[str, str], which: int) -> dict[str, Number]:
        """One ψ of each variable load. A recommended ψ of 0 leaves its load out."""
        shares: dict[str, Number] = {}
        for name, mark in marked.items():
            if mark in self.psi:
                shares[name] = self.psi[mark][which]
            elif mark in _VARIABLE and _VARIABLE[mark].psi[which]:
                shares[name] = _VARIABLE[mark].psi[which]
        return shares

    def _brevity(self, mark: str) -> int:
        """The place of an action among the `DURATIONS`."""
        if mark == PERMANENT:
            return 0
        return DURATIONS.index(self.durations.get(mark, _VARIABLE[mark].duration))


def _marked(loads: Loads) -> dict[str, str]:
    return {name: mark for name, load in loads.items() if (mark := load.marked_as())}


def _permanent(marked: Mapping[str, str]) -> Collection[str]:
    return [name for name, mark in marked.items() if mark == PERMANENT]


def _by_leader(marked: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """The loads of each action that can lead. With no variable load, the permanent ones do."""
    leaders: dict[str, dict[str, str]] = {}
    for name, mark in marked.items():
        if mark != PERMANENT:
            leaders.setdefault(_VARIABLE[mark].leads_as, {})[name] = mark
    return leaders or {PERMANENT: {}}
