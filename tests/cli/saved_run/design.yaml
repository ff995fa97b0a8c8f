structure:
  kind: arch
  span: 40.0
  rise: 8.0
  supports: three_hinged
  section: {kind: rectangle, width: 1.0, depth: 0.16007810593583063}
material: {modulus: 30000000000.0}
loads:
  deck: {kind: distributed, value: 50000.0}
limits: {compression: 10000000.0}
analysis: {segments: 6}
