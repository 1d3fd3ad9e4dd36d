"""The figures of the earth that serve where a book gives none."""

EARTH = 6_381_000.0  # its radius in metres, at middle latitudes
REFRACTION = 0.13  # Gauss's coefficient: the earth's radius over that of a line of sight
MOST_REFRACTION = 10.0  # of either sign
SCALES = (0.99, 1.01)  # no map grid and no height on earth takes a combined scale factor beyond these
HIGHEST = 100_000.0  # metres from the ellipsoid, beyond which a position is not on the earth
LARGEST_UNDULATION = 300.0  # metres; an old local ellipsoid may lie so far from the geoid
LARGEST_DEFLECTION = 300.0  # seconds
