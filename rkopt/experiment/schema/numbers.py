"""The forms of a number: given, free, swept, following another, or varying along a member."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from rkopt.experiment.reading.document import Tree
from rkopt.experiment.reading.quantities import ReadQuantity, quantity
from rkopt.experiment.reading.text import quoted
from rkopt.experiment.schema.forms import (
    At,
    CountForm,
    EitherForm,
    Form,
    JsonSchema,
    Likeness,
    TextForm,
    likeness_to_number,
    reference_to,
)
from rkopt.experiment.schema.mappings import FileKey, KeysForm
from rkopt.experiment.schema.sequences import ListForm
from rkopt.parameters.choices import Free, OneOf, Same, Swept
from rkopt.parameters.dimensions import describe_unit
from rkopt.parameters.errors import faults_under
from rkopt.parameters.profiles import Spline, Zones
from rkopt.parameters.record import InputError, Polyline, StandIn
from rkopt.parameters.units import Number, Unit, taper_unit

MOST_SWEPT_VALUES = 1_000_000

_ENDS = ("min", "max", "start", "step", "from", "to")
_LONGEST_TYPED = 15  # characters: a longer number was computed, and may well be next to nothing
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}(?![\deE])")  # 30.000 may mean 30 000

_MOST_ZONES = 20
"""Each adds stations, and bars are not lapped so often."""


@dataclass
class GivenForm(Form):
    """One number, with or without a unit."""

    unit: Unit

    def fit(self, value: Tree) -> int:
        return likeness_to_number(value)

    def parse(self, value: Tree, at: At) -> float:
        assert isinstance(value, str)
        try:
            number = quantity(value, self.unit.symbol)
        except ValueError as error:
            cause = str(error)
            if "is a ratio" in cause and "rise" in at.key.split("."):
                cause += ": give it as `rise_ratio`"
            raise InputError(at.key, cause) from None
        self._note_for_neighbours(number, at)
        if self._is_unlikely(value, number):
            cause = f"{quoted(value)} {self._why_unlikely(number)}"
            at.context.warnings.append(InputError(at.key, cause))
        return number.value

    def describe(self) -> str:
        return describe_unit(self.unit.symbol)

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        return {"type": ["number", "string"]}

    def _note_for_neighbours(self, number: ReadQuantity, at: At) -> None:
        """In a list or a range, a bare number beside one with a unit is doubtful."""
        holder, _, name = at.key.rpartition(".")
        has_neighbours = name.isdecimal() or name in _ENDS
        if not (self.unit.symbol and has_neighbours):
            return
        if number.scaled:
            at.context.scaled.add(holder)
        elif number.bare and number.value:
            at.context.bare[at.key] = number.value

    def _is_unlikely(self, text: str, number: ReadQuantity) -> bool:
        if len(text) > _LONGEST_TYPED or number.value == 0:
            return False
        if not (number.bare or _MAYBE_THOUSANDS.match(text)):
            return False
        least, most = self.unit.plausible
        return not least <= abs(number.value) <= most

    def _why_unlikely(self, number: ReadQuantity) -> str:
        if not self.unit.symbol:
            least, most = self.unit.plausible
            return f"is unlikely: {least:g} to {most:g} is usual"
        remedy = "give its unit" if number.bare else "a point marks decimals"
        return f"is read as {number.value:g} {self.unit.symbol}, which is unlikely: {remedy}"


class _StandInForm(NamedTuple):
    """A mapping that stands for a number, and what is built from its keys."""

    keys: KeysForm
    build: Callable[..., StandIn]


class _StartForm(KeysForm):
    """A start that follows another number, as it must where its bounds do."""

    def parse(self, value: Tree, at: At) -> Same:  # type: ignore[override]
        return Same(**super().parse(value, at))


class OneOfNamesForm(KeysForm):
    """A name that the optimiser chooses."""

    def __init__(self) -> None:
        super().__init__({"one_of": FileKey(ListForm(TextForm()))})

    def parse(self, value: Tree, at: At) -> OneOf:  # type: ignore[override]
        if isinstance(value, dict) and "same" in value:
            cause = "is for numbers: to give members one profile, let them share a section"
            raise InputError((at / "same").key, cause)
        given = super().parse(value, at)
        with faults_under(at.key):
            return OneOf(**given)

    def parts(self) -> tuple[Form, ...]:
        return ()


class NumberForm(Form):
    """A number of the model, in any of its forms."""

    def __init__(self, unit: Unit, bound: bool = False) -> None:
        """A `bound` of a free number may be swept or follow, but is neither free nor varies."""
        self.unit = unit
        self.bound = bound
        self.given = GivenForm(unit)
        self.listed: ListForm | None = None
        if unit.varies and not bound:
            self.listed = ListForm(NumberForm(replace(unit, varies=False)))

    @cached_property
    def mappings(self) -> list[_StandInForm]:
        """Found when first needed, as `times` is itself a number in any form."""
        mappings = [] if self.bound else [_free_form(self.given), _one_of_form(self.given)]
        mappings += _swept_forms(self.given)
        if self.listed is not None:
            mappings += _varying_forms(self.listed, self.unit)
        return [*mappings, _same_form()]

    def fit(self, value: Tree) -> int:
        if isinstance(value, dict):
            return max(mapping.keys.fit(value) for mapping in self.mappings)
        if isinstance(value, list):
            return Likeness.LIKELY if self.unit.varies else Likeness.POSSIBLE
        return self.given.fit(value)

    def parse(self, value: Tree, at: At) -> float | StandIn:
        if isinstance(value, dict):
            return self._parse_mapping(value, at)
        if not isinstance(value, list):
            return self.given.parse(value, at)
        if self.listed is None:
            raise InputError(at.key, "is one number: to sweep it, write {values: [...]}")
        return Polyline(self.listed.parse(value, at))

    def describe(self) -> str:
        return self.given.describe()

    def schema(self, definitions: JsonSchema) -> JsonSchema:
        name = self._schema_name()
        if name not in definitions:
            definitions[name] = {}  # `times` refers to it
            forms: list[Form] = [self.given]
            forms += [mapping.keys for mapping in self.mappings]
            if self.listed is not None:
                forms.append(self.listed)
            definitions[name] = EitherForm(tuple(forms)).schema(definitions)
        return reference_to(name)

    def _schema_name(self) -> str:
        if self.bound:
            return "bound"
        return "varying_number" if self.unit.varies else "number"

    def _parse_mapping(self, value: dict[str, Tree], at: At) -> StandIn:
        for name in ("points", "taper", "zones"):
            if name in value and not self.unit.varies:
                raise InputError((at / name).key, "this number cannot vary along a member")
        if "taper" in value and not value.keys() & {"min", "max", "points", "spline"}:
            raise InputError((at / "taper").key, "goes with {min, max, points} or with {spline}")
        if "one_of" in value and not self.bound:
            _refuse_keys_beside_one_of(value, at)
        # A free number may have `zones` and `at` too, so it yields unless it has a bound.
        unbounded = value.keys() & {"zones", "at"} and not value.keys() & {"min", "max"}
        possible = [each for each in self.mappings if not (unbounded and "min" in each.keys.keys)]
        best = max(possible, key=lambda mapping: mapping.keys.fit(value))
        if best.keys.fit(value) < Likeness.LIKELY:
            forms = "{from, to, count} or {values} to sweep it, or {same} to follow another"
            if not self.bound:
                forms = "{min, max} to free it, {one_of} to choose it from a list, " + forms
            raise InputError(at.key, f"must be {self.describe()}; write {forms}")
        given = best.keys.parse(value, at)
        with faults_under(at.key):
            return best.build(**given)


def _free_form(given: GivenForm) -> _StandInForm:
    bound = FileKey(NumberForm(replace(given.unit, varies=False), bound=True))
    starts: list[Form] = [given, _StartForm(_same_form().keys.keys)]
    keys = {"min": bound, "max": bound, "start": FileKey(EitherForm(tuple(starts)), required=False)}
    step = NumberForm(Unit(given.unit.symbol, "positive"), bound=True)
    keys["step"] = FileKey(step, required=False)
    if given.unit.varies:
        keys["start"] = FileKey(EitherForm((*starts, ListForm(given))), required=False)
        keys["points"] = FileKey(CountForm(), required=False)
        keys["taper"] = _taper_key(given.unit)
        keys["zones"] = FileKey(CountForm(), required=False)
        keys["at"] = FileKey(ListForm(GivenForm(Unit(""))), required=False)
    return _StandInForm(KeysForm(keys), _free_or_zoned)


def _refuse_keys_beside_one_of(value: dict[str, Tree], at: At) -> None:
    others = [name for name in value if name != "one_of" and value[name] is not None]
    if others:
        raise InputError((at / others[0]).key, "cannot stand beside `one_of`: remove either")


def _one_of_form(given: GivenForm) -> _StandInForm:
    return _StandInForm(KeysForm({"one_of": FileKey(ListForm(given))}), OneOf)


def _same_form() -> _StandInForm:
    times = FileKey(NumberForm(Unit("")), required=False)
    return _StandInForm(KeysForm({"same": FileKey(TextForm()), "times": times}), Same)


def _taper_key(size: Unit) -> FileKey:
    return FileKey(NumberForm(taper_unit(size), bound=True), required=False)


def _swept_forms(given: GivenForm) -> list[_StandInForm]:
    spaced = KeysForm({"from": FileKey(given), "to": FileKey(given), "count": FileKey(CountForm())})
    listed = KeysForm({"values": FileKey(ListForm(given))})
    return [_StandInForm(spaced, _evenly_spaced), _StandInForm(listed, Swept)]


def _varying_forms(values: ListForm, unit: Unit) -> list[_StandInForm]:
    fractions = FileKey(ListForm(GivenForm(Unit(""))), required=False)
    polyline = KeysForm({"through": FileKey(values), "at": fractions})
    spline = KeysForm({"spline": FileKey(values), "taper": _taper_key(unit)})
    zones = KeysForm({"zones": FileKey(values), "at": fractions})
    return [
        _StandInForm(polyline, Polyline),
        _StandInForm(spline, Spline),
        _StandInForm(zones, lambda zones, at=None: Zones(zones, at)),
    ]


def _free_or_zoned(
    zones: int | None = None, at: tuple[float, ...] | None = None, **settings: Number
) -> StandIn:
    """`{min, max, zones: 3}` is short for three zones that are each free."""
    free = Free(**settings)  # type: ignore[arg-type]
    if zones is None:
        if at is not None:
            raise InputError("at", "needs `zones`, whose ends it gives")
        return free
    if not 2 <= zones <= _MOST_ZONES:
        raise InputError("zones", f"must be from 2 to {_MOST_ZONES}; leave it out for one")
    for name in ("points", "taper"):
        if name in settings:
            raise InputError(name, "cannot stand beside `zones`: remove either")
    for name, setting in settings.items():
        if isinstance(setting, Swept):
            remedy = "list the zones, sweep it in the first, and let the others follow by `same`"
            raise InputError(name, f"cannot be swept beside `zones`: {remedy}")
    starts = free.start if isinstance(free.start, tuple | list) else [free.start] * zones
    if len(starts) != zones:
        raise InputError("start", f"has {len(starts)} values for {zones} zones")
    return Zones(tuple(free.updated(start=start) for start in starts), at)


def _evenly_spaced(count: int, **ends: float) -> Swept:
    """The values of `{from, to, count}`."""
    fewest = 1 if ends["from"] == ends["to"] else 2
    if not fewest <= count <= MOST_SWEPT_VALUES:
        raise InputError("count", f"must be from 2 to {MOST_SWEPT_VALUES:,}")
    return Swept.between(ends["from"], ends["to"], count)
