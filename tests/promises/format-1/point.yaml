# A resection: one new point from five directions (geocalc resect)
#
# Hochschule, from Jordan, Handbuch der Vermessungskunde I (1904), § 91.
# Jordan prints x = -26868.280 +- 0.042 and y = -24709.762 +- 0.030.
title: Hochschule, resection by five directions

# The given points: x to the north, y to the east. With x to the east, say `axes: en`.
# To allow for their errors, write `sigma: 20` (mm) in place of `fixed: true`.
points:
  Schanze:     {x: -23266.607, y: -23086.933, fixed: true}
  Steuerndieb: {x: -25951.884, y: -19888.668, fixed: true}
  Aegidius:    {x: -28308.395, y: -23271.813, fixed: true}
  Wasserturm:  {x: -29071.474, y: -25538.488, fixed: true}
  Burg:        {x: -24977.399, y: -25842.799, fixed: true}

stations:
  Hochschule:                 # the new point; it needs no coordinates
    sets:
      - Schanze:     249 12 49.4
        Steuerndieb: 304 11 45.1
        Aegidius:      0  0  0.0
        Wasserturm:   65 34 18.8
        Burg:        194  1 35.2
    # Distances may be added:
    # distances: {Aegidius: 2035.08}

  # So may rays towards the new point, for a combined intersection (§ 96):
  # Burg:
  #   azimuths: {Hochschule: 149 4 12.3}
