"""Slope distances and zenith angles, from the instrument's axis to the target.

d and u lead across and up to the target, in the instrument's horizon.
"""

import numpy as np

from geocalc.geometry.equations.terms import State, Terms, by_coordinates, terms
from geocalc.geometry.plumb import LEAST_LEAN
from geocalc.geometry.surfaces.line_of_sight import LineOfSight
from geocalc.model.observations import Observations
from geocalc.model.units import UP


def slope(rows: Observations, state: State) -> Terms:
    """s = sqrt(d^2 + u^2), in the length unit."""
    line = _line_of_sight(rows, state)
    length = np.hypot(line.horizontal, line.rise)
    gradient = line.gradient(by_horizontal=line.horizontal / length, by_rise=line.rise / length)
    return terms(length, *by_coordinates(state, rows.start, rows.end, gradient))


def zenith(rows: Observations, state: State) -> Terms:
    """z = atan2(d, u) - k d / (2 R), in radians, where k is the coefficient of refraction.

    A sight that was booked as exactly plumb is taken to lean by LEAST_LEAN, so that it has a direction at all.
    """
    line = _line_of_sight(rows, state)
    bending = state.refraction / (2 * state.ground.radius)
    is_plumb = np.abs(np.sin(rows.value)) < LEAST_LEAN
    lean = np.where(is_plumb, LEAST_LEAN * np.cos(rows.value), 0.0)
    value = np.arctan2(line.horizontal, line.rise) - bending * line.horizontal - lean
    slope_squared = line.horizontal**2 + line.rise**2
    by_horizontal = line.rise / slope_squared - bending
    by_rise = -line.horizontal / slope_squared
    return terms(value, *by_coordinates(state, rows.start, rows.end, line.gradient(by_horizontal, by_rise)))


def instrument_height(rows: Observations, state: State) -> Terms:
    """The height of the set-up's sights. It goes with the station's z, but only its own bias changes it."""
    return terms(rows.instrument_height, (state.parameters.coordinate(rows.start, UP), 0.0))


def _line_of_sight(rows: Observations, state: State) -> LineOfSight:
    return state.ground.line_of_sight(
        state.at(rows.start), state.at(rows.end), rows.instrument_height, rows.target_height
    )
