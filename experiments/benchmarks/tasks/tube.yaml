# A concrete tube that carries a deck over one span.
structure:
  kind: tube
  length: 25 m
  radius: {min: 0.5 m, max: 4 m}
  thickness: {min: 0.08 m, max: 0.4 m}
material: {modulus: 30 GPa, poisson: 0.2, unit_weight: 25 kN/m^3}
loads:
  deck: {kind: distributed, value: 30 kN/m}
limits: {compression: 10 MPa, tension: 4 MPa}
