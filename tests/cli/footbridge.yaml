# Small enough to compile quickly, and statically determinate, so its optimum is known.
structure:
  kind: arch
  span: 40 m
  rise: 8 m
  supports: three_hinged
  section: {kind: rectangle, width: 1 m, depth: {min: 5 cm, max: 1 m}}
material: {modulus: 30 GPa}
loads:
  deck: {kind: distributed, value: 50 kN/m}
limits: {compression: 10 MPa}
analysis: {segments: 6}
