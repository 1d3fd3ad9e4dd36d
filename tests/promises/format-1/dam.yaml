# The first epoch of a monitoring net: four pillars and three marks on a dam (geocalc net)
#
# Simulated. Nothing is fixed, so no error of given points can strain the net. It is laid where the
# points marked `datum` move least from their given places; with none marked, all of them serve.
title: Dam, spring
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
      - {R2: 0.0499, R3: 365.4960, R4: 296.9354, D1: 346.5749, D2: 362.1614, D3: 376.7106}
    distances: {R2: 236.9264, R3: 304.8126, R4: 169.3039, D1: 100.2181, D2: 149.6899, D3: 194.3142}
  R2:
    sets:
      - {R1: 0.0504, R3: 109.7123, R4: 38.4841, D1: 26.3791, D2: 40.7242, D3: 57.2047}
    distances: {R1: 236.9249, R3: 159.2718, R4: 297.8591, D1: 185.6888, D2: 140.7345, D3: 89.0748}
  R3:
    sets:
      - {R1: 0.0499, R2: 344.2654, R4: 37.3590, D1: 8.9326, D2: 3.2601, D3: 381.4941}
    distances: {R1: 304.8126, R2: 159.2713, R4: 269.5391, D1: 211.0405, D2: 155.5252, D3: 118.5051}
  R4:
    sets:
      - {R1: 0.0500, R2: 341.5992, R3: 305.9194, D1: 360.3772, D2: 339.5957, D3: 333.9063}
    distances: {R1: 169.3026, R2: 297.8591, R3: 269.5371, D1: 120.7345, D2: 157.2920, D3: 214.1679}
