"""What an observation equation is given, and what it returns."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.equations.parameters import COORDINATE_BLOCK, ORIENTATION_BLOCK, Parameters
from geocalc.geometry.marks import NO_MARKS, MarkLines
from geocalc.geometry.surfaces.base import Ground
from geocalc.geometry.surfaces.line_of_sight import Gradient
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH, UP
from geocalc.threads import Once

if TYPE_CHECKING:
    from geocalc.geometry.surfaces.geoid import NetGeoid
    from geocalc.geometry.surfaces.horizons import SpatialPoints

Partial = tuple[Ints, Floats | float]  # for each row a parameter, and the derivative by it


class State(NamedTuple):
    """The net at one stage of the iteration."""

    survey: Survey
    ground: Ground
    values: Mapping[str, Floats]  # of each block of parameters, in radians and the length unit
    marks: MarkLines = NO_MARKS
    geoid: "NetGeoid | None" = None  # None in a net whose points have no undulations or deflections of their own
    on_geoid: Floats | None = None  # (points, 3): N, xi and eta at the places
    in_space: "Once[SpatialPoints] | None" = None  # for these places alone

    @property
    def parameters(self) -> Parameters:
        """The numbers of those values."""
        return Parameters(self.values)

    @property
    def places(self) -> Floats:
        """(points, 3); NaN where a coordinate is neither given nor computed."""
        return self.values[COORDINATE_BLOCK]

    @property
    def orientations(self) -> Floats:
        """For each set: bearing = direction + orientation."""
        return self.values[ORIENTATION_BLOCK]

    def at(self, points: Ints) -> Floats:
        """The places of these points."""
        return self.places.take(points, axis=0)

    def sites(self, points: Ints) -> Floats:
        """The same, followed by N, xi and eta in a net that has a geoid."""
        return self.at(points) if self.on_geoid is None else np.hstack([self.at(points), self.on_geoid[points]])

    def with_places(self, places: Floats, beside: Sequence[Ints] = ()) -> "State":
        """The same with other places. Further ones take the geoid of the points they stand `beside`."""
        on_geoid = None
        if self.geoid:
            on_geoid = self.geoid.at(places, np.concatenate([np.arange(len(self.geoid.own)), *beside]))
        return self._replace(values={**self.values, COORDINATE_BLOCK: places}, on_geoid=on_geoid, in_space=Once())


class Terms(NamedTuple):
    value: Floats  # radians or the length unit
    parameters: Ints  # (n, k); -1 for none
    derivatives: Floats  # (n, k)


def terms(value: Floats, *partials: Partial) -> Terms:
    """From the value of each row, and its derivatives."""
    parameters = np.empty((len(value), len(partials)), np.intp)
    derivatives = np.empty((len(value), len(partials)))
    for column, (parameter, derivative) in enumerate(partials):
        parameters[:, column] = parameter
        derivatives[:, column] = derivative
    return Terms(value, parameters, derivatives)


def by_coordinates(state: State, start: Ints, end: Ints, gradient: Gradient) -> list[Partial]:
    """The partials of a quantity along the lines between these points: those in plan, then any in height."""
    coordinate = state.parameters.coordinate
    partials: list[Partial] = [
        (coordinate(start, NORTH), gradient.by_start[NORTH]),
        (coordinate(start, EAST), gradient.by_start[EAST]),
        (coordinate(end, NORTH), gradient.by_end[NORTH]),
        (coordinate(end, EAST), gradient.by_end[EAST]),
    ]
    if len(gradient.by_start) > UP:
        partials.append((coordinate(start, UP), gradient.by_start[UP]))
        partials.append((coordinate(end, UP), gradient.by_end[UP]))
    return partials
