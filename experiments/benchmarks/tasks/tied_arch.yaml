# A steel tied arch with a crowd on its deck, held to its stresses and its deflection.
structure:
  kind: tied_arch
  span: 50 m
  rise: {min: 4 m, max: 20 m}
  panels: 6
  rib: {kind: box, width: 0.4 m, web: 12 mm, flange: 16 mm, depth: {min: 0.2 m, max: 2 m, points: 3}}
  deck: {kind: i, width: 0.5 m, web: 12 mm, flange: 20 mm, depth: {min: 0.3 m, max: 2.5 m, points: 3}}
  hanger: {kind: bar, area: {min: 5 cm^2, max: 100 cm^2}}
material: s355
loads:
  own: {kind: self_weight}
  slab: {kind: distributed, members: [deck], value: 40 kN/m}
  crowd: {kind: distributed, members: [deck_1, deck_2, deck_3], value: 15 kN/m, optional: true}
limits: {compression: 200 MPa, tension: 200 MPa, displacement: 100 mm}
objective: mass
