# A glulam roof beam over two spans, held sideways only at its supports.
structure:
  kind: continuous_beam
  spans: [9 m, 8 m]
  section: {kind: rectangle, width: {min: 80 mm, max: 300 mm}, depth: {min: 200 mm, max: 1400 mm}}
material: gl24h
loads:
  own: {kind: self_weight}
  roofing: {kind: distributed, value: 2.5 kN/m, action: permanent}
  snow: {kind: distributed, value: 4 kN/m, action: snow, height: 0.3 m}
basis: en1990
limits:
  check: {kind: eurocode5, service_class: 1}
  displacement: span/250
