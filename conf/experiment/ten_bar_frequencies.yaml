# The ten-bar cantilever truss under limits on its first three natural frequencies. Its least
# mass is known to be 524.45 kg, not counting the 454 kg at each free joint.
#
# The third and the fourth mode coincide there. Local minima lie at 530.57 and 532.55 kg.
structure:
  kind: frame
  joints:
    1: [18.288 m, 9.144 m]
    2: [18.288 m, 0]
    3: [9.144 m, 9.144 m]
    4: [9.144 m, 0]
    5: [0, 9.144 m]
    6: [0, 0]
  supports: {5: pinned, 6: pinned}
  members:
    1: {from: 5, to: 3, section: &bar {kind: bar, area: {min: 0.645 cm^2, max: 50 cm^2}}}
    2: {from: 3, to: 1, section: *bar}
    3: {from: 6, to: 4, section: *bar}
    4: {from: 4, to: 2, section: *bar}
    5: {from: 3, to: 4, section: *bar}
    6: {from: 1, to: 2, section: *bar}
    7: {from: 5, to: 4, section: *bar}
    8: {from: 6, to: 3, section: *bar}
    9: {from: 3, to: 2, section: *bar}
    10: {from: 4, to: 1, section: *bar}
material: {modulus: 69.8 GPa, unit_weight: 2770 kg/m^3}
loads:
  weights: {kind: point, joints: [1, 2, 3, 4], force: [0, -454 kg]}
masses: {weights: 1}
limits:
  frequency: [7 Hz, 15 Hz, 20 Hz]
objective: mass
