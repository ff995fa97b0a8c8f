"""Numbers that follow others: whom each follows, whether it may, and its value."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import PyTree

from rkopt.parameters.choices import Follower, Free, Same, Swept, TreeT, find, substitute
from rkopt.parameters.dimensions import describe_unit
from rkopt.parameters.errors import InputError
from rkopt.parameters.formula import Formula, Source
from rkopt.parameters.keyed import Slot, slots_of
from rkopt.parameters.names import remedy
from rkopt.parameters.numerics import array
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import Polyline, Record, StandIn, units_of
from rkopt.parameters.units import Number

_LONGEST_CHAIN = 100
"""Of numbers that each follow the next. Far longer ones would exhaust Python's stack."""


class Tie(NamedTuple):
    """What one number comes to."""

    values: tuple[Formula, ...]
    """One, or each of those by which it varies along a member."""
    shape: Polyline | Spline | None = None
    """A profile of the same kind and length, if it varies."""
    taper: Formula | None = None


class Ties:
    """Those of one model. Raises `InputError` if a number cannot follow the one that it names."""

    def __init__(self, model: Record) -> None:
        self.followers = find_followers(model)
        """By dotted key."""
        self._model = model
        self._found: dict[str, Tie] = {}
        self._following: list[str] = []
        for key in self.followers:
            self.tie(key)

    @cached_property
    def slots(self) -> dict[str, Slot]:
        """Found only when needed, as most models have no follower."""
        return slots_of(self._model)

    def leaders(self, keys: Iterable[str]) -> set[str]:
        """The keys of the given, free and swept numbers on which these depend."""
        formulas = [formula for key in keys for formula in self.tie(key).values]
        return {source.key for formula in formulas for source in formula.sources()}

    def tie(self, key: str) -> Tie:
        """Of the number under this key, which need not be a follower."""
        if key not in self._found:
            self._refuse_circle(key)
            self._following.append(key)
            self._found[key] = self._written_out(self.slots[key])
            self._following.pop()
        return self._found[key]

    def untied(self, tree: TreeT, evaluate: Callable[[Formula], Number], key: str = "") -> TreeT:
        """The model, or its part under `key`, with a value in place of each `Same`."""
        if not self.followers:
            return tree

        def value_of(whole_key: str, _: Same) -> PyTree:
            values, shape = self.tie(whole_key)[:2]
            if shape is None:
                return evaluate(values[0])
            listed = array([evaluate(value) for value in values])
            if isinstance(shape, Polyline):
                return shape.updated(through=listed)
            taper = self.inherited_taper(whole_key)
            return shape.updated(spline=listed, taper=None if taper is None else evaluate(taper))

        return substitute(tree, Same, value_of, key)

    def inherited_taper(self, key: str) -> Formula | None:
        """A size of another section takes its leader's taper, as its members may be shorter."""
        slot = self.slots[key]
        beside_leader = self.followers[key].same.rpartition(".")[0] == key.rpartition(".")[0]
        if beside_leader or not slot.holder.may_taper(slot.field):
            return None
        return self.tie(key).taper

    def pinned(self, tree: TreeT, pick: Callable[[Free], Number], key: str = "") -> TreeT:
        """As `untied`, for a model with nothing swept whose free numbers take what is picked."""

        def read(source: Source) -> Number:
            if not isinstance(source.value, Free):
                return source.value
            picked = pick(self.pinned(source.value, pick, source.key))
            return picked[source.control] if np.ndim(picked) else picked  # type: ignore[index]

        return self.untied(tree, lambda formula: formula.value(read), key)

    def at_corners(self, free: Free, key: str) -> Iterator[Free]:
        """A free number with plain settings, at each corner of the swept numbers that they use."""
        settings = [name for name in units_of(free) if isinstance(getattr(free, name), StandIn)]
        formulas = {name: self.tie(f"{key}.{name}").values[0] for name in settings}
        sources = [source for formula in formulas.values() for source in formula.sources()]
        swept = {each.key: each.value.values for each in sources if isinstance(each.value, Swept)}
        for ends in product(*((min(values), max(values)) for values in swept.values())):
            corner = dict(zip(swept, ends, strict=True))

            def read(source: Source, corner: dict[str, float] = corner) -> Number:
                return corner.get(source.key, source.value)

            yield free.updated(**{name: each.value(read) for name, each in formulas.items()})

    def extremes(self, formulas: Iterable[Formula]) -> tuple[float, float]:
        """The least and the greatest that they can be, anywhere in a search or a sweep."""

        def read(source: Source) -> tuple[float, float]:
            if isinstance(source.value, Free):
                return self.extremes(
                    self.tie(f"{source.key}.{side}").values[0] for side in ("min", "max")
                )
            given = source.value.values if isinstance(source.value, Swept) else source.value
            values = np.asarray(given, dtype=float)
            return values.min(), values.max()

        least, greatest = zip(*(each.extremes(read) for each in formulas), strict=True)
        return min(least), max(greatest)

    def _written_out(self, slot: Slot) -> Tie:
        key, value = slot.key, slot.value
        if isinstance(value, Same):
            return self._same(slot, value)
        if isinstance(value, Follower):
            return Tie((value.formula(key, self._single),))
        if isinstance(value, Polyline):
            entries = [f"{key}.{place}" for place in range(len(value.through))]
            return Tie(tuple(map(self._single, entries)), value)
        if isinstance(value, Spline):
            entries = [f"{key}.spline.{place}" for place in range(len(value.spline))]
            return Tie(tuple(map(self._single, entries)), value, self._taper(key, value))
        if isinstance(value, Free) and value.points:
            controls = [Formula.of(Source(key, value, place)) for place in range(value.points)]
            return Tie(tuple(controls), Spline(np.zeros(value.points)), self._taper(key, value))
        return Tie((Formula.of(Source(key, value)),))

    def _same(self, slot: Slot, same: Same) -> Tie:
        leader = self._leader(same.same)
        if leader.unit.symbol != slot.unit.symbol:
            own, other = (describe_unit(each.unit.symbol) for each in (slot, leader))
            raise InputError(slot.key, f"is {own}, so it cannot follow `{leader.key}`, {other}")
        values, shape, taper = self.tie(leader.key)
        if shape is not None and not slot.may_vary():
            cause = f"is one number, so it cannot follow `{leader.key}`, which varies"
            raise InputError(slot.key, cause)
        if same.times is not None:
            times = self._single(f"{slot.key}.times")
            values = tuple(value * times for value in values)
            taper = None if taper is None else taper * times
        tie = Tie(values, shape, taper)
        _refuse_free_setting(slot, tie)
        return tie

    def _single(self, key: str) -> Formula:
        return self.tie(self._leader(key).key).values[0]

    def _taper(self, key: str, profile: Free | Spline) -> Formula | None:
        return None if profile.taper is None else self._single(f"{key}.taper")

    def _leader(self, key: str) -> Slot:
        """The slot that the present follower names."""
        follower = self._following[-1]
        slot = self.slots.get(key)
        if slot is None:
            raise InputError(follower, f"there is no number `{key}` to follow: {self._hint(key)}")
        if slot.value is None:
            raise InputError(follower, f"cannot follow `{key}`, which is not given")
        if isinstance(slot.value, str):
            raise InputError(follower, f"cannot follow `{key}`, which is `{slot.value}`")
        if not _is_number(slot.value):
            raise InputError(follower, f"cannot follow `{key}`, which is not a number")
        return slot

    def _hint(self, key: str) -> str:
        """Among the numbers in the follower's own unit. A key may lack its start or its end."""
        follower = self.slots[self._following[-1]]
        fitting = [
            slot.key
            for slot in self.slots.values()
            if slot.unit.symbol == follower.unit.symbol
            and _is_number(slot.value)
            and not f"{slot.key}.".startswith(f"{follower.key}.")
        ]
        for whole in fitting:
            if f".{key}." in f".{whole}.":
                return f"write the whole key, as in `{whole}`"
        return remedy(key, fitting, listed_in="this unit", similarity=0.8)

    def _refuse_circle(self, key: str) -> None:
        if key in self._following:
            circle = [*self._following[self._following.index(key) :], key]
            raise InputError(key, f"follows itself: {' → '.join(circle)}")
        if len(self._following) > _LONGEST_CHAIN:
            cause = f"starts a chain of more than {_LONGEST_CHAIN} numbers: follow the last itself"
            raise InputError(self._following[0], cause)


def find_followers(tree: PyTree) -> dict[str, Same]:
    """Every `Same` by dotted key, also one that is the `times` of another."""
    followers = {}
    for key, same in find(tree, Same).items():
        followers[key] = same
        for inner_key, inner in find_followers(same.times).items():
            followers[".".join(filter(None, (key, "times", inner_key)))] = inner
    return followers


def _is_number(value: PyTree) -> bool:
    if isinstance(value, Record):
        return isinstance(value, StandIn | Follower)
    return isinstance(value, int | float | np.number | np.ndarray | jax.Array)


def _refuse_free_setting(slot: Slot, tie: Tie) -> None:
    """A bound, a start or a taper must stand still while the optimiser works."""
    if not (isinstance(slot.holder, Free) or slot.field == "taper"):
        return
    for source in tie.values[0].sources():
        if isinstance(source.value, Free):
            raise InputError(slot.key, f"cannot depend on `{source.key}`, which is free")
