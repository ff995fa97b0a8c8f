# rkopt run 980e2dacdabe
structure:
  kind: arch
  span: 40.0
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
