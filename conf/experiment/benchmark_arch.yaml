# A fixed box arch with its rise, depth and flanges free: the arch that the benchmark times.
#
# For a design chart, sweep any of its numbers:
#   rkopt experiment=benchmark_arch structure.span="{from: 60 m, to: 180 m, count: 25}"
structure:
  kind: arch
  span: 161 m
  rise: {min: 13 m, max: 56 m}
  supports: fixed
  axis: {kind: parabola}
  section:
    kind: box
    width: 1.4 m
    web: 0.15 m                                     # each of the two
    depth: {min: 0.8 m, max: 5 m, points: 8}        # eight values, from springing to crown
    flange: {min: 0.12 m, max: 0.39 m, points: 8}
material: {modulus: 20 GPa, unit_weight: 25 kN/m^3, expansion: 1.0e-5}
loads:
  own: {kind: self_weight}
  deck: {kind: distributed, value: 46 kN/m}
  traffic: {kind: lane, value: 20 kN/m}
  season: {kind: temperature, range: 25 K}
limits: {compression: 12.5 MPa, tension: 1.25 MPa}
