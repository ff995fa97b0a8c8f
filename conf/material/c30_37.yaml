# Concrete C30/37 to EN 1992-1-1, with its characteristic strength and mean modulus.
strength: 30 MPa
modulus: 33 GPa
poisson: 0.2
unit_weight: 25 kN/m^3
expansion: 1.0e-5
# The rates are examples, per m³: put in your own.
cost: 150
carbon: 330 kg/m^3
