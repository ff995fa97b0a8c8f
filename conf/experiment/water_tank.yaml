# An open concrete tank for 5,000 m³ of water: its proportions and the taper of its wall.
structure:
  kind: tank
  capacity: 5000 m^3
  radius: {min: 6 m, max: 25 m}
  height: {min: 3 m, max: 14 m}
  base: fixed                       # or hinged, or sliding
  thickness: {min: 0.2 m, max: 0.9 m, points: 6}      # from base to top
  slab: 0.30 m                      # on the ground: counted, not analysed
material: {modulus: 30 GPa, poisson: 0.2, unit_weight: 25 kN/m^3}
loads:
  own: {kind: self_weight}
  water: {kind: liquid, unit_weight: 10 kN/m^3}
limits:
  compression: 10 MPa
  tension: 1.8 MPa                  # low enough for the wall to stay uncracked, and so tight
