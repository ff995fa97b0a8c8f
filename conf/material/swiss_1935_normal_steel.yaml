# Ordinary bars of the Swiss code of 1935, as Oengo took them. A period material, with no rates.
strength: 2400 kgf/cm^2
modulus: 2.1e6 kgf/cm^2
unit_weight: 7.85 tf/m^3
