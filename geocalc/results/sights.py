"""The sights of a net as its adjusted coordinates give them: the abstract of each station."""

from collections.abc import Callable
from typing import NamedTuple

from geocalc.arrays import Floats, Ints


class Sights(NamedTuple):
    station: Ints
    target: Ints
    bearing: Floats  # T, on the surface
    length: Floats  # S, on the surface
    turn: Floats  # t - T, where t is the bearing between the plane coordinates
    stretch: Floats  # s - S
    v: Floats  # the mean correction of the directions along this ray; NaN if there are none


class Abstracts(NamedTuple):
    """On a map grid each sight is a geodesic, so they are computed only when they are listed."""

    rays: int
    sights: Callable[[], Sights]  # a plain function with its arguments, so that the result can be pickled
