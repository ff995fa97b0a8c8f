# The concrete of Boussiron's arch at La Roche-Guyon. A period material, with no rates.
strength: 400 kgf/cm^2
modulus: 2.2e6 tf/m^2
unit_weight: 2.5 tf/m^3
expansion: 1.1e-5
