"""One way in which a design may fail."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar, Generic, TypeVar

from rkopt.model.caveats import Caveats
from rkopt.model.check import Check
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.risk import Risk
from rkopt.model.vibration import Vibration

Described = TypeVar("Described")
Solved = TypeVar("Solved")


class Criterion(ABC, Generic[Described, Solved]):
    """It owns its limits: what they need, how they are checked, and what they leave out.

    A family of structures decides what its criteria are handed: the model as it is `Described`,
    in plain numbers, and the design once it is `Solved`, which is traced.
    """

    limits: ClassVar[tuple[str, ...]] = ()
    """The keys under `limits` that it honours."""
    in_parts: ClassVar[bool] = False
    """Whether it also honours them under `limits.parts`."""

    @abstractmethod
    def evaluate(self, solution: Solved) -> dict[str, Check]:
        """Its checks by name; none where its limits are not set."""

    def errors(self, solution: Solved) -> list[ErrorEstimate]:
        """Of the approximations that it relies on, besides the mesh."""
        return []

    def risks(self, solution: Solved) -> Sequence[Risk]:
        """The ways of failing that its limits would cover, to be screened where they do not."""
        return []

    def vibrations(self, solution: Solved) -> Mapping[str, Vibration]:
        """The natural modes that it reports, by the name of their frequencies in a result."""
        return {}

    def validate(self, described: Described) -> None:
        """Raise `InputError`, with a full key, if its limits cannot be checked."""

    def caveats(self, described: Described) -> Caveats:
        """What it leaves out, whether or not its limits are set."""
        return Caveats()


def evaluate_all(
    criteria: Iterable[Criterion[Described, Solved]], solution: Solved
) -> dict[str, Check]:
    """The checks of all these criteria, in order."""
    checks: dict[str, Check] = {}
    for criterion in criteria:
        checks |= criterion.evaluate(solution)
    return checks


def all_risks(
    criteria: Iterable[Criterion[Described, Solved]], solution: Solved
) -> tuple[Risk, ...]:
    """The risks of all these criteria, in order."""
    return tuple(risk for criterion in criteria for risk in criterion.risks(solution))
