# A plain rectangle under three sets of forces, held to its edge stresses.
structure:
  kind: section
  section: {kind: rectangle, width: {min: 0.2 m, max: 2 m}, depth: {min: 0.3 m, max: 1.2 m}}
  forces:
    span: [0, 650 kN*m]
    support: [-300 kN, -420 kN*m]
    strut: [-3500 kN, 300 kN*m]
material: {modulus: 11 GPa}
limits: {compression: 14 MPa, tension: 8 MPa}
