# The Rio Diamante tied arch through its five stages, with its rib, its steel and its ballast free.
#
# Span, rise, deck, loads and limits are those of rio_diamante, which says what is assumed. Here
# the rib weighs what its section does. The bounds are ours.
structure:
  kind: tied_arch
  span: 45 m
  rise: 8 m
  panels: 21
  rib:
    kind: i
    width: 0.8 m
    depth: {min: 0.8 m, max: 2 m}
    web: {min: 0.2 m, max: 0.6 m}
    flange: {min: 0.15 m, max: 0.35 m}
  tie: {kind: bar, area: {min: 100 cm^2, max: 600 cm^2}}
  hanger: {kind: bar, area: {min: 5 cm^2, max: 60 cm^2}}
  deck: {kind: generic, area: 0.689123 m^2, inertia: 0.0502381 m^4, depth: 0.91 m}
  casing: {kind: bar, area: 0.076073 m^2}
  bond: panels
  made_of: {tie: steel, hangers: steel}
  stages:
    ribs struck: {load: [ribs]}
    deck cast: {load: [slab]}                         # round the steel, but not yet bonded to it
    ballasted: {load: [ballast]}
    closed: {build: [deck, casings], unload: [ballast]}
    in service: {load: [surfacing, traffic]}
material: {modulus: 2.1e6 tf/m^2, unit_weight: 2.4 tf/m^3, cost: 1}
materials:
  steel: {modulus: 2.1e7 tf/m^2, cost: 60}            # per cubic metre, against concrete
loads:
  ribs: {kind: self_weight, members: [rib]}
  # On the tie's bars, a load goes straight to the panel points.
  slab: {kind: distributed, members: [tie], value: 4.8 tf/m}
  ballast: {kind: distributed, members: [tie], value: {min: 0, max: 4 tf/m}}
  surfacing: {kind: distributed, members: [tie], value: 0.35 tf/m}
  traffic: {kind: lane, members: [tie], value: 1.8 tf/m}
limits:
  compression: 80 kgf/cm^2
  tension: 25 kgf/cm^2                                # about where the concrete would crack
  buckling: 3
  parts:
    steel: {members: [tie, hangers], tension: 1200 kgf/cm^2}
objective: cost
