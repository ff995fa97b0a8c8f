# A known optimum: with one section throughout, the weightless parabola's best rise is 0.34179 l.
# Its volume is then 0.77811 w l²/σ = 124.50 m³. The search starts steep and too thin.
structure:
  kind: arch
  span: 40 m
  rise_ratio: {min: 0.05, max: 1, start: 0.9}
  supports: three_hinged            # so that rib shortening does not bend it
  axis: {kind: parabola}
  section: {kind: rectangle, width: 1 m, depth: {min: 0.3 m, max: 8 m, start: 0.5 m}}
material: {modulus: 10 GPa}
loads:
  deck: {kind: distributed, value: 100 kN/m}
limits: {compression: 1 MPa}
