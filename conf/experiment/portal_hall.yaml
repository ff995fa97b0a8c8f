# A 20 m hall frame under snow, wind and temperature, with its haunches and its pitch free.
#
# One of a row of frames 6 m apart. Loads and limits are examples, not those of a code. The limit
# on tension is a nominal stress on the uncracked section, which the reinforcement would carry.
structure:
  kind: portal
  span: 20 m
  height: 6 m
  rise: {min: 0.5 m, max: 5 m}
  supports: pinned
  column: {kind: rectangle, width: 0.35 m, depth: {min: 0.25 m, max: 1.6 m, points: 4}}
  beam: {kind: rectangle, width: 0.35 m, depth: {min: 0.25 m, max: 1.6 m, points: 6}}
material: {modulus: 33 GPa, unit_weight: 25 kN/m^3, expansion: 1.0e-5}
loads:
  own: {kind: self_weight}
  roofing: {kind: distributed, members: [roof], value: 6 kN/m, per: length}
  snow: {kind: distributed, members: [roof], value: 5 kN/m, optional: true}
  # At most one load of a group acts. The wind also pushes on the roof, so a steep one pays for it.
  wind_from_left: {kind: distributed, members: [left, rafter_1], value: 5 kN/m, direction: right, group: wind}
  wind_from_right: {kind: distributed, members: [right, rafter_2], value: 5 kN/m, direction: left, group: wind}
  season: {kind: temperature, range: 20 K}
limits: {compression: 12 MPa, tension: 9 MPa, displacement: 50 mm, buckling: 3}
