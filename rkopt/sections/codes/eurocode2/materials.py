"""Concrete and reinforcing steel, to section 3 of EN 1992-1-1."""

from typing import Annotated, TypeAlias

import jax
import jax.numpy as jnp

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number, Unit
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.material import Material
from rkopt.sections.stack import Pointwise

Creep: TypeAlias = Annotated[Number, Unit("", "non_negative", most=10.0)]

MPA = 1e6
"""The code's empirical formulas take stresses in MPa."""
LOWEST_GRADE = 12
HIGHEST_GRADE = 90
"""The range of f_ck in Table 3.1."""
LOWEST_YIELD = 400
HIGHEST_YIELD = 600
"""The range of f_yk in MPa, 3.2.2(3). Weaker bars only yield sooner, and so are accepted."""
_HIGHEST_NORMAL_GRADE = 50
"""Table 3.1 has other formulas above C50/60."""


def grade_of(concrete: Material) -> Number:
    """f_ck, in MPa."""
    return concrete.stated("strength") / MPA


def validate_grade(concrete: Material, key: str) -> None:
    """Raise `InputError` if the material under `key` is outside Table 3.1."""
    grade = grade_of(concrete)
    if not LOWEST_GRADE <= grade <= HIGHEST_GRADE:
        covered = f"concrete of {LOWEST_GRADE} to {HIGHEST_GRADE} MPa"
        raise InputError(f"{key}.strength", f"is {grade:g} MPa, but Eurocode 2 covers {covered}")


@jax.jit
def design_laws(
    concrete: Material, steel: Material, gamma_c: Number, gamma_s: Number, alpha_cc: Number
) -> Laws:
    """The parabola and rectangle of 3.1.7, and steel with a level top branch (3.2.7).

        f_cd = α_cc f_ck / γ_c    (3.15)        f_yd = f_yk / γ_s

    Table 3.1 gives, with strains in ‰ and t = ((90 − f_ck) / 100)⁴:

                  to C50/60    above
        ε_c2      2.0          2.0 + 0.085 (f_ck − 50)^0.53
        ε_cu2     3.5          2.6 + 35 t
        n         2.0          1.4 + 23.4 t
    """
    grade = grade_of(concrete)
    high_strength = grade > _HIGHEST_NORMAL_GRADE
    # 1 stands in where the formula is not used, to keep its derivative finite.
    excess = jnp.where(high_strength, grade - _HIGHEST_NORMAL_GRADE, 1.0)
    taper = ((HIGHEST_GRADE - jnp.minimum(grade, HIGHEST_GRADE)) / 100) ** 4
    # At C90 the formula for ε_c2 just passes ε_cu2, where the table has 2.6 for both.
    high_peak = jnp.minimum(2 + 0.085 * excess**0.53, 2.6)

    design_yield = steel.stated("strength") / gamma_s
    return Laws(
        strength=alpha_cc * concrete.stated("strength") / gamma_c,
        peak_strain=jnp.where(high_strength, high_peak, 2.0) / 1000,
        crushing_strain=jnp.where(high_strength, 2.6 + 35 * taper, 3.5) / 1000,
        exponent=jnp.where(high_strength, 1.4 + 23.4 * taper, 2.0),
        steel_modulus=steel.stated("modulus"),
        tensile_yield=design_yield,
        compressive_yield=design_yield,
        holds_flanges=True,
    )


def mean_tensile_strength(concrete: Material) -> Pointwise:
    """f_ctm in Pa, from Table 3.1.

    It is 0.30 f_ck^(2/3) to C50/60, and 2.12 ln(1 + f_cm / 10) above, where f_cm = f_ck + 8.
    """
    grade = grade_of(concrete)
    normal_strength = 0.3 * grade ** (2 / 3)
    high_strength = 2.12 * jnp.log(1.8 + grade / 10)
    return MPA * jnp.where(grade > _HIGHEST_NORMAL_GRADE, high_strength, normal_strength)
