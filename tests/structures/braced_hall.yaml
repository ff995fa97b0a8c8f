structure:
  kind: portal
  span: 12 m
  height: 5 m
  column: {kind: round, depth: 0.4 m}
  beam: {kind: rectangle, width: 0.2 m, depth: 0.5 m}
  bracing:
    purlins: {members: [roof], spacing: 2.5 m}
    sheeting: {members: [left], continuous: true, stiffness: 20 kN/m^2}
material: {modulus: 11 GPa, poisson: 0.3}
loads:
  roof: {kind: distributed, members: [roof], value: 8 kN/m}
  wind: {kind: distributed, value: 2 kN/m, direction: across, optional: true}
  knock: {kind: point, member: column_2, at: 0.3, across: 2 kN}
limits: {compression: 14 MPa, displacement: 40 mm}
