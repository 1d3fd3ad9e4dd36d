# Stations: full sets, incomplete sets and weighted angles (geocalc station)
#
# Three stations from Jordan, Handbuch der Vermessungskunde I (1904), §§ 57-59.
title: Three stations from Jordan's handbook

units: {angle: dms}           # dms, deg or gon

# To have m0 tested, state the mean errors that you expect, in seconds:
# sigma: {direction: 2, angle: 10}

stations:
  # Six full sets (§ 58). Each set has its own zero.
  # A target read in both faces is a list: Burg: [56 4 6.0, 236 4 8.5]
  Schanze:
    sets:
      - {Aegidius: 0 0 0.0, Burg: 56 4  6.0, Steuerndieb: 307 55  3.0, Dreifaltigkeit: 345 43 40.5}
      - {Aegidius: 0 0 0.0, Burg: 56 4 10.5, Steuerndieb: 307 55  1.0, Dreifaltigkeit: 345 43 45.0}
      - {Aegidius: 0 0 0.0, Burg: 56 4 11.0, Steuerndieb: 307 55  0.5, Dreifaltigkeit: 345 43 43.5}
      - {Aegidius: 0 0 0.0, Burg: 56 4 10.0, Steuerndieb: 307 55  2.0, Dreifaltigkeit: 345 43 38.5}
      - {Aegidius: 0 0 0.0, Burg: 56 4  8.5, Steuerndieb: 307 54 56.0, Dreifaltigkeit: 345 43 40.0}
      - {Aegidius: 0 0 0.0, Burg: 56 4  5.5, Steuerndieb: 307 54 58.0, Dreifaltigkeit: 345 43 41.5}

  # Incomplete sets (§ 59): each has the targets that could be seen.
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

  # Gerling's six angles (§ 57), clockwise from `from` to `to`, weighted by their repetitions.
  # `fixed: true` would hold an angle exactly, and `use: false` leave it out.
  J:
    angles:
      - {from: A, to: B, value:  48 17  1.4, weight: 30}
      - {from: A, to: C, value:  96 52 16.8, weight: 20}
      - {from: A, to: D, value: 152 54  6.8, weight: 26}
      - {from: B, to: C, value:  48 35 14.3, weight: 25}
      - {from: B, to: D, value: 104 37  7.8, weight: 28}
      - {from: C, to: D, value:  56  1 48.9, weight: 44}
