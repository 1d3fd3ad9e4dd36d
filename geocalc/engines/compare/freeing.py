"""Adjusts each epoch alone, as free of its control as it can stand, and both in one frame."""

from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.suspects import suspects_of
from geocalc.adjustment.fit.estimable import require_estimable
from geocalc.adjustment.fit.fitting import Fit, fit_net, has_skipped
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats
from geocalc.engines.compare import control
from geocalc.geometry.involvement import involved_coordinates
from geocalc.lsq.analysis import row_tests
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH
from geocalc.results.accusations import accusation
from geocalc.results.suspects import Suspect

SLACK = 30  # a net that is so many times weaker across than along does not hold its points across
SAME_FRAME = 1.0  # in the length unit: rough coordinates that differ by less belong to one frame


class FittedEpochs(NamedTuple):
    fits: tuple[Fit, Fit]
    suspects: list[list[Suspect]]
    warnings: list[str]


def fitted_epochs(books: tuple[Survey, Survey], options: Options) -> FittedEpochs:
    """Control may have moved like any other point, so both nets are set free of it, if they can stand alone."""
    if fits := _free_fits(books, options):
        return FittedEpochs(fits, _suspects(fits, options), _warnings_of(fits))
    held = _both(control.with_fixed_points_of(*books), control.with_fixed_points_of(*books[::-1]), options)
    warnings = _warnings_of(held)
    if any(has_skipped(book, fit.survey) for book, fit in zip(books, held)):
        first, second = (book.with_observations(used=fit.survey.observations.used) for book, fit in zip(books, held))
        if fits := _free_fits((first, second), options):
            return FittedEpochs(fits, _suspects(fits, options), warnings)
    return _without_misfits(FittedEpochs(held, _suspects(held, options), warnings), options)


def _without_misfits(held: FittedEpochs, options: Options) -> FittedEpochs:
    """With those fixed points set free that beyond doubt do not fit an epoch, if the other ones hold the nets."""
    misfits = [(fit, one) for fit, found in zip(held.fits, held.suspects) for one in found]
    if not misfits or any(one.row >= 0 or one.inseparable for _, one in misfits):
        return held
    names = [fit.survey.points.names[one.point] for fit, one in misfits]
    first, second = (control.released(fit.survey, names) for fit in held.fits)
    try:
        fits = _both(first, second, options._replace(skip_undetermined=False))
    except GeocalcError:
        return held
    reasons = [f"{fit.survey.source.name}: {accusation(one, fit.survey)}. It is set free." for fit, one in misfits]
    return FittedEpochs(fits, _suspects(fits, options), held.warnings + reasons)


def _suspects(fits: tuple[Fit, Fit], options: Options) -> list[list[Suspect]]:
    return [suspects_of(fit, row_tests(fit.solution), options).found for fit in fits]


def _free_fits(books: tuple[Survey, Survey], options: Options) -> tuple[Fit, Fit] | None:
    """Without fixed points; and if that will do, without the observed coordinates that marks can stand in for."""
    names = books[0].points.names
    spare = control.copied_control(books, names).any(axis=0) | control.outranked_axes(books, names)
    for axes in [spare, np.zeros(3, bool)] if spare.any() else [spare]:
        first, second = (control.freed(control.without_coordinates(book, axes)) for book in books)
        try:
            fits = _both(first, second, options._replace(skip_undetermined=False))
        except GeocalcError:
            continue
        if not any(_is_slack(book, fit) for book, fit in zip(books, fits)):
            return fits
    return None


def _is_slack(book: Survey, free: Fit) -> bool:
    """Whether a coordinate that the book fixes alone is all but undetermined without that, as across a base line.

    Errors of measurement can bend such a line just enough for it to be solved.
    """
    fixed = ~np.isnan(control.fixed_values(book))
    for across, along in ((NORTH, EAST), (EAST, NORTH)):
        lone = fixed[:, across] & ~fixed[:, along]
        if lone.any():
            rows = [free.network.coordinate_rows(axis) for axis in (across, along)]
            q_across, q_along = (free.solution.cofactors.pairs(one, one) for one in rows)
            if q_across[lone].max() > SLACK**2 * q_along.max():
                return True
    return False


def _both(first: Survey, second: Survey, options: Options) -> tuple[Fit, Fit]:
    """In the frame of the first book, unless only the second has one."""
    if _has_frame(second) and not _has_frame(first):
        later, earlier = _both(second, first, options)
        return earlier, later
    earlier = _fit(first.with_points(datum=np.zeros_like(first.points.datum)), options)
    return earlier, _fit(placed(second, earlier), options)


def _fit(survey: Survey, options: Options) -> Fit:
    """A net that cannot determine what its book estimates does not stand."""
    if survey.head.estimate:
        require_estimable(survey, options)
    return fit_net(survey, options)


def _has_frame(survey: Survey) -> bool:
    """Whether two of its measured points have coordinates in plan."""
    given = involved_coordinates(survey) & ~np.isnan(survey.points.given)
    return bool(np.count_nonzero(given[:, NORTH]) > 1)


def _warnings_of(fits: tuple[Fit, Fit]) -> list[str]:
    return [f"{fit.survey.source.name}: {warning}" for fit in fits for warning in fit.survey.warnings + fit.warnings]


def placed(survey: Survey, model: Fit) -> Survey:
    """With its approximate coordinates taken from a fitted net, so that both lie in one frame."""
    points = survey.points
    places = control.by_name(np.where(model.network.known, model.state.places, np.nan), model.survey, points.names)
    keep = points.fixed[:, [0, 0, 1]] | (np.isnan(places) & _same_frame(points.given, places))
    return survey.with_points(given=np.where(keep, points.given, places), datum=np.zeros_like(points.datum))


def _same_frame(given: Floats, places: Floats) -> bool:
    """Whether a book's own approximate coordinates can stand beside the other epoch's."""
    gaps = np.abs(given - places)[~np.isnan(given - places)]
    return not len(gaps) or bool(np.median(gaps) < SAME_FRAME)
