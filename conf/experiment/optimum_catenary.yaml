# A known optimum: under its own weight too, the lightest arch is the catenary of constant stress.
# With a span of σ/γ its rise is 0.48525 l and its volume 1.02487 w l²/σ = 163.98 m³.
structure:
  kind: arch
  span: 40 m
  rise_ratio: {min: 0.05, max: 1, start: 0.1}
  supports: three_hinged            # so that rib shortening does not bend it
  axis: {kind: thrust_line}
  section:
    kind: rectangle
    width: 1 m
    depth: {min: 0.3 m, max: 8 m, start: 1 m, points: 8}
material: {modulus: 10 GPa, unit_weight: 25 kN/m^3}
loads:
  own: {kind: self_weight}
  deck: {kind: distributed, value: 100 kN/m}
limits: {compression: 1 MPa}
