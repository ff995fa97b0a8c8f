"""The status of a design, where each limit governs, and the sentence that says so."""

import numpy as np
from jaxtyping import ArrayLike, Float

from rkopt.model.check import Check
from rkopt.parameters.dimensions import limit_text
from rkopt.parameters.record import InputError
from rkopt.search.attempt import AGREEMENT, Attempt
from rkopt.search.result import TOLERANCE, Analysis, Governing, Status

_UNSOLVABLE = (
    "its equations have no accurate solution: look for a rigid member that is made to change "
    "length, a jack that nothing resists, a near mechanism, or stiffnesses that differ enormously"
)
_OPENINGS = {
    "violated": "A limit fails:",
    "infeasible": "No design within the bounds was found to meet the limits. In the nearest,",
    "not_converged": "The search stopped early, at a design where",
}


def status_of(analysis: Analysis, best: Attempt | None) -> Status:
    """Raise `InputError` if its numbers mean nothing. There is no attempt if nothing is free."""
    utilisations = np.array(list(analysis.utilisation.values()))
    fails = (utilisations > 1 + TOLERANCE).any()
    has_numbers = np.isfinite(analysis.objective) and not np.isnan(utilisations).any()
    # A design that has lost its equilibrium has no stresses, but it does have a verdict.
    if not (analysis.sound and (fails or has_numbers)):
        raise InputError("structure", _UNSOLVABLE)
    if not analysis.resolved:
        return "not_converged"
    if best is None:
        return "violated" if fails else "analysed"

    # The re-check and this analysis are separate programs, and both must agree.
    status: Status = best.status().item()
    if status == "unsolvable" or (status == "optimal" and fails):
        return "not_converged"
    return status


def has_user_limit(analysis: Analysis) -> bool:
    """Whether any check comes from a limit that the user set."""
    return any(not check.built_in for check in analysis.checks.values())


def governing_of(check: Check) -> Governing:
    """The entry of a check that comes nearest to failing."""
    utilisation = np.atleast_1d(check.utilisation)
    index = np.unravel_index(np.argmax(utilisation), utilisation.shape)

    def there(values: Float[ArrayLike, "..."]) -> float:
        return float(np.broadcast_to(values, utilisation.shape)[index])

    worst = there(utilisation)
    limit = there(check.limit)
    member = None
    if check.members:
        member = check.members[index[-2] if len(check.members) > 1 else 0] or None
    loads = ""
    if check.arrangement is not None and not np.isnan(worst):
        loads = check.arrangement.describe()
    return Governing(
        utilisation=worst,
        value=_limited_value(worst, limit, there(check.scale)),
        limit=limit,
        unit=check.unit,
        member=member,
        x=None if check.x is None else there(check.x),
        y=None if check.y is None else there(check.y),
        loads=loads,
    )


def message_of(
    status: Status, analysis: Analysis, governing: dict[str, Governing], attempts: list[Attempt]
) -> str:
    """The verdict in words."""
    if not analysis.resolved:
        return _unresolved(analysis, governing)
    if status == "optimal":
        reached = f"{_agreeing(attempts)} of {len(attempts)} starts reached it"
        return f"Converged, and every limit holds on the finer mesh; {reached}."
    if status == "analysed":
        return "Every limit holds." if has_user_limit(analysis) else "No limit was set."
    excess = worst_excess(analysis, governing)
    if excess is None:
        return "The search stopped early. This design holds its limits, but may not be the least."
    return f"{_OPENINGS[status]} {excess}."


def _unresolved(analysis: Analysis, governing: dict[str, Governing]) -> str:
    largest = max(analysis.errors, key=lambda error: np.nan_to_num(error.size).max())
    message = f"The result is unresolved, so no limit is confirmed: {largest.describe()}"
    excess = worst_excess(analysis, governing)
    if excess is None or largest.refined_by == "nothing":
        return message
    return f"{message} As calculated, {excess}."


def worst_excess(analysis: Analysis, governing: dict[str, Governing]) -> str | None:
    """In words; None if no limit fails."""
    failing = [name for name, worst in governing.items() if worst.utilisation > 1 + TOLERANCE]
    if not failing:
        return None
    name = max(failing, key=lambda name: governing[name].utilisation)
    worst = governing[name]
    return analysis.checks[name].failure_in_words(worst.value) or _excess(name, worst)


def _limited_value(utilisation: float, limit: float, scale: float) -> float:
    """The stress, movement or factor that has this utilisation."""
    if scale > 0:
        return limit + (utilisation - 1) * scale
    # A limit that must be exceeded, such as a buckling factor, has a negative scale.
    with np.errstate(divide="ignore"):
        return float(np.divide(limit, max(utilisation, 0)))


def _agreeing(attempts: list[Attempt]) -> int:
    """How many reached the best optimum."""
    optima = [float(attempt.recheck.objective) for attempt in attempts if attempt.optimal]
    alike_below = (1 + AGREEMENT) * min(optima)
    return sum(optimum < alike_below for optimum in optima)


def _excess(name: str, worst: Governing) -> str:
    value = limit_text(worst.value, worst.unit)
    limit = limit_text(worst.limit, worst.unit)
    words = f"{name} is {value} against a limit of {limit} (utilisation {worst.utilisation:.3f})"
    if worst.member is not None:
        words += f" in {worst.member}"
    if worst.x is not None and worst.y is not None:
        words += f" at x = {worst.x:z.2f} m, y = {worst.y:z.2f} m"
    if worst.loads:
        words += f", under {worst.loads}"
    return words
