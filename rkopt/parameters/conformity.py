"""The rule of each field of a record, found from its annotation as its form in a file is."""

import dataclasses
from collections.abc import Sequence
from types import NoneType, UnionType
from typing import Annotated, Literal, NamedTuple, Union, get_args, get_origin

from jaxtyping import PyTree

from rkopt.parameters.dimensions import describe_unit
from rkopt.parameters.rules import (
    CountRule,
    EitherRule,
    GivenRule,
    ListRule,
    NamedRule,
    NumberRule,
    ReadsText,
    RecordRule,
    Rule,
    ShortTextRule,
    SwitchRule,
    TextRule,
    TupleRule,
    WordRule,
    is_array,
    is_listed,
    usual,
)
from rkopt.parameters.units import Number, Unit

_PLAIN_RULES: dict[object, Rule] = {
    str: TextRule(),
    int: CountRule(),
    bool: SwitchRule(),
    float: GivenRule(),
}
_ANY_NUMBERS = ListRule(NumberRule("a number", stand_ins=()))
_NUMBER_TYPES = get_args(Number)


class StandsForNumber:
    """Marks the records that any number with a unit may be given as."""


class _NoRuleError(TypeError):
    """An annotation that no file could be read by."""


class FieldRule(NamedTuple):
    """What one field takes."""

    rule: Rule
    field: dataclasses.Field
    nullable: bool
    """Whether None is a value of its own. Otherwise it means the default, as `null` does."""
    single: bool
    """Whether it takes one number, and no list."""

    def conform(self, value: PyTree) -> PyTree:
        """The value as the record keeps it. Raises `InputError`.

        Many numbers may stand for one, as they do in a batch for `jax.vmap` and in the functions
        of sections, which broadcast. `check` refuses that in a model.
        """
        if value is self.field.default or (value is None and self.nullable):
            return value
        if value is None:
            value = self._default()
        elif self.single and type(value) is not float:
            value = usual(value)
            if is_listed(value):
                return self._many_numbers(value)
        return self.rule.conform_at(self._key(), value)

    def check(self, value: PyTree) -> None:
        """Raise `InputError` unless a file could hold this value."""
        if value is not self.field.default and not (value is None and self.nullable):
            self.rule.conform_at(self._key(), value)

    def _key(self) -> str:
        return self.field.name.rstrip("_")

    def _default(self) -> PyTree:
        """None if it has none."""
        if self.field.default_factory is not dataclasses.MISSING:
            return self.field.default_factory()
        return None if self.field.default is dataclasses.MISSING else self.field.default

    def _many_numbers(self, numbers: PyTree) -> PyTree:
        if not is_array(numbers):
            return _ANY_NUMBERS.conform_at(self._key(), numbers)
        if numbers.size == 1:  # as SciPy's solvers pass one number
            return self.rule.conform_at(self._key(), numbers.reshape(()))
        self.rule.conform_at(self._key(), numbers.dtype.type(0))
        return numbers


def field_rules(cls: type) -> dict[str, FieldRule]:
    """By the name of each field. Empty for a record that no file could hold, as a solver's."""
    rules = {}
    for field in dataclasses.fields(cls):
        try:
            rule = rule_of(field.type)
        except _NoRuleError:
            return {}
        nullable = NoneType in get_args(field.type)
        rules[field.name] = FieldRule(rule, field, nullable, _takes_one_number(rule))
    return rules


def rule_of(annotation: object) -> Rule:
    """What a value with this annotation may be, None aside."""
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin is Annotated:
        return _rule_with_unit(arguments)
    if origin in (Union, UnionType):
        return _union_rule([option for option in arguments if option is not NoneType])
    if origin is Literal:
        return WordRule(arguments)
    if origin is dict and arguments[0] is str:
        return NamedRule(rule_of(arguments[1]))
    if annotation == Sequence[float]:
        return _ANY_NUMBERS
    if origin is Sequence or (origin is tuple and arguments[-1] is Ellipsis):
        return ListRule(rule_of(arguments[0]))
    if origin is tuple:
        return TupleRule(tuple(map(rule_of, arguments)))
    if annotation in _PLAIN_RULES:
        return _PLAIN_RULES[annotation]
    if isinstance(annotation, type) and issubclass(annotation, ReadsText):
        return ShortTextRule(annotation)
    if isinstance(annotation, type) and dataclasses.is_dataclass(annotation):
        return RecordRule(annotation)
    raise _NoRuleError(annotation)


def _rule_with_unit(arguments: tuple[object, ...]) -> Rule:
    unit = next((argument for argument in arguments if isinstance(argument, Unit)), None)
    if unit is None or arguments[0] is float:
        return rule_of(arguments[0])
    one = NumberRule(describe_unit(unit.symbol), (StandsForNumber,))
    return dataclasses.replace(one, listed=ListRule(one)) if unit.varies else one


def _union_rule(options: list[type]) -> Rule:
    for option in options:
        if get_origin(option) is Sequence:  # the others are the arrays that may hold it
            return rule_of(option)
    if all(number_type in options for number_type in _NUMBER_TYPES):
        stand_ins = tuple(option for option in options if option not in _NUMBER_TYPES)
        return NumberRule("a number", stand_ins)
    rules = [rule_of(option) for option in options]
    return EitherRule(rules) if len(rules) > 1 else rules[0]


def _takes_one_number(rule: Rule) -> bool:
    first, *others = rule.without_texts() if isinstance(rule, EitherRule) else [rule]
    return isinstance(first, NumberRule) and first.listed is None and not others
