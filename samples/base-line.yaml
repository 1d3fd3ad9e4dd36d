# The calibration of a distance meter (geocalc net)
# Six pillars stand in a line, and all 15 distances are measured, as in ISO 17123-4. The readings are simulated, with a
# constant of -3.0 mm and a scale of +12 ppm. The constant follows from the parts of the line, which must add up to the
# whole. The scale needs a known length, so the two ends are fixed.
title: A distance meter on a base line
sigma: {distance: 0.5 mm}
estimate: [distance_constant, distance_scale]
points:
  1: {x: 0.0000, y: 0, fixed: true}
  2: {x: 48, y: 0, fixed: y}          # distances along a line say nothing across it, so y is held
  3: {x: 161, y: 0, fixed: y}
  4: {x: 331, y: 0, fixed: y}
  5: {x: 476, y: 0, fixed: y}
  6: {x: 577.4310, y: 0, fixed: true}
stations:
  1: {distances: {2: 48.3152, 3: 160.7190, 4: 331.0502, 5: 475.6551, 6: 577.4269}}
  2: {distances: {3: 112.4086, 4: 282.7378, 5: 427.3438, 6: 529.1153}}
  3: {distances: {4: 170.3343, 5: 314.9383, 6: 416.7099}}
  4: {distances: {5: 144.6082, 6: 246.3798}}
  5: {distances: {6: 101.7744}}
