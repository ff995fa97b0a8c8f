# A three-hinged glulam arch of 45 m, to Eurocode 5: its rise, width and depth for the least timber.
#
# The arches stand at 6 m centres, and purlins hold them sideways. Snow lies evenly, or drifts to
# one side. Try `structure.bracing.purlins.spacing=7.5m`, or `material=gl24h`.
title: 45 m glulam three-hinged arch, GL28h, at 6 m centres
structure:
  kind: arch
  span: 45 m
  rise: {min: 7 m, max: 14 m}
  supports: three_hinged
  axis: circle
  section:
    kind: rectangle
    width: {min: 140 mm, max: 280 mm}
    depth: {min: 400 mm, max: 2000 mm, points: 4}
  lateral_supports: fork
  bracing:
    purlins: {spacing: 3.75 m}
material: gl28h
loads:
  own: {kind: self_weight}
  roofing: {kind: distributed, value: 3.6 kN/m, per: length, action: permanent}
  snow: {kind: distributed, value: 4.8 kN/m, group: snow}
  drift: {kind: distributed, value: [0, 12 kN/m, 0, 6 kN/m, 0], between: [0, 1], group: snow}
combinations:
  ultimate: {own: 1.35, roofing: 1.35, snow: 1.5, drift: 1.5}
limits:
  check: {kind: eurocode5, service_class: 1, duration: medium}
