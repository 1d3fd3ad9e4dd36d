# One angle measured 18 times (geocalc errors)
# Bessel's angle Mednicken-Fuchsberg at Trenk, from Jordan 1904, §§ 7 and 143.
title: Trenk, the angle Mednicken-Fuchsberg
series:
  # Plain numbers will do as well. A value may be {value: ..., weight: 2}, or have `use: false`.
  # In place of `values`, a series may hold `pairs`, `true_errors` or triangle `misclosures`.
  values: [
    83 30 36.25, 83 30 37.50, 83 30 36.00, 83 30 34.77, 83 30 33.75, 83 30 30.25,
    83 30 33.70, 83 30 36.14, 83 30 34.04, 83 30 36.96, 83 30 33.16, 83 30 34.57,
    83 30 34.75, 83 30 36.50, 83 30 35.00, 83 30 34.75, 83 30 34.25, 83 30 35.25]
