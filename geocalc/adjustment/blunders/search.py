"""Finds the mistakes of a net, however gross.

The search itself is linear (lsq/snooping.py). It is exact for a mistake of any size, provided that the equations are
linearised at the true places. So it starts from places that the mistakes have not spoilt (robust_start.py), and is
repeated at those of the rest until an adjustment bears it out.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from geocalc.adjustment.blunders.explanation import GROSS_TEST, Explanation, amounts_of, omission_of
from geocalc.adjustment.blunders.groups import BlunderGroups, groups_of
from geocalc.adjustment.blunders.hypotheses import Slip
from geocalc.adjustment.blunders.omissions import Omission, fit_without, start_of
from geocalc.adjustment.blunders.rereadings import Rereading, likely_exchanges, other_units
from geocalc.adjustment.blunders.robust_start import (
    TrialStart,
    best_rereadings,
    best_trial,
    fresh_starts,
    median_orientations,
    steady_start,
)
from geocalc.adjustment.blunders.screening import criteria_of, has_gross_residuals
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats
from geocalc.geometry.approximate import Approximation
from geocalc.geometry.network.model import Network
from geocalc.geometry.network.undetermined import lacks_observations
from geocalc.lsq.adjustment import Solution, Undetermined, solve_step
from geocalc.lsq.snooping import snoop
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import SPATIAL
from geocalc.model.survey import HEIGHT, PLAN, Survey
from geocalc.progress import phase

MOST_ROUNDS = 6  # of searching and adjusting the rest
FEW_RIVALS = 2  # as in a small set, or a distance and its return; more, and a whole figure is in doubt
AMPLE = 3  # so many times more redundancy than blunders, and no other start would give a simpler explanation
MOST_ROW_BY_ROW = 100  # observations, beyond which a book that gives no start at all is not tried row by row
CLOSURES = 3  # of a traverse: so many wrong blunders can stand in for one mistake
MOST_SHARED = 4  # fixed points that are tried as the common cause of several blunders
WORSE = 3  # times the m0 of another explanation, or the expected one: so ill may a book fit that is reread
ONE_IN = 8  # of the readings that were reread may have a mistake of its own
UNMOVED = 0.01  # of the safe move: the rest lies so near the start that the linear search was exact
BORNE_OUT = 1e-3  # the share by which the rest's [pvv] may differ from that which the search foresaw


def find_blunders(survey: Survey, options: Options, plain: Fit | None, most: int | None = None) -> Explanation | None:
    """The simplest explanation. None if no start leads to an adjustment.

    `plain` is the fit of the whole survey, if there is one. The search stops once it has `most` unknowns.
    """
    rows = survey.observations
    start: Approximation | None
    if plain and not has_gross_residuals(plain):
        start = start_of(plain)
        found = _settled(survey, options, start, most, plain=plain)
        if not found or not any(blunder.test > GROSS_TEST for blunder in found.blunders):
            return found
    elif not rows.used.any() or np.isnan(rows.value[rows.used]).any():
        return None
    else:
        phase("looking for gross mistakes")
        start = steady_start(survey, options)
        found = _settled(survey, options, start, most) if start else None
        if not found and not plain and lacks_observations(survey):
            return None
        if found or plain or rows.size <= MOST_ROW_BY_ROW:
            found = _from_other_starts(survey, options, start, found, most)
    return _simplest([found, *_reread(survey, options, found, most)])


def _from_other_starts(
    survey: Survey, options: Options, start: Approximation | None, found: Explanation | None, most: int | None
) -> Explanation | None:
    """The simplest, once starts have been tried that do without something."""
    if found and (trial := best_trial(survey, options, _shared_points(found), None)):
        found = _simplest([found, _tried(survey, options, trial, most)])
    if found and (_is_convincing(found) or (most and found.rank >= most)):
        return found
    likely = [one.row for blunder in found.blunders for one in (blunder, *blunder.rivals)] if found else []
    trials = fresh_starts(survey, options, start, likely)
    return _simplest([found, *(_tried(survey, options, trial, most) for trial in trials)])


def _reread(survey: Survey, options: Options, found: Explanation | None, most: int | None) -> list[Explanation]:
    """Those that rest on reading the book in another way. Where the blame is clear, only what it points to is tried."""
    blamed = np.zeros(survey.observations.size, bool)
    is_clear = False
    if found:
        omission = found.omission(found.blunders)
        blamed[list(omission.rows)] = True
        is_vague = any(len(blunder.rivals) > FEW_RIVALS for blunder in found.blunders)
        is_clear = _is_convincing(found) and not is_vague and not omission.points
    is_cut_short = bool(found and most and found.rank >= most)
    families: list[Sequence[Rereading]] = [other_units(survey, blamed, whole_book=is_cut_short or not is_clear)]
    if not found or found.slips > 1 or not is_clear:
        families.append(likely_exchanges(survey, blamed, both_blamed=is_clear or is_cut_short))
    # A book that one slip explains must be left with none.
    is_one_slip = bool(found and found.slips < 2 and not has_gross_residuals(found.rest))
    most_misfits = CLOSURES + (0 if is_one_slip else survey.observations.size // ONE_IN)
    explanations = []
    for family in families:
        for rereading, start in best_rereadings(survey, options, family, most_misfits):
            other = _settled(rereading.undone(survey), options, start, 1 if is_one_slip else most)
            if other and _bears_out(other, rereading, found):
                explanations.append(other._replace(rereading=rereading))
    return explanations


def _bears_out(other: Explanation, rereading: Rereading, found: Explanation | None) -> bool:
    """Whether the readings that were reread now fit, and the net about as well as with the mistakes `found` before."""
    rows = rereading.rows(other.survey.observations)
    still_wrong = np.isin(rows, list(other.omission(other.blunders).rows)).sum()
    usual_m0 = max(other.survey.head.sigmas.unit, (found and found.rest.m0) or 0.0)
    m0 = other.rest.m0
    is_close = m0 is not None and m0 <= WORSE * usual_m0 and not has_gross_residuals(other.rest)
    return is_close and still_wrong <= len(rows) // ONE_IN


def _simplest(explanations: list[Explanation | None]) -> Explanation | None:
    """One that leaves nothing gross; of those, the one with the fewest slips and unknowns, and then the least [pvv]."""

    def complexity(one: Explanation) -> tuple[bool, int, int, float]:
        return has_gross_residuals(one.rest), one.slips, one.rank, one.rest.solution.pvv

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
    amounts: dict[Slip, Floats] = {}
    for _ in range(MOST_ROUNDS):
        try:
            network, solution, groups = _linear(survey, options, start, amounts, plain)
        except (Undetermined, GeocalcError):
            break
        criteria = criteria_of(survey, network.priors.stated, options)
        granted = _alternatives(begin or Omission(), groups)
        blunders = snoop(
            solution, criteria, groups=groups.for_search(), kinds=survey.observations.kind, most=most, begin=granted
        )
        if plain and not blunders:
            return Explanation(survey, [], groups, plain)
        omission = omission_of(blunders, groups)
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
        amounts = amounts_of(rest, omission)
        plain = None
    return found


def _linear(
    survey: Survey, options: Options, start: Approximation, amounts: dict[Slip, Floats], plain: Fit | None
) -> tuple[Network, Solution, BlunderGroups]:
    """One step for the whole survey. A fixed point may stand elsewhere in `start`, and slips may have `amounts`.

    The equations are linearised there, and then brought back to what the book says along their tangents.
    """
    if plain:
        return plain.network, plain.solution, groups_of(plain.network, plain.state)
    known = [
        bias._replace(amount=amount, free=False)
        for slip, own in amounts.items()
        for bias, amount in zip(slip.biases(survey.observations), own.tolist())
    ]
    network = Network(survey._replace(biases=tuple(known)), start)
    x = median_orientations(network)
    equations = network.linearise(x)
    groups = groups_of(network, network.state(x))
    if not np.isfinite(equations.design.values).all():
        raise Undetermined(x, x)
    away = np.nan_to_num(groups.unknowns(start.places - survey.points.given, amounts))
    misfit = equations.misfit.copy()
    misfit[network.layout.measured] -= groups.columns.transposed_times(away)
    step = solve_step(x, equations._replace(misfit=misfit), network.layout, options.solver)
    return network, step.as_solution(network.layout), groups


def _alternatives(omission: Omission, groups: BlunderGroups) -> tuple[list[int], list[int]]:
    """Its rows, and the groups of its points and its slips."""
    of_points = [group for group in range(len(groups.points)) if groups.point_of(group) in omission.points]
    of_slips = [groups.number_of(slip) for slip in sorted(omission.slips) if slip.hypothesis in groups.slips]
    return sorted(omission.rows), of_points + of_slips
