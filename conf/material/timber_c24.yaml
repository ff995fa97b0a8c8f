# Sawn softwood C24, with its characteristic strength in bending and mean modulus.
strength: 24 MPa
modulus: 11 GPa
unit_weight: 4.2 kN/m^3
expansion: 5.0e-6
# The rates are examples, per m³, and count no stored carbon: put in your own.
cost: 600
carbon: 110 kg/m^3
