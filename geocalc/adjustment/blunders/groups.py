"""Mistakes that spoil several observations at once, as groups for the search of lsq/snooping.py."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.terms import State
from geocalc.geometry.involvement import touching
from geocalc.geometry.network.model import Network
from geocalc.lsq.rows import SparseRows
from geocalc.model.kinds import Kind
from geocalc.model.observations import Observations
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, SMALL_PER_LENGTH, UP


class BlunderGroups(NamedTuple):
    """Each fixed place in plan and each fixed height; then the height of each geocentric vector, which a wrong
    antenna height spoils in all three components."""

    points: Ints
    in_height: Flags  # for each of those points
    vectors: Ints  # the first of the three rows of each
    columns: SparseRows  # two rows a group: what a shift north and east, or up, adds to the measured observations

    def shifts(self, by_point: Floats) -> Floats:
        """From (points, 3) to the unknowns of the groups."""
        own = by_point[self.points]
        of_points = np.where(self.in_height[:, None], own[:, UP:] * [1, 0], own[:, :UP])
        return np.append(of_points, np.zeros(2 * len(self.vectors)))

    def vector_of(self, group: int) -> int | None:
        """Its first row; None if the group is a point."""
        return int(self.vectors[group - len(self.points)]) if group >= len(self.points) else None


def groups_of(network: Network, state: State) -> BlunderGroups:
    """Their columns are in the small units, for a shift of one length unit."""
    points, in_height, of_points = _fixed_points(network, state)
    vectors, of_vectors = _antenna_heights(network.survey, state)
    return BlunderGroups(points, in_height, vectors, SparseRows.stacked([of_points, of_vectors]))


def _fixed_points(network: Network, state: State) -> tuple[Ints, Flags, SparseRows]:
    """A point with a held observation is left out: it could not have moved alone."""
    survey = network.survey
    table = survey.observations
    tested = network.fixed & network.involved
    near = np.flatnonzero(table.used & touching(table, tested))
    rows = table.take(near)
    terms = Evaluator(rows)(state)
    coordinates = np.where(state.parameters.are_coordinates(terms.parameters), terms.parameters, -1)
    point, axis = state.parameters.point_and_axis(coordinates)
    # Each derivative by a tested coordinate gets the key of its group: two for each point, its plan and its height.
    key = np.where((coordinates >= 0) & tested[point, axis], 2 * point + (axis == UP), -1)
    may_move = np.ones(2 * len(tested) + 1, bool)
    may_move[key[rows.held]] = False
    may_move[-1] = False
    row, entry = np.nonzero(may_move[key])
    keys, group = np.unique(key[row, entry], return_inverse=True)
    columns = SparseRows.of_entries(
        rows=2 * group + (axis[row, entry] == EAST),
        columns=_among_measured(table)[near[row]],
        values=np.nan_to_num(terms.derivatives[row, entry]) * survey.small_units(rows)[row],
        height=2 * len(keys),
        width=int(table.measured.sum()),
    )
    return keys // 2, keys % 2 == 1, columns


def _antenna_heights(survey: Survey, state: State) -> tuple[Ints, SparseRows]:
    """Of the geocentric vectors whose three components are measured: their derivatives by the height of the end."""
    table = survey.observations
    kinds = np.append(np.where(table.measured, table.kind, -1), [-1, -1])
    first = np.flatnonzero(kinds == Kind.GX)
    first = first[(kinds[first + 1] == Kind.GY) & (kinds[first + 2] == Kind.GZ)]
    components = (first[:, None] + np.arange(3)).ravel()
    rows = table.take(components)
    terms = Evaluator(rows)(state)
    is_height = terms.parameters == state.parameters.coordinate(rows.end, UP)[:, None]
    columns = SparseRows.of_entries(
        rows=np.repeat(2 * np.arange(len(first)), 3),
        columns=_among_measured(table)[components],
        values=(terms.derivatives * is_height).sum(axis=1) * SMALL_PER_LENGTH,
        height=2 * len(first),
        width=int(table.measured.sum()),
    )
    return first, columns


def _among_measured(table: Observations) -> Ints:
    """For each measured row, its number among those."""
    numbers: Ints = np.cumsum(table.measured) - 1
    return numbers
