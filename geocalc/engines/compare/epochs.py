"""The two adjusted epochs, paired point by point."""

from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.fit.fitting import Fit, fit_net
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints
from geocalc.engines.compare import control
from geocalc.engines.compare.freeing import FittedEpochs, fitted_epochs, placed
from geocalc.lsq.adjustment import Linearisation, solve_step
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH, UP
from geocalc.model.words import listed
from geocalc.results.suspects import Suspect

OF_HEIGHTS = ("height", "height scale", "tilt")  # among the motions of a datum defect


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
    suspects: list[list[Suspect]]  # of each epoch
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
    fitted = fitted_epochs(books, options)
    pair = _paired(books, fitted)
    first, second = (set(pair.open_motions(epoch)) for epoch in (0, 1))
    if first <= second:
        return pair
    if not second <= first:
        message = f"the epochs leave different things open: {listed(sorted(first ^ second))}"
        raise books[1].source.error(message, mend="Compare epochs that were measured alike.")
    return _refitted(pair._replace(freer=0), placed(pair.fits[0].survey, pair.fits[1]), options)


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
        "geoid, so that their heights z are not alike": (_geoid_of(first), _geoid_of(second)),
    }.items():
        if pair[0] != pair[1]:
            raise second.source.error(f"differs from {first.source.name} in its {what}", mend="Make the two agree.")


def _map_of(survey: Survey) -> tuple[float | None, str | None, str | None, bool]:
    surface = survey.head.surface
    return surface.radius, surface.projection, surface.crs, surface.cartesian


def _geoid_of(survey: Survey) -> tuple[bool, str | None]:
    """Each epoch may have its own copy of the file."""
    geoid = survey.head.surface.geoid
    return survey.has_undulations, PurePath(geoid.path).name if geoid else None


def _equations(fits: tuple[Fit, Fit]) -> tuple[Linearisation, Linearisation]:
    first, second = map(_linearised, fits)
    return first, second


def _linearised(fit: Fit) -> Linearisation:
    """On the ellipsoid a shift of the whole net is no shift of its map, so the motions are those of a solved step."""
    network = fit.network
    equations = network.linearise(fit.solution.x)
    if equations.datum and network.ground.has_true_north:
        return solve_step(fit.solution.x, equations, network.layout).linearisation
    return equations


def _paired(books: tuple[Survey, Survey], fitted: FittedEpochs) -> EpochPair:
    fits = fitted.fits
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
        suspects=fitted.suspects,
        warnings=fitted.warnings,
    )
