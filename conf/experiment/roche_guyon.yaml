# A rib of the 161 m bridge at La Roche-Guyon, as a box of least volume.
#
# Span, rise, loads and allowable stress are Boussiron's (IABSE congress, Berlin 1936). The rib as
# built has a mean area of 2.23 m². He also had to carry wind, stay stable sideways, keep the
# thrust line in the kern under doubled traffic and build on a light centring; none of that is
# checked here. The tension limit, the bounds and the unit weight are our assumptions.
structure:
  kind: arch
  span: 161 m
  rise: 23 m
  supports: fixed
  axis: {kind: parabola}
  section:
    kind: box
    web: 0.15 m                                     # each of the two
    width: {min: 1.4 m, max: 3.0 m, points: 6}      # six values, from springing to crown
    depth: {min: 1 m, max: 4 m, points: 6}
    flange: {min: 0.15 m, max: 0.45 m, points: 6}
material: {modulus: 2.2e6 tf/m^2, unit_weight: 2.5 tf/m^3, expansion: 1.1e-5}
loads:
  own: {kind: self_weight}
  deck: {kind: distributed, value: 4.6 tf/m}
  traffic: {kind: lane, value: 2 tf/m}              # on whatever parts are worst
  season: {kind: temperature, range: 25 K}          # up or down, whichever is worse
limits: {compression: 125 kgf/cm^2, tension: 1.2 MPa, buckling: 3}
