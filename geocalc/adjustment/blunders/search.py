"""Finds the mistakes of a net, however gross.

The search itself is linear (lsq/snooping.py). It is exact for a mistake of any size, provided that the equations are
linearised at the true places. So it starts from places that the mistakes have not spoilt (robust_start.py), and is
repeated at those of the rest until an adjustment bears it out.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.groups import BlunderGroups, groups_of
from geocalc.adjustment.blunders.omissions import Omission, fit_without, start_of
from geocalc.adjustment.blunders.robust_start import (
    TrialStart,
    best_trial,
    fresh_starts,
    median_orientations,
    steady_start,
)
from geocalc.adjustment.blunders.screening import criteria_of, has_gross_residuals
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.geometry.approximate import Approximation
from geocalc.geometry.network.model import Network
from geocalc.geometry.network.undetermined import lacks_observations
from geocalc.lsq.adjustment import Solution, Undetermined, solve_step
from geocalc.lsq.snooping import Blunder, snoop
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import HEIGHT, PLAN, Survey
from geocalc.progress import phase

MOST_ROUNDS = 6  # of searching and adjusting the rest
FEW_RIVALS = 2  # as in a small set, or a distance and its return; more, and a whole figure is in doubt
AMPLE = 3  # so many times more redundancy than blunders, and no other start would give a simpler explanation
GROSS_TEST = 100  # a test value from which a linear estimate may be far out
MOST_ROW_BY_ROW = 100  # observations, beyond which a book that gives no start at all is not tried row by row
CLOSURES = 3  # of a traverse: so many wrong blunders can stand in for one mistake
MOST_SHARED = 4  # fixed points that are tried as the common cause of several blunders
UNMOVED = 0.01  # of the safe move: the rest lies so near the start that the linear search was exact
BORNE_OUT = 1e-3  # the share by which the rest's [pvv] may differ from that which the search foresaw


class Explanation(NamedTuple):
    """Some blunders, and the adjustment without them."""

    survey: Survey  # with nothing set aside
    blunders: list[Blunder]
    groups: BlunderGroups
    rest: Fit

    @property
    def rank(self) -> int:
        """The unknowns that the blunders take: the fewer, the simpler is the explanation."""
        return sum(blunder.rank for blunder in self.blunders)

    def omission(self, blunders: list[Blunder]) -> Omission:
        """What must be left out to be rid of these."""
        return _omission(blunders, self.groups)


def find_blunders(survey: Survey, options: Options, plain: Fit | None, most: int | None = None) -> Explanation | None:
    """The simplest explanation. None if no start leads to an adjustment.

    `plain` is the fit of the whole survey, if there is one. The search stops once it has `most` unknowns.
    """
    if plain and not has_gross_residuals(plain):
        return _settled(survey, options, start_of(plain), most, plain=plain)
    rows = survey.observations
    if not rows.used.any() or np.isnan(rows.value[rows.used]).any():
        return None
    phase("looking for gross mistakes")
    start = steady_start(survey, options)
    found = _settled(survey, options, start, most) if start else None
    if found and (trial := best_trial(survey, options, _shared_points(found), None)):
        found = _simplest([found, _tried(survey, options, trial, most)])
    if found and (_is_convincing(found) or (most and found.rank >= most)):
        return found
    if not found and not plain and (rows.size > MOST_ROW_BY_ROW or lacks_observations(survey)):
        return None
    likely = [one.row for blunder in found.blunders for one in (blunder, *blunder.rivals)] if found else []
    trials = fresh_starts(survey, options, start, likely)
    return _simplest([found, *(_tried(survey, options, trial, most) for trial in trials)])


def _simplest(explanations: list[Explanation | None]) -> Explanation | None:
    """One that leaves nothing gross; of those, the one with the fewest unknowns, and then the least [pvv]."""

    def complexity(one: Explanation) -> tuple[bool, int, float]:
        return has_gross_residuals(one.rest), one.rank, one.rest.solution.pvv

    return min((one for one in explanations if one), key=complexity, default=None)


def _shared_points(found: Explanation) -> list[Omission]:
    """Fixed points that several gross blunders touch, singly and in pairs: they may be far out, and those sound."""
    table = found.survey.observations
    fixed = found.survey.points.fixed[:, PLAN]
    gross = found.omission([blunder for blunder in found.blunders if blunder.test > GROSS_TEST])
    rows = np.array(sorted(gross.rows), np.intp)
    freed = [point for point, _ in gross.points]  # each counts as two observations
    ends = np.concatenate([table.start[rows], table.end[rows], freed, freed]).astype(np.intp)
    counts = np.bincount(ends, minlength=len(fixed)) * fixed
    most_touched = np.argsort(-counts, kind="stable")[:MOST_SHARED].tolist()
    shared = [point for point in most_touched if counts[point] > 2]
    choices: list[tuple[int, ...]] = [(point,) for point in shared]
    if np.count_nonzero(fixed) > 3:  # two must remain
        choices += combinations(shared, 2)
    omissions = []
    for points in choices:
        elsewhere = ~np.isin(table.start[rows], points) & ~np.isin(table.end[rows], points)
        omissions.append(Omission(frozenset(rows[elsewhere].tolist()), frozenset((point, PLAN) for point in points)))
    return omissions


def _is_convincing(found: Explanation) -> bool:
    """Whether other starts can be spared. In a thin net, a few wrong blunders close it as well as the right one."""
    if has_gross_residuals(found.rest):
        return False
    if found.rank < 2:
        return True
    redundancy = found.rest.solution.redundancy
    ambiguous = sum(one.rank for one in found.blunders if len(one.rivals) > FEW_RIVALS and one.test > GROSS_TEST)
    amply_checked = ambiguous < 2 and AMPLE * found.rank <= redundancy
    too_many_for_one = CLOSURES < found.rank <= redundancy and ambiguous < CLOSURES
    return amply_checked or too_many_for_one


def _tried(survey: Survey, options: Options, trial: TrialStart, most: int | None) -> Explanation | None:
    return _settled(survey, options, trial.start, most, begin=trial.omission)


def _settled(
    survey: Survey,
    options: Options,
    start: Approximation,
    most: int | None,
    plain: Fit | None = None,
    begin: Omission | None = None,
) -> Explanation | None:
    """Searches, and adjusts the rest, until the two agree.

    The search may `begin` with some blunders taken for granted, and lets them go if they prove sound.
    """
    found = None
    for _ in range(MOST_ROUNDS):
        try:
            network, solution, groups = _linear(survey, options, start, plain)
        except (Undetermined, GeocalcError):
            break
        criteria = criteria_of(survey, network.priors.stated, options)
        granted = _alternatives(begin or Omission(), groups)
        blunders = snoop(
            solution, criteria, groups=groups.columns, kinds=survey.observations.kind, most=most, begin=granted
        )
        if plain and not blunders:
            return Explanation(survey, [], groups, plain)
        omission = _omission(blunders, groups)
        if found and omission == found.omission(found.blunders):
            return found._replace(blunders=blunders, groups=groups)
        rest = fit_without(survey, options, omission, start)
        if rest is None:
            break
        found = Explanation(survey, blunders, groups, rest)
        places = rest.state.places
        moved = np.nan_to_num(np.abs(places - start.places)).max()
        foreseen = blunders[-1].pvv if blunders else solution.pvv
        if moved < UNMOVED * network.safe_move and abs(rest.solution.pvv - foreseen) <= BORNE_OUT * foreseen:
            break
        start = start._replace(places=np.where(np.isnan(places), start.places, places))
        plain = None
    return found


def _linear(
    survey: Survey, options: Options, start: Approximation, plain: Fit | None
) -> tuple[Network, Solution, BlunderGroups]:
    """One step for the whole survey. A fixed point may stand elsewhere in `start`: it is brought back linearly."""
    if plain:
        return plain.network, plain.solution, groups_of(plain.network, plain.state)
    network = Network(survey, start)
    x = median_orientations(network)
    equations = network.linearise(x)
    groups = groups_of(network, network.state(x))
    if not np.isfinite(equations.design.values).all():
        raise Undetermined(x, x)
    way_back = np.nan_to_num(groups.shifts(survey.points.given - start.places))
    misfit = equations.misfit.copy()
    misfit[network.layout.measured] += groups.columns.transposed_times(way_back)
    step = solve_step(x, equations._replace(misfit=misfit), network.layout, options.solver)
    return network, step.as_solution(network.layout), groups


def _omission(blunders: list[Blunder], groups: BlunderGroups) -> Omission:
    rows = set()
    points = set()
    for blunder in blunders:
        if blunder.row >= 0:
            rows.add(blunder.row)
        elif (first := groups.vector_of(blunder.group)) is not None:
            rows.update(range(first, first + 3))
        else:
            part = HEIGHT if groups.in_height[blunder.group] else PLAN
            points.add((int(groups.points[blunder.group]), part))
    return Omission(frozenset(rows), frozenset(points))


def _alternatives(omission: Omission, groups: BlunderGroups) -> tuple[list[int], list[int]]:
    """Its rows, and the groups of its points."""
    parts = np.where(groups.in_height, HEIGHT, PLAN)
    of_points = [
        group for group, key in enumerate(zip(groups.points.tolist(), parts.tolist())) if key in omission.points
    ]
    return sorted(omission.rows), of_points
