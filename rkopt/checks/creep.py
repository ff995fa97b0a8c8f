"""Final displacements of timber, by EN 1995-1-1, 2.2.3.

A load with the factor ψ in a combination, of which the share ψ2 lasts, moves the structure by
ψ + ψ2 kdef times what it does at once. So creep is only another set of factors.
"""

from collections.abc import Mapping
from functools import reduce

import jax.numpy as jnp

from rkopt.checks.scope import Scope
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.model.caveats import Caveats
from rkopt.model.frame_model import FrameModel
from rkopt.model.model import Model, material_key
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number
from rkopt.sections.durations import Creep


def after_creep(scope: Scope, model: Model) -> Scope:
    """With the factors that give final displacements. The check that creeps most counts for all."""
    if scope.limit.displacement is None or not (of_checks := _of_checks(model)):
        return scope
    creep = Creep(*(reduce(jnp.maximum, values) for values in zip(*of_checks, strict=True)))
    marked = model.quasi_permanent()
    lasting = {
        name: marked.get(name, 0.0) if load.marked_as() else creep.lasting
        for name, load in model.loads.items()
        if load.is_transient()
    }
    situations = [_crept(each, creep.factor, lasting) for each in scope.situations]
    return scope._replace(situations=situations)


def _crept(
    situation: DesignSituation, k_def: Number, lasting: Mapping[str, Number]
) -> DesignSituation:
    """`lasting` has ψ2 of each load that comes and goes. All others creep in full."""

    def final(name: str, factor: Number) -> Number:
        return factor + k_def * (lasting[name] * jnp.sign(factor) if name in lasting else factor)

    factors = situation.factors
    if factors is None:
        factors = dict.fromkeys(situation.envelope.loads, (1.0,))
    crept = {name: tuple(final(name, each) for each in own) for name, own in factors.items()}
    return situation._replace(factors=crept)


def validate_creep(described: FrameModel) -> None:
    """Raise `InputError` where displacements do not add."""
    if described.model.analysis.order == 2 and limits_creep(described):
        cause = "2 does not go with a limit on the `displacement` of timber, whose creep is added"
        raise InputError(
            "analysis.order", f"{cause} load by load: the check allows for sway itself"
        )


def creep_caveats(described: FrameModel) -> Caveats:
    """What the final displacements leave out."""
    if not limits_creep(described):
        return Caveats()
    materials = described.model.all_materials()
    return Caveats(
        [
            f"displacement from strain in shear, which needs {material_key(name)}.shear_modulus"
            for name in dict.fromkeys(described.geometry.made_of)
            if materials[name].timber is not None and materials[name].shear_modulus is None
        ]
    )


def limits_creep(described: FrameModel) -> bool:
    """Whether any limit on displacement allows for it."""
    limited = any(each.limit.displacement is not None for each in described.coverage())
    return limited and bool(_of_checks(described.model))


def _of_checks(model: Model) -> list[Creep]:
    checks = [each.check for each in (model.limits, *model.limits.parts.values()) if each.check]
    return [creep for check in checks if (creep := check.creep()) is not None]
