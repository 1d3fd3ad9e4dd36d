# The propagation of error: a side from a base and two angles (geocalc solve)
# With neither unknowns nor conditions nothing is adjusted. The figures are made up.
title: A side from a base and two angles
problem:
  observations:
    - {name: base, value: 1000.000, sigma: 0.02}      # metres
    - {name: alpha, value: 71 20 15, sigma: 10}       # the sigma of an angle is in seconds
    - {name: gamma, value: 38 4 50, sigma: 10}
  derive:
    side: base * sind(alpha) / sind(gamma)
    beta: 180 - alpha - gamma
    area: base * side * sind(beta) / 2                # a quantity may use those before it
