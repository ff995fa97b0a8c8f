# The ten-bar cantilever truss, whose least weight is known to be 5060.85 lb.
#
# A local minimum lies close by at 5076.67 lb, so several starts are needed. Without the
# displacement limit (limits.displacement=null) the least weight is 1593.18 lb.
structure:
  kind: frame
  joints:
    1: [720 in, 360 in]
    2: [720 in, 0]
    3: [360 in, 360 in]
    4: [360 in, 0]
    5: [0, 360 in]
    6: [0, 0]
  supports: {5: pinned, 6: pinned}
  members:
    1: {from: 5, to: 3, section: &bar {kind: bar, area: {min: 0.1 in^2, max: 40 in^2}}}
    2: {from: 3, to: 1, section: *bar}
    3: {from: 6, to: 4, section: *bar}
    4: {from: 4, to: 2, section: *bar}
    5: {from: 3, to: 4, section: *bar}
    6: {from: 1, to: 2, section: *bar}
    7: {from: 5, to: 4, section: *bar}
    8: {from: 6, to: 3, section: *bar}
    9: {from: 3, to: 2, section: *bar}
    10: {from: 4, to: 1, section: *bar}
material: {modulus: 10000 ksi, unit_weight: 0.1 lbf/in^3}
loads:
  weights: {kind: point, joints: [2, 4], force: [0, -100 kip]}
limits: {compression: 25 ksi, tension: 25 ksi, displacement: 2 in}
optimiser: {kind: sqp, starts: 24}
