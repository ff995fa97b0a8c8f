"""The forms of a number: given, free, swept, or varying along a member."""

import re
from dataclasses import dataclass, replace
from typing import Any

from rkopt.experiment.document import Tree
from rkopt.experiment.forms import At, Count, Either, Form, Schema
from rkopt.experiment.mappings import Key, Keys
from rkopt.experiment.quantities import describe, looks_numeric, quantity
from rkopt.experiment.sequences import Several
from rkopt.experiment.text import quoted
from rkopt.parameters.choices import Free, Swept
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError, Polyline
from rkopt.parameters.units import Unit

MOST_SWEPT_VALUES = 1_000_000

_ENDS = ("min", "max", "start", "from", "to")


@dataclass
class Given(Form):
    """One number, with or without a unit."""

    unit: Unit

    def fit(self, value: Tree) -> int:
        return isinstance(value, str) and (4 if looks_numeric(value) else 1)

    def parse(self, value: str, at: At) -> float:
        try:
            number, bare, scaled = quantity(value, self.unit.symbol)
        except ValueError as error:
            ratio = "is a ratio" in str(error) and "rise" in at.key.split(".")
            raise InputError(at.key, f"{error}" + ": give it as `rise_ratio`" * ratio) from None
        holder, _, name = at.key.rpartition(".")
        if self.unit.symbol and (name.isdecimal() or name in _ENDS):
            if scaled:
                at.reading.scaled.add(holder)
            elif bare and number:
                at.reading.bare[at.key] = number
        least, most = self.unit.plausible
        typed = len(value) < 16  # a computed optimum may well be next to nothing
        grouped = re.match(r"[1-9]\d{0,2}\.\d{3}(?![\deE])", value)  # 30.000 may mean 30 000
        if (bare or grouped) and typed and number and not least <= abs(number) <= most:
            symbol, mend = self.unit.symbol, "give its unit" if bare else "a point marks decimals"
            cause = f"is read as {number:g} {symbol}, which is unlikely: {mend}"
            cause = cause if symbol else f"is unlikely: {least:g} to {most:g} is usual"
            at.reading.warnings.append(InputError(at.key, f"{quoted(value)} {cause}"))
        return number

    def describe(self) -> str:
        return describe(self.unit.symbol)

    def schema(self, definitions: Schema) -> Schema:
        return {"type": ["number", "string"]}


class Variable(Form):
    """A number of the model, in any of its forms."""

    def __init__(self, unit: Unit, bound: bool = False) -> None:
        """A `bound` of a free number may be swept, but is neither free itself nor varies."""
        self.unit, self.bound = unit, bound
        self.given = given = Given(unit)
        self.listed = None
        self.mappings: dict[Any, Keys] = {
            evenly: Keys({"from": Key(given), "to": Key(given), "count": Key(Count())}),
            Swept: Keys({"values": Key(Several(given))}),
        }
        if bound:
            return
        end = Key(Variable(replace(unit, varies=False), bound=True))
        free = {"min": end, "max": end, "start": Key(given, required=False)}
        self.mappings = {Free: Keys(free), **self.mappings}
        if unit.varies:
            self.listed = Several(Variable(replace(unit, varies=False)))
            fractions = Key(Several(Given(Unit(""))), required=False)
            start = Key(Either((given, Several(given))), required=False)
            self.mappings |= {
                Free: Keys(free | {"start": start, "points": Key(Count(), required=False)}),
                Polyline: Keys({"through": Key(self.listed), "at": fractions}),
                Spline: Keys({"spline": Key(self.listed)}),
            }

    def fit(self, value: Tree) -> int:
        if isinstance(value, dict):
            return max(keys.fit(value) for keys in self.mappings.values())
        return 1 + self.unit.varies if isinstance(value, list) else self.given.fit(value)

    def parse(self, value: Tree, at: At) -> Any:
        if isinstance(value, str):
            return self.given.parse(value, at)
        if isinstance(value, list):
            if not self.listed:
                raise InputError(at.key, "is one number: to sweep it, write {values: [...]}")
            return Polyline(self.listed.parse(value, at))
        if "points" in value and not self.unit.varies:
            raise InputError((at / "points").key, "this number cannot vary along a member")
        build, keys = max(self.mappings.items(), key=lambda entry: entry[1].fit(value))
        if keys.fit(value) < 2:
            forms = "{min, max} to free it, and " * (not self.bound)
            forms += "{from, to, count} or {values} to sweep it"
            raise InputError(at.key, f"must be {self.describe()}; write {forms}")
        given = keys.parse(value, at)
        if (
            build is evenly
            and not 1 + (given["from"] != given["to"]) <= given["count"] <= MOST_SWEPT_VALUES
        ):
            raise InputError((at / "count").key, f"must be from 2 to {MOST_SWEPT_VALUES:,}")
        return build(**given)

    def describe(self) -> str:
        return self.given.describe()

    def schema(self, definitions: Schema) -> Schema:
        name = "bound" if self.bound else "varying_number" if self.unit.varies else "number"
        if name not in definitions:
            forms = [self.given, *self.mappings.values(), *filter(None, [self.listed])]
            definitions[name] = Either(tuple(forms)).schema(definitions)
        return {"$ref": f"#/definitions/{name}"}


def evenly(**given: Any) -> Swept:
    """The values of `{from, to, count}`."""
    return Swept.between(given["from"], given["to"], given["count"])
