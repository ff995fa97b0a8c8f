"""The sets of forces under which members are checked in one design situation."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.arrangement import Arrangement
from rkopt.mechanics.frames.dofs import NORMAL, ROTATION
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.frames.topology import Rows
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.smoothing import largest

_ONE_WAY = np.array([(1, 0, 1), (1, 0, -1), (1, 0, 0), (0, 1, 0), (0, 0, 1)], float)
_MEASURES = np.vstack([_ONE_WAY, -_ONE_WAY]).T
"""Weights on the strains from N, V and M: either face, and each force alone, in both senses."""
STRAIN_SOFTNESS = 2e-6
"""Kinks between forces are rounded over this strain: about a thousandth of that at failure."""


class ForceSets(NamedTuple):
    """Each of its `loadings`; or, if they are too many, the worst for each of some `measures`."""

    situation: DesignSituation
    forces: Float[Array, "dofs sets members stations"]
    loadings: Loadings | None = None
    measures: LinearResponse | None = None

    @classmethod
    def of(cls, situation: DesignSituation, mesh: Mesh) -> "ForceSets":
        envelope = situation.envelope
        frame = envelope.frame
        if (loadings := Loadings.every(envelope, situation.factors)) is not None:
            return cls(situation, frame.members.at_stations(loadings.forces(envelope)), loadings)

        axial = frame.members.compliance[NORMAL]
        bending = frame.members.compliance[ROTATION] * frame.properties.depth / 2
        strains = frame.members.at_stations(jnp.stack([axial, axial, bending]))
        measures = LinearResponse(_MEASURES[..., None, None] * strains[:, None], frame.rows)
        softness = STRAIN_SOFTNESS if mesh.rounds_kinks else None

        def most(weights: Float[Array, "dofs sets members stations"]) -> Float[Array, ""]:
            return situation.peaks(measures._replace(weights=weights), softness)[0].sum()

        return cls(situation, jax.grad(most)(measures.weights), measures=measures)

    @property
    def size(self) -> int:
        return self.forces.shape[1]

    @property
    def are_loadings(self) -> bool:
        return self.loadings is not None

    def worst_for_each(
        self, values: Float[Array, " tried *entries"], softness: Float[Array, "..."] | float | None
    ) -> Float[Array, " sets *entries"]:
        """Of the loadings that were tried: each set's own, or else the greatest of all."""
        if self.are_loadings:
            return values
        greatest = largest(jnp.moveaxis(values, 0, -1), softness)
        return jnp.broadcast_to(greatest, (self.size, *greatest.shape))

    def arrangement(
        self, utilisation: Float[Array, "sets rows _stations"], rows: Rows
    ) -> Arrangement:
        """How the loads stand where this is highest."""
        envelope, _, factors = self.situation
        if self.loadings is not None:
            found = self.loadings.arrangement(envelope, utilisation.max((1, 2)).argmax())
        else:
            assert self.measures is not None
            own = LinearResponse(self.measures.weights[:, :, rows], rows)
            entry = jnp.broadcast_to(utilisation, own.weights.shape[1:]).argmax()
            found = envelope.arrangement(own, entry, factors)
        return found.updated(title=self.situation.title)
