# A raw file and a control list, included as they are (geocalc net)
# The readings are simulated. The two files are samples too:
#   geocalc sample yard-raw -o yard-raw.gsi
#   geocalc sample yard-control -o yard-control.csv
title: Two free stations in a yard
units: {angle: gon}
sigma: {direction: 0.7 mgon, zenith: 1 mgon, distance: 1 mm + 2 ppm}
include:
  - file: yard-raw.gsi          # from the total station: two sets in both faces at each station
    names: {P7: Mast}           # the instrument's name, and yours
  - yard-control.csv            # its points are fixed
