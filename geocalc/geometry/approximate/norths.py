"""True azimuths as bearings on the map. That needs the convergence at their stations, and so a rough place for each."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, NDArray
from geocalc.geometry.marks import from_north, mark_lines
from geocalc.geometry.surfaces.horizons import horizons_at
from geocalc.model.angles import signed
from geocalc.model.kinds import AZIMUTHS, GEOCENTRIC, HORIZONTAL_ANGLES, ON_EARTH, VECTORS
from geocalc.model.observations import Observations
from geocalc.model.survey import PLAN, Survey
from geocalc.model.units import NORTH, UP

POLAR = 0.1  # the cosine of a latitude beyond which true north at one place says little of that at the next
MOST_PASSES = 200  # a traverse of azimuths over a pole gains only one point in each
GUESSES = 4  # passes in which a station that has no place takes the convergence of the net's middle
TURNS = 1440  # that are tried, of a net about its one given point
MOST_TRIED = 20  # azimuths in that trial
FITS = 0.01  # radians, by which they may miss on average in a turn that fits
CLEARLY = 3  # times as much must they miss in the mirror image, for that to be ruled out
OTHER_TURN = 0.03  # radians between two turns that count as different
Complexes = NDArray[np.complexfloating[Any, Any]]
# From a survey with no true azimuths, and rough places, to better ones. With a point, it builds on that one alone.
Placer = Callable[[Survey, Floats, int | None], Floats]


class RoughPlaces(NamedTuple):
    places: Floats
    chooses_image: bool = False  # the azimuths have told them from their mirror image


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
    turn = horizons_at(survey.head, stations).convergence
    value, used = table.value.copy(), table.used.copy()
    value[rows] -= np.nan_to_num(turn)
    used[rows] &= ~np.isnan(turn) | guess
    return survey.with_observations(value=value, used=used)


def with_places_of_stations(survey: Survey, given: Floats, place: Placer) -> RoughPlaces:
    """The given places, and rough ones for the stations of true azimuths, as far as the net gives any.

    The net's shape is first found without them, and turned to them. Failing that it is placed from the azimuths that
    can be turned already, and at last with a guess for the others.
    """
    rows = true_bearings(survey)
    stations = _stations(survey, rows[survey.observations.used[rows]])
    rough = given

    def unplaced() -> int:
        return int(np.isnan(rough[stations, NORTH]).sum())

    def with_found(found: Floats) -> Floats:
        return np.where(np.isnan(found), rough, found)

    if not unplaced() or np.isnan(given[:, NORTH]).all():
        return RoughPlaces(given)
    chooses_image = False
    shape = as_grid_bearings(survey, np.full(given.shape, np.nan), guess=False)
    if _is_open(shape, given):
        pivot = int(np.argmax(~np.isnan(given[:, NORTH]) * (1 + survey.points.fixed[:, PLAN])))
        found, chooses_image = _turned(
            survey, given, place(shape, given, pivot), pivot, may_mirror=not _has_rays(shape)
        )
        rough = np.where(np.isnan(given), found, given)
    is_polar = np.cos(horizons_at(survey.head, np.nanmean(given[:, :UP], axis=0, keepdims=True)).latitude[0]) < POLAR
    for _ in range(MOST_PASSES if is_polar else 1):
        lacking = unplaced()
        plane = as_grid_bearings(survey, rough, guess=False)
        if not lacking or not _is_oriented(plane, given):
            break
        rough = with_found(place(plane, rough, None))
        if unplaced() == lacking:
            break
    for _ in range(GUESSES if unplaced() else 0):
        rough = with_found(place(as_grid_bearings(survey, rough), rough, None))
    return RoughPlaces(rough, chooses_image)


def _stations(survey: Survey, rows: Ints) -> Ints:
    """A bearing that is booked from a mark is taken at the other end."""
    return mark_lines(survey).without_marks(survey.observations.take(rows)).start


def _is_oriented(plane: Survey, given: Floats) -> bool:
    rows = plane.observations
    orienting = rows.used & rows.in_plan & (from_north(plane) | rows.are(*VECTORS, *GEOCENTRIC))
    return bool(orienting.any() or np.count_nonzero(~np.isnan(given[:, NORTH])) > 1)


def _has_rays(plane: Survey) -> bool:
    """Directions and angles tell a figure from its mirror image. Lengths do not."""
    rows = plane.observations
    return bool((rows.used & rows.are(*HORIZONTAL_ANGLES)).any())


def _is_open(shape: Survey, given: Floats) -> bool:
    """Whether the net could be turned, or mirrored, but for its true azimuths."""
    is_held_by_rows = _is_oriented(shape, np.full(given.shape, np.nan))
    return not is_held_by_rows and not (_is_oriented(shape, given) and _has_rays(shape))


def _turned(survey: Survey, given: Floats, places: Floats, pivot: int, may_mirror: bool) -> RoughPlaces:
    """The places of a local frame, turned about the pivot until the true azimuths and the other given points fit."""
    table = survey.observations.take(true_bearings(survey))
    is_placed = ~np.isnan(places[table.start, NORTH] + places[table.end, NORTH])
    rows = table.take(np.flatnonzero(table.used & is_placed)[:MOST_TRIED])
    if not rows.size or np.isnan(places[pivot, NORTH]):
        return RoughPlaces(given)
    origin = complex(*given[pivot, :UP])
    arms = places[:, :UP] @ [1, 1j] - complex(*places[pivot, :UP])
    known = given[:, :UP] @ [1, 1j] - origin
    turns = np.exp(2j * np.pi * np.arange(TURNS) / TURNS)
    images = [arms, arms.conj()] if may_mirror else [arms]
    misses = np.array([_misses(survey, rows, origin, turns[:, None], image, known) for image in images])
    image, turn = np.unravel_index(np.argmin(misses), misses.shape)
    _require_one_turn(survey, rows, misses[image])
    turned = origin + turns[turn] * images[image]
    best = misses.min(axis=1)
    return RoughPlaces(
        np.column_stack([turned.real, turned.imag, places[:, UP]]), best.max() > CLEARLY * max(best.min(), FITS)
    )


def _misses(
    survey: Survey, rows: Observations, origin: complex, turns: Complexes, arms: Complexes, known: Complexes
) -> Floats:
    """For each of the (n, 1) turns of the arms about the origin: by how much the azimuths and the known arms miss."""
    stations = (origin + turns * arms[rows.start]).ravel()
    here = horizons_at(survey.head, np.column_stack([stations.real, stations.imag]))
    convergences = here.convergence.reshape(len(turns), -1)
    of_azimuths = signed(np.angle(turns * (arms[rows.end] - arms[rows.start])) + convergences - rows.value)
    others = np.flatnonzero(np.abs(known * arms) > 0)[:MOST_TRIED]
    of_points = np.angle(turns * arms[others] / known[others])
    misses: Floats = np.nan_to_num(np.abs(np.hstack([of_azimuths, of_points])), nan=np.pi).mean(axis=1)
    return misses


def _require_one_turn(survey: Survey, rows: Observations, misses: Floats) -> None:
    """Near a pole, a net that is turned carries its stations to where true north has turned as well."""
    least = np.flatnonzero((misses < FITS) & (misses <= np.roll(misses, 1)) & (misses < np.roll(misses, -1)))
    if (np.abs(signed(2 * np.pi * (least - least[:1]) / TURNS)) > OTHER_TURN).any():
        message = "so near the pole, the azimuths fit this net in more than one orientation"
        mend = "Give rough coordinates of a second point."
        raise survey.sources[int(rows.file[0])].error(message, int(rows.line[0]), mend)
