"""What an observation equation is given, and what it returns."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.surfaces import Ground
from geocalc.model.survey import Survey

NORTH, EAST, UP = 0, 1, 2


class State(NamedTuple):
    """The net at one stage of the iteration.

    Its parameters are numbered 3 x point + axis, and then 3 x points + set for the orientations.
    """

    survey: Survey
    ground: Ground
    places: Floats  # (points, 3); NaN where a coordinate is neither given nor computed
    orientations: Floats  # bearing = direction + orientation; zero for an oriented set
    level: float  # the z at which the surface's lengths are true
    terrain: float = 0.0  # the z of a line that has none at either end


class Terms(NamedTuple):
    value: Floats
    parameters: Ints  # (n, k); -1 for none
    derivatives: Floats  # (n, k)


def terms(value: Floats, *partials: tuple[Ints, Floats | float]) -> Terms:
    """From the value, and pairs of a parameter and the derivative by it."""
    parameters = np.empty((len(value), len(partials)), np.intp)
    derivatives = np.empty((len(value), len(partials)))
    for column, (parameter, derivative) in enumerate(partials):
        parameters[:, column], derivatives[:, column] = parameter, derivative
    return Terms(value, parameters, derivatives)


def between(start: Ints, end: Ints, *by_end: Floats) -> list[tuple[Ints, Floats]]:
    """The partials of a function of coordinate differences, from those by the end's north, east (and height)."""
    return [
        *((3 * start + axis, -derivative) for axis, derivative in enumerate(by_end)),
        *((3 * end + axis, derivative) for axis, derivative in enumerate(by_end)),
    ]
