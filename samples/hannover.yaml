# A triangulation: the Hannover city net of 1891 (geocalc net)
#
# The central pentagon, from Jordan, Handbuch der Vermessungskunde I (1904), §§ 63-66.
# Jordan prints m0 = 1.04" and, in § 65, the coordinates that this book gives.
title: Hannover city net, 1891

# Soldner's coordinates about the meridian of Celle: x to the north, y to the east.
surface: {radius: 6383000, projection: soldner}

# Only the given points are listed. The others need no approximate coordinates.
points:
  Aegidius:   {x: -28308.395, y: -23271.813, fixed: true}
  Wasserturm: {x: -29071.474, y: -25538.488, fixed: true}

# One set of directions at each station, in degrees, minutes and seconds, clockwise.
stations:
  Aegidius:
    sets:
      - Wasserturm:    0  0  0.00
        Burg:         70 56 34.82
        Schanze:     110 42 21.36
        Steuerndieb: 163 44 49.52
        Willmer:     259  4  4.67
  Wasserturm:
    sets:
      - {Burg: 284 21 15.98, Aegidius: 0 0 0.00, Willmer: 45 5 26.24}
  Willmer:
    sets:
      - {Wasserturm: 326 1 19.33, Aegidius: 0 0 0.00, Steuerndieb: 50 15 28.80}
  Steuerndieb:
    sets:
      - {Willmer: 325 34 46.28, Aegidius: 0 0 0.00, Burg: 44 9 14.00, Schanze: 74 52 31.12}
  Schanze:
    sets:
      - {Steuerndieb: 307 55 0.00, Aegidius: 0 0 0.00, Burg: 56 4 7.29}
  Burg:
    sets:
      - {Schanze: 275 49 51.50, Steuerndieb: 316 57 24.36, Aegidius: 0 0 0.00, Wasserturm: 33 24 40.16}

# Any side, angle or bearing, with its mean error.
derive:
  diagonal: {distance: [Burg, Steuerndieb]}
  apex: {angle: [Aegidius, Burg, Steuerndieb]}    # at, from, to
