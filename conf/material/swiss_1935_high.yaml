# High-grade concrete of the Swiss code of 1935, as Oengo took it. A period material, with no rates.
strength: 240 kgf/cm^2  # of prisms: 0.8 of the cube strength, 300
modulus: 210000 kgf/cm^2  # the code's modular ratio is 10
unit_weight: 2.5 tf/m^3
expansion: 1.0e-5
