"""Refuse, or warn of, whatever a structure would otherwise pass over in silence."""

from collections.abc import Collection

from rkopt.model.caveats import no_effect
from rkopt.model.model import Model, Structure, material_key
from rkopt.parameters.plain import default_of, fields_of, plain
from rkopt.parameters.record import InputError, Record

_OF_EVERY_MODEL = ("structure", "material", "loads", "limits", "analysis", "objective")


def refuse_unhonoured(model: Model) -> None:
    """Raise `InputError` for the first key or kind of load that the structure does not honour."""
    structure = model.structure
    honoured = _honoured_keys(structure)

    def under(prefix: str) -> set[str]:
        return {key.removeprefix(prefix) for key in honoured if key.startswith(prefix)}

    refuse_others(structure, model, "", honoured)
    refuse_others(structure, model.analysis, "analysis.", under("analysis."))
    refuse_others(structure, model.limits, "limits.", under("limits."))
    for name, part in model.limits.parts.items():
        refuse_others(structure, part, f"limits.parts.{name}.", under("limits.parts."))
    if model.loads and not structure.carries:
        raise _does_not_apply("loads", structure)
    for name, load in model.loads.items():
        if not isinstance(load, structure.carries):
            cause = f"this {_noun(structure)} cannot take a `{load.kind}` load"
            kinds = [kind.kind for kind in structure.carries if hasattr(kind, "kind")]
            hint = f": it takes only {', '.join(kinds)}" if kinds else ""
            raise InputError(f"loads.{name}.kind", cause + hint)


def refuse_others(
    structure: Structure, record: Record, prefix: str, honoured: Collection[str]
) -> None:
    """Raise `InputError` if any other key of the record differs from its default."""
    for key, field in fields_of(type(record)).items():
        if key not in honoured and plain(getattr(record, field.name)) != plain(default_of(field)):
            raise _does_not_apply(prefix + key, structure)


def unused_materials(model: Model, used: Collection[str]) -> list[str]:
    """A warning for each of `Model.all_materials` that is given, and is not among those `used`."""
    return [
        no_effect(material_key(name), "nothing is made of it")
        for name, material in model.all_materials().items()
        if name not in used and plain(material)
    ]


def _honoured_keys(structure: Structure) -> set[str]:
    keys = {*_OF_EVERY_MODEL, *structure.honours}
    for criterion in structure.criteria():
        keys |= {f"limits.{name}" for name in criterion.limits}
        if criterion.in_parts:
            keys |= {"limits.parts", *(f"limits.parts.{name}" for name in criterion.limits)}
    return keys


def _does_not_apply(key: str, structure: Structure) -> InputError:
    return InputError(key, f"does not apply to this {_noun(structure)}: omit it")


def _noun(structure: Structure) -> str:
    return getattr(structure, "kind", "structure").replace("_", " ")
