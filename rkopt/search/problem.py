"""A model's layout as pure functions of its numbers: to analyse it, and to search it."""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from rkopt.mechanics.mesh import Mesh
from rkopt.model.check import Check
from rkopt.model.criterion import evaluate_all
from rkopt.model.estimate import ErrorEstimate, Refinement
from rkopt.model.model import GRAVITY, Model
from rkopt.model.outline import Outline
from rkopt.model.risk import Risk
from rkopt.model.solution import Assessment, Buckling, Response, Solution
from rkopt.parameters.packing import Fractions, Layout, Numbers, Variables, pack
from rkopt.parameters.units import Number
from rkopt.runtime import cache
from rkopt.runtime.programs import CompiledIfRepeated, Programs, Translated
from rkopt.search.resolution import Unresolved
from rkopt.search.result import Analysis

RATES = {"mass": "unit_weight", "cost": "cost", "carbon": "carbon"}
"""The property of a material that each objective needs."""
MOST_SEGMENTS = 200
MOST_REFINEMENTS = 3
"""Each doubles the segments or the terms, and compiles everything again."""

FineCheck = Callable[[Numbers, Fractions], tuple[Float[Array, ""], Assessment]]
"""The objective on the fine mesh, and what it comes from."""

_NOTHING_FREE = np.zeros(0)


class Report(NamedTuple):
    """All that one solution on the fine mesh says of a design."""

    analysis: Analysis
    buckling: Buckling | None
    buckling_error: ErrorEstimate | None
    lateral_buckling: Buckling | None
    risks: tuple[Risk, ...]


