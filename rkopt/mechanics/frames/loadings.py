"""Whole arrangements of the loads, for analyses in which their effects do not add up."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.loads.traffic import Lines
from rkopt.mechanics.frames.element import triple
from rkopt.mechanics.frames.envelope import Arrangement, Envelope, Factors
from rkopt.mechanics.mesh import gauss_rule

_MOST_CHOICES = 4
"""Up to this many loads that come and go, or change sign, are tried in every way."""


class Loadings(NamedTuple):
    """Several ways for the loads of one envelope to stand."""

    factors: Float[Array, "cases loadings"]
    traffic: dict[str, Float[Array, "2 loadings chain segments"]]
    """Each moving load's force on each segment, and its first moment."""

    @classmethod
    def worst(
        cls,
        envelope: Envelope,
        factors: Factors | None,
        cases: Float[Array, "cases loadings"],
        lines: dict[str, Lines],
    ) -> "Loadings":
        """Those under which gauges read most, given their readings and their influence lines."""

        def most(cases: Any, lines: dict[str, Lines]) -> Any:
            return envelope.combine(cases, lines, factors, None)[0].sum()

        return cls(*jax.grad(most, (0, 1))(cases, lines))

    @classmethod
    def every(cls, envelope: Envelope, factors: Factors | None) -> "Loadings | None":
        """All that there are, or None if there are too many to try."""
        acting = [name for name in envelope.loads if factors is None or name in factors]
        if any(name in envelope.traffic for name in acting):
            return None

        def varies(name: str) -> bool:
            load, several = envelope.loads[name], factors is not None and len(factors[name]) > 1
            return load.optional or load.group is not None or several

        choices = [n in acting and (reversible or varies(n)) for n, reversible in envelope.cases]
        if sum(choices) > _MOST_CHOICES:
            return None
        # A load acts where it reads more than zero, so a swing must not outweigh its own load.
        signs = np.array(list(product(*([1, -1] if choice else [1] for choice in choices)))).T
        cases = (
            signs
            * np.array([0.5 if reversible else 1.0 for _, reversible in envelope.cases])[:, None]
        )
        return cls.worst(envelope, factors, jnp.asarray(cases), _nowhere(envelope, cases.shape[1]))

    @classmethod
    def total(cls, envelope: Envelope) -> "Loadings":
        """The one with all loads that have one position and sign, and are in no group."""
        apart = {name for name, reversible in envelope.cases if reversible}
        apart |= {name for name, load in envelope.loads.items() if load.group is not None}
        factors = [name not in apart for name, _ in envelope.cases]
        return cls(jnp.asarray(np.array(factors, float)[:, None]), _nowhere(envelope, 1))

    @classmethod
    def joined(cls, parts: Sequence["Loadings"]) -> "Loadings":
        return jax.tree.map(lambda *arrays: jnp.concatenate(arrays, axis=1), *parts)

    def effects(self, envelope: Envelope) -> Float[Array, "2 3 loadings members points"]:
        """The forces and the movements at first order. Nothing is solved again."""
        members, standing = envelope.frame.members, envelope.effects
        both = jnp.stack([standing.forces, standing.movements])
        both = jnp.einsum("ficmp,ck->fikmp", both, self.factors)
        nodes, weights, _ = gauss_rule(members.order)
        for name, amounts in self.traffic.items():
            influence = envelope.influence[envelope.traffic[name].members]
            on = np.eye(len(members.x))[influence.chain]
            shares = np.stack([weights, 3 * weights * (2 * nodes - 1)])
            weight = jnp.einsum("ukcs,cm,ug->kmsg", amounts, on, shares)
            weight = weight.reshape(*weight.shape[:2], -1)
            wrench = members.summed(triple(0.0, -weight, -weight * members.at_gauss(members.x)))
            start, displacement = (
                jnp.einsum("iumcs,ukcs->ikm", ends, amounts)[..., None]
                for ends in (influence.start, influence.displacement)
            )
            forces = members.forces(wrench + start)
            lost = members.integral(members.relative_displacement(members.strains(forces)))
            both += jnp.stack([forces, members.movements(displacement - lost)])
        return both

    def arrangement(self, envelope: Envelope, index: Any, title: str) -> Arrangement:
        """One of them, which can describe itself."""
        return Arrangement(
            cases=envelope.cases,
            factors=self.factors[:, index],
            traffic={name: amounts[:, index] for name, amounts in self.traffic.items()},
            x=chain_stations(envelope),
            loads=dict(envelope.traffic),
            title=title,
        )


def chain_stations(envelope: Envelope) -> dict[str, Float[Array, "chain stations"]]:
    """x along the way that each moving load takes."""
    x = envelope.frame.members.at_stations(envelope.frame.position()[0])
    return {name: x[envelope.influence[t.members].chain] for name, t in envelope.traffic.items()}


def _nowhere(envelope: Envelope, count: int) -> dict[str, Any]:
    """No traffic, or influence lines that draw none."""
    segments, ways = envelope.frame.members.segments, chain_stations(envelope)
    return {name: jnp.zeros((2, count, len(x), segments)) for name, x in ways.items()}
