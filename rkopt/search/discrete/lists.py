"""What a model chooses from lists, and the two models that stand in for it.

In the *relaxed* model every choice is free between its entries. In the *chosen* model every choice
is a given number, so that a trial changes only the vector of numbers.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np
from jaxtyping import Float, Int

from rkopt.model.model import Model
from rkopt.parameters.choices import Free, Same, find, substitute
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError
from rkopt.parameters.ties import Ties
from rkopt.parameters.units import Number
from rkopt.search.walk import start_of
from rkopt.sections.catalogues import Entry
from rkopt.sections.catalogues.catalogue import DIMENSIONS
from rkopt.sections.shapes import Profile

Stock = Mapping[str, Sequence[Entry]]
"""By the key of each listed profile, its options of one shape and making, lightest first."""

_AREA_RATIO = 1.2
"""For each step of reach, profiles up to this much lighter or heavier are near."""
_FARTHEST_STRIDE = 0.08
"""For each step of reach, the share of its size by which a number in fine steps may change."""
_ALIKE = 1e-9
"""The share within which two sizes or two ratios are the same."""


class Choice(ABC):
    """One choice from a list."""

    def __init__(
        self, keys: Sequence[str], options: Float[np.ndarray, "options dimensions"]
    ) -> None:
        """Each option gives the numbers under these keys of the chosen model. They rise in size."""
        self.keys = tuple(keys)
        self.options = options
        self._sizes = np.array([self._size(option) for option in options])

    def near(
        self, now: Float[np.ndarray, " dimensions"], reach: int, rising: bool
    ) -> Int[np.ndarray, " near"]:
        """The options worth a look: `reach` on either side, and some further ones.

        With `rising` the design is too weak, or is lighter than the list allows.
        """
        size = self._size(now)
        margin = _ALIKE * abs(size)
        first = np.searchsorted(self._sizes, size - margin)
        last = np.searchsorted(self._sizes, size + margin, "right") - 1
        places = np.arange(len(self._sizes))
        away = np.maximum(first - places, places - last)
        return places[(away <= reach) | self._further(size, away, reach, rising)]

    @abstractmethod
    def _size(self, numbers: Float[np.ndarray, " dimensions"]) -> float: ...

    @abstractmethod
    def _further(
        self, size: float, away: Int[np.ndarray, " options"], reach: int, rising: bool
    ) -> np.ndarray:
        """A mask of the options, each of which is so many places `away` from this size."""


class NumberChoice(Choice):
    def _size(self, numbers: Float[np.ndarray, " dimensions"]) -> float:
        return float(numbers[0])

    def _further(
        self, size: float, away: Int[np.ndarray, " options"], reach: int, rising: bool
    ) -> np.ndarray:
        """In doubling strides: one coarse step of another number may call for many fine ones."""
        is_power_of_two = (away & (away - 1)) == 0
        scale = abs(size) if self._sizes[0] > 0 else np.ptp(self._sizes)
        return is_power_of_two & (np.abs(self._sizes - size) <= reach * _FARTHEST_STRIDE * scale)


class ProfileChoice(Choice):
    def __init__(self, key: str, profile: Profile, entries: Sequence[Entry]) -> None:
        self._profile = profile.with_entry(entries[0])
        self._names = DIMENSIONS[entries[0].shape]
        dimensions = np.array([entry.dimensions for entry in entries])
        super().__init__([f"{key}.{name}" for name in self._names], dimensions)

    def _size(self, numbers: Float[np.ndarray, " dimensions"]) -> float:
        return float(self._profile.updated(**dict(zip(self._names, numbers, strict=True))).area())

    def _further(
        self, size: float, away: Int[np.ndarray, " options"], reach: int, rising: bool
    ) -> np.ndarray:
        """All of a like area, since strength does not rise with it."""
        down, up = (1, reach) if rising else (reach, 1)
        return (self._sizes >= size / _AREA_RATIO**down) & (self._sizes <= size * _AREA_RATIO**up)


class Lists:
    """The choices of a valid model with nothing swept."""

    def __init__(self, model: Model, stock: Stock) -> None:
        self._stock = stock
        self.numbers = _discrete_numbers(model)
        """By dotted key, each with plain settings."""
        self._model = _without_followers_of_settings(model, self.numbers)
        self._options = {key: free.options() for key, free in self.numbers.items()}

    def choices(self) -> list[Choice]:
        """Each control value of a number that varies is a choice of its own."""
        choices: list[Choice] = []
        for key, free in self.numbers.items():
            controls = [f"{key}.spline.{place}" for place in range(free.points or 0)]
            options = self._options[key][:, None]
            choices += [NumberChoice([each], options) for each in controls or [key]]
        profiles = find(self._model, Profile)
        for key, entries in self._stock.items():
            choices.append(ProfileChoice(key, profiles[key], entries))
        return choices

    def relaxed(self) -> Model:
        def freed(key: str, free: Free) -> Free:
            if key not in self.numbers:
                return free
            given = self.numbers[key]
            least, greatest = self._options[key][[0, -1]].tolist()
            return Free(least, greatest, given.start, given.points, free.taper)

        def between(key: str, profile: Profile) -> Profile:
            return _between(key, profile, self._stock[key]) if key in self._stock else profile

        return substitute(substitute(self._model, Free, freed), Profile, between)

    def chosen(self) -> Model:
        """With the middle option of each."""

        def given(key: str, free: Free) -> Number | Spline:
            if key not in self.numbers:
                return free
            middle = float(self._options[key][len(self._options[key]) // 2])
            return Spline(np.full(free.points, middle), free.taper) if free.points else middle

        def named(key: str, profile: Profile) -> Profile:
            entries = self._stock.get(key)
            return profile.with_entry(entries[len(entries) // 2]) if entries else profile

        return substitute(substitute(self._model, Free, given), Profile, named)

    def ends_reached(self, key: str, values: Number) -> str:
        """`min`, `max`, `min and max` or nothing, for the number chosen under this key."""
        least, greatest = self._options[key][[0, -1]]
        reached = {"min": np.min(values) <= least, "max": np.max(values) >= greatest}
        return " and ".join(side for side in reached if reached[side])


def _discrete_numbers(model: Model) -> dict[str, Free]:
    ties = Ties(model)
    discrete = {key: free for key, free in find(model, Free).items() if free.is_discrete()}
    return {key: ties.pinned(free, start_of, key) for key, free in discrete.items()}


def _without_followers_of_settings(model: Model, numbers: Mapping[str, Free]) -> Model:
    """A number may follow the bound or the step of a choice, which the stand-ins no longer have."""
    ties = Ties(model)
    settings = tuple(f"{key}." for key in numbers)

    def given(key: str, same: Same) -> Number:
        if not same.same.startswith(settings):
            return same.updated(times=substitute(same.times, Same, given, f"{key}.times"))
        if any(isinstance(source.value, Free) for source in ties.tie(key).values[0].sources()):
            raise InputError(key, f"cannot be a free multiple of `{same.same}`: give that number")
        return ties.pinned(same, start_of, key)

    return substitute(model, Same, given)


def _between(key: str, profile: Profile, entries: Sequence[Entry]) -> Profile:
    """Of any depth, and any proportions, within the ranges that these entries span.

    Each dimension is a multiple of the earlier one to which its ratio varies least.
    """
    names = DIMENSIONS[entries[0].shape]
    sizes = np.array([entry.dimensions for entry in entries])
    middle = len(entries) // 2

    def within(values: Float[np.ndarray, " entries"]) -> Number:
        if np.ptp(values) <= _ALIKE * values.max():
            return float(values[middle])
        return Free(float(values.min()), float(values.max()), float(values[middle]))

    dimensions = {names[0]: within(sizes[:, 0])}
    for place in range(1, len(names)):
        ratios = sizes[:, place, None] / sizes[:, :place]
        spreads = np.ptp(ratios, axis=0) / np.maximum(ratios.max(0), _ALIKE)
        leader = spreads.argmin()
        dimensions[names[place]] = Same(f"{key}.{names[leader]}", within(ratios[:, leader]))
    return profile.with_entry(entries[0]).updated(**dimensions)