class Problem:
    """Everything that models of one layout share, their compiled code included."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.variables = Variables(layout)
        model = self.variables.indices
        segments = model.analysis.segments or model.structure.default_segments(model)
        self.mesh = Mesh(segments, terms=model.analysis.terms)
        """For the search. Every verdict comes from its refinement."""
        self._stacked = model.structure.stacked(model)
        self._search_criteria = layout.indices().structure.search_criteria()
        self.search = jax.jit(self._search)
        """The objective and the utilisations on that mesh, traced once for all who need them."""
        self.check = jax.jit(self._check)
        """Likewise on the fine mesh, without the places and the arrangements of the loads."""
        self.report = jax.jit(self._report)
        """All that the fine mesh says of a design, from one solution."""
        self.programs = Programs(self._identity)

    @property
    def report_program(self) -> Translated[Report]:
        return self.programs.translated("report", self.report)

    @property
    def outline_program(self) -> Translated[Outline]:
        return self.programs.translated("outline", self.outline)

    def finer(self, refinement: Refinement) -> "Problem | None":
        """With twice the segments or the terms, if that is allowed."""
        if refinement == "nothing":
            return None
        model = self.variables.indices  # with nothing left free, so that it can be drawn
        if "analysis.segments" not in model.structure.honours:  # it would refuse its own design
            return None
        mesh: Mesh | None = self.mesh._replace(segments=2 * self.mesh.segments)
        if refinement == "terms":
            mesh = model.structure.with_more_terms(self.mesh)
        if mesh is None or mesh.segments > MOST_SEGMENTS:
            return None
        if not model.structure.affords(model, mesh):
            return None
        described = self.layout.indices()
        method = described.analysis.updated(segments=mesh.segments, terms=mesh.terms)
        layout, _ = pack(described.updated(analysis=method))
        return problem_of(layout)

    def values(
        self,
        numbers: Float[np.ndarray, "*points numbers"],
        fractions: Float[Array | np.ndarray, "*points variables"],
    ) -> Float[np.ndarray, "*points variables"]:
        """The variables as they are reported, which no rounding takes past a bound."""
        values = np.asarray(self.variables.values(numbers, fractions))
        return values.clip(*self.variables.bounds(numbers))

    def design(
        self,
        numbers: Float[np.ndarray, " numbers"],
        fractions: Float[Array | np.ndarray, " variables"],
    ) -> Model:
        """The model as its user would write it, with nothing left free. Not for `jit`."""
        return self.variables.fill(self.variables.indices, numbers, self.values(numbers, fractions))

    def filled(self, numbers: Numbers, fractions: Fractions = _NOTHING_FREE) -> Model:
        """The model as the solvers take it."""
        if not self.variables.count:
            return self.variables.fill(self._stacked, numbers)
        return self.variables.fill(
            self._stacked, numbers, self.variables.values(numbers, fractions)
        )

    def assess(
        self, numbers: Numbers, fractions: Fractions, mesh: Mesh
    ) -> tuple[Float[Array, ""], Assessment]:
        """The objective, and what it comes from."""
        model = self.filled(numbers, fractions)
        assessment = self._assessment(model, model.structure.solve(model, mesh))
        return _total(_quantities(model, assessment), model.objective), assessment

    def analysis(self, numbers: Numbers, fractions: Fractions = _NOTHING_FREE) -> Analysis:
        """On the fine mesh."""
        model = self.filled(numbers, fractions)
        solution = model.structure.solve(model, self.mesh.refined())
        return _analysis(model, self._assessment(model, solution), solution.response())

    @cached_property
    def traced_analysis(self) -> Callable[[Numbers], Analysis]:
        """Traced once, however often users call it, also inside their own transformations."""
        return CompiledIfRepeated(self.analysis)

    def _report(self, numbers: Numbers, fractions: Fractions) -> Report:
        """The analysis, the buckling and what is screened, from one solution."""
        model = self.filled(numbers, fractions)
        solution = model.structure.solve(model, self.mesh.refined())
        analysis = _analysis(
            model, self._assessment(model, solution), solution.illustrated_response()
        )
        buckling = solution.buckling(), solution.buckling_error(), solution.lateral_buckling()
        return Report(analysis, *buckling, solution.risks())

    def check_as_reported(
        self, numbers: Numbers, fractions: Fractions
    ) -> tuple[Float[Array, ""], Assessment]:
        """What `check` gives, without a second trace of the fine mesh."""
        analysis = self.report(numbers, fractions).analysis
        volumes = {name: amounts["volume"] for name, amounts in analysis.quantities.items()}
        checks = _without_places(analysis.checks)
        return analysis.objective, Assessment(volumes, checks, analysis.sound, analysis.errors)

    def outline(self, numbers: Numbers, fractions: Fractions) -> Outline:
        model = self.filled(numbers, fractions)
        return model.structure.outline(model, self.mesh.refined())

    def _assessment(self, model: Model, solution: Solution) -> Assessment:
        """With the checks that keep the free numbers where the model is valid."""
        assessment = solution.assessment()
        checks = assessment.checks | evaluate_all(self._search_criteria, model)
        return assessment._replace(checks=checks)

    def _search(
        self, numbers: Numbers, fractions: Fractions
    ) -> tuple[Float[Array, ""], dict[str, Float[ArrayLike, "..."]]]:
        objective, assessment = self.assess(numbers, fractions, self.mesh)
        return objective, {name: check.utilisation for name, check in assessment.checks.items()}

    def _check(self, numbers: Numbers, fractions: Fractions) -> tuple[Float[Array, ""], Assessment]:
        objective, assessment = self.assess(numbers, fractions, self.mesh.refined())
        return objective, assessment._replace(checks=_without_places(assessment.checks))

    def _identity(self) -> str | None:
        """None if it has records from outside rkopt, whose source the cache cannot watch."""
        return repr(self.layout) if _watched(self.layout.tree) else None


@lru_cache(maxsize=32)
def problem_of(layout: Layout) -> Problem:
    """The same one each time, so that nothing is traced or compiled twice."""
    return Problem(layout)


def highest(utilisation: Float[ArrayLike, "*entries"]) -> Float[Array, ""]:
    """The largest entry, or NaN if any is: a compiled maximum alone may drop it."""
    entries = jnp.append(jnp.ravel(utilisation), -jnp.inf)
    # Picked by its index: the derivative of a maximum seeks it again by equality, and may miss.
    return jnp.where(jnp.isnan(entries).any(), jnp.nan, entries[entries.argmax()])


def _without_places(checks: Mapping[str, Check]) -> dict[str, Check]:
    return {
        name: Check(utilisation=check.utilisation, scale=check.scale)
        for name, check in checks.items()
    }


def _watched(tree: jax.tree_util.PyTreeDef) -> bool:
    node = tree.node_data()
    if node is None:  # a leaf
        return True
    kind, _ = node
    return cache.watches(kind) and all(map(_watched, tree.children()))


def _analysis(model: Model, assessment: Assessment, response: Response) -> Analysis:
    quantities = _quantities(model, assessment)
    checks = assessment.checks
    utilisation = {name: highest(check.utilisation) for name, check in checks.items()}
    errors = jax.lax.stop_gradient(assessment.errors)
    return Analysis(
        volume=_total(quantities, "volume"),
        objective=_total(quantities, model.objective),
        quantities=quantities,
        utilisation={**utilisation},
        checks=checks,
        sound=jnp.asarray(assessment.sound),
        response=response,
        resolved=Unresolved.of(errors, utilisation.values()).resolved,
        errors=errors,
    )


def _quantities(model: Model, assessment: Assessment) -> dict[str, dict[str, Number]]:
    """By material, its volume and whatever it has a rate for."""
    materials = model.all_materials()
    quantities = {}
    for name, volume in assessment.volumes.items():
        amounts = {"volume": volume}
        for measure, key in RATES.items():
            rate = getattr(materials[name], key)
            if rate is not None:
                amounts[measure] = volume * rate
        if "mass" in amounts:  # its rate is a weight
            amounts["mass"] = amounts["mass"] / GRAVITY
        quantities[name] = amounts
    return quantities


def _total(quantities: dict[str, dict[str, Number]], measure: str) -> Float[Array, ""]:
    return jnp.asarray(sum(amounts[measure] for amounts in quantities.values()))
