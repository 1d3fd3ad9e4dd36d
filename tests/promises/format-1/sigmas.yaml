# Sigmas that are wrong, estimated from the net (geocalc net --estimate-sigmas)
#
# Simulated with 8 cc and 1.2 mm. A plain `geocalc net` fails, but cannot say which sigma is to blame.
title: Nine points with a borrowed instrument
units: {angle: gon}
sigma: {direction: 3, distance: 3 mm}

points:
  1: {x: 957.0902, y: 963.7284, fixed: true}
  3: {x: 943.8222, y: 1519.9264, fixed: true}
  7: {x: 1580.4925, y: 943.7055, fixed: true}
  9: {x: 1567.2664, y: 1676.3590, fixed: true}

stations:
  1:
    sets:
      - {2: 0.0000, 4: 302.6239, 5: 347.8056}
    distances: {2: 355.604, 4: 374.271, 5: 493.881}
  2:
    sets:
      - {1: 0.0000, 3: 189.0902, 4: 53.0067, 5: 96.7170, 6: 141.9156}
    distances: {3: 202.647, 4: 505.541, 5: 361.543, 6: 540.364}
  3:
    sets:
      - {2: 0.0000, 5: 73.3900, 6: 131.3939}
    distances: {5: 392.766, 6: 414.102}
  4:
    sets:
      - {1: 0.0000, 2: 350.3854, 5: 299.9278, 7: 175.2484, 8: 250.4564}
    distances: {5: 321.818, 7: 261.035, 8: 451.574}
  5:
    sets:
      - {1: 0.0000, 2: 348.9125, 3: 314.6781, 4: 54.7469,
         6: 240.2466, 7: 87.9557, 8: 154.7721, 9: 203.4659}
    distances: {6: 355.503, 7: 484.990, 8: 316.647, 9: 444.629}
  6:
    sets:
      - {2: 0.0000, 3: 378.5675, 5: 46.1341, 8: 98.7753, 9: 150.5753}
    distances: {8: 419.185, 9: 243.417}
  7:
    sets:
      - {4: 0.0000, 5: 357.8864, 8: 313.4482}
    distances: {8: 427.252}
  8:
    sets:
      - {4: 0.0000, 5: 349.4977, 6: 287.6095, 7: 38.2409, 9: 248.6418}
    distances: {9: 307.906}
  9:
    sets:
      - {5: 0.0000, 6: 341.2214, 8: 50.4509}
