# The calibration of a level vial (geocalc solve)
# The vial rides on a telescope, whose tilt is read on a micrometer. The last two runs of Baeyer 1849, § 16.
title: The value of one division of a level
problem:
  unknowns: [zero_1, zero_2, y]    # each run has its own zero; y is one division, in turns of the screw
  observations:                    # turns; left and right are the ends of the bubble, in divisions
    - {value: 21.714, right: -23.5, left: 7.6, model: &first zero_1 + y * (left + right) / 2}
    - {value: 22.032, right: -19.5, left: 11.6, model: *first}
    - {value: 22.475, right: -14.5, left: 16.7, model: *first}
    - {value: 22.766, right: -11.2, left: 19.9, model: *first}
    - {value: 23.108, right: -7.5, left: 23.6, model: *first}
    - {value: 23.155, right: -7.0, left: 24.1, model: &second zero_2 + y * (left + right) / 2}
    - {value: 22.729, right: -11.8, left: 19.2, model: *second}
    - {value: 22.415, right: -15.2, left: 15.9, model: *second}
    - {value: 22.132, right: -18.4, left: 12.7, model: *second}
    - {value: 21.737, right: -23.1, left: 8.0, model: *second}
  derive:
    seconds_per_division: 34.239 * y        # one turn is 34.239"
