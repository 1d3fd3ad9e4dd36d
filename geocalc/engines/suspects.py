"""The test for mistakes that every adjustment makes. What it finds is followed up in engines/hunting.py."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.engines.fitting import Fit
from geocalc.engines.options import Options
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.terms import UP, State
from geocalc.geometry.involvement import touching
from geocalc.geometry.network import Network
from geocalc.lsq.analysis import RowTests, Standard
from geocalc.lsq.rows import Rows
from geocalc.lsq.snooping import Finding, snoop
from geocalc.model.observations import Kind
from geocalc.model.sigmas import LENGTHS
from geocalc.model.survey import Survey
from geocalc.model.units import SMALL_PER_LENGTH
from geocalc.results.suspects import Suspect, Suspects

FLOOR = 0.25  # of the default sigmas: nobody measures better, so a smaller m0 comes from rounded figures
GROSS, GROSS_SIGMAS = 1e-3, 10  # a misfit beyond this angle, or share of its length, spoils the linear theory


def standard_of(survey: Survey, stated: Flags, options: Options) -> Standard:
    """`stated` is that of the priors. One guessed sigma among them is enough to leave the scale to m0."""
    unit, measured = survey.head.sigmas.unit, survey.observations.measured
    return Standard(unit if stated[measured].all() else None, options.level(survey), FLOOR * unit)


class Control(NamedTuple):
    """The groups for the search: each fixed place in plan, each fixed height, then the height of each geocentric
    vector, which a wrong antenna height spoils in all three components."""

    points: Ints
    in_height: Flags
    vectors: Ints  # the first of the three rows of each
    columns: Rows  # two rows a group: what a shift north and east, or up, adds to the measured observations

    def shifts(self, by_point: Floats) -> Floats:
        """From (points, 3) to the unknowns of the groups."""
        own = by_point[self.points]
        of_points = np.where(self.in_height[:, None], own[:, UP:] * [1, 0], own[:, :UP])
        return np.append(of_points, np.zeros(2 * len(self.vectors)))

    def vector_of(self, group: int) -> int | None:
        return int(self.vectors[group - len(self.points)]) if group >= len(self.points) else None


def control_of(network: Network, state: State) -> Control:
    """A point with a held observation is left out: it could not have moved alone."""
    survey, table = network.survey, network.survey.observations
    tested = network.fixed & network.involved
    near = np.flatnonzero(table.used & touching(table, tested))
    rows = table.take(near)
    terms = Evaluator(rows)(state)
    parameters = np.where(terms.parameters < tested.size, terms.parameters, -1)
    point, axis = np.divmod(parameters, 3)
    key = np.where(np.append(tested, False)[parameters], 2 * point + (axis == UP), -1)
    free = np.ones(2 * len(tested) + 1, bool)
    free[key[rows.held]] = free[-1] = False
    row, entry = np.nonzero(free[key])
    keys, group = np.unique(key[row, entry], return_inverse=True)
    values = np.nan_to_num(terms.derivatives[row, entry]) * survey.small_units(rows)[row]
    among_measured = np.cumsum(table.measured)[near[row]] - 1
    columns = Rows.of_entries(
        2 * group + axis[row, entry] % 2, among_measured, values, 2 * len(keys), int(table.measured.sum())
    )
    vectors, plumb_lines = _plumb_lines(survey, state)
    return Control(keys // 2, keys % 2 == 1, vectors, Rows.stacked([columns, plumb_lines]))


def _plumb_lines(survey: Survey, state: State) -> tuple[Ints, Rows]:
    table = survey.observations
    kinds = np.append(np.where(table.measured, table.kind, -1), [-1, -1])
    first = np.flatnonzero(kinds == Kind.GX)
    first = first[(kinds[first + 1] == Kind.GY) & (kinds[first + 2] == Kind.GZ)]
    index = (first[:, None] + np.arange(3)).ravel()
    rows, up = table.take(index), np.zeros(0)
    if len(first):
        terms = Evaluator(rows)(state)
        up = (terms.derivatives * (terms.parameters == 3 * rows.end[:, None] + UP)).sum(axis=1) * SMALL_PER_LENGTH
    groups, among_measured = np.repeat(2 * np.arange(len(first)), 3), np.cumsum(table.measured)[index] - 1
    return first, Rows.of_entries(groups, among_measured, up, 2 * len(first), int(table.measured.sum()))


def gross_rows(network: Network, misfit: Floats) -> Flags:
    rows = network.survey.observations
    reach = np.where(rows.angular, 1.0, np.where(rows.are(*LENGTHS), np.abs(rows.value), np.inf))
    bound = np.maximum(GROSS * reach * network.survey.small_units(rows), GROSS_SIGMAS * network.priors.sigma)
    found: Flags = rows.measured & (np.abs(misfit) > bound)
    return found


def is_wrecked(fit: Fit) -> bool:
    return bool(gross_rows(fit.network, fit.solution.v).any())


def suspects_of(fit: Fit, tests: RowTests, options: Options) -> Suspects:
    """Of a fit from which nothing was set aside."""
    standard = standard_of(fit.survey, fit.network.priors.stated, options)
    groups, kinds = control_of(fit.network, fit.state).columns, fit.survey.observations.kind
    if not is_wrecked(fit) and not snoop(fit.solution, standard, tests, groups, kinds, most=1):
        return Suspects([])
    from geocalc.engines.robust import name_suspects

    return name_suspects(fit, options)


def suspect_of(survey: Survey, finding: Finding, rows: Ints | None = None) -> Suspect:
    """A finding on an observation. `rows` are those of the survey that its solution had; by default all."""
    row = finding.row if rows is None else int(rows[finding.row])
    small = float(survey.small_units(survey.observations.take(np.array([row])))[0])
    rivals = tuple(suspect_of(survey, rival, rows) for rival in finding.rivals if rival.row >= 0)
    estimate = float(finding.mistake[0]) / small
    return Suspect(row, -1, estimate, finding.m / small, finding.test, finding.m0, inseparable=rivals)
