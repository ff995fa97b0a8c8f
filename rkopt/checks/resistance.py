"""The resistance of sections along members, by the `check` that the limits name."""

from functools import partial
from operator import itemgetter

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.chords import chord_shear
from rkopt.checks.members.uses import judged_as_members
from rkopt.checks.reinforced import between_zero_moments, reinforced_sections
from rkopt.checks.scope import Scope, at_stations, scopes
from rkopt.checks.situations import Situations
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.worst import WorstLoads, worst_of_envelopes
from rkopt.checks.worst_forces import Top, WorstForces
from rkopt.loads.across import loads_across
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.spans import Spans
from rkopt.mechanics.smoothing import larger, widened
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check, Whereabouts
from rkopt.model.frame_model import FrameModel
from rkopt.model.middles import STATIONS_OF_A_CUBIC, with_middles
from rkopt.model.model import material_key
from rkopt.sections import uses
from rkopt.sections.checks import Reinforced, SectionCheck
from rkopt.sections.corners import Corners
from rkopt.sections.material import Material

_SWITCH_SOFTNESS = 0.02
"""Of the way from off to on. Two stations that are partly on hand over within about this much."""


class Resistance(FrameCriterion):
    """Utilisations are [situations, entries, rows, stations], under forces that act together."""

    limits = ("check",)
    in_parts = True

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        checks: dict[str, Check] = {}
        for scope in scopes(solution):
            code = scope.limit.check
            if code is not None and code.probes and "check" in scope.rows:
                found = _section_checks(solution, scope, code)
                checks |= {scope.prefix + name: check for name, check in found.items()}
        return checks

    def validate(self, described: FrameModel) -> None:
        materials = described.model.all_materials()
        steel = described.model.reinforcement or Material()
        for use in section_uses(described):
            use.check.validate_section(use.section, use.member, use.key)
            use.check.validate_materials(materials[use.material], material_key(use.material), steel)
        _refuse_loads_across(described)

    def caveats(self, described: FrameModel) -> Caveats:
        model, found = described.model, section_uses(described)
        steel = model.reinforcement or Material()
        spanning = []
        if any(use.section.has_flanges() for use in found):
            spanning = described.topology.named(np.asarray(Spans.of(described.geometry).known))
        others = described.topology.named(~judged_as_members(described))
        not_checked = uses.not_checked(found, others, steel, spanning) if others else []
        if found:
            cracking = "the effect of cracking: forces and movements come from uncracked stiffness"
            if model.analysis.long_term is not None:
                cracking = "the effect of cracking on forces, which come from uncracked stiffness"
            not_checked.append(cracking)
        factored = model.combinations or any(load.factor != 1 for load in model.loads.values())
        if not factored and any(use.check.needs_design_loads for use in found):
            warning = "Eurocode 2 needs design loads, but none has a factor: give `combinations`."
            return Caveats(not_checked, [warning])
        return Caveats(not_checked)


def section_uses(described: FrameModel) -> list[uses.Use]:
    """Every check of a section's resistance, member by member; the general one first."""
    geometry = described.geometry
    sections = {row: section for rows, section in geometry.sections for row in rows}
    found = []
    for prefix, limit, members, _ in reversed(described.coverage()):
        if limit.check is None or not limit.check.probes:
            continue
        for row in np.flatnonzero(members["check"]):
            name, material = geometry.topology.members[row], geometry.made_of[row]
            found.append(
                uses.Use(f"limits.{prefix}check", limit.check, name, sections[row], material)
            )
    return found


def _refuse_loads_across(described: FrameModel) -> None:
    if not (across := loads_across(described.model)):
        return
    judged = np.isin(described.topology.members, [use.member for use in section_uses(described)])
    reinforced = described.geometry.members_where(lambda section: section.is_reinforced())
    cause = (
        "is reinforced or has a `check`, and neither is calculated for bending across the plane: "
        "leave this load out, or limit `compression` and `tension` in a section with no steel"
    )
    described.refuse_members(f"loads.{across[0]}", judged | reinforced, cause)


