"""Mistakes that spoil several observations at once, as groups for the search of lsq/snooping.py."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.hypotheses import HYPOTHESES, Slip, is_plausible, slips_of
from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.biased import biased_terms
from geocalc.geometry.equations.terms import State
from geocalc.geometry.involvement import touching
from geocalc.geometry.network.model import Network
from geocalc.lsq.alternatives import Groups
from geocalc.lsq.rows import SparseRows
from geocalc.model.biases import Effect
from geocalc.model.kinds import Kind
from geocalc.model.observations import Observations
from geocalc.model.survey import HEIGHT, PLAN, Survey
from geocalc.model.units import EAST, SMALL_PER_LENGTH, UP, Units

POINT_TOLL = 1.0  # of a fixed point and of a vector's rise, as in Hypothesis
PLAUSIBLE = 3.5  # mean errors by which the amount of a slip may exceed what it can be


class BlunderGroups(NamedTuple):
    """Each fixed place in plan and each fixed height; then the height of each geocentric vector, which a wrong
    antenna height spoils in all three components; then the slips."""

    points: Ints
    in_height: Flags  # for each of those points
    vectors: Ints  # the first of the three rows of each
    slips: dict[str, range]  # the groups of each hypothesis
    columns: SparseRows  # two rows a group: what a shift north and east, or up, or a bias adds to the measured rows
    units: Units

    def for_search(self) -> Groups:
        """The slips that are not usual are sought only after another test has failed, and so do not share the risk."""
        tolls = np.full(len(self.columns) // 2, POINT_TOLL)
        for name, own in self.slips.items():
            tolls[own] = HYPOTHESES[name].toll
        unusual = sum(len(own) for name, own in self.slips.items() if not HYPOTHESES[name].usual)
        return Groups(self.columns, tolls, len(tolls) - unusual, self._plausible if self.slips else None)

    def _plausible(self, amounts: Floats, errors: Floats) -> Flags:
        found = np.ones(len(amounts), bool)
        for name, own in self.slips.items():
            span = slice(own.start, own.stop)
            found[span] = is_plausible(HYPOTHESES[name], amounts[span], PLAUSIBLE * errors[span], self.units)
        return found

    def unknowns(self, by_point: Floats, by_slip: Mapping[Slip, Floats]) -> Floats:
        """From the (points, 3) shifts and the amounts of some slips to the two unknowns of each group."""
        own = by_point[self.points]
        unknowns = np.zeros((len(self.columns) // 2, 2))
        unknowns[: len(own)] = np.where(self.in_height[:, None], own[:, UP:] * [1, 0], own[:, :UP])
        for slip, amounts in by_slip.items():
            unknowns[self.number_of(slip), : len(amounts)] = amounts
        return unknowns.ravel()

    def point_of(self, group: int) -> tuple[int, int]:
        """Of a group that is a point: which, and PLAN or HEIGHT."""
        return int(self.points[group]), HEIGHT if self.in_height[group] else PLAN

    def vector_of(self, group: int) -> int | None:
        """Its first row; None if the group is no vector."""
        number = group - len(self.points)
        return int(self.vectors[number]) if 0 <= number < len(self.vectors) else None

    def slip_of(self, group: int) -> Slip | None:
        """None if the group is no slip."""
        return next((Slip(name, group - own.start) for name, own in self.slips.items() if group in own), None)

    def number_of(self, slip: Slip) -> int:
        """Its group."""
        return self.slips[slip.hypothesis][slip.number]


def groups_of(network: Network, state: State, hypotheses: Iterable[str] = HYPOTHESES) -> BlunderGroups:
    """Their columns are in the small units, for a shift of one length unit or a bias of 1."""
    points, in_height, of_points = _fixed_points(network, state)
    vectors, of_vectors = _antenna_heights(network.survey, state)
    of_slips = _slips(network, state, hypotheses)
    first = len(points) + len(vectors)
    slips = {}
    for name, columns in of_slips.items():
        slips[name] = range(first, first + len(columns) // 2)
        first = slips[name].stop
    columns = SparseRows.stacked([of_points, of_vectors, *of_slips.values()])
    return BlunderGroups(points, in_height, vectors, slips, columns, network.survey.units)


def _slips(network: Network, state: State, hypotheses: Iterable[str]) -> dict[str, SparseRows]:
    """The columns of each hypothesis that has any: the derivatives by its biases, at the amounts that they have."""
    table = network.survey.observations
    numbers = {name: own for name in hypotheses if (own := slips_of(table, HYPOTHESES[name])).max(initial=-1) >= 0}
    if not numbers or not network.start.scaled:
        return {}
    near = np.flatnonzero(table.measured & (np.maximum.reduce(list(numbers.values())) >= 0))
    rows = table.take(near)
    amounts = np.zeros((table.size, len(Effect)))
    if network.biased:
        amounts[network.biased.rows] = network.biased.amounts(state)
    by_effect = np.nan_to_num(biased_terms(rows, state, amounts[near]).by_effect)
    by_effect *= network.survey.small_units(rows)[:, None]
    measured = _among_measured(table)[near]
    columns = {}
    for name, own in numbers.items():
        effects = np.array(HYPOTHESES[name].effects)
        touched = np.flatnonzero(own[near] >= 0)
        columns[name] = SparseRows.of_entries(
            rows=(2 * own[near[touched], None] + np.arange(len(effects))).ravel(),
            columns=np.repeat(measured[touched], len(effects)),
            values=by_effect[np.ix_(touched, effects)].ravel(),
            height=2 * (int(own.max()) + 1),
            width=int(table.measured.sum()),
        )
    return columns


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
    ups = np.zeros((0, 3))
    if len(first):
        from geocalc.geometry.equations.geocentric import in_space

        ups = in_space(state).motions[table.end[first], UP]
    lengths = np.tile([3, 0], len(first))
    measured = _among_measured(table)[components]
    columns = SparseRows.of_lengths(lengths, measured, ups.ravel() * SMALL_PER_LENGTH, int(table.measured.sum()))
    return first, columns


def _among_measured(table: Observations) -> Ints:
    """For each measured row, its number among those."""
    numbers: Ints = np.cumsum(table.measured) - 1
    return numbers
