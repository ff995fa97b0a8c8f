# One reinforced-concrete section to Eurocode 2, for the least cost that carries all of its forces.
structure:
  kind: section
  section:
    kind: t
    width: 1.2 m
    flange: 0.16 m
    web: 0.3 m
    depth: {min: 0.4 m, max: 1.4 m}
    cover: 55 mm
    top_steel: {min: 0, max: 80 cm^2}
    bottom_steel: {min: 0, max: 80 cm^2}
    stirrups: {min: 0, max: 30 cm^2/m}
  forces:  # [N, M] or [N, M, V]; N is positive in tension, and M when sagging
    span: [0, 650 kN*m]
    support: [-300 kN, -420 kN*m, 380 kN]
    strut: [-3500 kN, 300 kN*m]
    service: [0, 430 kN*m]
material: c30_37
reinforcement: b500
limits:
  check: eurocode2
  combinations: [span, support, strut]
  parts:
    service: {check: cracked_stress, combinations: [service]}
objective: cost
