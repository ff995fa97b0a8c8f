"""Refusals of input that several kinds of shell share."""

from rkopt.model.model import Model, material_key
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError, Polyline
from rkopt.parameters.units import Number


def require_property(model: Model, name: str, use: str, material: str = "material") -> None:
    """Raise `InputError` if a material lacks a property. The message says what `use` it has."""
    if getattr(model.all_materials()[material], name) is None:
        raise InputError(f"{material_key(material)}.{name}", f"is needed for {use}")


def refuse_profile(key: str, value: int | Number | Polyline | Spline | None) -> None:
    """For a number that may vary along a member elsewhere, but not here."""
    if isinstance(value, Polyline | Spline):
        raise InputError(key, "must be one number here")
