# A free net: nothing fixed in plan, and the heights on a bench mark (geocalc net)
#
# Simulated. The old coordinates are a centimetre or two off, and would strain the new
# measurements if they were fixed. So the net keeps its own shape and scale, and is laid
# where the points marked `datum` move least. With none marked, all that are given serve.
title: A site net, free in plan
units: {angle: gon}
sigma: {direction: 3, distance: 1 mm + 1 ppm, levelling: 1}

# Plan and height each have their own datum. New points need no coordinates.
points:
  North: {x: 1310.404, y: 2095.125, datum: true}
  East:  {x: 1122.894, y: 2330.659, datum: true}
  South: {x: 902.316, y: 2141.508, datum: true}
  West:  {x: 1085.946, y: 1893.276, datum: true}
  BM 4:  {z: 212.406, fixed: true}

stations:
  North:
    sets:
      - {East: 0.0495, South: 50.0355, West: 103.8676, Pillar: 52.0458}
    distances: {East: 301.0686, South: 410.7039, West: 301.8698, Pillar: 192.8514}
  South:
    sets:
      - {North: 0.0494, East: 52.3860, West: 347.7992, Pillar: 398.2720}
    distances: {North: 410.7025, East: 290.5368, West: 308.7646, Pillar: 218.0356}
  Pillar:
    sets:
      - {North: 0.0504, East: 103.8922, South: 196.2624, West: 295.8758}
    distances: {North: 192.8496, East: 219.8520, South: 218.0353, West: 219.9497}

levelling:
  - {from: BM 4, to: North, dh: 2.7763, km: 0.4}
  - {from: North, to: East, dh: -1.2752, km: 0.3}
  - {from: East, to: Pillar, dh: -2.2656, km: 0.25}
  - {from: Pillar, to: BM 4, dh: 0.7649, km: 0.5}
