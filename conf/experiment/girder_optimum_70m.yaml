# A known optimum: Dischinger's 70 m girder is cheapest 6.343 m deep, with 4347 t in its tendon.
#
# At midspan, the concrete and 60 times the steel then come to 22.946 m². The hand calculation
# leaves all the traffic to the concrete, so the tendon here is far softer than steel; for the same
# reason there is no buckling limit. dischinger_girder is the real thing.
structure:
  kind: girder
  spans: [70 m]
  panels: 20
  deck:
    kind: i
    width: 12.5 m
    flange: 0.25 m
    web: 1 m                                          # all the webs together
    depth: {min: 2 m, max: 8 m}
    bottom_width: {min: 1 m, max: 12.5 m}
  tendon: {kind: bar, area: {min: 0.05 m^2, max: 1 m^2, points: 3}}
  sag: {min: 0.5 m, max: 6 m}
  cover: 0.3 m
  made_of: {tendon: steel}
material: {modulus: 2.1e6 tf/m^2, unit_weight: 2.4 tf/m^3, cost: 1}
materials:
  steel: {modulus: 2.1e4 tf/m^2, cost: 60}
loads:
  own: {kind: self_weight, members: [deck]}
  finishes: {kind: distributed, members: [deck], value: 5 tf/m}
  jacks: {kind: stressing, members: [jacks]}          # until the dead load bends nothing
  traffic: {kind: lane, members: [deck], value: 5.87 tf/m}
  lorry: {kind: train, members: [deck], axles: [27.5 tf]}
limits:
  compression: 700 tf/m^2
  tension: 0
  parts:
    steel: {members: [tendon], tension: 19000 tf/m^2}
objective: cost
