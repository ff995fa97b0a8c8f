# Dischinger's self-anchored suspension bridge, whose cable keeps its concrete girder in compression.
#
# The system and the cable's stress are his (IABSE congress, Berlin 1936). Spans, loads, sections,
# prices and the other limits are our assumptions. He shortens the hangers as the girder creeps,
# so no creep is taken here.
structure:
  kind: suspension
  span: 120 m
  side_span: 40 m
  sag: {min: 8 m, max: 30 m}
  clearance: 2 m
  panels: 8
  deck:
    kind: i
    width: 12.5 m
    flange: 0.25 m
    web: 0.9 m
    depth: {min: 1.5 m, max: 6 m}
    bottom_width: {min: 2 m, max: 12.5 m}
  cable: {kind: bar, area: {min: 200 cm^2, max: 3000 cm^2}}
  hanger: {kind: bar, area: {min: 20 cm^2, max: 400 cm^2}}
  tower: {kind: rectangle, width: 2.4 m, depth: {min: 0.6 m, max: 3 m}}   # both legs together
  made_of: {cable: steel, hangers: steel}
material: {modulus: 2.1e6 tf/m^2, unit_weight: 2.4 tf/m^3, cost: 1}
materials:
  steel: {modulus: 1.6e7 tf/m^2, unit_weight: 7.85 tf/m^3, cost: 100}   # per m³, against concrete
loads:
  own: {kind: self_weight}
  finishes: {kind: distributed, members: [deck], value: 3 tf/m}
  jacks: {kind: stressing, members: [cable_1]}        # until the dead load bends the girder least
  traffic: {kind: lane, members: [deck], value: 4 tf/m}
limits:
  compression: 90 kgf/cm^2
  tension: 0
  buckling: 3
  parts:
    steel: {members: [cable, hangers], tension: 5000 kgf/cm^2}
    deck: {members: [deck], displacement: 0.2 m}
objective: cost
