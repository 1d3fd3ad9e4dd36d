# Free stations in three dimensions (geocalc net)
#
# Simulated: two set-ups among three control points, and one new bolt on a wall.
title: Two free stations and a bolt
units: {angle: gon}
sigma: {direction: 5, zenith: 5, distance: 1 mm + 1.5 ppm}    # cc; and 0.5 mgon would do as well

# The plane has no curvature. For sights beyond some 100 m, say `surface: {radius: 6381000}`.
points:
  101:    {x: 100.000, y: 100.000, z: 50.000, fixed: true}
  102:    {x: 112.400, y: 190.250, z: 53.200, fixed: true}
  103:    {x: 228.610, y: 204.180, z: 58.745, fixed: true}

stations:
  S1:
    instrument_height: 1.52
    sets:                     # both faces
      - 101: [127.3104, 327.3094]
        102: [38.1535, 238.1525]
        S2: [303.7984, 103.7961]
        Bolt: [227.3104, 27.3082]
    slopes:
      101: {value: 72.1199, target_height: 1.3}
      102: {value: 69.3471, target_height: 1.3}
      S2: {value: 46.2270, target_height: 1.3}
      Bolt: 54.9949
    zeniths:
      101: {value: 99.0465, target_height: 1.3}
      102: {value: 96.0677, target_height: 1.3}
      S2: {value: 95.2027, target_height: 1.3}
      Bolt: 88.3831
  S2:
    instrument_height: 1.61
    sets:
      - S1: [27.0923, 227.0903]
        102: [387.0681, 187.0671]
        103: [287.0086, 87.0078]
        Bolt: [96.2205, 296.2193]
    slopes:
      S1: {value: 46.2722, target_height: 1.3}
      102: {value: 100.9716, target_height: 1.3}
      103: {value: 59.4084, target_height: 1.3}
      Bolt: 57.3430
    zeniths:
      S1: {value: 105.5244, target_height: 1.3}
      102: {value: 99.6910, target_height: 1.3}
      103: {value: 93.5222, target_height: 1.3}
      Bolt: 93.1137
