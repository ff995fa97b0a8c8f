# Concrete C35/45 to EN 1992-1-1, with its characteristic strength and mean modulus.
strength: 35 MPa
modulus: 34 GPa
poisson: 0.2
unit_weight: 25 kN/m^3
expansion: 1.0e-5
# The rates are examples, per m³: put in your own.
cost: 165
carbon: 370 kg/m^3
