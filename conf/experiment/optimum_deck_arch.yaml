# A known optimum: with posts up to its crown, a fully stressed arch is lightest at a rise of √(1/8) of its span.
#
# Its volume is then 0.70711 w l²/σ = 14.32 m³. Nothing has weight, the deck is not counted, and
# nothing may buckle in this idealisation.
structure:
  kind: deck_arch
  span: 45 m
  rise: {min: 2 m, max: 40 m, start: 4 m}
  panels: 9
  clearance: 0
  rib: {kind: bar, area: {min: 0.01 m^2, max: 2 m^2, points: 5}}
  post: {kind: bar, area: {min: 0.001 m^2, max: 0.2 m^2, points: 5}}
  deck: {kind: generic, area: rigid, inertia: 1.0e-4 m^4}
material: {modulus: 30 GPa}
loads:                                                # 100 kN/m, at the head of each post
  inner:
    kind: point
    force: [0, -500 kN]
    joints: [deck_1, deck_2, deck_3, deck_4, deck_5, deck_6, deck_7, deck_8]
  outer: {kind: point, force: [0, -250 kN], joints: [deck_0, deck_9]}
limits: {compression: 10 MPa}
