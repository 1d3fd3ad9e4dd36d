# Ready normal equations, and Gauss's elimination (geocalc solve)
# Those of the barometer, from Jordan 1904, § 19.
title: Two normal equations
problem:
  unknowns: [x, y]
  normal:                          # N x + u = 0
    matrix:                        # whole, or each row from the diagonal on
      - [9.00, -40.74]
      - [229.87]
    constants: [4.88, -25.26]
    ll: 4.33                       # optional: gives [vv]
    count: 9                       # optional: the number of observations, which gives m0
