"""The two epochs, each adjusted alone and as freely as it can stand, in one frame and paired point by point."""

from typing import NamedTuple

import numpy as np

from geocalc.adjustment.fit.estimable import require_estimable
from geocalc.adjustment.fit.fitting import Fit, fit_net, has_skipped
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints
from geocalc.engines.compare import control
from geocalc.geometry.involvement import involved_coordinates
from geocalc.lsq.adjustment import Linearisation
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH, UP
from geocalc.model.words import listed

OF_HEIGHTS = ("height", "height scale", "tilt")  # among the motions of a datum defect
SAME_FRAME = 1.0  # in the length unit: rough coordinates that differ by less belong to one frame


class EpochPair(NamedTuple):
    """Flags are (common points, 3)."""

    fits: tuple[Fit, Fit]
    equations: tuple[Linearisation, Linearisation]  # at the adjusted unknowns
    names: list[str]  # of the common points
    common: tuple[Ints, Ints]  # those points in each epoch
    compared: Flags
    marked: Flags  # the user trusts these to have stood still
    freer: int  # the epoch whose datum defect includes the other's
    scaled: bool  # False if neither book says how large the net is
    oriented: bool  # False if neither says where north is
    warnings: list[str]

    def places(self, epoch: int) -> Floats:
        """Of the common points, as adjusted in this epoch."""
        return self.fits[epoch].state.places[self.common[epoch]]

    def columns(self, epoch: int) -> Ints:
        """(common points, 3): the unknown of each coordinate in this epoch, or -1."""
        return self.fits[epoch].network.unknowns.coordinate_columns[self.common[epoch]]

    def open_motions(self, epoch: int) -> list[str]:
        """The datum defect of this epoch, as far as it bears on what is compared."""
        in_plan = self.compared[:, :UP].any()
        in_height = self.compared[:, UP].any()
        defect = self.fits[epoch].network.datum_defect
        return [motion for motion in defect if (in_height if motion in OF_HEIGHTS else in_plan)]


def paired_epochs(books: tuple[Survey, Survey], options: Options) -> EpochPair:
    """Raises GeocalcError if the books cannot be compared."""
    _require_alike(*books)
    fits, warnings = _fitted(books, options)
    pair = _paired(books, fits, warnings)
    first, second = (set(pair.open_motions(epoch)) for epoch in (0, 1))
    if first <= second:
        return pair
    if not second <= first:
        message = f"the epochs leave different things open: {listed(sorted(first ^ second))}"
        raise books[1].source.error(message, mend="Compare epochs that were measured alike.")
    return _refitted(pair._replace(freer=0), _placed(fits[0].survey, fits[1]), options)


def laid_anew(pair: EpochPair, moves: Floats, options: Options) -> EpochPair:
    """With the freer epoch moved as a whole, so that its common points move by about these (common points, 3)."""
    fit = pair.fits[pair.freer]
    given = np.where(fit.network.fixed, fit.survey.points.given, np.nan)
    given[pair.common[pair.freer]] = pair.places(pair.freer) + moves
    return _refitted(pair, fit.survey.with_points(given=given), options)


def _refitted(pair: EpochPair, survey: Survey, options: Options) -> EpochPair:
    """With the freer epoch adjusted again, from this survey."""
    fit = fit_net(survey, options)
    fits = (pair.fits[0], fit) if pair.freer else (fit, pair.fits[1])
    return pair._replace(fits=fits, equations=_equations(fits))


def _require_alike(first: Survey, second: Survey) -> None:
    for what, pair in {
        "length unit": (first.units.length, second.units.length),
        "axes": (first.head.axes, second.head.axes),
        "surface": (_map_of(first), _map_of(second)),
        "scale factor": (first.head.surface.scale, second.head.surface.scale),
    }.items():
        if pair[0] != pair[1]:
            raise second.source.error(f"differs from {first.source.name} in its {what}", mend="Make the two agree.")


def _map_of(survey: Survey) -> tuple[float | None, str | None, str | None]:
    surface = survey.head.surface
    return surface.radius, surface.projection, surface.crs


