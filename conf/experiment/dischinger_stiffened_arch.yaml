# Dischinger's slender arch of 100 m, on a girder that an overstressed tie keeps in compression.
#
# Span, traffic and the steel's stress are his (IABSE congress, Berlin 1936); he jacks 2000 cm² of
# tie to 4800 t. The sections, prices, creep and other limits are our assumptions.
structure:
  kind: tied_arch
  span: 100 m
  rise: {min: 10 m, max: 35 m, start: 14.3 m}
  panels: 10
  rib: {kind: rectangle, width: 3 m, depth: {min: 0.4 m, max: 2 m}}   # both ribs together
  deck:
    kind: i
    width: 12.5 m
    flange: 0.25 m
    web: 0.9 m
    depth: {min: 1.5 m, max: 6 m}
    bottom_width: {min: 2 m, max: 12.5 m}
  tie: {kind: bar, area: {min: 500 cm^2, max: 4000 cm^2}}
  hanger: {kind: bar, area: {min: 50 cm^2, max: 400 cm^2}}
  made_of: {tie: steel, hangers: steel}
  stages:
    stressed: {}
    long term: {creep: 1.5, load: [shrinkage]}
material: {modulus: 2.1e6 tf/m^2, unit_weight: 2.4 tf/m^3, cost: 1}
materials:
  steel: {modulus: 2.1e7 tf/m^2, unit_weight: 7.85 tf/m^3, cost: 60}   # per m³, against concrete
loads:
  own: {kind: self_weight}
  finishes: {kind: distributed, members: [deck], value: 3 tf/m}
  jacks: {kind: stressing, members: [tie_1], force: {min: 1500 tf, max: 9000 tf}}
  shrinkage: {kind: shrinkage, members: [rib, deck], strain: 0.0001}
  traffic: {kind: lane, members: [deck], value: 6 tf/m}
limits:
  compression: 90 kgf/cm^2
  tension: 0
  buckling: 3
  parts:
    steel: {members: [tie, hangers], tension: 2400 kgf/cm^2}
objective: cost
