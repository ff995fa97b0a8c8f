# A concrete dome of 60 m span on a ring beam: its rise, its thickness and the ring.
structure:
  kind: dome
  radius: 30 m
  rise: {min: 6 m, max: 24 m}
  meridian: sphere
  edge: sliding                     # the walls take no thrust, so the ring must
  thickness: {min: 0.06 m, max: 0.4 m, points: 6}     # from edge to crown
  ring: {width: {min: 0.4 m, max: 2 m}, depth: {min: 0.4 m, max: 1.5 m}}
  knock_down: 0.1                   # the real shell's buckling load over the perfect one's
material: {modulus: 30 GPa, poisson: 0.2, unit_weight: 25 kN/m^3}
loads:
  own: {kind: self_weight}
  snow: {kind: plan, value: 1.5 kPa}
limits: {compression: 10 MPa, tension: 2 MPa, buckling: 3}
