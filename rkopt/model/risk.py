"""The ways of failing that no limit covers, for which every single design is screened."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Generic, NamedTuple, TypeVar

from rkopt.model.check import Check
from rkopt.parameters.record import Record

Described = TypeVar("Described")


class Caution(NamedTuple):
    """One way of failing that no limit covers, and that the design comes near."""

    value: float
    """A factor on the loads, or a ratio that is 1 at failure: the message says which."""
    message: str
    """The figure, the member, and the key that would make it a limit."""


class Screening(NamedTuple):
    """What screening found, and what it could not look at."""

    cautions: Mapping[str, Caution] = MappingProxyType({})
    """By the name of the way of failing."""
    not_screened: Sequence[str] = ()
    """Phrases, each with its reason."""
    warnings: Sequence[str] = ()
    """Sentences on a limit that is set, but may not do what was meant."""
    not_checked: Sequence[str] = ()
    """Phrases for what was assumed in finding no caution."""

    @classmethod
    def joined(cls, parts: Iterable["Screening"]) -> "Screening":
        """In order, with each said once."""
        parts = list(parts)
        cautions = {name: caution for part in parts for name, caution in part.cautions.items()}
        not_screened = dict.fromkeys(phrase for part in parts for phrase in part.not_screened)
        warnings = dict.fromkeys(sentence for part in parts for sentence in part.warnings)
        not_checked = dict.fromkeys(phrase for part in parts for phrase in part.not_checked)
        return cls(cautions, tuple(not_screened), tuple(warnings), tuple(not_checked))


class Risk(Generic[Described], Record, ABC):
    """The numbers by which one way of failing is screened.

    They come out of the traced solution as values alone, and are judged afterwards in NumPy, which
    costs no compiling. A risk is handed the design as its structure's criteria are.
    """

    @abstractmethod
    def screen(self, described: Described, checks: Mapping[str, Check]) -> Screening:
        """Not for `jit`."""


class Unscreened(Risk[object]):
    """A way of failing that cannot be calculated for this structure."""

    phrase: str

    def screen(self, described: object, checks: Mapping[str, Check]) -> Screening:
        return Screening(not_screened=[self.phrase])
