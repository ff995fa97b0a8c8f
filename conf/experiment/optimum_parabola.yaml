# A known optimum: the weightless, fully stressed parabola is lightest at a rise of l √3/4.
# Its volume is then 0.57735 w l²/σ = 92.38 m³. The search starts flat and thick.
structure:
  kind: arch
  span: 40 m
  rise_ratio: {min: 0.05, max: 1, start: 0.08}
  supports: three_hinged            # so that rib shortening does not bend it
  axis: {kind: thrust_line}         # a parabola, as long as the arch weighs nothing
  section:
    kind: rectangle
    width: 1 m
    depth: {min: 0.3 m, max: 8 m, start: 7 m, points: 8}
material: {modulus: 10 GPa, unit_weight: 0}
loads:
  own: {kind: self_weight}
  deck: {kind: distributed, value: 100 kN/m}
limits: {compression: 1 MPa}
