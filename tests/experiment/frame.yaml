structure:
  kind: frame
  joints: {A: [0, 0], B: [0, 5], C: [10, 5], D: [10, 0]}
  supports: {A: fixed, D: pinned}
  members:
    left: {from: A, to: B, section: {kind: generic, area: 0.2, inertia: 0.004}}
    beam: {from: B, to: C, hinges: [to], section: {kind: generic, area: rigid, inertia: 0.008}}
    right: {from: D, to: C, section: {kind: rectangle, width: 0.4, depth: {min: 0.25, max: 1}}}
    brace: {from: A, to: C, section: {kind: bar, area: 0.001}}
material: {modulus: 30 GPa, unit_weight: 25 kN/m^3, expansion: 1.0e-5}
loads:
  push: {kind: point, joint: B, force: [10 kN, 0], moment: 0}
  roof: {kind: distributed, members: [beam], value: 12 kN/m}
  earth: {kind: distributed, members: [left], value: [30 kN/m, 0], direction: right}
  frost: {kind: temperature, change: -20 K}
  sink: {kind: settlement, joint: D, move: [0, -0.02]}
limits: {compression: 12 MPa, tension: 3 MPa, displacement: 0.03 m}
