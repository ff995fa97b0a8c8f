"""The factor on the loads at which an arch or a frame buckles in its plane."""

import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.checks.euler import or_between_ends, with_euler_loads
from rkopt.checks.members.uses import all_judged_as_members
from rkopt.checks.risks.bars import bar_risks
from rkopt.checks.risks.buckling import FrameBucklingRisk
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.worst import worst_of_loadings
from rkopt.loads.cases import frame_loads
from rkopt.mechanics.frames.loadings import MOST_CHOICES
from rkopt.mechanics.stability.basis import LEAST_TERMS, MOST_UNKNOWNS, most_terms
from rkopt.mechanics.stability.bifurcation import Bifurcation, greatest_inverse_factors, too_large
from rkopt.mechanics.stability.euler import bars_with_inertia, bowing
from rkopt.mechanics.stability.truncation import inverse_factor_error
from rkopt.model.caveats import Caveats, no_effect
from rkopt.model.check import Check
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.frame_model import FrameModel
from rkopt.model.risk import Risk, Unscreened
from rkopt.model.solution import Buckling
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number

_LARGEST = f"{MOST_UNKNOWNS // LEAST_TERMS} members that bend, or {MOST_UNKNOWNS:,} bars"
TOO_LARGE = f"takes at most {_LARGEST}: join members that run in line, or leave it out"
MORE_TERMS = (
    "Give thin ties the section `bar`, split a member where its section or its force changes "
    "sharply, or raise analysis.terms if the size of the frame allows."
)
ONLY_LIKELIEST = (
    "every arrangement of the loads for buckling and second order: of many, the likeliest are tried"
)
_REMOTE = 100.0
"""A buckling factor above this is of no concern, and need not be exact."""


class LinearBuckling(FrameCriterion):
    """The utilisation is the limit over the factor: [loadings, modes, 1].

    Where the Euler loads of members count too, all the entries are on one axis.
    """

    limits = ("buckling",)

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        if (limit := solution.model.limits.buckling) is None:
            return {}
        found = _limited(solution)
        inverse_factors = jnp.concatenate([each.modes.inverse_factor for each in found])
        check = Check(utilisation=limit * inverse_factors[..., None], limit=limit, scale=-limit)
        if solution.mesh.explains:
            tried = [(each.situation, each.loadings, each.inverse_factors) for each in found]
            check = check.updated(arrangement=worst_of_loadings(tried))
        return {"buckling": with_euler_loads(check, solution, limit)}

    def errors(self, solution: SolvedFrame) -> list[ErrorEstimate]:
        if (limit := solution.model.limits.buckling) is None:
            return []
        return [_error_under(_limited(solution), limit), *uprights_errors(solution)]

    def risks(self, solution: SolvedFrame) -> list[Risk]:
        if too_large(solution.frame.geometry):
            phrase = f"in-plane buckling and second order, which take at most {_LARGEST}"
            return [Unscreened(phrase=phrase), *bar_risks(solution)]
        return [FrameBucklingRisk.of(solution), *bar_risks(solution)]

    def validate(self, described: FrameModel) -> None:
        _validate_terms(described)
        if described.model.limits.buckling is not None and too_large(described.geometry):
            raise InputError("limits.buckling", TOO_LARGE)

    def caveats(self, described: FrameModel) -> Caveats:
        if all_judged_as_members(described):
            return Caveats()
        if too_large(described.geometry):
            in_plane = f"in-plane buckling: it is calculated for at most {_LARGEST}"
        elif described.model.limits.buckling is None:
            in_plane = "in-plane buckling: no limit was set"
        else:
            in_plane = "snap-through above the given loads: the factor is that of linear buckling"
        not_checked = [in_plane]
        model = described.model
        bars = ~described.geometry.bends()
        if (bars & ~bars_with_inertia(described.geometry)).any():
            not_checked.append("buckling and bending of each bar between its ends")
        elif bars.any():
            not_checked.append("bending and imperfections of each bar between its ends")
        relied_on = model.limits.buckling is not None or model.analysis.order == 2
        if relied_on and may_stand_in_many_ways(described):
            not_checked.append(ONLY_LIKELIEST)
        all_straight = not bowing(described.geometry, model.analysis.order == 2).any()
        if model.analysis.terms is not None and all_straight:
            cause = "each member of this truss is judged by its own Euler load"
            return Caveats(not_checked, [no_effect("analysis.terms", cause)])
        return Caveats(not_checked)


