# Homogeneous glulam GL24h, with its characteristic strength in bending and mean moduli.
strength: 24 MPa
modulus: 11.5 GPa
shear_modulus: 650 MPa
unit_weight: 4.2 kN/m^3
expansion: 5.0e-6
timber:
  product: glulam
  tension: 19.2 MPa
  compression: 24 MPa
  shear: 3.5 MPa
  tension_across: 0.5 MPa
  compression_across: 2.5 MPa
  modulus_05: 9.6 GPa
  shear_modulus_05: 540 MPa
# The rates are examples, per m³, and count no stored carbon: put in your own.
cost: 900
carbon: 210 kg/m^3
