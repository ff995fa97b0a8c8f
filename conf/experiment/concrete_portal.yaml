# A 12 m reinforced-concrete portal to Eurocode 2, with its depths, bars and stirrups free.
#
# Run it as it stands for least cost, and with `objective=carbon` for least embodied carbon. Top
# faces are outside. Sizes run from foot to eaves, and from eaves to midspan. Only the
# ultimate limit state is checked.
structure:
  kind: portal
  span: 12 m
  height: 5 m
  supports: pinned
  column:
    kind: rectangle
    width: 0.35 m
    depth: {min: 0.3 m, max: 1.2 m, points: 2}
    cover: 55 mm
    top_steel: {min: 2.3 cm^2, max: 80 cm^2, points: 3}
    bottom_steel: {min: 2.3 cm^2, max: 80 cm^2}
    stirrups: {min: 2 cm^2/m, max: 30 cm^2/m}
  beam:
    kind: rectangle
    width: 0.35 m
    depth: {min: 0.35 m, max: 1.4 m, points: 3}
    cover: 55 mm
    top_steel: {min: 2.3 cm^2, max: 80 cm^2, points: 4}
    bottom_steel: {min: 2.3 cm^2, max: 80 cm^2, points: 4}
    stirrups: {min: 2 cm^2/m, max: 30 cm^2/m, points: 2}
material: c30_37
reinforcement: b500
loads:
  own: {kind: self_weight}
  roofing: {kind: distributed, members: [roof], value: 24 kN/m}
  snow: {kind: distributed, members: [roof], value: 9 kN/m, optional: true}
  wind_from_left: {kind: distributed, members: [left], value: 6 kN/m, direction: right, group: wind}
  wind_from_right: {kind: distributed, members: [right], value: 6 kN/m, direction: left, group: wind}
combinations:
  # EN 1990, expression 6.10. A pair is [favourable, unfavourable].
  snow_leads: {own: [1, 1.35], roofing: [1, 1.35], snow: 1.5, wind_from_left: 0.9, wind_from_right: 0.9}
  wind_leads: {own: [1, 1.35], roofing: [1, 1.35], snow: 0.75, wind_from_left: 1.5, wind_from_right: 1.5}
limits: {check: eurocode2, buckling: 10}
objective: cost
