# A reinforced rectangle under three sets of forces. Each family names its own check.
structure:
  kind: section
  section:
    kind: rectangle
    width: 0.4 m
    depth: {min: 0.3 m, max: 1.5 m}
    cover: 55 mm
    top_steel: {min: 1 cm^2, max: 80 cm^2}
    bottom_steel: {min: 1 cm^2, max: 80 cm^2}
  forces:
    span: [0, 650 kN*m]
    support: [-300 kN, -420 kN*m, 0]
    strut: [-3500 kN, 300 kN*m]
material: c30_37
reinforcement: b500
limits: {check: eurocode2}
objective: cost
