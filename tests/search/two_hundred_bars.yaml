# The 200-bar truss in 29 groups, under three load cases, with each area one of 30.
structure:
  kind: frame
  joints: {
    1: [0 in, 1800 in], 2: [240 in, 1800 in], 3: [480 in, 1800 in], 4: [720 in, 1800 in],
    5: [960 in, 1800 in], 6: [0 in, 1656 in], 7: [120 in, 1656 in], 8: [240 in, 1656 in],
    9: [360 in, 1656 in], 10: [480 in, 1656 in], 11: [600 in, 1656 in], 12: [720 in, 1656 in],
    13: [840 in, 1656 in], 14: [960 in, 1656 in], 15: [0 in, 1512 in], 16: [240 in, 1512 in],
    17: [480 in, 1512 in], 18: [720 in, 1512 in], 19: [960 in, 1512 in], 20: [0 in, 1368 in],
    21: [120 in, 1368 in], 22: [240 in, 1368 in], 23: [360 in, 1368 in], 24: [480 in, 1368 in],
    25: [600 in, 1368 in], 26: [720 in, 1368 in], 27: [840 in, 1368 in], 28: [960 in, 1368 in],
    29: [0 in, 1224 in], 30: [240 in, 1224 in], 31: [480 in, 1224 in], 32: [720 in, 1224 in],
    33: [960 in, 1224 in], 34: [0 in, 1080 in], 35: [120 in, 1080 in], 36: [240 in, 1080 in],
    37: [360 in, 1080 in], 38: [480 in, 1080 in], 39: [600 in, 1080 in], 40: [720 in, 1080 in],
    41: [840 in, 1080 in], 42: [960 in, 1080 in], 43: [0 in, 936 in], 44: [240 in, 936 in],
    45: [480 in, 936 in], 46: [720 in, 936 in], 47: [960 in, 936 in], 48: [0 in, 792 in],
    49: [120 in, 792 in], 50: [240 in, 792 in], 51: [360 in, 792 in], 52: [480 in, 792 in],
    53: [600 in, 792 in], 54: [720 in, 792 in], 55: [840 in, 792 in], 56: [960 in, 792 in],
    57: [0 in, 648 in], 58: [240 in, 648 in], 59: [480 in, 648 in], 60: [720 in, 648 in],
    61: [960 in, 648 in], 62: [0 in, 504 in], 63: [120 in, 504 in], 64: [240 in, 504 in],
    65: [360 in, 504 in], 66: [480 in, 504 in], 67: [600 in, 504 in], 68: [720 in, 504 in],
    69: [840 in, 504 in], 70: [960 in, 504 in], 71: [0 in, 360 in], 72: [240 in, 360 in],
    73: [480 in, 360 in], 74: [720 in, 360 in], 75: [960 in, 360 in], 76: [240 in, 0 in],
    77: [720 in, 0 in]}
  supports: {76: pinned, 77: pinned}
  sections:
    g1: &bar
      kind: bar
      area:
        one_of: [
          0.1 in^2, 0.347 in^2, 0.44 in^2, 0.539 in^2, 0.954 in^2, 1.081 in^2, 1.174 in^2,
          1.333 in^2, 1.488 in^2, 1.764 in^2, 2.142 in^2, 2.697 in^2, 2.8 in^2, 3.131 in^2,
          3.565 in^2, 3.813 in^2, 4.805 in^2, 5.952 in^2, 6.572 in^2, 7.192 in^2, 8.525 in^2,
          9.3 in^2, 10.85 in^2, 13.33 in^2, 14.29 in^2, 17.17 in^2, 19.18 in^2, 23.68 in^2,
          28.08 in^2, 33.7 in^2]
    g2: *bar
    g3: *bar
    g4: *bar
    g5: *bar
    g6: *bar
    g7: *bar
    g8: *bar
    g9: *bar
    g10: *bar
    g11: *bar
    g12: *bar
    g13: *bar
    g14: *bar
    g15: *bar
    g16: *bar
    g17: *bar
    g18: *bar
    g19: *bar
    g20: *bar
    g21: *bar
    g22: *bar
    g23: *bar
    g24: *bar
    g25: *bar
    g26: *bar
    g27: *bar
    g28: *bar
    g29: *bar
  members: {
    1: {from: 1, to: 2, section: g1}, 2: {from: 2, to: 3, section: g1},
    3: {from: 3, to: 4, section: g1}, 4: {from: 4, to: 5, section: g1},
    5: {from: 1, to: 6, section: g2}, 6: {from: 1, to: 7, section: g6},
    7: {from: 2, to: 7, section: g6}, 8: {from: 2, to: 8, section: g2},
    9: {from: 2, to: 9, section: g6}, 10: {from: 3, to: 9, section: g6},
    11: {from: 3, to: 10, section: g2}, 12: {from: 3, to: 11, section: g6},
    13: {from: 4, to: 11, section: g6}, 14: {from: 4, to: 12, section: g2},
    15: {from: 4, to: 13, section: g6}, 16: {from: 5, to: 13, section: g6},
    17: {from: 5, to: 14, section: g2}, 18: {from: 6, to: 7, section: g4},
    19: {from: 7, to: 8, section: g3}, 20: {from: 8, to: 9, section: g3},
    21: {from: 9, to: 10, section: g3}, 22: {from: 10, to: 11, section: g3},
    23: {from: 11, to: 12, section: g3}, 24: {from: 12, to: 13, section: g3},
    25: {from: 13, to: 14, section: g4}, 26: {from: 6, to: 15, section: g5},
    27: {from: 7, to: 15, section: g6}, 28: {from: 7, to: 16, section: g6},
    29: {from: 8, to: 16, section: g5}, 30: {from: 9, to: 16, section: g6},
    31: {from: 9, to: 17, section: g6}, 32: {from: 10, to: 17, section: g5},
    33: {from: 11, to: 17, section: g6}, 34: {from: 11, to: 18, section: g6},
    35: {from: 12, to: 18, section: g5}, 36: {from: 13, to: 18, section: g6},
    37: {from: 13, to: 19, section: g6}, 38: {from: 14, to: 19, section: g5},
    39: {from: 15, to: 16, section: g7}, 40: {from: 16, to: 17, section: g7},
    41: {from: 17, to: 18, section: g7}, 42: {from: 18, to: 19, section: g7},
    43: {from: 15, to: 20, section: g8}, 44: {from: 15, to: 21, section: g11},
    45: {from: 16, to: 21, section: g11}, 46: {from: 16, to: 22, section: g8},
    47: {from: 16, to: 23, section: g11}, 48: {from: 17, to: 23, section: g11},
    49: {from: 17, to: 24, section: g8}, 50: {from: 17, to: 25, section: g11},
    51: {from: 18, to: 25, section: g11}, 52: {from: 18, to: 26, section: g8},
    53: {from: 18, to: 27, section: g11}, 54: {from: 19, to: 27, section: g11},
    55: {from: 19, to: 28, section: g8}, 56: {from: 20, to: 21, section: g4},
    57: {from: 21, to: 22, section: g9}, 58: {from: 22, to: 23, section: g9},
    59: {from: 23, to: 24, section: g9}, 60: {from: 24, to: 25, section: g9},
    61: {from: 25, to: 26, section: g9}, 62: {from: 26, to: 27, section: g9},
    63: {from: 27, to: 28, section: g4}, 64: {from: 20, to: 29, section: g10},
    65: {from: 21, to: 29, section: g11}, 66: {from: 21, to: 30, section: g11},
    67: {from: 22, to: 30, section: g10}, 68: {from: 23, to: 30, section: g11},
    69: {from: 23, to: 31, section: g11}, 70: {from: 24, to: 31, section: g10},
    71: {from: 25, to: 31, section: g11}, 72: {from: 25, to: 32, section: g11},
    73: {from: 26, to: 32, section: g10}, 74: {from: 27, to: 32, section: g11},
    75: {from: 27, to: 33, section: g11}, 76: {from: 28, to: 33, section: g10},
    77: {from: 29, to: 30, section: g12}, 78: {from: 30, to: 31, section: g12},
    79: {from: 31, to: 32, section: g12}, 80: {from: 32, to: 33, section: g12},
    81: {from: 29, to: 34, section: g13}, 82: {from: 29, to: 35, section: g16},
    83: {from: 30, to: 35, section: g16}, 84: {from: 30, to: 36, section: g13},
    85: {from: 30, to: 37, section: g16}, 86: {from: 31, to: 37, section: g16},
    87: {from: 31, to: 38, section: g13}, 88: {from: 31, to: 39, section: g16},
    89: {from: 32, to: 39, section: g16}, 90: {from: 32, to: 40, section: g13},
    91: {from: 32, to: 41, section: g16}, 92: {from: 33, to: 41, section: g16},
    93: {from: 33, to: 42, section: g13}, 94: {from: 34, to: 35, section: g4},
    95: {from: 35, to: 36, section: g14}, 96: {from: 36, to: 37, section: g14},
    97: {from: 37, to: 38, section: g14}, 98: {from: 38, to: 39, section: g14},
    99: {from: 39, to: 40, section: g14}, 100: {from: 40, to: 41, section: g14},
    101: {from: 41, to: 42, section: g4}, 102: {from: 34, to: 43, section: g15},
    103: {from: 35, to: 43, section: g16}, 104: {from: 35, to: 44, section: g16},
    105: {from: 36, to: 44, section: g15}, 106: {from: 37, to: 44, section: g16},
    107: {from: 37, to: 45, section: g16}, 108: {from: 38, to: 45, section: g15},
    109: {from: 39, to: 45, section: g16}, 110: {from: 39, to: 46, section: g16},
    111: {from: 40, to: 46, section: g15}, 112: {from: 41, to: 46, section: g16},
    113: {from: 41, to: 47, section: g16}, 114: {from: 42, to: 47, section: g15},
    115: {from: 43, to: 44, section: g17}, 116: {from: 44, to: 45, section: g17},
    117: {from: 45, to: 46, section: g17}, 118: {from: 46, to: 47, section: g17},
    119: {from: 43, to: 48, section: g18}, 120: {from: 43, to: 49, section: g21},
    121: {from: 44, to: 49, section: g21}, 122: {from: 44, to: 50, section: g18},
    123: {from: 44, to: 51, section: g21}, 124: {from: 45, to: 51, section: g21},
    125: {from: 45, to: 52, section: g18}, 126: {from: 45, to: 53, section: g21},
    127: {from: 46, to: 53, section: g21}, 128: {from: 46, to: 54, section: g18},
    129: {from: 46, to: 55, section: g21}, 130: {from: 47, to: 55, section: g21},
    131: {from: 47, to: 56, section: g18}, 132: {from: 48, to: 49, section: g4},
    133: {from: 49, to: 50, section: g19}, 134: {from: 50, to: 51, section: g19},
    135: {from: 51, to: 52, section: g19}, 136: {from: 52, to: 53, section: g19},
    137: {from: 53, to: 54, section: g19}, 138: {from: 54, to: 55, section: g19},
    139: {from: 55, to: 56, section: g4}, 140: {from: 48, to: 57, section: g20},
    141: {from: 49, to: 57, section: g21}, 142: {from: 49, to: 58, section: g21},
    143: {from: 50, to: 58, section: g20}, 144: {from: 51, to: 58, section: g21},
    145: {from: 51, to: 59, section: g21}, 146: {from: 52, to: 59, section: g20},
    147: {from: 53, to: 59, section: g21}, 148: {from: 53, to: 60, section: g21},
    149: {from: 54, to: 60, section: g20}, 150: {from: 55, to: 60, section: g21},
    151: {from: 55, to: 61, section: g21}, 152: {from: 56, to: 61, section: g20},
    153: {from: 57, to: 58, section: g22}, 154: {from: 58, to: 59, section: g22},
    155: {from: 59, to: 60, section: g22}, 156: {from: 60, to: 61, section: g22},
    157: {from: 57, to: 62, section: g23}, 158: {from: 57, to: 63, section: g26},
    159: {from: 58, to: 63, section: g26}, 160: {from: 58, to: 64, section: g23},
    161: {from: 58, to: 65, section: g26}, 162: {from: 59, to: 65, section: g26},
    163: {from: 59, to: 66, section: g23}, 164: {from: 59, to: 67, section: g26},
    165: {from: 60, to: 67, section: g26}, 166: {from: 60, to: 68, section: g23},
    167: {from: 60, to: 69, section: g26}, 168: {from: 61, to: 69, section: g26},
    169: {from: 61, to: 70, section: g23}, 170: {from: 62, to: 63, section: g4},
    171: {from: 63, to: 64, section: g24}, 172: {from: 64, to: 65, section: g24},
    173: {from: 65, to: 66, section: g24}, 174: {from: 66, to: 67, section: g24},
    175: {from: 67, to: 68, section: g24}, 176: {from: 68, to: 69, section: g24},
    177: {from: 69, to: 70, section: g4}, 178: {from: 62, to: 71, section: g25},
    179: {from: 63, to: 71, section: g26}, 180: {from: 63, to: 72, section: g26},
    181: {from: 64, to: 72, section: g25}, 182: {from: 65, to: 72, section: g26},
    183: {from: 65, to: 73, section: g26}, 184: {from: 66, to: 73, section: g25},
    185: {from: 67, to: 73, section: g26}, 186: {from: 67, to: 74, section: g26},
    187: {from: 68, to: 74, section: g25}, 188: {from: 69, to: 74, section: g26},
    189: {from: 69, to: 75, section: g26}, 190: {from: 70, to: 75, section: g25},
    191: {from: 71, to: 72, section: g27}, 192: {from: 72, to: 73, section: g27},
    193: {from: 73, to: 74, section: g27}, 194: {from: 74, to: 75, section: g27},
    195: {from: 71, to: 76, section: g28}, 196: {from: 72, to: 76, section: g29},
    197: {from: 73, to: 76, section: g28}, 198: {from: 73, to: 77, section: g28},
    199: {from: 74, to: 77, section: g29}, 200: {from: 75, to: 77, section: g28}}
material: {modulus: 30000 ksi}
loads:
  sideways:
    kind: point
    force: [1 kip, 0]
    joints: [
      1, 6, 15, 20, 29, 34, 43, 48, 57, 62, 71]
  down:
    kind: point
    force: [0, -10 kip]
    joints: [
      1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 15, 16, 17, 18, 19, 20, 22, 24, 26, 28, 29, 30, 31, 32, 33,
      34, 36, 38, 40, 42, 43, 44, 45, 46, 47, 48, 50, 52, 54, 56, 57, 58, 59, 60, 61, 62, 64, 66,
      68, 70, 71, 72, 73, 74, 75]
combinations: {first: {sideways: 1}, second: {down: 1}, both: {sideways: 1, down: 1}}
limits: {compression: 10 ksi, tension: 10 ksi}
