# Concrete C50/60 to EN 1992-1-1, with its characteristic strength and mean modulus.
strength: 50 MPa
modulus: 37 GPa
poisson: 0.2
unit_weight: 25 kN/m^3
expansion: 1.0e-5
# The rates are examples, per m³: put in your own.
cost: 215
carbon: 460 kg/m^3
