"""H. Oengo's ultimate load of reinforced concrete (Tallinn, 1941), and the formulas he reviewed."""

from typing import ClassVar

from rkopt.parameters.names import check_name
from rkopt.parameters.units import Factor, Number
from rkopt.sections.checks import (
    CONCRETE_GOVERNS,
    STEEL_GOVERNS,
    ByEntry,
    Forces,
    LimitScale,
    Reinforced,
    Rule,
    SectionCheck,
    bending_probes,
    on_own_side,
)
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.concrete.ultimate import tangent_utilisation
from rkopt.sections.material import Material

_KGF_PER_CM2 = 98066.5
_LEVER_LOSS = {
    "suenson": 0.5,
    "kazinczy": 0.5,
    "saliger_1": 0.4,
    "saliger_2": 0.5,
    "ros": 8 / 15,
    "soviet_1939": 0.53,
    "stuessi": 0.55,
}
"""Each author's k in M = T (d − k T / (f b)), where T is the force in the yielding steel."""


def oengo_laws(concrete: Material, steel: Material) -> Laws:
    """Oengo's laws, which give the mean short-term failure load with no safety factor.

    The concrete's `strength` is the mean of prisms, about 0.8 of that of cubes. His strains,
    equations (33) and (34), rest on prisms of 16 to 39 MPa.
    """
    strength = concrete.stated("strength")
    prism = strength / _KGF_PER_CM2
    peak_per_mille = 0.546 + 0.00364 * prism
    crushing_per_mille = 3.5 + 200 / prism

    steel_modulus = steel.stated("modulus")
    tensile_yield = steel.stated("strength")
    compressive_yield = steel.compressive_yield
    return Laws(
        strength=strength,
        peak_strain=peak_per_mille / 1000,
        crushing_strain=crushing_per_mille / 1000,
        exponent=2.0,
        steel_modulus=steel_modulus,
        tensile_yield=tensile_yield,
        compressive_yield=tensile_yield if compressive_yield is None else compressive_yield,
        proportional_limit=steel.proportional_limit,
        hardening=steel.hardening,
    )


def reviewed_moment(
    author: str,
    width: Number,
    effective_depth: Number,
    steel_area: Number,
    prism_strength: Number,
    yield_stress: Number,
) -> Number:
    """By a period formula, the failure moment in N·m of a rectangle whose one layer yields.

    The `author` is `suenson`, `kazinczy`, `saliger_1`, `saliger_2`, `ros` (M. Roš, EMPA),
    `soviet_1939` or `stuessi`. None of them holds where the concrete governs.
    """
    check_name("author", author, _LEVER_LOSS, "formula")
    tension = steel_area * yield_stress
    lever_arm = effective_depth - _LEVER_LOSS[author] * tension / (prism_strength * width)
    return tension * lever_arm


class Oengo(SectionCheck):
    """Oengo's failure load, with one global factor of safety on N and M together."""

    kind = "oengo"
    covers = ("material_strength",)
    probes: ClassVar = {"safety": bending_probes(STEEL_GOVERNS, CONCRETE_GOVERNS)}
    safety: Factor
    """The least ratio of the failure load to the load."""

    def laws(self, concrete: Material, steel: Material) -> Laws:
        return oengo_laws(concrete, steel)

    def global_safety(self) -> Number:
        return self.safety

    def rules(self) -> dict[tuple[str, ...], Rule]:
        return {("safety",): self._utilisation}

    def _utilisation(self, section: Reinforced, forces: Forces) -> ByEntry:
        laws = self.laws(section.concrete, section.steel)
        normal, _, moment = forces
        share = tangent_utilisation(section.stack, laws, normal, moment)
        return on_own_side(share, normal, moment, section.stack.depth) * self.safety

    def measure(self, name: str, section: Reinforced) -> LimitScale:
        # This limit is a least value: raising it raises the utilisation.
        return {"limit": self.safety, "scale": -self.safety}

    def not_checked(self) -> list[str]:
        return ["minimum steel, ductility and any present code: Oengo's method gives a mean load"]
