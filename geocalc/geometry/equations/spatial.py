"""Slope distances and zenith angles, from the instrument's axis to the target."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.equations.terms import EAST, NORTH, UP, State, Terms, between, terms
from geocalc.model.observations import Observations


class _Line(NamedTuple):
    """A sight in the instrument's own horizon."""

    level: Floats
    rise: Floats
    level_by_north: Floats  # the derivatives of `level` by the target's coordinates
    level_by_east: Floats


def _line(rows: Observations, state: State) -> _Line:
    first, second = state.places[rows.start], state.places[rows.end]
    north, east = second[:, NORTH] - first[:, NORTH], second[:, EAST] - first[:, EAST]
    target = second[:, UP] + rows.target_height
    bearing, level = state.ground.sight(first, second)
    rise = target - first[:, UP] - rows.instrument_height
    if np.isfinite(state.ground.radius):
        radius = state.ground.radius_along(bearing)
        central, outward = level / radius, radius + target - state.level
        level, rise = outward * np.sin(central), rise - 2 * outward * np.sin(central / 2) ** 2
    square = north**2 + east**2
    factor = np.divide(level, square, out=np.zeros(len(level)), where=square > 0)  # a plumb sight has none
    return _Line(level, rise, north * factor, east * factor)


def slope(rows: Observations, state: State) -> Terms:
    level, rise, by_north, by_east = _line(rows, state)
    length = np.hypot(level, rise)
    flat = level / length
    return terms(length, *between(rows.start, rows.end, by_north * flat, by_east * flat, rise / length))


def zenith(rows: Observations, state: State) -> Terms:
    level, rise, by_north, by_east = _line(rows, state)
    square = level**2 + rise**2
    refraction = state.survey.head.surface.refraction * level / (2 * state.ground.radius)
    steep = rise / square
    partials = between(rows.start, rows.end, by_north * steep, by_east * steep, -level / square)
    return terms(np.arctan2(level, rise) - refraction, *partials)
