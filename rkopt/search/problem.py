"""A model's layout as pure functions of its numbers: to analyse it, and to search it."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.mechanics.mesh import Mesh
from rkopt.model.check import Check
from rkopt.model.model import GRAVITY, Model
from rkopt.model.outline import Outline
from rkopt.model.solution import Assessment, Buckling, Solution
from rkopt.parameters.packing import Fractions, Layout, Numbers, Variables, fill, pack
from rkopt.runtime.programs import Compiled
from rkopt.search.result import Analysis

RATES = {"mass": "unit_weight", "cost": "cost", "carbon": "carbon"}
"""The property of a material that each objective needs."""
MOST_SEGMENTS = 200
MOST_REFINEMENTS = 2


class Problem:
    """Everything that models of one layout share, their compiled code included."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.variables = layout, Variables(layout)
        indices = self.variables.indices
        self.mesh = Mesh(indices.analysis.segments or indices.structure.default_segments(indices))
        """For the search. Every verdict comes from its refinement."""
        self._stacked = indices.structure.stacked(indices)
        self.search = jax.jit(self._search)
        """The objective and the utilisations on that mesh, traced once for all who need them."""
        self.check = jax.jit(self._check)
        """Likewise on the fine mesh, without the places and the arrangements of the loads."""
        self._compiled: dict[str, Compiled] = {}

    def finer(self) -> "Problem | None":
        """With twice the segments, if that is allowed."""
        model, segments = self.layout.indices(), 2 * self.mesh.segments
        layout, _ = pack(model.updated(analysis=model.analysis.updated(segments=segments)))
        return problem_of(layout) if segments <= MOST_SEGMENTS else None

    def design(self, numbers: Numbers, fractions: Fractions) -> Model:
        """The model as its user would write it, with nothing left free. Not for `jit`."""
        values = self.variables.values(numbers, fractions).clip(*self.variables.bounds(numbers))
        return fill(self.variables.indices, numbers, values)

    def filled(self, numbers: Numbers, fractions: Any = ()) -> Model:
        """The model as the solvers take it."""
        values = self.variables.values(numbers, fractions) if self.variables.count else ()
        return fill(self._stacked, numbers, values)

    def assess(
        self, numbers: Numbers, fractions: Any, mesh: Mesh
    ) -> tuple[Float[Array, ""], Assessment]:
        """The objective, and what it comes from."""
        model = self.filled(numbers, fractions)
        assessment = model.structure.solve(model, mesh).assessment()
        return _total(_quantities(model, assessment), model.objective), assessment

    def _search(self, numbers: Numbers, fractions: Fractions) -> tuple[Any, dict[str, Any]]:
        objective, assessment = self.assess(numbers, fractions, self.mesh)
        return objective, {name: check.utilisation for name, check in assessment.checks.items()}

    def _check(self, numbers: Numbers, fractions: Fractions) -> tuple[Any, Assessment]:
        objective, assessment = self.assess(numbers, fractions, self.mesh.refined())
        checks = {
            name: Check(utilisation=check.utilisation, scale=check.scale)
            for name, check in assessment.checks.items()
        }
        return objective, assessment._replace(checks=checks)

    def analysis(self, numbers: Numbers, fractions: Any = ()) -> Analysis:
        model = self.filled(numbers, fractions)
        return self._analysis(model, model.structure.solve(model, self.mesh.refined()))

    def report(self, numbers: Numbers, fractions: Any) -> tuple[Analysis, Buckling | None]:
        model = self.filled(numbers, fractions)
        solution = model.structure.solve(model, self.mesh.refined())
        return self._analysis(model, solution), solution.buckling()

    def _analysis(self, model: Model, solution: Solution) -> Analysis:
        assessment = solution.assessment()
        quantities = _quantities(model, assessment)
        return Analysis(
            volume=_total(quantities, "volume"),
            objective=_total(quantities, model.objective),
            quantities=quantities,
            utilisation={name: highest(c.utilisation) for name, c in assessment.checks.items()},
            checks=assessment.checks,
            sound=jnp.asarray(assessment.sound),
            response=solution.response(),
        )

    def outline(self, numbers: Numbers, fractions: Any) -> Outline:
        model = self.filled(numbers, fractions)
        return model.structure.outline(model, self.mesh.refined())

    @cached_property
    def traced_analysis(self) -> Callable[[Numbers], Analysis]:
        """Traced once, however often users call it inside their own transformations."""
        return jax.jit(self.analysis)

    def compiled(self, name: str, function: Callable[..., Any], once: bool = False) -> Compiled:
        """The one compilation of a function, whose `name` must say all that is static in it."""
        if name not in self._compiled:  # of two threads that come here at once, the first wins
            self._compiled.setdefault(
                name, Compiled(function, self._name and self._name + name, once)
            )
        return self._compiled[name]

    def constant(self, name: str, find: Callable[[], int]) -> int:
        """A number that takes a trace to find, and so is kept like a program."""
        return int(self.compiled(name, find, once=True)())

    @cached_property
    def _name(self) -> str | None:
        """None if it has records from outside rkopt, whose source the cache cannot watch."""

        def ours(tree: Any) -> bool:
            kind, _ = tree.node_data() or (tuple, None)
            known = kind.__module__.split(".")[0] in ("rkopt", "builtins", "collections")
            return known and all(map(ours, tree.children()))

        return repr(self.layout) if ours(self.layout.tree) else None


@lru_cache(maxsize=32)
def problem_of(layout: Layout) -> Problem:
    return Problem(layout)


def highest(utilisation: Any) -> Float[Array, ""]:
    """The largest entry, or NaN if any is: a compiled maximum alone may drop it."""
    entries = jnp.append(jnp.ravel(utilisation), -jnp.inf)
    # Picked by its index: the derivative of a maximum seeks it again by equality, and may miss.
    return jnp.where(jnp.isnan(entries).any(), jnp.nan, entries[entries.argmax()])


def _quantities(model: Model, assessment: Assessment) -> dict[str, dict[str, Any]]:
    quantities = {}
    for name, volume in assessment.volumes.items():
        quantities[name] = {"volume": volume}
        for measure, key in RATES.items():
            if (rate := getattr(model.all_materials()[name], key)) is not None:
                quantities[name][measure] = volume * rate / (GRAVITY if measure == "mass" else 1)
    return quantities


def _total(quantities: dict[str, dict[str, Any]], measure: str) -> Any:
    return jnp.asarray(sum(amounts[measure] for amounts in quantities.values()))
