"""The limits that shells honour: stress, buckling and displacement."""

from collections.abc import Collection

import jax.numpy as jnp

from rkopt.model.caveats import Caveats
from rkopt.model.check import Check, stress_check
from rkopt.model.criterion import Criterion
from rkopt.model.limits import Limits
from rkopt.model.model import Model
from rkopt.model.risk import Risk, Unscreened
from rkopt.model.span_limit import SpanLimit
from rkopt.parameters.names import quoted
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number
from rkopt.structures.shells.inputs import require_property
from rkopt.structures.shells.risks import ShellBucklingRisk, ShellStrengthRisk, StressedPart
from rkopt.structures.shells.solution import ShellSolution
from rkopt.structures.shells.state import ShellStresses


class ShellCriterion(Criterion[Model, ShellSolution]):
    """One way in which a shell may fail."""

    def caveats(self, described: Model) -> Caveats:
        unset = [name for name in self.limits if getattr(described.limits, name) is None]
        return Caveats([f"{name}: no limit was set" for name in unset])


class ShellStress(ShellCriterion):
    """Compression and tension, in the shell and in each of its ribs. Parts may name only ribs."""

    limits = ("compression", "tension")
    in_parts = True

    def __init__(self, ribs: Collection[str]) -> None:
        self._ribs = ribs

    def validate(self, described: Model) -> None:
        for name, part in described.limits.parts.items():
            if not set(part.members) <= set(self._ribs):
                kind = described.structure.kind
                present = ", ".join(self._ribs) or "none"
                cause = f"may name only rings, ties and edge members; this {kind} has {present}"
                raise InputError(f"limits.parts.{name}.members", cause)

    def caveats(self, described: Model) -> Caveats:
        """Limits on displacement, or on ribs alone, must not pass for a check of its strength."""
        limits, loads = described.limits, list(described.loads)
        judged = limits.strength_limits() or limits.buckling is not None
        if judged or not (loads and (limits.given() or limits.parts)):
            return super().caveats(described)
        warning = f"The shell's strength is not checked under {quoted(loads)}: limit its stress."
        return super().caveats(described)._replace(warnings=[warning], unchecked=loads)

    def evaluate(self, solution: ShellSolution) -> dict[str, Check]:
        limits = solution.model.limits
        checks = _stress_checks("", solution.state.stresses, limits.compression, limits.tension)
        for name, rib in solution.state.ribs.items():
            compression = _limit_on_rib(limits, name, "compression")
            tension = _limit_on_rib(limits, name, "tension")
            checks |= _stress_checks(f"{name}.", rib.stresses, compression, tension)
        return checks

    def risks(self, solution: ShellSolution) -> list[Risk]:
        model, state = solution.model, solution.state
        stressed = {model.structure.kind: ("material", state.stresses)}
        for name, rib in state.ribs.items():
            stressed[name] = (rib.material or "material", rib.stresses)
        parts = [
            StressedPart(
                name=name,
                material=material,
                least=stresses.least,
                greatest=stresses.greatest,
                tension=_limit_on_rib(model.limits, name, "tension"),
                compression=_limit_on_rib(model.limits, name, "compression"),
            )
            for name, (material, stresses) in stressed.items()
        ]
        return [ShellStrengthRisk(parts=tuple(parts))]


class ShellBuckling(ShellCriterion):
    """Local buckling under the membrane forces, at every station."""

    limits = ("buckling",)

    def validate(self, described: Model) -> None:
        if described.limits.buckling is not None:
            require_property(described, "modulus", "the buckling limit")
            require_property(described, "poisson", "the buckling limit")

    def evaluate(self, solution: ShellSolution) -> dict[str, Check]:
        factor = solution.model.limits.buckling
        if factor is None:
            return {}
        stations = solution.state.stresses.stations
        ratios, where = stations.worst(solution.inverse_buckling_factors)
        check = Check(utilisation=factor * ratios, limit=factor, scale=-factor, **where)
        return {"buckling": check}

    def risks(self, solution: ShellSolution) -> list[Risk]:
        material = solution.model.material
        if material.modulus is None or material.poisson is None:
            return [
                Unscreened(phrase="buckling, which needs material.modulus and material.poisson")
            ]
        members, x, y, _ = solution.state.stresses.stations
        ratios = solution.inverse_buckling_factors
        return [ShellBucklingRisk(members=members, inverse_factors=ratios, x=x, y=y)]


class ShellDisplacement(ShellCriterion):
    """Displacements in x and in y, for a shell whose response has the columns `dx` and `dy`."""

    limits = ("displacement",)

    def validate(self, described: Model) -> None:
        if isinstance(described.limits.displacement, SpanLimit):
            raise InputError("limits.displacement", "a shell has no spans: give a length")
        if described.limits.displacement is not None:
            require_property(described, "modulus", "the displacement limit")

    def evaluate(self, solution: ShellSolution) -> dict[str, Check]:
        limit = solution.model.limits.displacement
        if limit is None or isinstance(limit, SpanLimit):
            return {}
        dx = solution.state.response.columns["dx"]
        dy = solution.state.response.columns["dy"]
        both_ways = jnp.stack([dx, dy, -dx, -dy])
        utilisation, where = solution.state.stresses.stations.worst(both_ways / limit)
        check = Check(utilisation=utilisation, limit=limit, scale=limit, unit="m", **where)
        return {"displacement": check}


def _limit_on_rib(limits: Limits, rib: str, name: str) -> Number | None:
    """The strictest among the parts that name the rib, or else the general limit."""
    in_parts = [getattr(part, name) for part in limits.parts.values() if rib in part.members]
    given = [limit for limit in in_parts if limit is not None]
    return jnp.array(given).min() if given else getattr(limits, name)


def _stress_checks(
    prefix: str, stresses: ShellStresses, compression: Number | None, tension: Number | None
) -> dict[str, Check]:
    checks = {}
    if compression is not None:
        worst, where = stresses.stations.worst(-stresses.least)
        checks[f"{prefix}compression"] = stress_check(worst, compression, tension, **where)
    if tension is not None:
        worst, where = stresses.stations.worst(stresses.greatest)
        checks[f"{prefix}tension"] = stress_check(worst, tension, compression, **where)
    return checks
