# A floor beam over two spans to Eurocode 2, of one depth, with its bars curtailed.
structure:
  kind: continuous_beam
  spans: [7 m, 8 m]
  section:
    kind: rectangle
    width: 0.3 m
    depth: {min: 0.3 m, max: 1.1 m}
    cover: 50 mm
    top_steel: {min: 2.3 cm^2, max: 50 cm^2, points: 6}
    bottom_steel: {min: 2.3 cm^2, max: 50 cm^2, points: 6}
    stirrups: {min: 2 cm^2/m, max: 25 cm^2/m}
material: c30_37
reinforcement: b500
loads:
  own: {kind: self_weight}
  slab: {kind: distributed, value: 25 kN/m}
  people: {kind: lane, members: [beam], value: 15 kN/m}
combinations:
  ultimate: {own: [1, 1.35], slab: [1, 1.35], people: 1.5}
limits: {check: eurocode2}
objective: cost
