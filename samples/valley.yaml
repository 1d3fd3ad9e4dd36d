# From a file of GNSS vectors to levelled heights on a grid (geocalc net)
#
# Simulated, and so is its geoid. The vectors are in ITRF2014, and the grid is zone 55 of the Map Grid of Australia.
title: Five marks in a valley
axes: en                      # x is the easting
surface: {crs: EPSG:7855, geoid: valley-geoid.gtx}

# z is the levelled height. A height above the ellipsoid would be written as h.
points:
  Bridge: {x: 493210.418, y: 5937420.774, z: 298.612, fixed: true}
  Church: {x: 501118.203, y: 5933105.119, z: 341.207, fixed: true}

# A levelled line checks the geoid between these two.
levelling:
  - {from: Bridge, to: Weir, dh: 17.294, km: 5.6, sigma: 4}

include:
  - valley-vectors.msr
