"""Which section check judges which member, and what those checks leave out."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from rkopt.parameters.names import some
from rkopt.sections.checks import SectionCheck
from rkopt.sections.material import Material
from rkopt.sections.shapes import Section


class Use(NamedTuple):
    """One check of one member."""

    key: str
    """Where the file asks for the check, such as `limits.check`."""
    check: SectionCheck
    member: str
    section: Section
    material: str
    """The name of the member's material."""


def not_checked(
    uses: Sequence[Use], members: Iterable[str], steel: Material, spanning: Collection[str] = ()
) -> list[str]:
    """What an engineer must still check in these members, shear included.

    `spanning` names those whose span is known.
    """
    left = _shear_left([use for use in uses if use.check.covers_shear], members)
    for use in uses:
        left += use.check.not_checked() + use.check.beyond_scope(steel)
    flanged = [use for use in uses if use.section.has_flanges()]
    whole = [u.member for u in flanged if not (u.check.narrows_flanges and u.member in spanning)]
    if whole:
        names = some(list(dict.fromkeys(whole)))
        left.append(f"the effective width of the flanges in {names}: their whole width counts")
    return list(dict.fromkeys(left))


def _shear_left(covering: Sequence[Use], members: Iterable[str]) -> list[str]:
    if not covering:
        return ["shear and torsion"]
    left = ["torsion"]
    covered = {use.member for use in covering}
    if others := [name for name in members if name not in covered]:
        left.append(f"shear in {some(others)}")
    if bare := [
        use.member for use in covering if use.check.probes and not use.section.has_stirrups()
    ]:
        left.append(f"links in {some(bare)}: none is given, and only a slab may do without")
    return left
