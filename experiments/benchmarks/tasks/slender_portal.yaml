# A concrete portal that sways, checked at second order by nominal stiffness.
structure:
  kind: portal
  span: 8 m
  height: 6 m
  supports: pinned
  column:
    kind: rectangle
    width: 0.35 m
    depth: {min: 0.2 m, max: 1.2 m}
    cover: 50 mm
    top_steel: {min: 2.3 cm^2, max: 80 cm^2}
    bottom_steel: {same: structure.column.top_steel}
    stirrups: {min: 2 cm^2/m, max: 30 cm^2/m}
  beam:
    kind: rectangle
    width: 0.35 m
    depth: {min: 0.3 m, max: 1.4 m}
    cover: 50 mm
    top_steel: {min: 2.3 cm^2, max: 80 cm^2}
    bottom_steel: {min: 2.3 cm^2, max: 80 cm^2}
    stirrups: {min: 2 cm^2/m, max: 30 cm^2/m}
material: c30_37
reinforcement: b500
loads:
  own: {kind: self_weight}
  roof: {kind: distributed, members: [roof], value: 60 kN/m}
  from_left: {kind: distributed, members: [left], value: 4 kN/m, direction: right, group: wind}
  from_right: {kind: distributed, members: [right], value: 4 kN/m, direction: left, group: wind}
combinations:
  ultimate: {own: 1.35, roof: 1.35, from_left: 1.5, from_right: 1.5}
limits:
  check: {kind: eurocode2, slender: {effective_creep: 1.2}}
objective: carbon
