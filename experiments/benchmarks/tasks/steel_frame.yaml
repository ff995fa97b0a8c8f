# A portal of uniform, welded I sections to Eurocode 3, held across its plane at its eaves.
structure:
  kind: portal
  span: 12 m
  height: 5 m
  supports: pinned
  column: &welded
    kind: i
    width: {min: 100 mm, max: 450 mm}
    depth: {min: 150 mm, max: 1000 mm}
    web: {min: 4 mm, max: 16 mm}
    flange: {min: 6 mm, max: 35 mm}
  beam: *welded
  bracing:
    eaves: {joints: [eaves_1, eaves_2]}
material: s355
loads:
  own: {kind: self_weight}
  roof: {kind: distributed, members: [roof], value: 10 kN/m}
  wind: {kind: distributed, members: [left], value: 3 kN/m, direction: right}
combinations:
  ultimate: {own: 1.35, roof: 1.5, wind: 1.5}
limits: {check: eurocode3}
