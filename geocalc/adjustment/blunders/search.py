"""Finds the mistakes of a net, however gross: of all the explanations that fit, the one with the fewest slips.

Each comes from a start that the mistakes have not spoilt (robust_start.py), or from another reading of the book.
"""

from itertools import combinations

import numpy as np

from geocalc.adjustment.blunders.explanation import GROSS_TEST, Explanation
from geocalc.adjustment.blunders.omissions import Omission, start_of
from geocalc.adjustment.blunders.reread import from_other_norths, in_other_units, with_exchanges, with_other_names
from geocalc.adjustment.blunders.robust_start import TrialStart, best_trial, fresh_starts, steady_start
from geocalc.adjustment.blunders.screening import has_gross_residuals, is_wrecked
from geocalc.adjustment.blunders.settling import settled
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.geometry.approximate import Approximation
from geocalc.geometry.network.undetermined import lacks_observations
from geocalc.lsq.analysis import RowTests
from geocalc.model.kinds import SPATIAL
from geocalc.model.survey import HEIGHT, PLAN, Survey
from geocalc.progress import phase

MOST_ROW_BY_ROW = 100  # observations, beyond which a book that gives no start at all is not tried row by row
MOST_SHARED = 4  # fixed points that are tried as the common cause of several blunders


def find_blunders(
    survey: Survey, options: Options, plain: Fit | None, most: int | None = None, tests: RowTests | None = None
) -> Explanation | None:
    """The simplest explanation. None if no start leads to an adjustment.

    `plain` is the fit of the whole survey, if there is one, and `tests` are those of its rows.
    The search stops once it has `most` unknowns.
    """
    rows = survey.observations
    is_linear = plain is not None and not has_gross_residuals(plain)
    start: Approximation | None = None
    if plain and is_linear:
        found = settled(survey, options, start_of(plain), most, plain=plain, tests=tests)
        if not found or not (is_wrecked(plain) or any(blunder.test > GROSS_TEST for blunder in found.blunders)):
            norths = from_other_norths(survey, options, found, most) if found and found.slips else []
            return _with_runner_up(_simplest([found, *norths]), found)
    elif not rows.used.any() or np.isnan(rows.value[rows.used]).any():
        return None
    else:
        phase("looking for gross mistakes")
        start = steady_start(survey, options)
        found = settled(survey, options, start, most) if start else None
        if not found and not plain and lacks_observations(survey):
            return None
    reread: list[Explanation] = []
    for reading in (from_other_norths, in_other_units, with_exchanges, with_other_names):
        reread += reading(survey, options, found, most)
        if any(not one.rank for one in reread):  # nothing can be simpler
            break
    else:
        if not is_linear and (found or plain or rows.size <= MOST_ROW_BY_ROW):
            found = _from_other_starts(survey, options, start, found, most)
    return _with_runner_up(_simplest([found, *reread]), found)


def _with_runner_up(best: Explanation | None, found: Explanation | None) -> Explanation | None:
    """A rereading does not hide an explanation of the book as it stands, if that has as few slips."""
    if best and found and best.rereading and found.slips == best.slips and not is_wrecked(found.rest):
        return best._replace(runner_up=found)
    return best


def _from_other_starts(
    survey: Survey, options: Options, start: Approximation | None, found: Explanation | None, most: int | None
) -> Explanation | None:
    """The simplest, once starts have been tried that do without something."""
    if found and (trial := best_trial(survey, options, _shared_points(found), None)):
        found = _simplest([found, _tried(survey, options, trial, most)])
    if found and (found.is_convincing or (most and found.rank >= most)):
        return found
    likely = [one.row for blunder in found.blunders for one in (blunder, *blunder.rivals)] if found else []
    trials = fresh_starts(survey, options, start, likely)
    return _simplest([found, *(_tried(survey, options, trial, most) for trial in trials)])


def _simplest(explanations: list[Explanation | None]) -> Explanation | None:
    """One that leaves nothing gross; of those, the one with the fewest slips and unknowns, and then the least [pvv]."""

    def complexity(one: Explanation) -> tuple[bool, int, int, float]:
        return is_wrecked(one.rest), one.slips, one.rank, one.rest.solution.pvv

    return min((one for one in explanations if one), key=complexity, default=None)


def _shared_points(found: Explanation) -> list[Omission]:
    """Fixed points that several gross blunders touch, singly and in pairs: they may be far out, and those sound."""
    gross = found.omission([blunder for blunder in found.blunders if blunder.test > GROSS_TEST])
    return [omission for part in (HEIGHT, PLAN) for omission in _freeing(found.survey, gross, part)]


def _freeing(survey: Survey, gross: Omission, part: int) -> list[Omission]:
    """Each frees some of the points that are fixed in this part, and leaves out the gross rows that lie elsewhere."""
    table = survey.observations
    if part == HEIGHT and not table.are(*SPATIAL).any():  # only a sight in space is not linear in the height
        return []
    fixed = survey.points.fixed[:, part]
    rows = np.array(sorted(gross.rows), np.intp)
    own = rows[(table.in_plan if part == PLAN else table.are(*SPATIAL))[rows]]
    freed = [point for point, _ in gross.points]  # each counts as two observations
    ends = np.concatenate([table.start[own], table.end[own], freed, freed]).astype(np.intp)
    counts = np.bincount(ends, minlength=len(fixed)) * fixed
    most_touched = np.argsort(-counts, kind="stable")[:MOST_SHARED].tolist()
    shared = [point for point in most_touched if counts[point] > (2 if part == PLAN else 1)]
    choices: list[tuple[int, ...]] = [(point,) for point in shared]
    if np.count_nonzero(fixed) > 3:  # two must remain
        choices += combinations(shared, 2)
    omissions = []
    for points in choices:
        elsewhere = ~np.isin(table.start[rows], points) & ~np.isin(table.end[rows], points)
        omissions.append(Omission(frozenset(rows[elsewhere].tolist()), frozenset((point, part) for point in points)))
    return omissions


def _tried(survey: Survey, options: Options, trial: TrialStart, most: int | None) -> Explanation | None:
    return settled(survey, options, trial.start, most, begin=trial.omission)
