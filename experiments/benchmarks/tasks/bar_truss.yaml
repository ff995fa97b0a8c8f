title: A Warren truss of bars, under the combinations of EN 1990
structure:
  kind: truss
  span: 30 m
  depth: {min: 1 m, max: 4 m}
  panels: 10
  top: &bar {kind: bar, area: {min: 3 cm^2, max: 100 cm^2}, inertia_ratio: 1}
  bottom: *bar
  diagonals: *bar
material: s355
basis: en1990
loads:
  own: {kind: self_weight}
  roofing: {kind: distributed, members: [top], value: 0.5 kN/m^2, spacing: 6 m, action: permanent}
  snow: {kind: distributed, members: [top], value: 0.8 kN/m^2, spacing: 6 m, action: snow}
limits:
  compression: 355 MPa
  tension: 355 MPa
  buckling: 2
  parts: {sag: {members: [bottom], displacement: span/400}}
objective: mass