def lowest_buckling(solution: SolvedFrame) -> Buckling | None:
    """The lowest factor of all, and its mode; None if the frame is too large."""
    if too_large(solution.frame.geometry):
        return None
    found = _limited(solution)
    inverse_factors = greatest_inverse_factors(found)
    factor = factor_of(inverse_factors.max())
    finite = jnp.stack([jnp.isfinite(each.modes.inverse_factor).all() for each in found]).all()
    modes = jnp.stack([solution.first_modes[place].movements for place in _places(solution)])
    of_frame = Buckling(jnp.where(finite, factor, jnp.nan), modes[inverse_factors.argmax()])
    return or_between_ends(of_frame, solution)


def factor_of(inverse_factor: Float[Array, ""]) -> Float[Array, ""]:
    """Infinite if it never buckles."""
    buckles = inverse_factor > 0
    return jnp.where(buckles, 1 / jnp.where(buckles, inverse_factor, 1.0), jnp.inf)


def lowest_buckling_error(solution: SolvedFrame) -> ErrorEstimate | None:
    """Of the factor that `lowest_buckling` gives."""
    if too_large(solution.frame.geometry):
        return None
    return _error_under(_limited(solution), _REMOTE)


def factor_error(found: list[Bifurcation], scale: Number) -> ErrorEstimate:
    """The error of the greatest inverse factor, as a share of `scale`."""
    return ErrorEstimate(
        size=inverse_factor_error(found) / scale,
        subject="the buckling factor",
        cause="too few polynomial terms follow its mode",
        refined_by="terms",
        remedy=MORE_TERMS,
    )


def uprights_errors(solution: SolvedFrame) -> list[ErrorEstimate]:
    """Between the joints, only the meshed axis can tell whether hangers or posts reach it."""
    tilts = {name: t for each in solution.first_order for name, t in each.envelope.tilts.items()}
    return [
        ErrorEstimate(
            size=tilt.unreached,
            subject="the buckling factor",
            cause=f"the hangers or posts of the load `{name}` have no length in places",
            refined_by="nothing",
            remedy="Move their `level`, or confine the load to where they reach.",
        )
        for name, tilt in tilts.items()
    ]


def _error_under(found: list[Bifurcation], limit: Number) -> ErrorEstimate:
    """As a share of the utilisation under this limit, or of 1 if that is more."""
    return factor_error(found, jnp.maximum(greatest_inverse_factors(found).max(), 1 / limit))


def may_stand_in_many_ways(described: FrameModel) -> bool:
    """Whether the loads may have too many arrangements for all to be tried."""
    loads = frame_loads(described.model).values()
    moves = any(load.unit_loads(described.topology, 1) for load in loads)
    return moves or len(loads) > MOST_CHOICES


def _validate_terms(described: FrameModel) -> None:
    model = described.model
    if (terms := model.analysis.terms) is None:
        return
    if too_large(described.geometry):
        raise InputError("analysis.terms", f"is for buckling, which {TOO_LARGE}")
    if not described.geometry.bends().any():
        raise InputError("analysis.terms", "has no effect, since no member bends: omit it")
    most = most_terms(bowing(described.geometry, model.analysis.order == 2))
    if not LEAST_TERMS <= terms <= most:
        raise InputError("analysis.terms", f"must be from {LEAST_TERMS} to {most} in this frame")
    if terms > (model.analysis.segments or model.structure.default_segments(model)):
        cause = f"needs a segment for each term: set analysis.segments to {terms} or more"
        raise InputError("analysis.terms", cause)


def _limited(solution: SolvedFrame) -> list[Bifurcation]:
    """Those under the combinations for which a buckling limit is set; all, if there is none."""
    return [solution.bifurcations[place] for place in _places(solution)]


def _places(solution: SolvedFrame) -> list[int]:
    limits = solution.model.limits
    return [
        place
        for place, situation in enumerate(solution.first_order)
        if limits.buckling is None or limits.holds_under(situation.combination)
    ]
