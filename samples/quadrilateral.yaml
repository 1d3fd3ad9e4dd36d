# A braced quadrilateral, adjusted by conditions (geocalc net --method conditions)
#
# Four summits of the Black Forest, from Jordan, Handbuch der Vermessungskunde I (1904), § 62.
# Twelve directions leave four conditions: three triangles and one side equation.
# Jordan takes Feldberg as the pole (--pole Feldberg), and finds [vv] = 0.82 and m0 = 0.45".
title: A quadrilateral in the Black Forest

surface: {radius: 6379500}    # the triangles have a spherical excess of up to 1.8"

stations:
  Catharina:
    sets:
      - {Kandel: 104 33 24.00, Feldberg: 139 25 51.44, Belchen: 162 22 44.90}
  Belchen:
    sets:
      - {Catharina: 342 22 40.13, Kandel: 26 59 7.20, Feldberg: 66 26 53.07}
  Feldberg:
    sets:
      - {Belchen: 246 26 53.07, Catharina: 319 25 48.91, Kandel: 1 49 59.47}
  Kandel:
    sets:
      - {Feldberg: 181 49 59.47, Belchen: 206 59 9.14, Catharina: 284 33 24.00}

# One length gives the size, and so the excess. A second would add a base equation.
baselines:
  - {from: Catharina, to: Belchen, length: 34432.57}

# The report shows how the weight of each derived quantity follows from the correlates.
derive:
  diagonal: {distance: [Belchen, Kandel]}
