# The Rio Diamante tied arch in its five stages: ballast prestresses the tie's concrete.
#
# Span, rise, outer sizes and the sequence are Branitzki's (Die Bautechnik 1941, no. 32). The
# drawings are lost, so the loads, the moduli, the rib's flanges and the steel are assumed. This is
# one of the two planes, without creep. It does not reproduce his load test, and validates nothing.
# The limits are ours.
structure:
  kind: tied_arch
  span: 45 m
  rise: 8 m
  panels: 21
  rib: {kind: i, width: 0.8 m, depth: 1.4 m, web: 0.4 m, flange: 0.3 m}
  tie: {kind: bar, area: 388.772 cm^2}                # 55 bars of 30 mm
  hanger: {kind: bar, area: 39.2699 cm^2}             # 8 bars of 25 mm
  # The concrete round them, 0.80 by 0.91 m and 0.20 by 0.40 m, less the steel.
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
material: {modulus: 2.1e6 tf/m^2, cost: 1}
materials:
  steel: {modulus: 2.1e7 tf/m^2, cost: 60}            # per cubic metre, against concrete
loads:
  ribs: {kind: distributed, members: [rib], value: 2.12 tf/m, per: length}
  # On the tie's bars, a load goes straight to the panel points.
  slab: {kind: distributed, members: [tie], value: 4.8 tf/m}
  ballast: {kind: distributed, members: [tie], value: 1.8 tf/m}
  surfacing: {kind: distributed, members: [tie], value: 0.35 tf/m}
  traffic: {kind: lane, members: [tie], value: 1.8 tf/m}
limits:
  compression: 80 kgf/cm^2
  tension: 25 kgf/cm^2                                # about where the concrete would crack
  buckling: 3
  parts:
    steel: {members: [tie, hangers], tension: 1200 kgf/cm^2}
objective: cost
