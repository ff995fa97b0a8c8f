# A glulam portal with tapered columns, under snow and a gust that is shorter.
structure:
  kind: portal
  span: 15 m
  height: 4.5 m
  rise: 1.5 m
  supports: pinned
  column: {kind: rectangle, width: 160 mm, depth: {min: 250 mm, max: 1500 mm, points: 2}}
  beam: {kind: rectangle, width: {min: 100 mm, max: 260 mm}, depth: {min: 250 mm, max: 1500 mm}}
  bracing:
    purlins: {members: [roof], at: [0, 0.33, 0.67, 1]}
material: gl24h
loads:
  own: {kind: self_weight}
  roofing: {kind: distributed, members: [roof], value: 3 kN/m, per: length}
  snow: {kind: distributed, members: [roof], value: 5 kN/m, optional: true}
  wind: {kind: distributed, members: [left], value: 2.5 kN/m, direction: right, optional: true}
combinations:
  snow: {own: 1.35, roofing: 1.35, snow: 1.5}
  gust: {own: 1.35, roofing: 1.35, snow: 0.75, wind: 1.5, duration: short}
limits:
  check: {kind: eurocode5, service_class: 1, duration: medium}
