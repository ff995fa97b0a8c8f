"""From the best attempt to a result that says what was found, and how far to trust it."""

from typing import Any

import numpy as np

from rkopt.model.check import Check
from rkopt.model.model import Model
from rkopt.model.outline import Outline
from rkopt.model.solution import Buckling
from rkopt.parameters.record import InputError
from rkopt.search.problem import Problem
from rkopt.search.result import TOLERANCE, Analysis, Governing, History, Result, Status
from rkopt.search.two_mesh import AGREEMENT, Attempt

_SAFE_BUCKLING = 3.0
_BINDS = 1e-5
"""A limit is active if raising it by its own size would save this share of the objective."""
_BUILT_IN = {"fit", "equilibrium"}
"""Checks that have no limit of the user's."""
_UNSOLVABLE = (
    "its equations have no accurate solution: look for a rigid member that is made to change "
    "length, a jack that nothing resists, a near mechanism, or stiffnesses that differ enormously"
)


def conclude(
    model: Model,
    problem: Problem,
    numbers: Any,
    attempts: list[Attempt],
    analysis: Analysis,
    buckling: Buckling | None,
    outline: Outline,
    start_outline: Outline | None,
) -> Result:
    """All arrays are NumPy's. There are no attempts if nothing is free."""
    best = min(attempts, key=Attempt.rank, default=None)
    utilisation = {name: float(value) for name, value in analysis.utilisation.items()}
    fails = any(value > 1 + TOLERANCE for value in utilisation.values())
    if not analysis.sound or not (fails or np.isfinite([analysis.objective]).all()):
        raise InputError("structure", _UNSOLVABLE)
    if not fails and np.isnan(list(utilisation.values())).any():
        raise InputError("structure", _UNSOLVABLE)
    status: Any = "violated" if fails else "analysed"
    if best is not None:
        status = str(best.status()) if best.verdict.sound else "not_converged"
        status = "not_converged" if fails and status == "optimal" else status

    fractions: Any = np.zeros(0) if best is None else best.end.fractions
    design, variables = problem.design(numbers, fractions), problem.variables
    values = variables.values(numbers, fractions).clip(*variables.bounds(numbers))
    governing = {name: _governing(check) for name, check in analysis.checks.items()}
    prices = best.verdict.prices if best is not None and status == "optimal" else {}
    active = tuple(
        name
        for name, price in prices.items()
        if utilisation[name] > 1 - 5 * TOLERANCE
        and np.abs(price * analysis.checks[name].scale).max() > _BINDS * analysis.objective
    )
    touches = {key: _touches(fractions[at]) for key, at in variables.places.items()}
    steps = np.zeros((0, 2)) if best is None else best.history[: best.steps]
    excess = np.where(steps[:, 1] > 0, np.expm1(steps[:, 1]), steps[:, 1])
    caveats = design.structure.caveats(design)
    warnings = [*caveats.warnings, *outline.warnings()]
    warnings += _buckling_warnings(buckling)
    if attempts and not utilisation.keys() - _BUILT_IN:
        warnings.append("No limit is set, so only the bounds hold the design.")
    return Result(
        status=status,
        message=_message(status, governing, attempts),
        model=model,
        design=design,
        volume=float(analysis.volume),
        objective=float(analysis.objective),
        quantities={
            name: {measure: float(amount) for measure, amount in amounts.items()}
            for name, amounts in analysis.quantities.items()
        },
        variables={
            key: values[at] if at.ndim else float(values[at])
            for key, at in variables.places.items()
        },
        utilisation=utilisation,
        governing=governing,
        active=active,
        at_bounds={key: side for key, side in touches.items() if side},
        shadow_prices={
            name: float(price) * (name in active) + 0.0 for name, price in prices.items()
        },
        buckling=buckling,
        not_checked=tuple(caveats.not_checked),
        warnings=tuple(warnings),
        history=History(np.exp(steps[:, 0]), np.maximum(1 + excess, 0)),
        starts=tuple(float(a.verdict.objective) if a.optimal else np.nan for a in attempts),
        analysis=analysis,
        outline=outline,
        start_outline=start_outline,
    )


def _governing(check: Check) -> Governing:
    utilisation = np.atleast_1d(check.utilisation)
    index = np.unravel_index(np.argmax(utilisation), utilisation.shape)

    def there(values: Any) -> Any:
        return None if values is None else float(np.broadcast_to(values, utilisation.shape)[index])

    worst, limit, scale = there(utilisation), there(check.limit), there(check.scale)
    # A limit that must be exceeded, such as a buckling factor, has a negative scale.
    with np.errstate(divide="ignore"):
        value = limit + (worst - 1) * scale if scale > 0 else float(np.divide(limit, max(worst, 0)))
    member = None
    if check.members:
        member = check.members[index[-2] if len(check.members) > 1 else 0]
    loads = "" if check.arrangement is None or np.isnan(worst) else check.arrangement.describe()
    return Governing(worst, value, limit, check.unit, member, there(check.x), there(check.y), loads)


def _touches(fractions: Any) -> str:
    sides = {"min": np.min(fractions) < 1e-3, "max": np.max(fractions) > 1 - 1e-3}
    return " and ".join(side for side, touched in sides.items() if touched)


def _buckling_warnings(buckling: Buckling | None) -> list[str]:
    if buckling is None or not buckling.factor < _SAFE_BUCKLING * (1 - TOLERANCE):
        return []
    factor = float(buckling.factor)
    when = "before its loads are reached" if factor < 1 else "with little to spare"
    return [f"It buckles {when}: the factor is {factor:.2f}. Set limits.buckling, usually to 3."]


def _message(status: Status, governing: dict[str, Governing], attempts: list[Attempt]) -> str:
    if status == "optimal":
        best = min(float(a.verdict.objective) for a in attempts if a.optimal)
        agree = sum(
            bool(a.optimal and a.verdict.objective < (1 + AGREEMENT) * best) for a in attempts
        )
        reached = f"{agree} of {len(attempts)} starts reached it"
        return f"Converged, and every limit holds on the finer mesh; {reached}."
    if status == "analysed":
        return "Every limit holds." if governing.keys() - _BUILT_IN else "No limit was set."
    failing = {name: g for name, g in governing.items() if g.utilisation > 1 + TOLERANCE}
    if not failing:
        return "The search stopped early. This design holds its limits, but may not be the least."
    name = max(failing, key=lambda name: failing[name].utilisation)
    opening = {
        "violated": "A limit fails:",
        "infeasible": "No design within the bounds was found to meet the limits. In the nearest,",
        "not_converged": "The search stopped early, at a design where",
    }
    return f"{opening[status]} {_excess(name, failing[name])}."


def _excess(name: str, worst: Governing) -> str:
    if name == "equilibrium" and worst.utilisation > 1.01:
        return f"equilibrium is lost at about {100 / worst.value:.0f} % of the loads"
    factor, unit = {"Pa": (1e-6, " MPa"), "m": (1e3, " mm")}.get(worst.unit, (1, f" {worst.unit}"))
    value, limit = (f"{v * factor:.4g}{unit}".strip() for v in (worst.value, worst.limit))
    words = f"{name} is {value} against a limit of {limit} (utilisation {worst.utilisation:.3f})"
    if worst.member is not None:
        words += f" in {worst.member}"
    if worst.x is not None and worst.y is not None:
        words += f" at x = {worst.x:z.2f} m, y = {worst.y:z.2f} m"
    return words + (f", under {worst.loads}" if worst.loads else "")
