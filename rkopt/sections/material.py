"""What a member is made of."""

from typing import Annotated

from rkopt.parameters.record import Record
from rkopt.parameters.units import Number, Strength, Unit, UnitWeight


class Material(Record):
    """Any property that nothing uses may be left out."""

    modulus: (
        Annotated[Number, Unit("Pa", "positive", varies=True, plausible=(1e7, 2e12))] | None
    ) = None
    unit_weight: UnitWeight | None = None
    expansion: Annotated[Number, Unit("1/K", "non_negative", plausible=(0, 1e-3))] | None = None
    poisson: Annotated[Number, Unit("", "non_negative", most=0.5)] | None = None
    shear_modulus: Strength | None = None
    """Members of this material strain in shear only if it is given."""
    strength: Strength | None = None
    """Of concrete in compression, or the yield stress of steel."""
    cost: Annotated[Number, Unit("1/m^3", "non_negative")] | None = None
    """Per cubic metre, in any one currency."""
    carbon: Annotated[Number, Unit("kg/m^3", "non_negative")] | None = None
    """Embodied CO₂ equivalent per cubic metre."""
