# The La Roche-Guyon rib as it has to stand: with its hangers, in wind, and stable sideways.
#
# Span, rise, vertical loads and allowable stress are Boussiron's (IABSE congress, Berlin 1936).
# The wind, the deck's level, the taper, the tension limit, the bounds and the material's other
# constants are our assumptions. Nothing braces the rib: it is held at its springings alone.
# At an in-plane factor of 10, second order adds so little that first order will do.
structure:
  kind: arch
  span: 161 m
  rise: 23 m
  supports: fixed
  lateral_supports: fixed
  axis: {kind: parabola}
  section:
    kind: box
    web: 0.15 m                                     # each of the two
    width: {min: 1.4 m, max: 3.5 m, points: 6, taper: 0.05}     # at most 5 cm in a metre of rib
    depth: {min: 1 m, max: 4 m, points: 6, taper: 0.05}
    flange: {min: 0.15 m, max: 0.45 m, points: 6, taper: 0.01}
material: {modulus: 2.2e6 tf/m^2, poisson: 0.2, unit_weight: 2.5 tf/m^3, expansion: 1.1e-5}
loads:
  own: {kind: self_weight}
  deck: {kind: distributed, value: 4.6 tf/m, through: {kind: hangers, level: 0 m}}
  traffic: {kind: lane, value: 2 tf/m, through: {kind: hangers, level: 0 m}, group: passing}
  season: {kind: temperature, range: 25 K}          # up or down, whichever is worse
  wind: {kind: distributed, value: 0.3 tf/m, direction: across, group: passing}  # or traffic
limits: {compression: 125 kgf/cm^2, tension: 1.2 MPa, buckling: 10, lateral_buckling: 3}
