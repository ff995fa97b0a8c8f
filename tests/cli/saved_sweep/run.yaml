# rkopt run 02c192f95fe4
structure:
  kind: arch
  span: {from: 30.0, to: 65.0, count: 8}
  rise: 8.0
  supports: three_hinged
  section:
    kind: rectangle
    width: 1.0
    depth: {min: 0.05, max: 1.0}
material: {modulus: 30000000000.0}
loads:
  deck: {kind: distributed, value: 50000.0}
limits: {compression: 10000000.0}
analysis: {segments: 6}
figures: false
