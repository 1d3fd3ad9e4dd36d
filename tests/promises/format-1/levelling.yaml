# Levelling: sections, double runs and a staff book (geocalc level)
#
# Made-up figures for a small net between two bench marks.
title: Levelling for the new footbridge

sigma: {levelling: 2}         # mm for 1 km, levelled once

points:
  BM 17: {z: 52.318, fixed: true}
  BM 18: {z: 55.902, fixed: true}

levelling:
  # dh is the height of `to` minus that of `from`. A section weighs 1/km.
  - {from: BM 17, to: Weir, dh: -1.2064, km: 0.62}
  - {from: Weir, to: Mill, dh: 2.8417, km: 0.85}

  # A double run: `back` is as read on the way back, so its sign is opposite.
  - {from: BM 17, to: Mill, forward: 1.6331, back: -1.6349, km: 1.10}
  - {from: Mill, to: BM 18, forward: 1.9516, back: -1.9502, km: 0.74}

  # A staff book: backsight, intermediate sights, foresight. Its set-ups share the km.
  - km: 0.45
    readings:
      - {point: Weir, bs: 2.713}
      - {point: TP1, fs: 0.804, bs: 2.466}
      - {point: Abutment, is: 1.385}
      - {point: TP2, fs: 0.931, bs: 2.158}
      - {point: BM 18, fs: 0.813}

derive:
  headroom: {dh: [Weir, Abutment]}
