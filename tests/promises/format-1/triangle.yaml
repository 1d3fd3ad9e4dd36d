# Three angles and one condition, by correlates (geocalc solve)
# The triangle Oggersheim, Mannheim, Speyer, from Jordan 1904, § 10.
title: Triangle Oggersheim, Mannheim, Speyer
problem:
  observations:                    # with no model, an observation enters through the conditions
    - {name: alpha, value: 72 16 44.86, weight: 27}
    - {name: beta, value: 90 1 56.46, weight: 42}
    - {name: gamma, value: 17 41 17.43, weight: 65}
  conditions:                      # in a formula an angle is in degrees, and may be written in dms
    - alpha + beta + gamma = 180 0 0.29
  derive:
    side_ratio: sind(gamma) / sind(alpha)
