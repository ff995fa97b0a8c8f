"""The movements of a frame whose reinforced members have cracked, crept and shrunk.

Under each loading, the elastic forces give every section its long-term strains. What these add to
the elastic strains is imposed on the frame, which keeps its members joined and supported. That is
the unit-load integral of the long-term curvature, and it is exact in a determinate structure.
"""

import jax.numpy as jnp
import numpy as np

from rkopt.checks.reinforced import everywhere, reinforced_rows, reinforced_sections
from rkopt.checks.scope import Scope
from rkopt.checks.solved import SolvedFrame
from rkopt.checks.tried import ONLY_LIKELIEST, require_first_order, tried_loadings
from rkopt.mechanics.frames.actions import Actions, respond
from rkopt.mechanics.frames.dofs import triple
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.stability.deformed import DeformedEnvelope
from rkopt.model.frame_model import FrameModel
from rkopt.model.model import material_key
from rkopt.parameters.record import InputError
from rkopt.sections.codes.eurocode2.materials import validate_grade
from rkopt.sections.corners import Corners

KEY = "analysis.long_term"


def in_the_long_term(solved: SolvedFrame, scope: Scope) -> Scope:
    """A scope whose situations have those movements, if the model asks for them."""
    if solved.model.analysis.long_term is None or scope.limit.displacement is None:
        return scope
    found = solved.once(moving_situations)
    return scope._replace(situations=[s for s in found if scope.limit.holds_under(s.combination)])


def moving_situations(solved: SolvedFrame) -> list[DesignSituation]:
    """Those in which displacement is judged and drawn."""
    model = solved.model
    if model.analysis.long_term is None:
        return list(solved.situations)
    coverage = model.limits.coverage(solved.frame.topology, model.combinations)
    limits = [each.limit for each in coverage if each.limit.displacement is not None]
    return [
        _cracked(solved, situation)
        for situation in solved.first_order
        if any(limit.holds_under(situation.combination) for limit in limits)
    ]


def validate_long_term(described: FrameModel) -> None:
    """Raise `InputError` where it cannot be honoured, or would change nothing."""
    model, rows = described.model, reinforced_rows(described.geometry)
    if model.analysis.long_term is None:
        return
    require_first_order(described, KEY)
    if model.limits.needs_durations():
        raise InputError(KEY, "cannot be combined with the creep of timber: remove either")
    if not rows.size:
        raise InputError(KEY, "is for reinforced members, but no section has bars")
    if all(each.limit.displacement is None for each in described.coverage()):
        raise InputError(KEY, "acts only in a limit on `displacement`, but none is set")
    for name in dict.fromkeys(np.array(described.geometry.made_of)[rows].tolist()):
        concrete, key = model.all_materials()[name], material_key(name)
        if concrete.strength is None:
            raise InputError(f"{key}.strength", f"is missing, but `{KEY}` needs it")
        validate_grade(concrete, key)


def left_out(described: FrameModel) -> list[str]:
    """Phrases for what is not checked."""
    if described.model.analysis.long_term is None:
        return []
    return [
        "in long-term displacement: cracks from earlier, greater loads or from restrained "
        f"shrinkage; creep of members with no bars; and, {ONLY_LIKELIEST}"
    ]


def _cracked(solved: SolvedFrame, situation: DesignSituation) -> DesignSituation:
    envelope, long_term = situation.envelope, solved.model.analysis.long_term
    assert long_term is not None
    frame, members = envelope.frame, envelope.frame.members
    rows = reinforced_rows(frame.geometry)
    section = reinforced_sections(solved.model, frame, rows, everywhere)
    section = section._replace(corners=Corners(solved.mesh.rounds_kinks))
    offset = frame.properties.top[rows] - section.stack.axis

    loadings, are_all = tried_loadings(situation)
    first = loadings.effects(envelope)
    normal, _, moment = first.forces[:, :, rows]
    axial, curvature = long_term.strains(section, normal, moment + normal * offset)
    elastic = members.strains(first.forces)[:, :, rows]
    final = triple(axial + curvature * offset, elastic[1] * (1 + long_term.creep), curvature)
    added = jnp.zeros(first.forces.shape).at[:, :, rows].set(final - elastic)
    further, _ = respond(envelope.solver, Actions(strains=added))

    moved = first._replace(movements=first.movements + further.movements)
    deformed = DeformedEnvelope(
        **vars(envelope),
        loadings=loadings,
        second=moved.at_stations(members),
        first=None if are_all else first.at_stations(members),
    )
    return situation._replace(envelope=deformed)
