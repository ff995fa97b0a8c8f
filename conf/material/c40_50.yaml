# Concrete C40/50 to EN 1992-1-1, with its characteristic strength and mean modulus.
strength: 40 MPa
modulus: 35 GPa
poisson: 0.2
unit_weight: 25 kN/m^3
expansion: 1.0e-5
# The rates are examples, per m³: put in your own.
cost: 180
carbon: 400 kg/m^3
