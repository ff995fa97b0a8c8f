"""From the best attempt to a result that says what was found, and how far to trust it."""

from functools import partial
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from rkopt.checks.risks import buckling as buckling_risk
from rkopt.checks.risks.margins import USUAL_FACTOR
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.limits import Limits
from rkopt.model.model import Model
from rkopt.model.outline import Outline
from rkopt.model.risk import Risk, Screening
from rkopt.model.solution import Buckling
from rkopt.search.attempt import Attempt
from rkopt.search.problem import Problem
from rkopt.search.reservations import qualified, refusal_of
from rkopt.search.resolution import LARGEST_ERROR
from rkopt.search.result import TOLERANCE, Analysis, History, Result
from rkopt.search.verdict import governing_of, has_user_limit, message_of, status_of

_REACHED = 1 - 5 * TOLERANCE
"""A limit counts as reached from this utilisation, as the last correction may leave it short."""
_BINDS = 1e-5
"""A limit is active if raising it by its own size would save this share of the objective."""
_TOUCHES = 1e-3
"""A variable is at a bound within this share of its range: not every optimiser ends on it."""


class Findings(NamedTuple):
    """One design, and all that the fine mesh says of it. Its arrays are NumPy's."""

    fractions: Float[np.ndarray, " variables"]
    analysis: Analysis
    buckling: Buckling | None
    buckling_error: ErrorEstimate | None
    lateral_buckling: Buckling | None
    risks: tuple[Risk, ...]
    outline: Outline
    start_outline: Outline | None

    def has_rough_buckling(self) -> bool:
        """Whether the buckling factor is unresolved, though no limit may depend on it."""
        if self.buckling_error is None or not self.analysis.sound:
            return False
        return bool(np.max(self.buckling_error.size) > LARGEST_ERROR)


def conclude(
    model: Model,
    problem: Problem,
    numbers: Float[np.ndarray, " numbers"],
    attempts: list[Attempt],
    findings: Findings,
) -> Result:
    """There are no attempts if nothing is free."""
    analysis = findings.analysis
    best = min(attempts, key=Attempt.rank, default=None)
    status = status_of(analysis, best)
    design = problem.design(numbers, findings.fractions)
    refusal = refusal_of(design) if attempts else None
    if refusal is not None and status == "optimal":
        status = "not_converged"
    governing = {name: governing_of(check) for name, check in analysis.checks.items()}

    prices = {}
    if best is not None and status == "optimal":
        prices = {name: float(price) for name, price in best.recheck.shadow_prices.items()}
    active = tuple(name for name, price in prices.items() if _is_active(analysis, name, price))

    caveats = design.structure.caveats(design)
    screening = _screening(design, findings)
    message = message_of(status, analysis, governing, attempts)
    message = qualified(message, status, caveats.unchecked, refusal, list(screening.cautions))
    return Result(
        status=status,
        message=message,
        model=model,
        design=design,
        volume=float(analysis.volume),
        objective=float(analysis.objective),
        quantities=_quantities(analysis),
        variables=_variables(problem, numbers, findings.fractions),
        utilisation={name: float(value) for name, value in analysis.utilisation.items()},
        governing=governing,
        active=active,
        at_bounds=_at_bounds(problem, findings.fractions),
        shadow_prices={name: price if name in active else 0.0 for name, price in prices.items()},
        buckling=findings.buckling,
        lateral_buckling=findings.lateral_buckling,
        not_checked=(*caveats.not_checked, *screening.not_checked),
        warnings=(
            *caveats.warnings,
            *_design_warnings(design, findings, screening, bool(attempts)),
        ),
        history=_history(best),
        starts=tuple(map(_optimum_of, attempts)),
        analysis=analysis.screened_by(partial(dict, screening.cautions)),
        outline=findings.outline,
        start_outline=findings.start_outline,
        cautions=dict(screening.cautions),
        not_screened=tuple(screening.not_screened),
    )


def _screening(design: Model, findings: Findings) -> Screening:
    described = design.structure.described(design)
    checks = findings.analysis.checks
    return Screening.joined(risk.screen(described, checks) for risk in findings.risks)


def _is_active(analysis: Analysis, name: str, price: float) -> bool:
    reached = analysis.utilisation[name] > _REACHED
    saving = np.abs(np.multiply(price, analysis.checks[name].scale)).max()
    return bool(reached and saving > _BINDS * analysis.objective)


def _design_warnings(
    design: Model, findings: Findings, screening: Screening, searched: bool
) -> list[str]:
    """Those that only its numbers can tell."""
    analysis = findings.analysis
    of_buckling = _buckling_warnings(findings.buckling, design.limits)
    if buckling_risk.NAME in screening.cautions:  # programs that read only warnings must see it
        of_buckling = [screening.cautions[buckling_risk.NAME].message]
    warnings = [*findings.outline.warnings(), *of_buckling, *screening.warnings]
    for vibration in analysis.response.vibrations().values():
        warnings += vibration.warnings()
    if analysis.resolved and findings.buckling_error and findings.has_rough_buckling():
        warnings.append(f"No limit depends on it, but {findings.buckling_error.describe()}")
    if searched and not has_user_limit(analysis):
        warnings.append("No limit is set, so only the bounds hold the design.")
    return warnings


def _quantities(analysis: Analysis) -> dict[str, dict[str, float]]:
    return {
        material: {measure: float(amount) for measure, amount in amounts.items()}
        for material, amounts in analysis.quantities.items()
    }


def _variables(
    problem: Problem,
    numbers: Float[np.ndarray, " numbers"],
    fractions: Float[np.ndarray, " variables"],
) -> dict[str, float | Float[np.ndarray, " _controls"]]:
    values = problem.values(numbers, fractions)
    return {
        key: values[places] if places.ndim else float(values[places])
        for key, places in problem.variables.places.items()
    }


def _at_bounds(problem: Problem, fractions: Float[np.ndarray, " variables"]) -> dict[str, str]:
    at_bounds = {}
    for key, places in problem.variables.places.items():
        sides = []
        if fractions[places].min() < _TOUCHES:
            sides.append("min")
        if fractions[places].max() > 1 - _TOUCHES:
            sides.append("max")
        if sides:
            at_bounds[key] = " and ".join(sides)
    return at_bounds


def _history(best: Attempt | None) -> History:
    """Back from the logarithms in which the search works."""
    if best is None:
        return History(np.zeros(0), np.zeros(0))
    steps = np.asarray(best.history)[: int(best.steps)]
    log_objective = steps[:, 0]
    compressed = steps[:, 1]
    excess = np.where(compressed > 0, np.expm1(compressed), compressed)
    return History(np.exp(log_objective), np.maximum(1 + excess, 0))


def _optimum_of(attempt: Attempt) -> float:
    return float(attempt.recheck.objective) if attempt.optimal else np.nan


def _buckling_warnings(buckling: Buckling | None, limits: Limits) -> list[str]:
    limit = limits.buckling
    codes = [each.check for each in (limits, *limits.parts.values()) if each.check is not None]
    left_to_a_code = limit is None and any(buckling_risk.NAME in code.covers for code in codes)
    if buckling is None or left_to_a_code:
        return []
    factor = np.asarray(buckling.factor).item()
    if not factor < USUAL_FACTOR * (1 - TOLERANCE):
        return []
    warning = f"It buckles {buckling_risk.how_near(factor)}: the factor is {factor:.2f}."
    if limit is None:
        warning += f" Set limits.buckling, usually to {USUAL_FACTOR:g}."
    elif limit < USUAL_FACTOR:
        warning += f" The limit is {limit:g}, where {USUAL_FACTOR:g} is usual."
    return [warning]
