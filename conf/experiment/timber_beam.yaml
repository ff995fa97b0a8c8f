# A floor beam of two dowelled baulks over two spans, with Hartmann's allowance for their slip.
#
# Stress comes from the reduced section modulus, and deflection from the inertia, which slip reduces
# much more. Try `structure.section.layers=3`, or 1 for solid timber. Loads and limits are examples.
structure:
  kind: continuous_beam
  spans: [8 m, 6 m]
  section:
    kind: built_up
    layers: 2
    width: {min: 0.16 m, max: 0.3 m}
    depth: {min: 0.2 m, max: 0.7 m}
material: timber_c24
loads:
  own: {kind: self_weight}
  floor: {kind: distributed, value: 3 kN/m}
  people: {kind: lane, members: [beam], value: 5 kN/m}
limits: {compression: 10 MPa, tension: 10 MPa, displacement: 20 mm}
