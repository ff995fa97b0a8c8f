# A two-hinged rib that is slender enough for buckling or second order to size it.
structure:
  kind: arch
  span: 60 m
  rise: 12 m
  supports: two_hinged
  section: {kind: rectangle, width: 0.8 m, depth: {min: 0.3 m, max: 3 m, points: 4}}
material: {modulus: 30 GPa, unit_weight: 25 kN/m^3}
loads:
  own: {kind: self_weight}
  deck: {kind: distributed, value: 50 kN/m}
  snow: {kind: distributed, value: 4 kN/m, between: [0, 0.5], optional: true}
limits: {compression: 18 MPa, buckling: 4}
