"""A net with some observations left out, some fixed points set free, or some slips allowed for."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.hypotheses import Slip
from geocalc.adjustment.fit.fitting import Fit, fit_net, has_skipped
from geocalc.adjustment.options import Options
from geocalc.geometry.approximate import Approximation, Unplaced, approximate
from geocalc.geometry.approximate.effort import effort_of_step, is_out_of_effort, within
from geocalc.geometry.involvement import by_axis, involved_coordinates, touching
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey


class Omission(NamedTuple):
    rows: frozenset[int] = frozenset()
    points: frozenset[tuple[int, int]] = frozenset()  # fixed ones that are set free, each in PLAN or in HEIGHT
    slips: frozenset[Slip] = frozenset()  # each gets unknowns of its own


def surveys_without(survey: Survey, omission: Omission) -> Iterator[Survey]:
    """With the points set free; then, in case one cannot be found again, without their observations."""
    points = survey.points
    biases = [bias for slip in sorted(omission.slips) for bias in slip.biases(survey.observations)]
    survey = survey._replace(biases=tuple(biases))
    used = survey.observations.used.copy()
    used[list(omission.rows)] = False
    freed = np.zeros_like(points.fixed)
    for point, part in omission.points:
        freed[point, part] = True
    given = np.where(by_axis(freed), np.nan, points.given)
    # A freed point must not hold the datum either, unless nothing else can.
    with_freed = survey.with_points(given=given, fixed=points.fixed & ~freed, datum=points.datum & ~freed)
    yield with_freed.with_observations(used=used)
    if omission.points:
        yield survey.with_observations(used=used & ~touching(survey.observations, by_axis(freed)))


def fit_without(
    survey: Survey, options: Options, omission: Omission, start: Approximation | None, steps: float = math.inf
) -> Fit | None:
    """From this start, or else from a fresh one. None if the rest cannot be adjusted with all its new points.

    The adjustment may take the effort of so many `steps`.
    """
    needed = involved_coordinates(survey) & ~by_axis(survey.points.fixed)
    for rest in surveys_without(survey, omission):
        if is_out_of_effort():
            break
        try:
            own_start = _start_for(rest, start)
        except (Unplaced, GeocalcError):
            continue
        with within(steps * effort_of_step(survey)) as budget:
            try:
                fit = fit_net(rest, options, own_start)
            except (Unplaced, GeocalcError):
                if budget.is_spent:  # that is no sign that a freed point cannot be found again
                    break
                continue
        if not has_skipped(rest, fit.survey) and not (needed & ~fit.network.involved).any():
            return _laid_on_freed(survey, fit, options) if omission.points and fit.solution.defect else fit
    return None


def has_fresh_start(survey: Survey, omission: Omission) -> bool:
    """Whether the rest gives approximate coordinates by itself."""
    for rest in surveys_without(survey, omission):
        with suppress(Unplaced, GeocalcError):
            _start_for(rest, None)
            return True
    return False


def _laid_on_freed(survey: Survey, fit: Fit, options: Options) -> Fit:
    """Where the points that stay fixed leave the net free, it is laid as near as may be to those that were freed."""
    freed = survey.points.fixed & ~fit.survey.points.fixed
    marked = fit.survey.with_points(given=survey.points.given, datum=freed)
    try:
        laid = fit_net(marked, options, approximate(marked, afresh=True, repair=False))
    except (Unplaced, GeocalcError):
        return fit
    return laid._replace(warnings=fit.warnings)


def _start_for(survey: Survey, start: Approximation | None) -> Approximation:
    """With the fixed points where the book has them."""
    if start is None:
        return approximate(survey, repair=False)
    return start._replace(places=np.where(by_axis(survey.points.fixed), survey.points.given, start.places))


def start_of(fit: Fit) -> Approximation:
    """Its adjusted places, as the start of another adjustment."""
    return fit.network.start._replace(places=fit.state.places)
