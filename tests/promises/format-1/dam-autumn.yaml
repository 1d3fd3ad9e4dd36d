# The second epoch of dam.yaml, for `compare` (geocalc net)
#
# Simulated, with D2 moved 7 mm to the south and 1 mm to the east.
title: Dam, autumn
units: {angle: gon}
sigma: {direction: 3, distance: 1 mm}

points:
  R1: {x: 1000.00, y: 2000.00, datum: true}
  R2: {x: 1014.20, y: 2236.50, datum: true}
  R3: {x: 1172.80, y: 2251.10, datum: true}
  R4: {x: 1168.30, y: 1981.60, datum: true}
  D1: {x: 1078.50, y: 2062.30}
  D2: {x: 1091.20, y: 2118.70}
  D3: {x: 1080.40, y: 2176.90}

stations:
  R1:
    sets:
      - {R2: 0.0504, R3: 365.4961, R4: 296.9359, D1: 346.5752, D2: 362.1637, D3: 376.7102}
    distances: {R2: 236.9272, R3: 304.8157, R4: 169.3020, D1: 100.2168, D2: 149.6872, D3: 194.3128}
  R2:
    sets:
      - {R1: 0.0499, R3: 109.7117, R4: 38.4847, D1: 26.3792, D2: 40.7217, D3: 57.2050}
    distances: {R1: 236.9255, R3: 159.2709, R4: 297.8583, D1: 185.6868, D2: 140.7294, D3: 89.0758}
  R3:
    sets:
      - {R1: 0.0502, R2: 344.2660, R4: 37.3593, D1: 8.9323, D2: 3.2571, D3: 381.4946}
    distances: {R1: 304.8124, R2: 159.2699, R4: 269.5371, D1: 211.0390, D2: 155.5282, D3: 118.5048}
  R4:
    sets:
      - {R1: 0.0501, R2: 341.5992, R3: 305.9191, D1: 360.3771, D2: 339.5980, D3: 333.9066}
    distances: {R1: 169.3034, R2: 297.8598, R3: 269.5368, D1: 120.7353, D2: 157.2972, D3: 214.1712}
