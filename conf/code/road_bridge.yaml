# A concrete road bridge in the style of the Eurocodes: one lane of Load Model 1, and its combinations.
#
# The structure carries the whole of lane 1, 3 m wide, with all adjustment factors 1. For more or
# less, change `axles` and `value`. docs/reinforced-members.md lists the clauses that are covered.
loads:
  own: {kind: self_weight}
  deck: {kind: distributed, value: 0}  # all other permanent load: give its value
  tandem: {kind: train, axles: [300 kN, 300 kN], spacing: [1.2 m]}  # EN 1991-2, 4.3.2
  lane: {kind: lane, value: 27 kN/m}  # 9 kN/m²
combinations:
  # EN 1990, expression 6.10 with Table A2.4(B). A pair is [favourable, unfavourable].
  ultimate: {own: [1, 1.35], deck: [1, 1.35], tandem: 1.35, lane: 1.35}
  characteristic: {own: 1, deck: 1, tandem: 1, lane: 1}
limits:
  check: {kind: eurocode2, alpha_cc: 0.85}
  combinations: [ultimate]
  parts:
    service: {check: cracked_stress, combinations: [characteristic]}  # EN 1992-1-1, 7.2
