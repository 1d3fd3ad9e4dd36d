# Raw sets, adjusted in Bessel's two stages (geocalc net --method conditions)
#
# A quadrilateral of Bessel's arc in East Prussia, from Jordan, Handbuch der Vermessungskunde I (1904), §§ 73-76.
# Nidden has its 43 sets, most of them incomplete. The other stations have their adjusted
# directions, with the weights that stand in for their weight coefficients.
# Jordan finds [vv] = 70.2 at Nidden and 71.6 from the three conditions of the net.
title: Bessel's quadrilateral, with the 43 sets of Nidden
units: {length: toise}
surface: {radius: 3271628.89}
stations:
  Nidden:
    sets:
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 55.00}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 55.75}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 55.50}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 57.00}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 52.00}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 52.75}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 51.50}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 52.50}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 50.50}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 51.75}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 51.00}
      - {Kalleninken: 0 0 0.00, Lattenwalde: 87 4 52.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 54.25}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 53.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 50.75}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 53.50}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 54.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 52.50}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 51.25}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 54.50}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 53.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 56.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 51.75}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 52.75}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 52.25}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 50.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 52.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 51.75}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 50.25}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 51.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 54.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 50.00, Lattenwalde: 87 4 52.75}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 53.50, Lattenwalde: 87 4 52.75}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 51.25, Lattenwalde: 87 4 53.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 53.25, Lattenwalde: 87 4 54.75}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 52.25, Lattenwalde: 87 4 53.75}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 53.75, Lattenwalde: 87 4 53.25}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 49.75, Lattenwalde: 87 4 51.25}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 51.25, Lattenwalde: 87 4 51.75}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 52.25, Lattenwalde: 87 4 51.00}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 50.50, Lattenwalde: 87 4 52.25}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 51.00, Lattenwalde: 87 4 54.75}
      - {Kalleninken: 0 0 0.00, Gilge: 26 14 51.00, Lattenwalde: 87 4 52.25}
  Lattenwalde:
    sets:
      - directions:                                          # 1/weight = 0.0745, 0.0686, 0.0060
          Nidden: {value: 0 0 0.000, weight: 13.4228}
          Kalleninken: {value: 45 25 23.827, weight: 14.5773}
          Gilge: {value: 72 48 58.486, weight: 166.667}
  Kalleninken:
    sets:
      - weight: 12
        directions: {Gilge: 0 0 0.000, Lattenwalde: 62 58 36.167, Nidden: 110 28 23.667}
  Gilge:
    sets:
      - weight: 6
        directions: {Lattenwalde: 0 0 0.000, Kalleninken: 89 37 54.583}
baselines:
  - {from: Nidden, to: Lattenwalde, length: 14047.7228}
derive:
  Gilge-Kalleninken: {distance: [Gilge, Kalleninken]}
