"""Whole arrangements of the loads, for analyses in which their effects do not add up."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.arrangement import Arrangement, Case, Presence
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.envelope import ByCase, Envelope, Factors, LinesByLoad
from rkopt.mechanics.frames.influence import Influence
from rkopt.mechanics.frames.tilt import Tilt

MOST_CHOICES = 4
"""Up to this many loads that come and go, or change sign, are tried in every way."""


class LoadingEffects(NamedTuple):
    """Of several loadings, at the points or at the stations alone."""

    forces: Float[Array, "dofs loadings members places"]
    movements: Float[Array, "dofs loadings members places"]
    reactions: Float[Array, "dofs loadings joints"]

    def of_loadings(self, part: slice) -> "LoadingEffects":
        return jax.tree.map(lambda values: values[:, part], self)

    def at_stations(self, members: Members) -> "LoadingEffects":
        forces = members.at_stations(self.forces)
        return self._replace(forces=forces, movements=members.at_stations(self.movements))


class Loadings(NamedTuple):
    """Several ways for the loads of one envelope to stand."""

    factors: Float[Array, "cases loadings"]
    traffic: dict[str, Float[Array, "2 loadings _chain segments"]]
    """Each moving load's force on each segment, and its first moment."""

    @classmethod
    def worst(
        cls, envelope: Envelope, factors: Factors | None, cases: ByCase, lines: LinesByLoad
    ) -> "Loadings":
        """Those under which some responses read most, given their readings and influence lines."""

        def most(cases: ByCase, lines: LinesByLoad) -> Float[Array, ""]:
            return envelope.combine(cases, lines, factors, None)[0].sum()

        return cls(*jax.grad(most, (0, 1))(cases, lines))

    @classmethod
    def every(cls, envelope: Envelope, factors: Factors | None) -> "Loadings | None":
        """All that there are, or None if there are too many to try."""
        if any(factors is None or name in factors for name in envelope.moving):
            return None
        choices = [_choice(envelope, factors, case) for case in envelope.cases]
        distinct = [choice for choice in dict.fromkeys(choices) if choice is not None]
        if len(distinct) > MOST_CHOICES:
            return None
        # Each loading is the worst for a made-up response, which reads ±1 under each case.
        ways = np.array(list(product(*([1, -1] for _ in distinct), [1]))).T
        signs = ways[[-1 if choice is None else distinct.index(choice) for choice in choices]]
        # A load acts where it reads more than zero, so its reversible part must not outweigh it.
        sizes = np.array([0.5 if case.reversible else 1.0 for case in envelope.cases])
        readings = jnp.asarray(signs * sizes[:, None])
        return cls.worst(envelope, factors, readings, _no_traffic(envelope, readings.shape[1]))

    @classmethod
    def total(cls, envelope: Envelope) -> "Loadings":
        """The one with all loads that have one position and sign, and are in no group."""
        factors = jnp.asarray(in_total(envelope)[:, None], dtype=float)
        return cls(factors, _no_traffic(envelope, 1))

    @classmethod
    def full(cls, envelope: Envelope, factors: Factors | None) -> "Loadings":
        """The one with as much as can act at once, and each lane on its whole way."""
        even = np.array([1.0, 0.0])[:, None, None, None]
        lines = {name: each + even for name, each in _no_traffic(envelope, 1).items()}
        return cls.worst(envelope, factors, jnp.ones((len(envelope.cases), 1)), lines)

    @classmethod
    def none(cls, envelope: Envelope, count: int) -> "Loadings":
        """So many, with no load in any."""
        return cls(jnp.zeros((len(envelope.cases), count)), _no_traffic(envelope, count))

    @classmethod
    def joined(cls, parts: Sequence["Loadings"]) -> "Loadings":
        return jax.tree.map(lambda *arrays: jnp.concatenate(arrays, axis=1), *parts)

    @property
    def size(self) -> int:
        """How many there are."""
        return self.factors.shape[1]

    def part(self, first: int, count: int) -> "Loadings":
        return jax.tree.map(lambda amounts: amounts[:, first : first + count], self)

    def effects(self, envelope: Envelope) -> LoadingEffects:
        """At first order. Nothing is solved again."""
        cases = envelope.effects
        effects = LoadingEffects(
            forces=jnp.einsum("icmp,ck->ikmp", cases.forces, self.factors),
            movements=jnp.einsum("icmp,ck->ikmp", cases.movements, self.factors),
            reactions=jnp.einsum("icj,ck->ikj", cases.reactions, self.factors),
        )
        for name, amounts in self.traffic.items():
            influence = envelope.influence[envelope.moving[name].chain]
            effects = jax.tree.map(jnp.add, effects, _traffic_effects(influence, amounts))
        return effects

    def forces(self, envelope: Envelope) -> Float[Array, "dofs loadings members points"]:
        """Of `effects`, the forces alone."""
        forces = jnp.einsum("icmp,ck->ikmp", envelope.effects.forces, self.factors)
        for name, amounts in self.traffic.items():
            forces += envelope.influence[envelope.moving[name].chain].forces(amounts)
        return forces

    def tilt(self, envelope: Envelope) -> Tilt | None:
        """That of all its loads together; None if none has any."""
        members = envelope.frame.members
        parts = []
        for name, (tilt, _) in envelope.tilts.items():
            if name in self.traffic:
                influence = envelope.influence[envelope.moving[name].chain]
                weight = influence.weights(self.traffic[name])
                on_points = jnp.pad(weight, ((0, 0), (0, 0), (0, members.segments + 1)))
                on_joints = jnp.zeros((self.size, 1))
            else:
                factor = self.factors[envelope.cases.index(Case(name, reversible=False))]
                on_points = factor[:, None, None] * envelope.frame.restraints.standing[:, None]
                on_joints = factor[:, None]
            parts.append(
                Tilt(tilt.at_points[:, None] * on_points, tilt.at_joints[:, None] * on_joints)
            )
        return jax.tree.map(lambda first, *rest: sum(rest, first), *parts) if parts else None

    def arrangement(self, envelope: Envelope, index: Int[Array, ""]) -> Arrangement:
        """One of them, which can describe itself."""
        traffic = {name: amounts[:, index] for name, amounts in self.traffic.items()}
        return envelope.arranged(self.factors[:, index], traffic)


