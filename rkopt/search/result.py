"""What analysing, optimising and sweeping return."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from jaxtyping import ArrayLike, Bool, Float, Shaped

from rkopt.model.check import Check
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.model import Model
from rkopt.model.outline import Outline
from rkopt.model.risk import Caution
from rkopt.model.solution import Buckling, Response
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Number

Status = Literal["optimal", "analysed", "violated", "infeasible", "not_converged", "unsolvable"]
"""`unsolvable` is for a point of a sweep alone: on its own it would be refused as bad input."""
TOLERANCE = 1e-3
"""A limit holds while its utilisation is no further above 1 than this."""
_SCREEN = "_screen"


class Analysis(Record):
    """One design under its loads, in SI. It is a pytree, so it passes through `jit` and `vmap`."""

    volume: Number
    objective: Number
    """The model's objective: m³, kg, money, or kg of CO₂."""
    quantities: dict[str, dict[str, Number]]
    """By material: `volume`, and `mass`, `cost` and `carbon` where it has their rates."""
    utilisation: dict[str, Number]
    """By limit, at the worst place; 1 is at the limit."""
    checks: dict[str, Check]
    """By limit, everywhere."""
    sound: Bool[ArrayLike, ""]
    """False for a mechanism or for equations with no solution, whose numbers mean nothing."""
    response: Response
    """Forces, stresses and movements; what it holds depends on the kind of structure."""
    resolved: Bool[ArrayLike, ""] = True
    """False if the mesh or the polynomial terms are too coarse for the numbers to be trusted."""
    errors: tuple[ErrorEstimate, ...] = ()
    """The estimates behind `resolved`."""

    @cached_property
    def cautions(self) -> dict[str, Caution]:
        """As those of a `Result`. The design is screened when they are first read.

        An analysis has none once it has passed through `jit`, `grad` or `vmap`, and then raises
        `InputError`.
        """
        screen = vars(self).get(_SCREEN)
        if screen is None:
            cause = "are not found under `jit`, `grad` or `vmap`: call `analyse` on plain numbers"
            raise InputError("cautions", cause)
        return screen()

    def screened_by(self, screen: Callable[[], dict[str, Caution]]) -> "Analysis":
        """With the function that finds its cautions. That is no field, so JAX leaves it behind."""
        return self.updated(**{_SCREEN: screen})


class Governing(NamedTuple):
    """Where one limit comes nearest to failing."""

    utilisation: float
    value: float
    """What is limited there, in `unit`."""
    limit: float
    unit: str
    member: str | None
    x: float | None
    y: float | None
    loads: str
    """How the loads stand, in words; empty if they can stand in only one way."""


class History(NamedTuple):
    """The search that led to the result, step by step."""

    objective: Float[np.ndarray, " steps"]
    utilisation: Float[np.ndarray, " steps"]
    """The highest of all limits; zero if there are none."""


@dataclass(frozen=True)
class Result:
    """A design and the verdict on it, in SI. Its arrays are NumPy's."""

    status: Status
    message: str
    model: Model
    """As given."""
    design: Model
    """With every free number filled in."""
    volume: float
    objective: float
    quantities: dict[str, dict[str, float]]
    variables: dict[str, float | Float[np.ndarray, " _controls"]]
    """By dotted key: a float, or the control values of a number that varies."""
    utilisation: dict[str, float]
    governing: dict[str, Governing]
    active: tuple[str, ...]
    """The limits that hold the optimum where it is."""
    at_bounds: dict[str, str]
    """The variables that touch `min`, `max` or, if they vary, `min and max`."""
    shadow_prices: dict[str, float]
    """Objective saved per unit by which a limit is raised. Empty unless the design is optimal."""
    buckling: Buckling | None
    not_checked: tuple[str, ...]
    warnings: tuple[str, ...]
    history: History
    starts: tuple[float, ...]
    """The objective that each start reached; NaN if it did not end optimal."""
    analysis: Analysis
    outline: Outline
    start_outline: Outline | None
    """Of the usual start; None if nothing was free."""
    lateral_buckling: Buckling | None = None
    """Across the plane, if `limits.lateral_buckling` is set."""
    cautions: dict[str, Caution] = field(default_factory=dict)
    """The ways of failing that no limit covers, and that it comes near: a `value` and a `message`
    by name. They leave the status as it is."""
    not_screened: tuple[str, ...] = ()
    """The ways of failing for which it could not be screened, each with the reason."""
    profiles: dict[str, str] = field(default_factory=dict)
    """The name of each profile that was chosen from a list, by its dotted key."""
    continuous_objective: float | None = None
    """The optimum if all that is chosen from lists could lie between their entries. None if
    nothing is chosen, or if that search did not end optimal."""

    @property
    def gap(self) -> float | None:
        """The share by which the objective of an optimal choice exceeds `continuous_objective`."""
        if self.continuous_objective is None or self.status != "optimal":
            return None
        return self.objective / self.continuous_objective - 1

    @property
    def buckling_factor(self) -> float | None:
        """Infinite if nothing buckles, and None if it is not calculated for this structure."""
        return None if self.buckling is None else np.asarray(self.buckling.factor).item()

    @property
    def lateral_buckling_factor(self) -> float | None:
        """Infinite if nothing buckles across the plane, and None if that has no limit."""
        found = self.lateral_buckling
        return None if found is None else np.asarray(found.factor).item()

    @property
    def frequencies(self) -> tuple[float, ...] | None:
        """In the plane, in Hz, lowest first. None without `limits.frequency` or `masses`."""
        return self._frequencies("frequencies")

    @property
    def lateral_frequencies(self) -> tuple[float, ...] | None:
        """Likewise across the plane. None without `limits.lateral_frequency`."""
        return self._frequencies("lateral_frequencies")

    def _frequencies(self, name: str) -> tuple[float, ...] | None:
        found = self.analysis.response.vibrations().get(name)
        return None if found is None else tuple(np.asarray(found.frequencies).tolist())


@dataclass(frozen=True)
class Sweep:
    """One row for each point, in SI. In a grid the last swept number changes fastest."""

    model: Model
    swept: dict[str, Float[np.ndarray, " points"]]
    shape: tuple[int, ...]
    """Of the grid; of a sample, its size alone."""
    status: Shaped[np.ndarray, " points"]
    volume: Float[np.ndarray, " points"]
    objective: Float[np.ndarray, " points"]
    variables: dict[str, Float[np.ndarray, "points ..."]]
    utilisation: dict[str, Float[np.ndarray, " points"]]
    not_checked: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    profiles: dict[str, Shaped[np.ndarray, " points"]] = field(default_factory=dict)
    """The names of those that were chosen from lists, by dotted key."""
    gap: Float[np.ndarray, " points"] | None = None
    """As that of a `Result`, or NaN. None if nothing is chosen from a list."""

    def columns(self) -> dict[str, Shaped[np.ndarray, " points"]]:
        """The columns of sweep.csv."""
        columns = {**self.swept, "status": self.status, "volume": self.volume}
        if self.model.objective != "volume":
            columns[self.model.objective] = self.objective
        for key, values in self.variables.items():
            if values.ndim == 1:
                columns[key] = values
            else:
                for control, column in enumerate(values.T):
                    columns[f"{key}.{control}"] = column
        for name, utilisation in self.utilisation.items():
            columns[f"utilisation.{name}"] = utilisation
        if self.gap is not None:
            columns["gap"] = self.gap
        return columns | self.profiles
