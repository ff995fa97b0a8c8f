# Dischinger's tied arch of 100 m, jacked by a free stroke and free of tension even after creep.
#
# The system and the steel's stress are his (IABSE congress, Berlin 1936). Loads, prices, bounds,
# creep and the other limits are our assumptions. The deck slides, so the tie takes all the thrust.
structure:
  kind: tied_arch
  span: 100 m
  rise: {min: 10 m, max: 40 m}
  panels: 10
  rib:
    kind: box
    width: 2.4 m
    web: 0.2 m
    depth: {min: 1 m, max: 5 m, points: 4}
    flange: {min: 0.15 m, max: 0.45 m, points: 4}
  deck: {kind: t, width: 10 m, flange: 0.22 m, web: 0.8 m, depth: 1.2 m}
  tie: {kind: bar, area: {min: 200 cm^2, max: 3000 cm^2}}
  hanger: {kind: bar, area: {min: 20 cm^2, max: 300 cm^2}}
  bond: none
  made_of: {tie: steel, hangers: steel}
  stages:
    jacked: {}
    long term: {creep: 2, load: [shrinkage]}
material: {modulus: 2.1e6 tf/m^2, unit_weight: 2.4 tf/m^3, cost: 1}
materials:
  steel: {modulus: 2.1e7 tf/m^2, unit_weight: 7.85 tf/m^3, cost: 60}   # per m³, against concrete
loads:
  own: {kind: self_weight}
  finishes: {kind: distributed, members: [deck], value: 4 tf/m}
  jacks: {kind: prestress, member: tie_1, stroke: {min: 0, max: 0.4 m}}
  shrinkage: {kind: shrinkage, members: [rib, deck], strain: 0.0002}
  traffic: {kind: lane, members: [deck], value: 4 tf/m}
limits:
  compression: 90 kgf/cm^2
  tension: 0
  buckling: 3
  parts:
    steel: {members: [tie, hangers], tension: 2100 kgf/cm^2}
    deck: {members: [deck], tension: 90 kgf/cm^2}     # nominal: the deck is reinforced
objective: cost
