# Dischinger's 70 m girder with an external tendon of free force and profile, before and after creep.
#
# Span, traffic, stresses and the tendon's warming are his (IABSE congress, Berlin 1936); his own
# girder is 5 m deep, with 5350 t in 2820 cm² of steel. The slabs, prices and creep are assumed.
structure:
  kind: girder
  spans: [70 m]
  panels: 10
  deck:
    kind: i
    width: 12.5 m
    flange: 0.25 m
    web: {min: 0.9 m, max: 2 m}                       # three webs of 0.30 m or more
    depth: {min: 2.5 m, max: 8 m}
    bottom_width: {min: 2 m, max: 12.5 m}
  tendon: {kind: bar, area: {min: 500 cm^2, max: 6000 cm^2}}
  sag: {min: 0.5 m, max: 6 m, points: 3}              # three values, from the ends to midspan
  cover: 0.3 m
  made_of: {tendon: steel}
  stages:
    stressed: {}
    long term: {creep: 1.5, load: [shrinkage]}
material: {modulus: 2.1e6 tf/m^2, unit_weight: 2.4 tf/m^3, cost: 1}
materials:
  steel: {modulus: 2.1e7 tf/m^2, unit_weight: 7.85 tf/m^3, expansion: 1.0e-5, cost: 60}
loads:
  own: {kind: self_weight}
  finishes: {kind: distributed, members: [deck], value: 3 tf/m}
  jacks: {kind: stressing, members: [jacks], force: {min: 1000 tf, max: 9000 tf}}
  shrinkage: {kind: shrinkage, members: [deck], strain: 0.0001}
  traffic: {kind: lane, members: [deck], value: 5.87 tf/m}
  lorry: {kind: train, members: [deck], axles: [27.5 tf]}
  warming: {kind: temperature, members: [tendon], range: 5 K}
limits:
  compression: 90 kgf/cm^2
  tension: 0
  buckling: 3
  parts:
    steel: {members: [tendon], tension: 2100 kgf/cm^2}
objective: cost