def _fitted(books: tuple[Survey, Survey], options: Options) -> tuple[tuple[Fit, Fit], list[str]]:
    """Control may have moved like any other point, so both nets are set free of it, if they can stand alone."""
    if fits := _free_fits(books, options):
        return fits, _warnings_of(fits)
    held = _both(control.with_fixed_points_of(*books), control.with_fixed_points_of(*books[::-1]), options)
    if any(has_skipped(book, fit.survey) for book, fit in zip(books, held)):
        first, second = (book.with_observations(used=fit.survey.observations.used) for book, fit in zip(books, held))
        if fits := _free_fits((first, second), options):
            return fits, _warnings_of(held)
    return held, _warnings_of(held)


def _free_fits(books: tuple[Survey, Survey], options: Options) -> tuple[Fit, Fit] | None:
    """Without fixed points; and if that will do, without the observed coordinates that marks can stand in for."""
    names = books[0].points.names
    spare = control.copied_control(books, names).any(axis=0) | control.outranked_axes(books, names)
    for axes in [spare, np.zeros(3, bool)] if spare.any() else [spare]:
        first, second = (control.freed(control.without_coordinates(book, axes)) for book in books)
        try:
            return _both(first, second, options._replace(skip_undetermined=False))
        except GeocalcError:
            continue
    return None


def _both(first: Survey, second: Survey, options: Options) -> tuple[Fit, Fit]:
    """In the frame of the first book, unless only the second has one."""
    if _has_frame(second) and not _has_frame(first):
        later, earlier = _both(second, first, options)
        return earlier, later
    earlier = _fit(first.with_points(datum=np.zeros_like(first.points.datum)), options)
    return earlier, _fit(_placed(second, earlier), options)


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


def _placed(survey: Survey, model: Fit) -> Survey:
    """With its approximate coordinates taken from a fitted net, so that both lie in one frame."""
    points = survey.points
    places = control.by_name(np.where(model.network.known, model.state.places, np.nan), model.survey, points.names)
    keep = points.fixed[:, [0, 0, 1]] | (np.isnan(places) & _same_frame(points.given, places))
    return survey.with_points(given=np.where(keep, points.given, places), datum=np.zeros_like(points.datum))


def _same_frame(given: Floats, places: Floats) -> bool:
    """Whether a book's own approximate coordinates can stand beside the other epoch's."""
    gaps = np.abs(given - places)[~np.isnan(given - places)]
    return not len(gaps) or bool(np.median(gaps) < SAME_FRAME)


def _equations(fits: tuple[Fit, Fit]) -> tuple[Linearisation, Linearisation]:
    first, second = (fit.network.linearise(fit.solution.x) for fit in fits)
    return first, second


def _paired(books: tuple[Survey, Survey], fits: tuple[Fit, Fit], warnings: list[str]) -> EpochPair:
    index = {name: point for point, name in enumerate(books[1].points.names)}
    second = np.array([index.get(name, -1) for name in books[0].points.names])
    compared = fits[0].network.adjusted & fits[1].network.adjusted[second] & (second >= 0)[:, None]
    held = [control.by_name(control.fixed_values(fit.survey), fit.survey, books[0].points.names) for fit in fits]
    compared &= np.isnan(held).any(axis=0)
    first = np.flatnonzero(compared.any(axis=1))
    if not len(first):
        raise books[1].source.error("the two epochs determine no point in common", mend="Check the names.")
    names = [books[0].points.names[point] for point in first]
    set_aside = np.isnan(control.observed_values(fits[0].survey)[first])
    marked = control.marked_in(books, names) | (control.copied_control(books, names) & set_aside)
    starts = [fit.network.start for fit in fits]
    defects = [fit.network.datum_defect for fit in fits if fit.network.involved[:, NORTH].any()]
    return EpochPair(
        fits=fits,
        equations=_equations(fits),
        names=names,
        common=(first, second[first]),
        compared=compared[first],
        marked=marked & compared[first],
        freer=1,
        scaled=all(start.scaled for start in starts) or any("scale" not in defect for defect in defects),
        oriented=all(start.oriented for start in starts) or any("rotation" not in defect for defect in defects),
        warnings=warnings,
    )
