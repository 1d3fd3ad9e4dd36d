"""The files of geodetic programs and of GNSS processors. Each is read onto the ellipsoid."""
