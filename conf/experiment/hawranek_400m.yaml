# Hawranek's 400 m concrete arch: the axis and box of least volume, at second order.
#
# Hawranek (IABSE congress, Berlin 1936) left open which correction of the axis is best. Here the
# optimiser chooses it, for all positions of the traffic. Span, rise, allowable stress, moduli,
# shrinkage and the buckling factor are his. His text stops before the loads and the section, so
# all that is marked "assumed" is ours. He builds the arch as two ribs in turn; this is the
# finished arch alone, with no help from the deck.
structure:
  kind: arch
  span: 400 m
  rise: 100 m
  supports: fixed
  axis:
    kind: spline                                    # a parabola, with a smooth correction
    bulge: {min: 0, max: 0.4, start: 0.1, points: 6}
  section:
    kind: box
    width: 10 m                                     # assumed
    web: 0.3 m                                      # assumed, each of the two
    depth: {min: 2 m, max: 10 m, points: 6}         # six values, from springing to crown
    flange: {min: 0.25 m, max: 0.95 m, points: 6}   # bounds assumed
material:
  modulus: [470000 kgf/cm^2, 350000 kgf/cm^2]       # the springings are older than the crown
  unit_weight: 2.4 tf/m^3                           # assumed
  expansion: 1.0e-5                                 # assumed
loads:
  own: {kind: self_weight}
  deck: {kind: distributed, value: [40 tf/m, 25 tf/m]}   # assumed, with the posts under it
  shrinkage: {kind: shrinkage, strain: 0.0002}
  traffic: {kind: lane, value: 8 tf/m}              # assumed
  season: {kind: temperature, range: 15 K}          # assumed
limits: {compression: 160 kgf/cm^2, tension: 0, buckling: 3}   # no tension is assumed
analysis: {order: 2}
optimiser: {kind: sqp, starts: 1}                   # each start is slow at second order
