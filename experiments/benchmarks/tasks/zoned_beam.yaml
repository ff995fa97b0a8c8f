# A floor beam with its bars in zones, limited in strength, crack width and long-term deflection.
structure:
  kind: continuous_beam
  spans: [7 m, 7 m]
  section:
    kind: rectangle
    width: 0.3 m
    depth: {min: 0.25 m, max: 1.2 m}
    cover: 50 mm
    top_steel: {min: 2 cm^2, max: 60 cm^2, zones: 3, at: [0, 0.3, 0.7, 1]}
    bottom_steel: {min: 2 cm^2, max: 60 cm^2, zones: 3, at: [0, 0.3, 0.7, 1]}
    stirrups: {min: 2 cm^2/m, max: 30 cm^2/m, zones: 3, at: [0, 0.3, 0.7, 1]}
material: c30_37
reinforcement: b500
loads:
  own: {kind: self_weight}
  floor: {kind: distributed, value: 20 kN/m}
  people: {kind: lane, members: [beam], value: 12 kN/m}
combinations:
  ultimate: {own: 1.35, floor: 1.35, people: 1.5}
  lasting: {own: 1, floor: 1, people: 0.3}
analysis:
  long_term: {creep: 2, shrinkage: 0.0004}
limits:
  check: eurocode2
  combinations: [ultimate]
  parts:
    service:
      check: {kind: crack_width, width: 0.3 mm, bar: 16 mm}
      displacement: span/500
      combinations: [lasting]
objective: carbon
