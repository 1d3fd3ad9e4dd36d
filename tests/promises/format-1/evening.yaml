# A day's traverse, checked before leaving the site (geocalc check)
#
# Simulated. The distance from T2 back to T1 is 3 cm too long; all else is sound.
title: Traverse from A to B, two sets in both faces
sigma: {direction: 3, distance: 2 mm}

points:
  Church: {x: 2410.550, y: 1020.310, fixed: true}
  A: {x: 2000.000, y: 1500.000, fixed: true}
  B: {x: 2044.871, y: 2003.562, fixed: true}
  Mast: {x: 1420.080, y: 2388.740, fixed: true}

stations:
  A:
    sets:                     # each target in face I and face II
      - {Church: [0 00 35, 180 00 32], T1: [144 20 44, 324 20 33]}
      - {Church: [90 01 21, 270 01 13], T1: [234 21 19, 54 21 08]}
    distances: {T1: 173.529}
  T1:
    sets:
      - {A: [0 00 38, 180 00 27], T2: [142 58 32, 322 58 20]}
      - {A: [90 01 11, 270 01 08], T2: [232 59 02, 52 58 58]}
    distances: {A: 173.533, T2: 162.392}
  T2:
    sets:
      - {T1: [0 00 48, 180 00 36], B: [220 01 57, 40 01 58]}
      - {T1: [90 01 22, 270 01 11], B: [310 02 39, 130 02 32]}
    distances: {T1: 162.422, B: 195.008}
  B:
    sets:
      - {T2: [0 00 38, 180 00 32], Mast: [230 28 42, 50 28 36]}
      - {T2: [90 01 17, 270 01 14], Mast: [320 29 17, 140 29 13]}
    distances: {T2: 195.002}
