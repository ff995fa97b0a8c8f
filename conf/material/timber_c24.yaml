# Sawn softwood C24, with its characteristic strength in bending and mean modulus.
strength: 24 MPa
modulus: 11 GPa
unit_weight: 4.2 kN/m^3
expansion: 5.0e-6
timber:
  product: solid
  tension: 14.5 MPa
  compression: 21 MPa
  shear: 4 MPa
  tension_across: 0.4 MPa
  compression_across: 2.5 MPa
  modulus_05: 7.4 GPa
  shear_modulus_05: 460 MPa
# The rates are examples, per m³, and count no stored carbon: put in your own.
cost: 600
carbon: 110 kg/m^3
