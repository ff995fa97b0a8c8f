# Structural steel S275, with the yield stress of plates up to 16 mm.
strength: 275 MPa
modulus: 210 GPa
poisson: 0.3
unit_weight: 77 kN/m^3
expansion: 1.2e-5
# The rates are examples, per m³: put in your own.
cost: 21200  # 2.7 per kg
carbon: 12600 kg/m^3  # 1.6 per kg
