# A net that is not yet measured (geocalc plan)
# A bridge is to join C and D. Try also: geocalc plan --optimise span
title: A bridge net, as planned
sigma: {direction: 1.5, distance: 2 mm + 2 ppm}     # what the instrument gives
points:                                             # from a map: a few metres matter little
  A: {x: 0, y: 0, fixed: true}
  B: {x: 40, y: 420, fixed: true}
  C: {x: -30, y: 230}
  D: {x: 510, y: 190}
  E: {x: 560, y: 480}
stations:                                           # lists of targets stand for what is to be measured
  A: {sets: [[D, E, B, C]], distances: [C]}
  B: {sets: [[C, A, D, E]], distances: [C]}
  C: {sets: [[A, D, E, B]]}
  D: {sets: [[E, B, C, A]], distances: [E]}
  E: {sets: [[B, C, A, D]]}
derive:
  span: {distance: [C, D]}
