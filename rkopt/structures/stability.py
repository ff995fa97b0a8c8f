"""The buckling factor of an arch or a frame, and the limit on it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.discrete import Group
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.stability.basis import MOST_UNKNOWNS, RotationFlexibility, count_unknowns
from rkopt.mechanics.stability.buckling import Modes, buckle
from rkopt.model.check import Check
from rkopt.model.limits import Limits
from rkopt.model.model import Model
from rkopt.model.solution import Buckling
from rkopt.sections.shapes import Bar
from rkopt.structures.member_checks import DesignSituation, Worst


class Bifurcation(NamedTuple):
    """How one situation buckles under each of the loadings that are tried."""

    situation: DesignSituation
    basis: RotationFlexibility
    loadings: Loadings
    modes: Modes

    def first_mode(self) -> tuple[Float[Array, " turns"], Float[Array, "2 members stations"]]:
        """Its turns, and its ux and uy, scaled so that the largest movement is 1, right or up."""
        worst = jnp.argmax(self.modes.inverse_factor[:, 0])
        movements = self.basis.movements(self.modes.couples[worst, 0])
        # Of two places that move alike, as in a symmetric structure, the first decides the sign.
        size = (movements**2).sum(0).ravel()
        x, y = movements.reshape(2, -1)[:, jnp.argmax(size >= size.max() * (1 - 1e-6))]
        support_displacements = size.max() > 0
        sign = jnp.sign(jnp.where(jnp.abs(x) > jnp.abs(y), x, y))
        scale = (
            support_displacements
            * sign
            / jnp.sqrt(jnp.where(support_displacements, x**2 + y**2, 1.0))
        )
        return self.modes.rotations[worst, 0] * scale, movements * scale


def bending(groups: Sequence[Group]) -> Bool[np.ndarray, " members"]:
    """The members that are not bars."""
    bends = np.ones(sum(len(members) for members, _ in groups), bool)
    for members, section in groups:
        bends[members] = not isinstance(section, Bar)
    return bends


def too_large(groups: Sequence[Group]) -> bool:
    return count_unknowns(bending(groups)) > MOST_UNKNOWNS


def bifurcations(
    model: Model, situations: Sequence[DesignSituation], mesh: Mesh
) -> list[Bifurcation]:
    """One for each situation. At second order the flexibility serves that analysis as well."""
    known: dict[Solver, RotationFlexibility] = {}
    found = []
    for situation in situations:
        if (envelope := situation.envelope).solver not in known:
            bends = bending(envelope.frame.groups)
            gaps = model.analysis.order == 2
            known[envelope.solver] = RotationFlexibility(envelope.solver, bends, mesh, gaps)
        basis = known[envelope.solver]
        found.append(Bifurcation(situation, basis, *buckle(envelope, situation.factors, basis)))
    return found


def _limited(limits: Limits, found: Sequence[Bifurcation]) -> list[Bifurcation]:
    """Those under the combinations for which a buckling limit is set; all, if there is none."""
    if limits.buckling is None or not limits.combinations:
        return list(found)
    return [each for each in found if each.situation.combination in limits.combinations]


def buckling(limits: Limits, found: Sequence[Bifurcation]) -> Buckling:
    """The lowest factor of all, and its mode."""
    found = _limited(limits, found)
    shares = jnp.stack([each.modes.inverse_factor[:, 0].max() for each in found])
    share = shares.max()
    factor = jnp.where(share > 0, 1 / jnp.where(share > 0, share, 1.0), jnp.inf)
    finite = jnp.stack([jnp.isfinite(each.modes.inverse_factor).all() for each in found]).all()
    mode = jnp.stack([each.first_mode()[1] for each in found])[shares.argmax()]
    return Buckling(jnp.where(finite, factor, jnp.nan), mode)


def buckling_check(limits: Limits, found: Sequence[Bifurcation], mesh: Mesh) -> Check:
    """The utilisation is the limit over the factor: [loadings, modes, 1]."""
    limit: Any = limits.buckling
    found = _limited(limits, found)
    shares = jnp.concatenate([each.modes.inverse_factor for each in found])
    firsts = [(each.situation, each.loadings, each.modes.inverse_factor[:, 0]) for each in found]
    worst = None if mesh.searching else governing(firsts)
    return Check(
        utilisation=limit * shares[..., None], limit=limit, scale=-limit, arrangement=worst
    )


def governing(
    tried: Sequence[tuple[DesignSituation, Loadings, Float[Array, " loadings"]]],
) -> Worst:
    """The loading with the largest of these values."""
    arrangements = []
    for situation, loadings, values in tried:
        title = ", ".join(filter(None, [situation.envelope.title, situation.combination]))
        arrangements.append(loadings.arrangement(situation.envelope, values.argmax(), title))
    largest = jnp.stack([values.max() for *_, values in tried])
    return Worst(arrangements=tuple(arrangements), governing=largest.argmax())
