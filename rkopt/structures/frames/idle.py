"""Warnings for what an arch or a frame is given, and what then changes nothing.

Loads and limits give their own. These are of materials, supports, groups, stages and
influence lines.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from rkopt.checks.resistance import section_uses
from rkopt.loads.cases import frame_loads
from rkopt.loads.frame_load import FrameLoad
from rkopt.mechanics.frames.dofs import ROTATION
from rkopt.model.caveats import no_effect
from rkopt.model.frame_model import FrameModel
from rkopt.model.honour import unused_materials
from rkopt.parameters.names import quoted, some
from rkopt.structures.frames.influence_lines import InfluenceLine
from rkopt.structures.frames.stages import Stage, StageState, timeline


def idle_warnings(
    described: FrameModel, stages: Mapping[str, Stage], lines: Mapping[str, InfluenceLine]
) -> list[str]:
    """Of a model that is valid."""
    return [
        *_of_materials(described),
        *_of_springs(described),
        *_of_groups(described),
        *_of_stages(described, stages),
        *_of_influence_lines(lines),
    ]


def _of_materials(described: FrameModel) -> Iterator[str]:
    geometry, materials = described.geometry, described.model.all_materials()
    used = set(geometry.made_of)
    has_bars = geometry.members_where(lambda section: section.is_reinforced()).any()
    if has_bars or section_uses(described):
        used.add("reinforcement")
    yield from unused_materials(described.model, used)

    has_shear_area = geometry.members_where(lambda section: "shear_area" in section.sizes())
    no_modulus = np.array([materials[name].shear_modulus is None for name in geometry.made_of])
    if members := described.topology.named(has_shear_area & no_modulus):
        yield no_effect("shear_area", f"the material of {some(members)} has no `shear_modulus`")


def _of_springs(described: FrameModel) -> Iterator[str]:
    restraints = described.geometry.restraints
    idle = restraints.loose() & (np.asarray(restraints.spring)[ROTATION] > 0)
    for joint in np.array(described.topology.joints)[idle]:
        cause = "every member is hinged there"
        yield f"The spring against rotation at `{joint}` restrains no member: {cause}."


def _of_groups(described: FrameModel) -> Iterator[str]:
    """A group of one is most often a name that is spelt in two ways."""
    loads = described.model.loads
    sizes = Counter(load.group for load in loads.values())
    for name, load in loads.items():
        if load.group is not None and sizes[load.group] == 1:
            alone = f"The load `{name}` is alone in its group `{load.group}`"
            yield f"{alone}, so it excludes no other. If that is meant, use `optional: true`."


def _of_influence_lines(lines: Mapping[str, InfluenceLine]) -> Iterator[str]:
    for name, line in lines.items():
        if line.joint is not None and line.member is not None:
            cause = "a reaction is placed by its `joint`, and `members` lists the load's way"
            yield no_effect(f"structure.influence_lines.{name}.member", cause)


def _of_stages(described: FrameModel, stages: Mapping[str, Stage]) -> Iterator[str]:
    if not stages:
        return
    geometry, loads = described.geometry, frame_loads(described.model)
    states = timeline(stages, geometry, loads)
    for (name, stage), state in zip(stages.items(), states, strict=True):
        key = f"structure.stages.{name}"
        if hinges := stage.idle_hinges(geometry, state):
            yield no_effect(f"{key}.hinges", f"no member has a moment to lose at {quoted(hinges)}")
        standing = set(np.array(geometry.made_of)[state.restraints.standing])
        if stage.creep is not None and not standing.intersection(stage.creeping):
            yield no_effect(f"{key}.creep", "no member that stands is of a `creeping` material")
    for name, load in loads.items():
        acting = [state for state in states if name in state.loads]
        yield from _of_staged_load(described, name, load, acting)


def _of_staged_load(
    described: FrameModel, name: str, load: FrameLoad, acting: Sequence[StageState]
) -> Iterator[str]:
    """`acting` holds the stages in which the load is on."""
    topology = described.topology
    when = "while it acts"
    if load.imposes_movement and not load.is_transient():
        acting = acting[:1]  # whatever is built later is made to fit
        when = "when it comes on"
    standing = np.any([state.restraints.standing for state in acting], axis=0)
    reached = np.any([state.reached for state in acting], axis=0)

    missed = [joint for joint in load.loaded_joints() if not reached[topology.at([joint])].any()]
    if (listed := load.loaded_members()) is not None:
        # A set is missed only if all of it is: the rest of it may be meant for a later load.
        missed += [each for each in listed if not standing[topology.mask([each])].any()]
    if missed:
        yield f"The load `{name}` misses {some(missed)}: nothing stands there {when}."
