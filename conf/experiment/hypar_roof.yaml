# A concrete saddle roof, 20 m square, with edge beams and a steel tie between its low corners.
structure:
  kind: roof
  length: 20 m
  width: 20 m
  surface: {kind: hypar, rise: {min: 2 m, max: 10 m}}
  thickness: {min: 0.06 m, max: 0.2 m}
  edges: {front: held, left: held}  # braced sideways, as self-weight demands; the others are not
  edge_members:
    area: {min: 0.04 m^2, max: 0.6 m^2, points: 2}    # from the low corner to the high one
  tie: {area: {min: 10 cm^2, max: 300 cm^2}, material: steel}
  knock_down: 0.1                   # the real shell's buckling load over the perfect one's
material: {modulus: 30 GPa, poisson: 0.2, unit_weight: 25 kN/m^3}
materials:
  steel: {unit_weight: 78.5 kN/m^3}
loads:
  own: {kind: self_weight}
  snow: {kind: plan, value: 1 kPa}
limits:
  compression: 10 MPa
  tension: 2 MPa
  buckling: 3
  parts:
    steel: {members: [tie], tension: 200 MPa}
objective: mass
