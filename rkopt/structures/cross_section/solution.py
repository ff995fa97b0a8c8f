"""A lone section, solved: its properties, its stresses and its failure under each demand."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.mesh import Mesh
from rkopt.model.criterion import Criterion, all_risks, evaluate_all
from rkopt.model.limits import Limit
from rkopt.model.risk import Risk
from rkopt.model.solution import Assessment, Solution
from rkopt.parameters.units import Number
from rkopt.sections.concrete.elastic import Cracked, Kern, cracked_stresses
from rkopt.sections.concrete.ultimate import capacity, interaction_curve
from rkopt.sections.corners import Corners
from rkopt.sections.shapes import Properties
from rkopt.structures.cross_section.demands import LoadedSection
from rkopt.structures.cross_section.response import SectionResponse, Ultimate


class SectionSolution(Solution):
    """Quantities are per metre of length."""

    def __init__(self, loaded: LoadedSection, criteria: Sequence[Criterion], mesh: Mesh) -> None:
        self.corners = Corners(mesh.rounds_kinks)
        self.loaded = loaded
        self._criteria = criteria

    @cached_property
    def forces(self) -> Float[Array, "3 demands"]:
        """N, V and M, about the centroid of the outline."""
        return self.loaded.forces()

    @cached_property
    def gross(self) -> Properties:
        """Of the outline alone."""
        return self.loaded.section.properties()

    @cached_property
    def transformed(self) -> Properties:
        """Of the uncracked section with its steel."""
        model, section = self.loaded.model, self.loaded.section
        if model.reinforcement is None or not section.is_reinforced():
            return self.gross
        modular_ratio = model.reinforcement.stated("modulus") / model.material.stated("modulus")
        return section.properties(modular_ratio)

    @cached_property
    def edge_stress(self) -> Float[Array, "2 demands"]:
        """N/A ∓ M/W in the top and the bottom face, positive in tension."""
        normal, _, moment = self.forces
        transformed = self.transformed
        # Steel moves the centroid away from where N acts.
        moment = moment + normal * (self.gross.top - transformed.top)
        top = -moment / transformed.modulus_top
        bottom = moment / transformed.modulus_bottom
        return normal / transformed.area + jnp.stack([top, bottom])

    def assessment(self) -> Assessment:
        volumes: dict[str, Number] = {"material": self.gross.gross_area - self.gross.steel_area}
        if self.loaded.model.reinforcement is not None:
            volumes["reinforcement"] = self.gross.steel_area
        return Assessment(volumes, evaluate_all(self._criteria, self))

    def risks(self) -> tuple[Risk, ...]:
        return all_risks(self._criteria, self)

    def response(self) -> SectionResponse:
        elastic = SectionResponse(
            names=tuple(self.loaded.demands),
            forces=self.forces,
            properties=self.transformed,
            kern=Kern.of(self.transformed),
            stress=self.edge_stress,
            cracked=self._cracked(),
            serving=tuple(self._serving().tolist()),
        )
        return self._with_failure(elastic)

    def _cracked_modular_ratio(self, limit: Limit) -> Number | None:
        if limit.check is None:
            return None
        return limit.check.cracked_modular_ratio(self.loaded.model.material, self.loaded.steel)

    def _cracked(self) -> Cracked | None:
        """By the first check that judges cracked stresses."""
        normal, _, moment = self.forces
        for limit in self.loaded.limit_sets().values():
            modular_ratio = self._cracked_modular_ratio(limit)
            if modular_ratio is not None:
                return cracked_stresses(self.loaded.section, normal, moment, modular_ratio)
        return None

    def _serving(self) -> Bool[np.ndarray, " demands"]:
        """The demands that have limits on their stresses; all, if none has."""
        serving = np.zeros(len(self.loaded.demands), bool)
        for limit in self.loaded.limit_sets().values():
            limits_edges = limit.tension is not None or limit.compression is not None
            if limits_edges or self._cracked_modular_ratio(limit) is not None:
                serving |= self.loaded.covered_by(limit)
        return serving if serving.any() else ~serving

    def _with_failure(self, response: SectionResponse) -> SectionResponse:
        ultimates = tuple(self._ultimates())
        if not ultimates:
            return response
        first = ultimates[0]
        return response.replace(
            failure=first.failure,
            curve=first.curve,
            laws=first.laws,
            safety=first.safety,
            covered=first.covered,
            ultimates=ultimates,
        )

    def _ultimates(self) -> Iterator[Ultimate]:
        """By each check that judges the ultimate load."""
        loaded = self.loaded
        normal, _, moment = self.forces
        for prefix, limit in loaded.limit_sets().items():
            if limit.check is None:
                continue
            laws = limit.check.laws(loaded.model.material, loaded.steel)
            if laws is not None:
                yield Ultimate(
                    key=f"limits.{prefix}check",
                    failure=capacity(loaded.section, laws, normal, moment),
                    curve=interaction_curve(loaded.section, laws),
                    laws=laws,
                    safety=limit.check.global_safety(),
                    covered=tuple(loaded.covered_by(limit).tolist()),
                )
