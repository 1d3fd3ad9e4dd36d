# The barometer against height: observation equations (geocalc solve)
# Yearly means at nine stations, from Jordan 1904, §§ 13, 14 and 24.
title: Barometer against height
problem:
  unknowns: {x: 762, y: 0.08625}   # start values; for a linear model a list of names will do: [x, y]
  model: x - y * h                 # try X * 10 ** (-h / Y), with the unknowns X and Y
  observations:                    # mm of mercury; h, in metres, is the model's variable
    - {name: Bruchsal, value: 751.18, h: 120.2}
    - {name: Cannstatt, value: 742.37, h: 225.1}
    - {name: Stuttgart, value: 738.50, h: 270.6}
    - {name: Calw, value: 731.27, h: 347.6}
    - {name: Friedrichshafen, value: 726.99, h: 406.7}
    - {name: Heidenheim, value: 718.16, h: 492.4}
    - {name: Isny, value: 700.48, h: 708.1}
    - {name: Freudenstadt, value: 697.64, h: 733.5}
    - {name: Schopfloch, value: 695.23, h: 768.9}
  derive:                          # functions of the unknowns, each with its mean error
    at_1000: x - y * 1000
    metres_per_mm: 1 / y
