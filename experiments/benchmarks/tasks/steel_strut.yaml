# A pin-ended tube under a thrust and a side load, to Eurocode 3.
structure:
  kind: frame
  joints: {A: [0, 0], B: [6, 0]}
  supports: {A: pinned, B: roller}
  members:
    tube:
      from: A
      to: B
      section: {kind: pipe, depth: {min: 40 mm, max: 900 mm}, wall: {min: 2 mm, max: 30 mm}}
material: s275
loads:
  thrust: {kind: point, joint: B, force: [-500 kN, 0]}
  side: {kind: distributed, value: 5 kN/m}
combinations:
  ultimate: {thrust: 1.5, side: 1.5}
limits: {check: eurocode3}
