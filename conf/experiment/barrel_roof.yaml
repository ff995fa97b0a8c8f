# A concrete barrel roof, 7.5 m wide, that spans 24 m between diaphragms: its rise and thickness.
structure:
  kind: barrel
  span: 24 m
  width: 7.5 m
  rise: {min: 1 m, max: 3.5 m}
  thickness: {min: 0.06 m, max: 0.2 m}
  diaphragm: 0.2 m
  knock_down: 0.1                   # the real shell's buckling load over the perfect one's
material: {modulus: 30 GPa, poisson: 0.2, unit_weight: 25 kN/m^3}
loads:
  own: {kind: self_weight}
  snow: {kind: plan, value: 0.75 kPa}
limits:
  compression: 10 MPa
  tension: 10 MPa                   # at the edges, where about 5 % of steel at 200 MPa takes it
  buckling: 3
