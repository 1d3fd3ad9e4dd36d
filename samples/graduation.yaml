# A periodic series: the graduation errors of a circle (geocalc solve)
# One angle of 45 degrees is measured at 18 settings of the circle. Reading both ends of a diameter leaves only the
# even terms of the error (Jordan 1904, § 36). The figures are simulated, from the errors
# 0.8" cos 2r - 1.1" sin 2r + 0.3" cos 4r + 0.2" sin 4r and a mean error of 0.25".
title: Graduation errors of a circle
problem:
  unknowns: [angle, a2, b2, a4, b4]         # the coefficients are in seconds, hence the 3600
  model: >
    angle + (a2 * (cosd(2 * (r + 45)) - cosd(2 * r)) + b2 * (sind(2 * (r + 45)) - sind(2 * r))
           + a4 * (cosd(4 * (r + 45)) - cosd(4 * r)) + b4 * (sind(4 * (r + 45)) - sind(4 * r))) / 3600
  observations:                             # r is the reading to the left target, in degrees
    - {r: 0, value: 45 0 10.4}
    - {r: 10, value: 45 0 9.4}
    - {r: 20, value: 45 0 10.7}
    - {r: 30, value: 45 0 11.5}
    - {r: 40, value: 45 0 12.7}
    - {r: 50, value: 45 0 13.7}
    - {r: 60, value: 45 0 13.8}
    - {r: 70, value: 45 0 14.3}
    - {r: 80, value: 45 0 13.9}
    - {r: 90, value: 45 0 14.5}
    - {r: 100, value: 45 0 13.4}
    - {r: 110, value: 45 0 13.1}
    - {r: 120, value: 45 0 13.0}
    - {r: 130, value: 45 0 12.7}
    - {r: 140, value: 45 0 12.2}
    - {r: 150, value: 45 0 11.7}
    - {r: 160, value: 45 0 11.2}
    - {r: 170, value: 45 0 10.2}
  derive:
    amplitude_2: hypot(a2, b2)
    phase_2: atan2d(b2, a2) / 2             # degrees; the reading at which this term is largest
    amplitude_4: hypot(a4, b4)
