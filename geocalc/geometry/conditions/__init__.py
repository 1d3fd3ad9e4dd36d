"""The classical conditions of a net. They are figures of the plane, to which the observations are reduced."""

import cmath
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.conditions.angles import GRID_NORTH, Angles, Ray
from geocalc.geometry.conditions.sides import Sides, line_of
from geocalc.geometry.conditions.terms import Condition, Sum, TermForm
from geocalc.geometry.conditions.traverses import loops, rise, traverses
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.terms import State
from geocalc.geometry.network.model import Network
from geocalc.geometry.surfaces.base import Plane, plan_lengths
from geocalc.model.angles import signed
from geocalc.model.kinds import HORIZONTAL_ANGLES, LEVEL_LENGTHS, LEVELLINGS
from geocalc.model.units import EAST, NORTH, UP


class Reduction(NamedTuple):
    """On the plane an observation with the correction v is `values` + `scale` v."""

    values: Floats
    scale: Floats


def reduction(network: Network, state: State) -> Reduction:
    """To the centres, and from the ground to the plane: by t - T for a ray, and by s / S for a length."""
    table = network.survey.observations
    values = network.centred_values(state).copy()
    angles = np.flatnonzero(table.used & table.are(*HORIZONTAL_ANGLES))
    evaluate = Evaluator(table.take(angles))
    values[angles] += signed(evaluate(state._replace(ground=Plane())).value - evaluate(state).value)
    lengths = np.flatnonzero(table.used & table.are(*LEVEL_LENGTHS))
    on_the_plane = plan_lengths(state.at(table.start[lengths]), state.at(table.end[lengths]))
    scale = np.ones(table.size)
    scale[lengths] = on_the_plane / Evaluator(table.take(lengths))(state).value
    return Reduction(values * scale, scale)


class ConditionFigures:
    """The figures that the observations in use make, in the shape that `state` gives them."""

    def __init__(self, network: Network, state: State, used: Ints, poles: Sequence[str]) -> None:
        """`poles` are the user's choices for side equations."""
        self._network = network
        self._state = state
        self._used = used
        self.angles = Angles(network.survey, used)
        table = network.survey.observations
        places = (state.places[:, NORTH] + 1j * state.places[:, EAST]).tolist()
        self._fixed = {point: places[point] for point in np.flatnonzero(network.fixed[:, NORTH]).tolist()}
        rows = used[table.take(used).are(*LEVEL_LENGTHS)].tolist()
        self._measured = [(line_of(int(table.start[row]), int(table.end[row])), Sum(((row, 1),))) for row in rows]
        observed_lines = self.angles.lines + [line for line, _ in self._measured]
        fixed_lengths = []
        for line in _fixed_lines(observed_lines, self._fixed):
            span = self._fixed[line[1]] - self._fixed[line[0]]
            self.angles.fix(line, cmath.phase(span))
            fixed_lengths.append((line, Sum(constant=abs(span))))
        self._lengths = fixed_lengths + self._measured
        self._sides = Sides(self.angles, places, poles)

    def candidates(self) -> Iterator[Iterable[Condition]]:
        """Groups of the net's conditions, the simpler figures first. Many of them follow from the others."""
        angles = self.angles
        sides = self._sides
        yield filter(None, map(angles.triangle, sides.triangles))
        yield angles.closures()
        fresh, rest = sides.quadrilaterals()
        yield from (fresh, sides.central_systems(), rest, sides.chains())
        yield sides.bases(self._lengths)
        yield traverses(angles, self._measured, self._fixed)
        yield loops(self._network.survey, self._used, self._state.places, self._network.fixed)

    def function(self, kind: int, start: int, back: int, end: int) -> Condition | None:
        """A derived quantity by the shortest way through the figures, as a person would compute it (§ 66).

        A length is given by its logarithm. None where the figures have no such way.
        """
        form: TermForm
        if kind in LEVEL_LENGTHS:
            form = "logarithms"
            terms = self._sides.length(line_of(start, end), self._lengths)
        elif kind in HORIZONTAL_ANGLES:
            form = "angles"
            terms = self.angles.angle((start, back) if back >= 0 else GRID_NORTH, (start, end))
        elif kind in LEVELLINGS:
            form = "lengths"
            terms = rise(self._network.survey, self._used, self._network.fixed[:, UP], start, end)
        else:
            return None
        return Condition(kind="function", title="", points=(start, end), form=form, terms=terms) if terms else None


def _fixed_lines(lines: list[Ray], fixed: dict[int, complex]) -> list[Ray]:
    """The lines between fixed points that were observed, and some that make a triangle with a new point."""
    found = []
    around = defaultdict[int, list[int]](list)
    for line in dict.fromkeys(lines):
        ends = [point for point in line if point in fixed]
        if len(ends) == 2:
            found.append(line)
        elif ends:
            around[sum(line) - ends[0]].append(ends[0])
    found += [line_of(*pair) for points in around.values() for pair in pairwise(points)]
    return [line for line in dict.fromkeys(found) if fixed[line[0]] != fixed[line[1]]]
