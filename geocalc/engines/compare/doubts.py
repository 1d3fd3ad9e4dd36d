"""The warnings of a comparison: what was not compared, what was set aside, and what may feign a movement."""

from collections.abc import Iterator

import numpy as np
from scipy.special import fdtri

from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Floats
from geocalc.engines.compare import control
from geocalc.engines.compare.epochs import EpochPair
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH, UP
from geocalc.model.words import listed
from geocalc.results.accusations import accusation
from geocalc.results.displacements import Displacements, Epoch
from geocalc.results.suspects import Suspect

MOSTLY = 0.6  # of the squares of the shifts
EVIDENT = 2.5  # mean errors, by which some point must have moved in plan
SAME_PLACE = 1e-5  # in the length unit


def all_names(books: tuple[Survey, Survey]) -> list[str]:
    """Every point that either book names."""
    return list(dict.fromkeys(books[0].points.names + books[1].points.names))


def of_control(books: tuple[Survey, Survey], pair: EpochPair) -> Iterator[str]:
    """Fixed points that could not be set free, and observed coordinates that were set aside."""
    names = np.array(all_names(books))
    first, second = (_fixed_places(fit, names.tolist()) for fit in pair.fits)
    fixed = ~np.isnan(np.fmax(first, second))
    is_lone = fixed[:, NORTH] != fixed[:, EAST]
    if some := listed(names[fixed.any(axis=1) & ~is_lone].tolist()):
        yield f"The nets cannot stand without their fixed points, so those are taken as stable, untested: {some}."
    if some := listed(names[is_lone].tolist()):
        yield f"The nets need the coordinates that are fixed at {some}, so a movement in those goes unseen."
    if differing := listed(names[(np.abs(second - first) > SAME_PLACE).any(axis=1)].tolist()):
        yield f"The books fix {differing} in different places, which passes into the displacements."
    aside = np.zeros(len(names), bool)
    for book, fit in zip(books, pair.fits):
        dropped = ~np.isnan(control.observed_values(book)) & np.isnan(control.observed_values(fit.survey))
        aside |= control.flags_by_name(dropped, book, names.tolist()).any(axis=1)
    copied = aside & control.copied_control(books, names.tolist()).any(axis=1)
    if some := listed(names[copied].tolist()):
        yield f"Both books give the same coordinates for {some}, so these count as marks, and not as observations."
    if some := listed(names[aside & ~copied].tolist()):
        yield f"The observed coordinates of {some} are left aside, so that the nets can rest on the marked points."


def _fixed_places(fit: Fit, names: list[str]) -> Floats:
    """(names, 3): NaN where the fit rests on no fixed coordinate."""
    return control.by_name(np.where(fit.network.involved, control.fixed_values(fit.survey), np.nan), fit.survey, names)


def of_points_left_out(books: tuple[Survey, Survey], pair: EpochPair) -> Iterator[str]:
    """Every point, and every plan place or height, that a book has and the comparison has not."""
    names = np.array(all_names(books))
    first, second = (control.flags_by_name(fit.network.involved, fit.survey, names.tolist()) for fit in pair.fits)
    for book, own, other in zip(books, (first, second), (second, first)):
        alone = own & ~other
        in_other = other.any(axis=1)
        for what, points in {
            "Only in": alone.any(axis=1) & ~in_other,
            "In plan only in": alone[:, :UP].any(axis=1) & in_other,
            "In height only in": alone[:, UP] & in_other,
        }.items():
            if points.any():
                yield f"{what} {book.source.name}, and so not compared: {listed(names[points].tolist())}."
    if idle := listed(names[~(first | second).any(axis=1)].tolist()):
        yield f"Given a place by neither epoch, and so not compared: {idle}."


def of_epochs(fits: tuple[Fit, Fit], epochs: tuple[Epoch, Epoch], suspects: list[list[Suspect]]) -> Iterator[str]:
    """Signs that an epoch is unsound in itself."""
    for fit, found in zip(fits, suspects):
        if found:
            more = f" `geocalc net` names {len(found) - 1:,} more." if len(found) > 1 else ""
            yield f"{fit.survey.source.name}: {accusation(found[0], fit.survey)}.{more}"
    variances = [((epoch.m0 or 0.0) / fit.survey.head.sigmas.unit) ** 2 for fit, epoch in zip(fits, epochs)]
    worse, better = (epochs[k] for k in np.argsort(variances)[::-1])
    limit = fdtri(worse.redundancy, better.redundancy, 0.995)
    if not any(suspects) and min(variances) > 1e-6 and max(variances) / min(variances) > limit:
        yield f"{worse.source} fits its sigmas much worse than the other epoch, yet the tests take both as alike."


def of_unchecked_epochs(part: Displacements) -> Iterator[str]:
    """Without redundancy, a movement cannot be told from a mistake."""
    unchecked = listed([epoch.source for epoch in part.epochs if not epoch.redundancy])
    if unchecked and part.moved.any():
        yield f"Nothing checks the observations of {unchecked}, so a mistake there would pass for a movement."


def of_scale(part: Displacements) -> Iterator[str]:
    """A distance meter or an atmospheric correction that differs between the epochs makes every point seem to move."""
    in_plan = ~np.isnan(part.shifts[:, :UP]).any(axis=1)
    if part.whole is None or part.whole.passed or np.count_nonzero(in_plan) < 5:
        return
    if not (np.abs(part.shifts) > EVIDENT * part.m)[in_plan, :UP].any():
        return
    places, shifts = (one[in_plan, 0] + 1j * one[in_plan, 1] for one in (part.places, part.shifts))
    places = places - places.mean()
    shifts = shifts - shifts.mean()
    similarity = np.vdot(places, shifts) / np.vdot(places, places)  # the change of scale + i the turn
    change = similarity.real * places
    whole = shifts - 1j * similarity.imag * places
    if np.vdot(change, change).real > MOSTLY * np.vdot(whole, whole).real:
        yield (
            f"The change in plan is mostly one of scale, by {1e6 * similarity.real:+.1f} ppm. "
            "Check the distance meter and the atmospheric corrections of both epochs."
        )


def of_frame(part: Displacements) -> Iterator[str]:
    """The direction or the size of a movement in plan may be that of a local frame."""
    if not part.moved.any() or np.isnan(part.shifts[:, :UP]).all():
        return
    mend = "Give rough coordinates of two points."
    if not part.scaled:
        yield f"Nothing gives the scale, so the first side is taken as 1000, and the shifts are in that unit. {mend}"
    elif not part.oriented:
        yield f"Nothing says where north is, so dx and dy are those of a local frame. {mend}"