def _section_checks(solution: SolvedFrame, scope: Scope, code: SectionCheck) -> dict[str, Check]:
    frame, rows = solution.frame, scope.rows["check"]
    section = reinforced_sections(solution.model, frame, rows, frame.members.at_stations)
    section = section._replace(corners=Corners(scope.mesh.rounds_kinks))
    # The solver's axis counts the steel, and so lies this far below the outline's centroid.
    offset = frame.members.at_stations(frame.properties.top)[rows] - section.stack.axis
    situations = Situations.of(scope.situations, rows)
    if code.covers_shear:
        shear = chord_shear(frame, scope, situations, section, offset)
        section = section._replace(chord_shear=shear)
    if code.narrows_flanges and len(section.stack.widths) > 1:
        section = section._replace(between_zero_moments=between_zero_moments(frame)[rows])
    search = WorstForces(code, section, offset, situations)
    top = search.top(scope.plain_softness)

    place = at_stations(frame, rows)
    checks = {name: Check(utilisation=u, **place) for name, u in code.detailing(section).items()}
    found = {name: top.utilisation[:, entries] for name, entries in search.entries().items()}
    # Where no size varies, nothing is used more between the stations than at them.
    varying = frame.geometry.members_where(lambda shape: bool(shape.varying_sizes()))
    varies = bool(varying[rows].any())
    if scope.mesh.rounds_kinks:
        found = _as_searched(code, section, found, varies)
    elif varies:
        ridges = code.ridges(section, found, search.slopes(top))
        found |= {name: _with_ridges(found[name], ridge) for name, ridge in ridges.items()}
    causes = _worst_loads(scope, top, found) if scope.mesh.explains else {}
    for name, utilisation in found.items():
        # A check that brings its own middles is seen only by a search, which asks for no places.
        where: Whereabouts = place if utilisation.shape[-1] == offset.shape[-1] else {}
        check = Check(utilisation=utilisation, **code.measure(name, section), **where)
        checks[name] = check.updated(arrangement=causes.get(name))
    return checks


def _as_searched(
    code: SectionCheck, section: Reinforced, found: dict[str, Array], varies: bool
) -> dict[str, Array]:
    """With rules that switch on a station early, and ridges in the middles of their segments."""
    found = found | {
        name: in_full * widened(found[name] / in_full, _SWITCH_SOFTNESS)
        for name, in_full in code.in_full(section).items()
    }
    if not varies or jnp.shape(section.stack.depth)[-1] < STATIONS_OF_A_CUBIC:
        return found
    return found | {
        name: with_middles(found[name], partial(section.corners.greater, ridge, scale=1.0))
        for name, ridge in code.estimated_ridges(section, found).items()
    }


def _with_ridges(
    utilisation: Float[Array, "*leading stations"], ridges: Float[Array, "*leading segments"]
) -> Float[Array, "*leading stations"]:
    """Each is read at the higher end of its segment, if it is higher still."""
    falls = jnp.diff(utilisation) < 0
    none = jnp.full_like(utilisation[..., :1], -jnp.inf)
    ahead = jnp.concatenate([jnp.where(falls, ridges, -jnp.inf), none], axis=-1)
    behind = jnp.concatenate([none, jnp.where(falls, -jnp.inf, ridges)], axis=-1)
    return larger(utilisation, larger(ahead, behind, None), None)


def _worst_loads(scope: Scope, top: Top, found: dict[str, Array]) -> dict[str, WorstLoads]:
    """For each criterion. They are found side by side, and so traced once."""
    responses = [LinearResponse(each, scope.rows["check"]) for each in top.direction.swapaxes(0, 1)]
    owners = np.repeat(np.arange(len(found)), [each.shape[1] for each in found.values()])
    own = owners[:, None, None] == np.arange(len(found))[:, None, None, None, None]
    peaks = jnp.where(own, jnp.concatenate(list(found.values()), axis=1), -jnp.inf)
    worst = jax.vmap(partial(worst_of_envelopes, scope.situations, responses))(peaks)
    return {name: jax.tree.map(itemgetter(k), worst) for k, name in enumerate(found)}
