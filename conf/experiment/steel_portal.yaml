# A 24 m portal of tapered, welded I sections in S355, to Eurocode 3.
#
# One of a row of frames 6 m apart. Purlins and side rails hold its axis across the plane, and
# nothing keeps it from twisting between its feet. The loads are examples.
structure:
  kind: portal
  span: 24 m
  height: 7 m
  rise: 1.26 m
  supports: pinned
  column:
    kind: i
    width: {min: 120 mm, max: 350 mm}
    depth: {min: 200 mm, max: 1200 mm, points: 2}
    web: {min: 4 mm, max: 16 mm}
    flange: {min: 6 mm, max: 30 mm}
  beam:
    kind: i
    width: {min: 120 mm, max: 350 mm}
    depth: {min: 200 mm, max: 1200 mm, points: 2}
    web: {min: 4 mm, max: 16 mm}
    flange: {min: 6 mm, max: 30 mm}
  lateral_supports: fork
  bracing:
    purlins: {members: [roof], spacing: 4.1 m}
    rails: {members: [columns], spacing: 4.1 m}
material: s355
loads:
  own: {kind: self_weight}
  roofing: {kind: distributed, members: [roof], value: 3 kN/m, per: length}
  snow: {kind: distributed, members: [roof], value: 4.8 kN/m}
  windward: {kind: distributed, members: [left], value: 3.4 kN/m, direction: right}
  leeward: {kind: distributed, members: [right], value: 1.5 kN/m, direction: right}
  suction: {kind: distributed, members: [roof], value: -3.6 kN/m, direction: normal}
combinations:
  snow: {own: 1.35, roofing: 1.35, snow: 1.5}
  wind: {own: 1, roofing: 1, windward: 1.5, leeward: 1.5, suction: 1.5}
  service_snow: {snow: 1}
  service_wind: {windward: 1, leeward: 1, suction: 1}
limits:
  check: eurocode3
  combinations: [snow, wind]
  parts:
    ridge: {joints: [ridge_1], displacement: 120 mm, combinations: [service_snow]}
    sway: {joints: [eaves_1, eaves_2], displacement: 47 mm, combinations: [service_wind]}
objective: mass
