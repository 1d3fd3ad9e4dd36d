# A GNSS net on a map grid (geocalc net)
#
# Simulated: five vectors in geocentric axes, adjusted in UTM zone 32.
title: Four GNSS points
axes: en                      # x is the easting
surface: {crs: EPSG:25832}

# z is the height above the ellipsoid. A point may also be given by `latitude` and `longitude`.
points:
  Base: {x: 549008.4467, y: 5803548.1730, z: 98.412, fixed: true}

# Without `geocentric`, dx, dy and dz would be differences of the book's own coordinates.
vectors:
  - {from: Base, to: North, geocentric: true, dx: -2777.5271, dy: 559.8483, dz: 2039.3070,
     covariance: [[36, 4, 22], [4, 14, 5], [22, 5, 49]]}    # mm^2
  - {from: Base, to: East, geocentric: true, dx: -1122.3478, dy: 3952.5513, dz: 344.7128,
     covariance: [[36, 4, 22], [4, 14, 5], [22, 5, 49]]}
  - {from: Base, to: South, geocentric: true, dx: 2189.0441, dy: 1826.7322, dz: -1903.9909,
     covariance: [[36, 4, 22], [4, 14, 5], [22, 5, 49]]}
  - {from: North, to: East, geocentric: true, dx: 1655.1824, dy: 3392.7150, dz: -1694.5918,
     covariance: [[36, 4, 22], [4, 14, 5], [22, 5, 49]]}
  - {from: East, to: South, geocentric: true, dx: 3311.3851, dy: -2125.8304, dz: -2248.7105,
     covariance: [[36, 4, 22], [4, 14, 5], [22, 5, 49]]}
