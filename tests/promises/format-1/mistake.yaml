# A net with one mistake, which the report names (geocalc net)
#
# Simulated. The distance from E to C was 671.713 m, and is booked with two digits transposed.
# Nothing is removed for you: mend the line, or write it as {value: ..., use: false}.
title: Two new points, one slip of the pen
units: {angle: gon}
sigma: {direction: 5, distance: 2 mm}

points:
  A: {x: 1000.000, y: 1000.000, fixed: true}
  B: {x: 1062.418, y: 1688.205, fixed: true}
  C: {x: 1655.730, y: 1741.066, fixed: true}
  D: {x: 1590.284, y: 958.517, fixed: true}

stations:
  A:
    sets:
      - {B: 0.0000, F: 364.6584, E: 344.8663, D: 301.2917}
  B:
    sets:
      - {C: 0.0000, F: 362.6346, E: 319.5651, A: 288.5843}
  C:
    sets:
      - {D: 0.0000, E: 366.4284, F: 350.0800, B: 310.9689}
  D:
    sets:
      - {A: 0.0000, E: 364.4737, F: 326.9763, C: 299.1555}
  E:
    sets:
      - {A: 0.0000, B: 286.1152, F: 238.9513, C: 222.0071, D: 120.8983}
    distances: {A: 331.019, B: 539.176, F: 341.581, C: 617.713, D: 395.246}
  F:
    sets:
      - {A: 0.0000, B: 309.3911, C: 185.8676, D: 63.6075, E: 19.1600}
    distances: {A: 641.378, B: 368.214, C: 353.755, D: 590.297}
