# Several mistakes at once, found and set aside (geocalc net --robust)
#
# Simulated. At F the readings to B and C are exchanged; at D, E is read in the other face;
# and the mark B stands 75 mm from its coordinates. What is printed is the adjustment of the rest.
title: Two new points, a bad day
units: {angle: gon}
sigma: {direction: 5, distance: 2 mm}

points:
  A: {x: 1000.000, y: 1000.000, fixed: true}
  B: {x: 1062.478, y: 1688.160, fixed: true}
  C: {x: 1655.730, y: 1741.066, fixed: true}
  D: {x: 1590.284, y: 958.517, fixed: true}

stations:
  A:
    sets:
      - {B: 0.0000, F: 364.6589, E: 344.8680, D: 301.2919}
  B:
    sets:
      - {C: 0.0000, F: 362.6357, E: 319.5660, A: 288.5850}
  C:
    sets:
      - {D: 0.0000, E: 366.4292, F: 350.0804, B: 310.9693}
  D:
    sets:
      - {A: 0.0000, E: 164.4732, F: 326.9749, C: 299.1554}
  E:
    sets:
      - {A: 0.0000, B: 286.1153, F: 238.9535, C: 222.0088, D: 120.8993}
    distances: {A: 331.019, B: 539.173, F: 341.588, C: 671.709, D: 395.240}
  F:
    sets:
      - {A: 0.0000, B: 185.8683, C: 309.3926, D: 63.6084, E: 19.1605}
    distances: {A: 641.381, B: 368.216, C: 353.754, D: 590.293}
