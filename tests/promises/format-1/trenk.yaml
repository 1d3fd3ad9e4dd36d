# Incomplete sets, strictly and step by step (geocalc station --stepwise)
#
# Bessel's station Trenk, from Jordan, Handbuch der Vermessungskunde I (1904), § 59.
# Each line is one set. A set may lack any target, and its circle may stand anywhere.
title: Trenk, ten incomplete sets
stations:
  Trenk:
    sets:
      - {Mednicken: 0 0 0.0, Fuchsberg: 83 30 36.2, Wargelitten: 287 14 11.0, Galtgarben: 346 24 18.4}
      - {Mednicken: 0 0 0.0, Fuchsberg: 83 30 37.5, Wargelitten: 287 14 14.5}
      - {Mednicken: 0 0 0.0, Wargelitten: 287 14 12.5, Galtgarben: 346 24 18.0}
      - {Mednicken: 0 0 0.0, Fuchsberg: 83 30 33.7, Wargelitten: 287 14 14.1}
      - {Mednicken: 0 0 0.0, Fuchsberg: 83 30 36.1, Wargelitten: 287 14 13.4}
      - {Mednicken: 0 0 0.0, Fuchsberg: 83 30 34.7, Galtgarben: 346 24 19.6}
      - {Mednicken: 0 0 0.0, Fuchsberg: 83 30 36.5}
      - {Mednicken: 0 0 0.0, Wargelitten: 287 14 13.7, Galtgarben: 346 24 20.5}
      - {Mednicken: 0 0 0.0, Wargelitten: 287 14 11.2}
      - {Mednicken: 0 0 0.0, Galtgarben: 346 24 16.5}
