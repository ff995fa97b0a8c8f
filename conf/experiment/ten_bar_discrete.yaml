# The ten-bar cantilever truss, with each area chosen from 42 stock sizes.
#
# The least published weight is 5490.74 lb. With any area from 1.62 to 33.5 in² it is 5482.83 lb.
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
    1:
      from: 5
      to: 3
      section: &bar
        kind: bar
        area:
          one_of: [
            1.62 in^2, 1.8 in^2, 1.99 in^2, 2.13 in^2, 2.38 in^2, 2.62 in^2, 2.63 in^2, 2.88 in^2,
            2.93 in^2, 3.09 in^2, 3.13 in^2, 3.38 in^2, 3.47 in^2, 3.55 in^2, 3.63 in^2, 3.84 in^2,
            3.87 in^2, 3.88 in^2, 4.18 in^2, 4.22 in^2, 4.49 in^2, 4.59 in^2, 4.8 in^2, 4.97 in^2,
            5.12 in^2, 5.74 in^2, 7.22 in^2, 7.97 in^2, 11.5 in^2, 13.5 in^2, 13.9 in^2, 14.2 in^2,
            15.5 in^2, 16 in^2, 16.9 in^2, 18.8 in^2, 19.9 in^2, 22 in^2, 22.9 in^2, 26.5 in^2,
            30 in^2, 33.5 in^2]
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
