"""What the checks of reinforced sections need, and what they leave out."""

from collections.abc import Sequence
from typing import NamedTuple

from rkopt.model.model import Model
from rkopt.parameters.record import InputError, Record
from rkopt.sections.checks import SectionCheck
from rkopt.sections.codes.eurocode2 import Eurocode2
from rkopt.sections.material import Material
from rkopt.sections.shapes import Layered, Section


class Use(NamedTuple):
    """One check of one member."""

    key: str
    check: SectionCheck
    member: str
    section: Section
    material: str


def validate(model: Model, found: Sequence[Use]) -> None:
    """Raise `InputError` for the first fault."""
    for key, check, member, section, material in found:
        if not isinstance(section, Layered):
            cause = (
                f"`{check.kind}` needs a rectangle, T, I or box, but `{member}` is a {section.kind}"
            )
            mend = "list it under `limits.parts`, with `check: edge_stress` and its own limits"
            raise InputError(key, f"{cause} section" + f": {mend}" * (member != "section"))
        name = material if material in ("material", "reinforcement") else f"materials.{material}"
        check.validate_materials(
            model.all_materials()[material], name, model.reinforcement or Material()
        )
        if isinstance(getattr(model.reinforcement, "modulus", None), Record):
            raise InputError(
                "reinforcement.modulus", "is one number: it cannot vary along a member"
            )


def not_checked(found: Sequence[Use], members: Sequence[str]) -> list[str]:
    """What an engineer must still check, shear included."""
    coded = [use for use in found if isinstance(use.check, Eurocode2)]
    others = [name for name in dict.fromkeys(members) if name not in {use.member for use in coded}]
    left = ["shear and torsion"] if not coded else ["torsion"]
    if coded and others:
        left.append(f"shear in {some(others)}")
    if bare := [use.member for use in coded if getattr(use.section, "stirrups", None) is None]:
        left.append(f"links in {some(bare)}: none is given, and only a slab may do without")
    return list(
        dict.fromkeys([*left, *(item for use in found for item in use.check.not_checked())])
    )


def warnings(model: Model, found: Sequence[Use]) -> list[str]:
    """For arches and frames; a lone section's forces are given already factored."""
    coded = any(isinstance(use.check, Eurocode2) for use in found)
    if coded and not model.combinations and all(v.factor == 1 for v in model.loads.values()):
        return ["Eurocode 2 needs design loads, but none has a factor: give `combinations`."]
    return []


def some(names: Sequence[str]) -> str:
    """The first few, for a message."""
    names = list(dict.fromkeys(names))
    return ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)
