# A 30 m roof truss in hot-finished square tubes from the catalogue, with its depth free.
#
# One of a row 6 m apart. Purlins hold the top chord at each joint, and ties the bottom chord,
# which the wind compresses. `basis: en1990` would make the combinations, but then the buckling of
# the whole truss is solved under 32 loadings in place of these two.
title: Warren roof truss of 30 m, in hollow sections to Eurocode 3
structure:
  kind: truss
  span: 30 m
  depth: {min: 1 m, max: 4 m}
  panels: 10
  top: &tube {kind: profile, name: {one_of: SHS}}
  bottom: *tube
  diagonals: *tube
  end_diagonals: *tube
  end_panels: 2
  top_braced_every: 1
  bottom_braced_every: 1
material: s355
loads:
  own: {kind: self_weight}
  roofing: {kind: distributed, members: [top], at_joints: true, value: 0.5 kN/m^2, spacing: 6 m}
  snow: {kind: distributed, members: [top], at_joints: true, value: 0.8 kN/m^2, spacing: 6 m}
  wind: {kind: distributed, members: [top], at_joints: true, value: 1 kN/m^2, spacing: 6 m,
         direction: up}
combinations:
  down: {own: 1.35, roofing: 1.35, snow: 1.5}
  uplift: {own: 1, roofing: 1, wind: 1.5}
  service: {own: 1, roofing: 1, snow: 1}
limits:
  check: eurocode3
  combinations: [down, uplift]
  parts: {sag: {members: [bottom], displacement: span/250, combinations: [service]}}
analysis: {segments: 2}  # its members are uniform and pin-ended
objective: mass
