# Circle readings corrected for the micrometer's run (geocalc station)
#
# The instrument is that of Baeyer, Die Küstenvermessung (1849), § 15: its circle has a line every 4 minutes, and from
# one line to the next the screw turns through 242.1 parts, not 240. The readings are made up for this sample.
title: Readings with a micrometer that runs long

units: {angle: dms}

# x parts beyond a line are x - 2.1 x / 242.1 seconds. A station with another instrument may have its own `micrometer`.
micrometer: {interval: 0 4 0, run: 2.1}

stations:
  Tower:
    # As read: the line of the circle plus the micrometer, not reduced to a common zero.
    # The circle is turned between the sets, so that each reading falls on another part of the screw.
    sets:
      - {Mill:   0  0 10.1, Church:  47 19 42.2, Beacon: 131  6  6.5}
      - {Mill:  60  1 30.6, Church: 107 21  0.9, Beacon: 191  7 27.3}
      - {Mill: 120  2 51.7, Church: 167 22 21.2, Beacon: 251  8 45.8}
