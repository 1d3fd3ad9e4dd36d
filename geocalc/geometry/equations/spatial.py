"""Slope distances and zenith angles, from the instrument's axis to the target.

d and u lead across and up to the target, in the instrument's horizon.
"""

import numpy as np

from geocalc.geometry.equations.terms import State, Terms, by_coordinates, terms
from geocalc.geometry.plumb import is_plumb
from geocalc.geometry.surfaces.line_of_sight import Sighting
from geocalc.model.angles import signed
from geocalc.model.observations import Observations
from geocalc.model.units import EAST, NORTH, UP


def slope(rows: Observations, state: State) -> Terms:
    """s = sqrt(d^2 + u^2), in the length unit."""
    line = _line_of_sight(rows, state)
    length = np.hypot(line.horizontal, line.rise)
    gradient = line.gradient(by_horizontal=line.horizontal / length, by_rise=line.rise / length)
    return terms(length, *by_coordinates(state, rows.start, rows.end, gradient))


def zenith(rows: Observations, state: State) -> Terms:
    """z = atan2(d, u) - k d / (2 R), in radians, where k is the coefficient of refraction.

    A sight that was booked as plumb has no direction in which d could count. There z is taken in the plane of the
    meridian, and `lean` gives the angle across it.
    """
    line = _line_of_sight(rows, state)
    bending = state.ground.bending(np.nan_to_num(rows.refraction, nan=state.survey.head.surface.refraction))
    value = np.arctan2(line.horizontal, line.rise) - bending * line.horizontal
    slope_squared = line.horizontal**2 + line.rise**2
    by_horizontal = line.rise / slope_squared - bending
    by_rise = -line.horizontal / slope_squared
    found = terms(value, *by_coordinates(state, rows.start, rows.end, line.gradient(by_horizontal, by_rise)))
    if (plumb := is_plumb(rows)).any():
        northward = _in_vertical_plane(rows.take(plumb), state, NORTH)
        found.value[plumb] = northward.value
        found.derivatives[plumb] = northward.derivatives
    return found


def lean(rows: Observations, state: State) -> Terms:
    """The angle of a plumb sight with the vertical, atan(dE / u), in radians."""
    eastward = _in_vertical_plane(rows, state, EAST)
    return eastward._replace(value=signed(2 * eastward.value) / 2)  # up or down alike


def _in_vertical_plane(rows: Observations, state: State, axis: int) -> Terms:
    """atan2(a, u), where a is dN or dE."""
    line = _line_of_sight(rows, state)
    across = line.differences[axis]
    slope_squared = across**2 + line.rise**2
    by_plan = [line.rise / slope_squared * (axis == way) for way in (NORTH, EAST)]
    gradient = line.gradient_by(by_plan[NORTH], by_plan[EAST], -across / slope_squared)
    return terms(np.arctan2(across, line.rise), *by_coordinates(state, rows.start, rows.end, gradient))


def instrument_height(rows: Observations, state: State) -> Terms:
    """The height of the set-up's sights. It goes with the station's z, but only its own bias changes it."""
    return terms(rows.instrument_height, (state.parameters.coordinate(rows.start, UP), 0.0))


def _line_of_sight(rows: Observations, state: State) -> Sighting:
    return state.ground.line_of_sight(
        state.sites(rows.start), state.sites(rows.end), rows.instrument_height, rows.target_height
    )
