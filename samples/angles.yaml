# Angles at one station, adjusted by conditions (geocalc station --method conditions)
#
# Gerling's example, from Jordan, Handbuch der Vermessungskunde I (1904), § 57.
# Three angles fix four rays; each of the other three must be the sum or difference of two.
# An angle runs clockwise. It may have a `weight`, or be held with `fixed: true`.
title: Gerling's six angles, equal weights
stations:
  J:
    angles:
      - {from: A, to: B, value: 48 17 1.4}
      - {from: A, to: C, value: 96 52 16.8}
      - {from: A, to: D, value: 152 54 6.8}
      - {from: B, to: C, value: 48 35 14.3}
      - {from: B, to: D, value: 104 37 7.8}
      - {from: C, to: D, value: 56 1 48.9}
