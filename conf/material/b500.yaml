# Reinforcing steel B500 to EN 1992-1-1, with its characteristic yield stress.
strength: 500 MPa
modulus: 200 GPa
unit_weight: 77 kN/m^3
expansion: 1.0e-5
# The rates are examples, per m³: put in your own.
cost: 11800  # 1.5 per kg
carbon: 6300 kg/m^3  # 0.8 per kg, as if made from scrap
