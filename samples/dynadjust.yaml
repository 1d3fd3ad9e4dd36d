# A job of DynAdjust, on the ellipsoid (geocalc net)
#
# Simulated: the marks of valley.yaml, as a station file and a measurement file.
title: A job of DynAdjust
surface: {crs: EPSG:7843, geoid: valley-geoid.gtx, refraction: 0}
include:
  - valley-stations.stn
  - valley-vectors.msr
