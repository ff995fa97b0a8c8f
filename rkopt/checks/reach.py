"""What the limits do not reach: a combination, a load, or any member at all."""

from collections.abc import Iterator

import numpy as np

from rkopt.mechanics.frames.topology import MemberMask
from rkopt.model.caveats import Caveats, no_effect
from rkopt.model.frame_model import FrameModel
from rkopt.model.limits import STRESS_LIMITS, Coverage
from rkopt.model.model import Model
from rkopt.parameters.names import quoted, some


def reach_caveats(described: FrameModel) -> Caveats:
    """Without any limit, the verdict itself says that nothing is checked."""
    coverage = described.coverage()
    idle = Caveats(warnings=list(_idle_limits(described, coverage)))
    limits = described.model.limits
    if not (limits.given() or limits.parts or limits.limits_buckling()):
        return idle
    combinations = _unchecked_combinations(described.model, coverage)
    return Caveats.joined([combinations, _unchecked_loads(described, coverage), idle])


def _unchecked_combinations(model: Model, coverage: list[Coverage]) -> Caveats:
    in_force = [each.limit for each in coverage if each.checks_anything()]
    if model.limits.limits_buckling():
        in_force.append(model.limits)
    unchecked = [
        name
        for name in model.combinations
        if not any(limit.holds_under(name) for limit in in_force)
    ]
    remedy = "list it under `limits.combinations`, or under those of a part"
    warnings = [f"No limit covers the combination `{name}`: {remedy}." for name in unchecked]
    return Caveats(warnings=warnings, unchecked=unchecked)


def _unchecked_loads(described: FrameModel, coverage: list[Coverage]) -> Caveats:
    """Loads that escape on the same members share one warning."""
    model, topology = described.model, described.topology
    judged = _judged_members(described, coverage)
    stressed = _stressed(described)
    escapes: dict[str, list[str]] = {}
    for load in model.loads:
        missed = stressed.copy()
        for combination in _combinations_with(model, load):
            missed &= ~judged[combination]
        if missed.any():
            where = "" if missed[stressed].all() else f" in {some(topology.named(missed))}"
            escapes.setdefault(where, []).append(load)
    remedy = "set a `check` or a limit on stress"
    if model.combinations:
        remedy += ", under a combination in which each acts"
    warnings = [
        f"Strength is not checked{where} under {quoted(loads)}: {remedy}."
        for where, loads in escapes.items()
    ]
    return Caveats(warnings=warnings, unchecked=[n for loads in escapes.values() for n in loads])


def _judged_members(described: FrameModel, coverage: list[Coverage]) -> dict[str, MemberMask]:
    """By combination, the members whose strength is checked under it."""
    limits = described.model.limits
    every = described.topology.mask()
    # Where a check needs design loads, the member's other limits are those of service.
    ultimate = [every & each.covered("check") & _is_ultimate(each) for each in coverage]
    has_ultimate = np.any(ultimate, axis=0)
    strength = []
    for each, by_ultimate in zip(coverage, ultimate, strict=True):
        keys = each.limit.strength_limits()
        # A limit on compression says nothing of a cable.
        of_cables = each.covered(*(key for key in keys if key != "compression"))
        own = np.where(described.geometry.cables, of_cables, each.covered(*keys))
        strength.append((each.limit, np.where(has_ultimate, by_ultimate, own)))
    if limits.buckling is not None and not any(each.limit.strength_limits() for each in coverage):
        strength = [(limits, every)]  # a study of buckling alone

    judged = {}
    for name in described.combination_names():
        holding = [members for limit, members in strength if limit.holds_under(name)]
        judged[name] = np.any([~every, *holding], axis=0)
    return judged


def _is_ultimate(coverage: Coverage) -> bool:
    check = coverage.limit.check
    return check is not None and check.needs_design_loads


def _combinations_with(model: Model, load: str) -> list[str]:
    """Those that give it a factor other than zero."""
    if not model.combinations:
        return [""]
    factors = {name: np.asarray(each.get(load, 0)) for name, each in model.combinations.items()}
    return [name for name, factor in factors.items() if factor.any()]


def _stressed(described: FrameModel) -> MemberMask:
    """The members that have a stress: a rigid area has none, unless it bends and has a depth."""
    return ~described.geometry.members_where(
        lambda section: section.is_rigid() and (not section.bends or section.hides_bending_stress())
    )


def _idle_limits(described: FrameModel, coverage: list[Coverage]) -> Iterator[str]:
    """A warning for each limit that is left with nothing to check."""
    limits = described.model.limits
    if limits.combinations and not limits.given() and not limits.limits_buckling():
        cause = "it belongs to the general limits, and none is set. A part lists its own"
        yield no_effect("limits.combinations", cause)
    stressed = _stressed(described)
    for each in coverage:
        for name, members in each.members.items():
            key = f"limits.{each.prefix}{name}"
            if not members.any() and not each.joints:
                yield no_effect(key, "parts replace it on every member")
            elif name in STRESS_LIMITS and not (members & stressed).any():
                yield no_effect(key, "its members are rigid, and have no stress")
        if each.limit.names_edge_stress():
            yield from _edges_without_limit(described, coverage, each)


def _edges_without_limit(
    described: FrameModel, coverage: list[Coverage], edge_stress: Coverage
) -> Iterator[str]:
    """The check `edge_stress` has no limit of its own."""
    combinations = list(filter(edge_stress.limit.holds_under, described.combination_names()))
    bare = edge_stress.covered("check") & _stressed(described)
    for each in coverage:
        if any(map(each.limit.holds_under, combinations)):
            bare &= ~each.covered(*STRESS_LIMITS)
    if bare.any():
        where = some(described.topology.named(bare))
        remedy = "`edge_stress` needs a limit on `compression` or `tension`"
        yield f"`limits.{edge_stress.prefix}check` checks nothing in {where}: {remedy}."
