"""What would become of the coordinates, if a rival were the mistake in place of the one that is set aside."""

import math
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.explanation import GROSS_TEST, Explanation
from geocalc.adjustment.blunders.omissions import fit_without, has_fresh_start, start_of
from geocalc.adjustment.blunders.screening import FLOOR, has_gross_residuals
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats
from geocalc.geometry.approximate.effort import usual_budget, within
from geocalc.geometry.network.blocks import TOLERANCE
from geocalc.lsq.snooping import ALIKE, Blunder
from geocalc.model.units import EAST, NORTH, UP
from geocalc.results.suspects import Difference

EFFORT = 4000  # rivals x observations, up to which each rival gets an adjustment of its own
RIVALS_BUDGETS = 2  # times the usual budget, for all those adjustments
FEWEST = 2  # rivals that get one, however large the net, where the suspects are set aside
FEW_STEPS = 15  # in which an adjustment comes to rest from a start that suits it
FEW = 3  # slips, beyond which none is tried for hidden rivals
TOLL = 3.5  # variances: about what a second unknown adds to the limit of a test
OTHER = 3  # mean errors, beyond which a coordinate is another one


class _Adjusted(NamedTuple):
    score: float  # the lower, the likelier
    blunder: Blunder
    fit: Fit


def rival_fits(found: Explanation, options: Options) -> dict[tuple[int, ...], Fit]:
    """By the keys of a blunder and its rival: the net adjusted without the latter.

    They share one budget, and the likelier rivals come first.
    """
    pairs = [(rank, one, rival) for one in found.blunders for rank, rival in enumerate(one.rivals)]
    most = max(EFFORT // found.survey.observations.size, FEWEST if options.robust else 0)
    fits: dict[tuple[int, ...], Fit] = {}
    with within(RIVALS_BUDGETS * usual_budget(found.survey)):
        for _, blunder, rival in sorted(pairs, key=lambda pair: pair[0])[:most]:
            if fit := _in_its_place(found, blunder, rival, options):
                fits[blunder.key + rival.key] = fit
    return fits


def with_hidden_rivals(found: Explanation, options: Options) -> Explanation:
    """A gross mistake bends a thin figure, so that the linear search may rule out one that fits as well, or better.

    Each that comes near is judged by an adjustment of its own: by its [pvv], and a toll for each unknown.
    """
    table = found.survey.observations
    effort = EFFORT // table.size if table.in_plan.any() else 0
    for number, blunder in enumerate(found.blunders):
        near = blunder.nearly[:effort] if blunder.test > GROSS_TEST and found.slips <= FEW else ()
        effort -= len(near)
        variance = found.rest.cautious_m0**2
        leader = _Adjusted(found.rest.solution.pvv / variance + TOLL * blunder.rank, blunder, found.rest)
        others = []
        for one in near:
            fit = _in_its_place(found, blunder, one, options)
            if fit and not has_gross_residuals(fit):
                others.append(_Adjusted(fit.solution.pvv / variance + TOLL * one.rank, one, fit))
        best = min([leader, *others], key=lambda one: round(one.score - leader.score))
        alike = [one.blunder for one in others if one is not best and one.score < best.score + ALIKE]
        if leader.score < best.score + ALIKE:
            alike = [*([] if best is leader else [blunder._replace(rivals=())]), *blunder.rivals, *alike]
        blunders = found.blunders.copy()
        blunders[number] = best.blunder._replace(pvv=blunder.pvv, redundancy=blunder.redundancy, rivals=tuple(alike))
        found = found._replace(blunders=blunders, rest=best.fit)
    return found


def _in_its_place(found: Explanation, blunder: Blunder, rival: Blunder, options: Options) -> Fit | None:
    """After a gross mistake the rest's places may be no start. A free net keeps them, since they are its datum.

    A sound fit is soon reached from a start that suits it, so many steps are spent only where there is no fresh one.
    """
    survey = found.survey
    omission = found.omission([rival if one is blunder else one for one in found.blunders])
    start = start_of(found.rest)
    if blunder.test <= GROSS_TEST or found.rest.solution.defect:
        return fit_without(survey, options, omission, start)
    steps = math.inf if omission.points else FEW_STEPS  # a point that is set free may have far to go
    near = fit_without(survey, options, omission, start, steps)
    if near and not has_gross_residuals(near):
        return near
    if fresh := fit_without(survey, options, omission, None, steps):
        return fresh
    if near or omission.points or has_fresh_start(survey, omission):
        return near
    return fit_without(survey, options, omission, start)


def difference_of(rest: Fit, errors: Floats, other: Fit) -> Difference:
    """The point of the result that would lie farthest from where it is, of those that would lie elsewhere at all.

    `errors` are the rest's `mean_errors`.
    """
    shared = slice(min(len(fit.survey.points.names) for fit in (rest, other)))  # a rereading may add a point
    compared = rest.network.adjusted[shared] & other.network.known[shared]
    shifts = np.where(compared, other.state.places[shared] - rest.state.places[shared], 0.0)
    lengths = np.linalg.norm(shifts, axis=1)
    elsewhere = (np.abs(shifts) > OTHER * errors[shared]).any(axis=1)
    elsewhere &= lengths * rest.survey.units.metres > TOLERANCE
    point = int(np.argmax(lengths * elsewhere if elsewhere.any() else lengths))
    return Difference(rest.survey.points.names[point], float(lengths[point]), bool(elsewhere.any()))


def mean_errors(fit: Fit) -> Floats:
    """(points, 3), in the length unit."""
    unit = fit.survey.head.sigmas.unit
    scale = unit if fit.m0 is None else max(fit.m0, FLOOR * unit)
    rows = [fit.network.coordinate_rows(axis) for axis in (NORTH, EAST, UP)]
    cofactors = np.column_stack([fit.solution.cofactors.pairs(own, own) for own in rows])
    errors: Floats = scale * np.sqrt(np.maximum(cofactors, 0.0))
    return errors
