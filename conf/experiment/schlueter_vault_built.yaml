# Schlüter's hingeless road bridge of 19.72 m as he drew it, analysed under his own loads.
# A strip 1 m wide, in 22 slices: H. Schlüter, Eisenbetonbau II, 2nd ed., 1919, chapter XLVI.
# schlueter_vault redesigns it.
structure:
  kind: arch
  supports: fixed
  axis:
    kind: table
    smooth: false
    points: [[-9.86, 0], [-9.545, 0.39], [-9.185, 0.7325], [-8.825, 1.075], [-8.435, 1.3725],
             [-8.045, 1.67], [-7.63, 1.93], [-7.215, 2.19], [-6.76, 2.415], [-6.305, 2.64],
             [-5.84, 2.82], [-5.375, 3], [-4.9, 3.1575], [-4.425, 3.315], [-3.945, 3.44],
             [-3.465, 3.565], [-2.975, 3.6525], [-2.485, 3.74], [-1.99, 3.8025], [-1.495, 3.865],
             [-0.9975, 3.9025], [-0.5, 3.94], [0, 3.94], [0.5, 3.94], [0.9975, 3.9025],
             [1.495, 3.865], [1.99, 3.8025], [2.485, 3.74], [2.975, 3.6525], [3.465, 3.565],
             [3.945, 3.44], [4.425, 3.315], [4.9, 3.1575], [5.375, 3], [5.84, 2.82], [6.305, 2.64],
             [6.76, 2.415], [7.215, 2.19], [7.63, 1.93], [8.045, 1.67], [8.435, 1.3725],
             [8.825, 1.075], [9.185, 0.7325], [9.545, 0.39], [9.86, 0]]
  section:
    kind: rectangle
    width: 1 m
    depth:                          # slice by slice, from springing to crown
      through: [0.7, 0.7, 0.64, 0.64, 0.59, 0.59, 0.53, 0.53, 0.49, 0.49, 0.44, 0.44, 0.4, 0.4,
                0.38, 0.38, 0.36, 0.36, 0.355, 0.355, 0.35, 0.35]
      at: [0, 0.068458, 0.068458, 0.144524, 0.144524, 0.226166, 0.226166, 0.314402, 0.314402,
           0.407708, 0.407708, 0.503042, 0.503042, 0.599898, 0.599898, 0.698276, 0.698276, 0.798174,
           0.798174, 0.898834, 0.898834, 1]
    top_steel: 5.03 cm^2            # ten 8 mm bars in each face
    bottom_steel: 5.03 cm^2
    cover: 25 mm
material: {modulus: 200000 kgf/cm^2, unit_weight: 2.4 tf/m^3, expansion: 1.2e-5}
reinforcement: {modulus: 2000000 kgf/cm^2}
loads:
  dead:                             # ring and fill, at the centre of each slice
    kind: weights
    values: [5.6 tf, 5.11 tf, 4.59 tf, 3.9 tf, 3.41 tf, 2.83 tf, 2.34 tf, 1.96 tf, 1.66 tf, 1.51 tf,
             1.47 tf, 1.47 tf, 1.51 tf, 1.66 tf, 1.96 tf, 2.34 tf, 2.83 tf, 3.41 tf, 3.9 tf,
             4.59 tf, 5.11 tf, 5.6 tf]
    at: [0.015974, 0.052485, 0.092039, 0.134128, 0.180274, 0.227434, 0.275609, 0.32429, 0.373986,
         0.424189, 0.474645, 0.525355, 0.575811, 0.626014, 0.67571, 0.724391, 0.772566, 0.819726,
         0.865872, 0.907961, 0.947515, 0.984026]
  one_sided:                        # a 20 t roller and a crowd, per metre of width
    kind: weights
    group: traffic
    values: [0.268 tf, 0.8 tf, 0.8 tf, 1.325 tf, 1.325 tf, 0.388 tf, 0.392 tf, 0.395 tf, 0.4 tf]
    at: [0.015974, 0.092039, 0.134128, 0.227434, 0.275609, 0.32429, 0.373986, 0.424189, 0.474645]
  full:                             # the roller at the crown, the crowd all over
    kind: weights
    group: traffic
    values: [0.268 tf, 0.3 tf, 0.328 tf, 0.344 tf, 0.368 tf, 0.376 tf, 0.384 tf, 1.58 tf, 1.58 tf,
             2.09 tf, 2.09 tf, 0.392 tf, 0.392 tf, 0.388 tf, 0.384 tf, 0.376 tf, 0.368 tf, 0.344 tf,
             0.328 tf, 0.3 tf, 0.268 tf]
    at: [0.015974, 0.052485, 0.092039, 0.134128, 0.180274, 0.227434, 0.275609, 0.32429, 0.373986,
         0.474645, 0.525355, 0.575811, 0.626014, 0.67571, 0.724391, 0.772566, 0.819726, 0.865872,
         0.907961, 0.947515, 0.984026]
  season: {kind: temperature, range: 30 K}
limits:                             # its own stresses; he found the tension too high
  compression: 44.0 kgf/cm^2
  tension: 30.8 kgf/cm^2
