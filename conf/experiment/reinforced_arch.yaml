# A reinforced rib of 40 m under Load Model 1, to Eurocode 2, with its depth and its bars free.
#
# The rib carries one whole lane. `code: road_bridge` brings its own weight, the tandem, the lane
# load, the combinations and the ultimate and service checks: `rkopt check` prints them all.
code: road_bridge
structure:
  kind: arch
  span: 40 m
  rise: 8 m
  supports: fixed
  section:
    kind: rectangle
    width: 1 m
    depth: {min: 0.4 m, max: 2 m, points: 4}        # four values, from springing to crown
    cover: 60 mm
    top_steel: {min: 10 cm^2, max: 250 cm^2, points: 4}
    bottom_steel: {min: 10 cm^2, max: 250 cm^2, points: 4}
    stirrups: {min: 5 cm^2/m, max: 40 cm^2/m}
material: c35_45
reinforcement: b500
loads:
  deck: {value: 60 kN/m}
limits: {buckling: 3}
objective: cost
