# The lightest round, pinned column that carries its load without buckling.
#
# For the same volume, the best column of similar sections carries 4/3 of the load of a uniform
# one, so for the same load it needs √3/2 of the volume: 0.0584 m³ against 0.0674 m³ here. It comes
# to a point at its ends, which only a stress limit would prevent.
structure:
  kind: frame
  joints: {foot: [0, 0], head: [0, 5]}
  supports: {foot: pinned, head: {kind: roller, angle: 90 deg}}   # the head slides up and down
  members:
    column:
      from: foot
      to: head
      part: [0, 1, 0]                               # the values run from either end to the middle
      section: {kind: round, depth: {min: 0.01 m, max: 0.3 m, points: 8}}
material: {modulus: 210 GPa}
loads:
  weight: {kind: point, joint: head, force: [0, -400 kN]}
limits: {buckling: 3}
