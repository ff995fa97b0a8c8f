# A known optimum: with its tie and hangers, a fully stressed arch is lightest at a rise of √3/4 of its span.
#
# Its volume is then 1.1547 w l²/σ = 18.48 m³; sixteen panels take 0.2 % off. Set the cost of the
# hangers or of the tie to 0 to leave it out: the best rise is then √(3/8) or √(3/32) of the span.
# Nothing has weight, and nothing may buckle in this idealisation.
structure:
  kind: tied_arch
  span: 40 m
  rise: {min: 2 m, max: 40 m, start: 4 m}
  panels: 16
  rib: {kind: bar, area: {min: 0.01 m^2, max: 2 m^2, points: 6}}
  deck: {kind: generic, area: {min: 0.01 m^2, max: 2 m^2}, inertia: 1.0e-4 m^4}   # the tie
  hanger: {kind: bar, area: {min: 0.001 m^2, max: 0.2 m^2}}
  made_of: {deck: tie, hangers: hangers}
material: {modulus: 30 GPa, cost: 1}
materials:
  tie: {modulus: 30 GPa, cost: 1}
  hangers: {modulus: 30 GPa, cost: 1}
loads:
  deck:                                               # 100 kN/m, at the foot of each hanger
    kind: point
    force: [0, -250 kN]
    joints: [deck_1, deck_2, deck_3, deck_4, deck_5, deck_6, deck_7, deck_8, deck_9, deck_10,
             deck_11, deck_12, deck_13, deck_14, deck_15]
limits: {compression: 10 MPa, tension: 10 MPa}
objective: cost
