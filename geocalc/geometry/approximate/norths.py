"""True azimuths as bearings on the map. That needs the convergence at their stations, and so a rough place for each."""

from collections.abc import Callable

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.marks import from_north, mark_lines
from geocalc.geometry.surfaces.horizons import dot, horizons_at
from geocalc.model.angles import signed
from geocalc.model.kinds import AZIMUTHS, GEOCENTRIC, ON_EARTH, VECTORS
from geocalc.model.observations import Observations
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH, UP

POLAR = 0.1  # the cosine of a latitude beyond which true north at one place says little of that at the next
MOST_PASSES = 200  # a traverse of azimuths over a pole gains only one point in each
GUESSES = 4  # passes in which a station that has no place takes the convergence of the net's middle
TURNS = 1440  # that are tried, of a net about its one given point
MOST_TRIED = 20  # azimuths in that trial
FITS = 0.02  # radians, by which they may miss on average in a turn that fits
Placer = Callable[[Survey, Floats], Floats]  # from a survey with no true azimuths, and rough places, to better ones


def true_bearings(survey: Survey) -> Ints:
    """The rows that count from true north."""
    rows = survey.observations
    is_true = from_north(survey) if survey.head.surface.is_ellipsoid else rows.are(*AZIMUTHS) & rows.are(*ON_EARTH)
    return np.flatnonzero(is_true)


def as_grid_bearings(survey: Survey, places: Floats, guess: bool = True) -> Survey:
    """With them turned to the map's north. At a station without a place that is a `guess`, or they are left out."""
    table = survey.observations
    rows = true_bearings(survey)
    placed = places[~np.isnan(places[:, NORTH])]
    stations = places[_stations(survey, rows)]
    if guess and len(placed):
        stations = np.where(np.isnan(stations), placed.mean(axis=0), stations)
    turn = _convergences(survey, stations)
    value, used = table.value.copy(), table.used.copy()
    value[rows] -= np.nan_to_num(turn)
    used[rows] &= ~np.isnan(turn) | guess
    return survey.with_observations(value=value, used=used)


def with_places_of_stations(survey: Survey, given: Floats, place: Placer) -> Floats:
    """The given places, and rough ones for the stations of true azimuths, as far as the net gives any.

    The net is first placed without the azimuths that cannot yet be turned. Away from the poles a guess serves for them.
    """
    rows = true_bearings(survey)
    stations = _stations(survey, rows[survey.observations.used[rows]])
    rough = given

    def unplaced() -> int:
        return int(np.isnan(rough[stations, NORTH]).sum())

    if not unplaced() or np.isnan(given[:, NORTH]).all():
        return given
    is_polar = np.cos(horizons_at(survey.head, np.nanmean(given[:, :UP], axis=0, keepdims=True)).latitude[0]) < POLAR
    for _ in range(MOST_PASSES if is_polar else 1):
        lacking = unplaced()
        plane = as_grid_bearings(survey, rough, guess=False)
        found = place(plane, rough)
        found = found if _is_oriented(plane, given) else _turned(survey, given, found)
        rough = np.where(np.isnan(found), rough, found)
        if not 0 < unplaced() < lacking:
            break
    for _ in range(GUESSES if unplaced() else 0):
        found = place(as_grid_bearings(survey, rough), rough)
        rough = np.where(np.isnan(found), rough, found)
    return rough


def _stations(survey: Survey, rows: Ints) -> Ints:
    """A bearing that is booked from a mark is taken at the other end."""
    return mark_lines(survey).without_marks(survey.observations.take(rows)).start


def _convergences(survey: Survey, places: Floats) -> Floats:
    """The azimuth of the map's north."""
    here = horizons_at(survey.head, places)
    north = here.by_plan[:, NORTH]
    return np.arctan2(dot(north, here.axes[:, EAST]), dot(north, here.axes[:, NORTH]))


def _is_oriented(plane: Survey, given: Floats) -> bool:
    rows = plane.observations
    orienting = rows.used & rows.in_plan & (from_north(plane) | rows.are(*VECTORS, *GEOCENTRIC))
    return bool(orienting.any() or np.count_nonzero(~np.isnan(given[:, NORTH])) > 1)


def _turned(survey: Survey, given: Floats, places: Floats) -> Floats:
    """The places of a local frame, turned about the one given point until the true azimuths fit; else the given."""
    table = survey.observations.take(true_bearings(survey))
    rows = table.take(
        np.flatnonzero(table.used & ~np.isnan(places[table.start, 0] + places[table.end, 0]))[:MOST_TRIED]
    )
    if not rows.size:
        return given
    pivot = int(np.argmax(~np.isnan(given[:, NORTH])))
    arms = places[:, NORTH] + 1j * places[:, EAST] - complex(*places[pivot, :UP])
    turns = np.exp(2j * np.pi * np.arange(TURNS) / TURNS)
    stations = (complex(*given[pivot, :UP]) + np.outer(turns, arms[rows.start])).ravel()
    convergences = _convergences(survey, np.column_stack([stations.real, stations.imag])).reshape(TURNS, -1)
    bearings = np.angle(np.outer(turns, arms[rows.end] - arms[rows.start]))
    misses = np.abs(signed(bearings + convergences - rows.value)).mean(axis=1)
    _require_one_turn(survey, rows, misses)
    turned = complex(*given[pivot, :UP]) + turns[np.argmin(np.nan_to_num(misses, nan=np.pi))] * arms
    return np.column_stack([turned.real, turned.imag, places[:, UP]])


def _require_one_turn(survey: Survey, rows: Observations, misses: Floats) -> None:
    """Near a pole, a net that is turned carries its stations to where true north has turned as well."""
    fits = misses < FITS
    if np.count_nonzero(fits & ~np.roll(fits, 1)) > 1:
        message = "so near the pole, the azimuths fit this net in more than one orientation"
        mend = "Give rough coordinates of a second point."
        raise survey.sources[int(rows.file[0])].error(message, int(rows.line[0]), mend)
