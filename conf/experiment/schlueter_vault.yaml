# Schlüter's road bridge of 19.72 m, redesigned at its own stresses: 10.42 m³ per metre to beat.
# Span, rise, road, steel and traffic are those of schlueter_vault_built. The axis and the thickness
# are free, ring and fill are weighed as they turn out, and the traffic comes from either end.
structure:
  kind: arch
  span: 19.72 m
  rise: 3.94 m
  supports: fixed
  axis:
    kind: spline
    bulge: {min: -0.6, max: 0.9, start: 0, points: 5}
  section:
    kind: rectangle
    width: 1 m
    depth: {min: 0.15 m, max: 0.9 m, points: 8}       # from springing to crown
    top_steel: 5.03 cm^2            # ten 8 mm bars in each face
    bottom_steel: 5.03 cm^2
    cover: 25 mm
material: {modulus: 200000 kgf/cm^2, unit_weight: 2.4 tf/m^3, expansion: 1.2e-5}
reinforcement: {modulus: 2000000 kgf/cm^2}
loads:
  own: {kind: self_weight}
  fill:
    kind: fill
    unit_weight: 1.8 tf/m^3
    level:                          # the road, from springing to crown
      through: [4.16, 4.16, 4.15, 4.18, 4.2, 4.26, 4.28, 4.32, 4.36, 4.37, 4.41, 4.46, 4.46]
      at: [0, 0.031948, 0.10497, 0.184078, 0.268256, 0.360548, 0.454868, 0.551218, 0.64858,
           0.747972, 0.848378, 0.94929, 1]
  one_sided:                        # a 20 t roller and a crowd, per metre of width
    kind: weights
    group: traffic
    values: [0.268 tf, 0.8 tf, 0.8 tf, 1.325 tf, 1.325 tf, 0.388 tf, 0.392 tf, 0.395 tf, 0.4 tf]
    at: [0.015974, 0.092039, 0.134128, 0.227434, 0.275609, 0.32429, 0.373986, 0.424189, 0.474645]
  one_sided_mirrored:               # at most one load of a group acts
    kind: weights
    group: traffic
    values: [0.4 tf, 0.395 tf, 0.392 tf, 0.388 tf, 1.325 tf, 1.325 tf, 0.8 tf, 0.8 tf, 0.268 tf]
    at: [0.525355, 0.575811, 0.626014, 0.67571, 0.724391, 0.772566, 0.865872, 0.907961, 0.984026]
  full:                             # the roller at the crown, the crowd all over
    kind: weights
    group: traffic
    values: [0.268 tf, 0.3 tf, 0.328 tf, 0.344 tf, 0.368 tf, 0.376 tf, 0.384 tf, 1.58 tf, 1.58 tf,
             2.09 tf, 2.09 tf, 0.392 tf, 0.392 tf, 0.388 tf, 0.384 tf, 0.376 tf, 0.368 tf, 0.344 tf,
             0.328 tf, 0.3 tf, 0.268 tf]
    at: [0.015974, 0.052485, 0.092039, 0.134128, 0.180274, 0.227434, 0.275609, 0.32429, 0.373986,
         0.474645, 0.525355, 0.575811, 0.626014, 0.67571, 0.724391, 0.772566, 0.819726, 0.865872,
         0.907961, 0.947515, 0.984026]
  full_mirrored:
    kind: weights
    group: traffic
    values: [0.268 tf, 0.3 tf, 0.328 tf, 0.344 tf, 0.368 tf, 0.376 tf, 0.384 tf, 0.388 tf, 0.392 tf,
             0.392 tf, 2.09 tf, 2.09 tf, 1.58 tf, 1.58 tf, 0.384 tf, 0.376 tf, 0.368 tf, 0.344 tf,
             0.328 tf, 0.3 tf, 0.268 tf]
    at: [0.015974, 0.052485, 0.092039, 0.134128, 0.180274, 0.227434, 0.275609, 0.32429, 0.373986,
         0.424189, 0.474645, 0.525355, 0.626014, 0.67571, 0.724391, 0.772566, 0.819726, 0.865872,
         0.907961, 0.947515, 0.984026]
  season: {kind: temperature, range: 30 K}
limits:                             # the bridge's own stresses, not a recommendation
  compression: 43.98 kgf/cm^2
  tension: 30.77 kgf/cm^2
  buckling: 3