def in_total(envelope: Envelope) -> Bool[np.ndarray, " cases"]:
    """The cases of the loads that have one position and sign, and are in no group."""
    apart = {case.load for case in envelope.cases if case.reversible}
    apart |= {name for name, presence in envelope.loads.items() if presence.group is not None}
    return np.array([case.load not in apart for case in envelope.cases], bool)


def _choice(envelope: Envelope, factors: Factors | None, case: Case) -> Case | Presence | None:
    """What decides in which of two ways a case acts under this combination; None if it has one."""
    if factors is not None and case.load not in factors:
        return None
    presence = envelope.loads[case.load]
    if case.reversible or (factors is not None and len(factors[case.load]) > 1):
        return case
    if presence.together is not None:
        return presence
    return None if presence.permanent else case


def _traffic_effects(
    influence: Influence, amounts: Float[Array, "2 loadings chain segments"]
) -> LoadingEffects:
    forces = influence.forces(amounts)
    return LoadingEffects(
        forces=forces,
        movements=influence.movements(amounts, forces),
        reactions=jnp.einsum("iujcs,ukcs->ikj", influence.reactions, amounts),
    )


def _no_traffic(envelope: Envelope, count: int) -> LinesByLoad:
    """No traffic, or influence lines that draw none."""
    segments = envelope.frame.members.segments
    return {
        name: jnp.zeros((2, count, len(load.chain), segments))
        for name, load in envelope.moving.items()
    }
