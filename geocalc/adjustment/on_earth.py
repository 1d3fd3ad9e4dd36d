"""Puts a survey on the earth before any engine sees it.

A survey is read as it was booked. Here a net on the ellipsoid gets its map, figures in other frames are carried into
the book's, and given ellipsoidal heights become levelled ones.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from geocalc.adjustment.reframing import in_own_frame
from geocalc.arrays import Floats, Ints, first_true
from geocalc.geometry.approximate.geocentric import carried_positions, observed_places
from geocalc.geometry.surfaces.geoid import NetGeoid
from geocalc.model.crs import grid_of
from geocalc.model.crs_names import heights_of
from geocalc.model.ellipsoid import angles_of, normals
from geocalc.model.errors import GeocalcError
from geocalc.model.head import ADD_CRS
from geocalc.model.kinds import ELLIPSOIDAL, ON_EARTH, Kind
from geocalc.model.observations import Observations
from geocalc.model.survey import HEIGHT, PLAN, OnEarth, Survey
from geocalc.model.units import NORTH, UP

CENTRE_DECIMALS = 2  # of a degree
WIDEST = -0.5  # the cosine of the farthest that a point should lie from the centre of the map: 120 degrees
CANDIDATES = 500  # centres that are tried for a net that spans the earth


def on_earth(*surveys: Survey) -> list[Survey]:
    """Those on the ellipsoid share one map, so that their places can be compared."""
    for survey in surveys:
        _require_crs(survey)
    centre = _centre([survey for survey in surveys if survey.head.surface.is_ellipsoid])
    charted = [_on_chart(survey, centre) if survey.head.surface.is_ellipsoid else survey for survey in surveys]
    in_frame = [in_own_frame(_with_crs_heights(survey)) for survey in charted]
    return [_with_levelled_heights(_with_observed_places(survey))._replace(is_on_earth=True) for survey in in_frame]


def _require_crs(survey: Survey) -> None:
    if not survey.head.surface.crs and (row := first_true(survey.observations.are(*ON_EARTH))) is not None:
        raise survey.error_at(row, f"{survey.describe(row)} needs a CRS", ADD_CRS)
    try:
        grid_of(survey.head)
    except GeocalcError as error:
        raise survey.error_in_surface("crs", error.message, error.mend, survey.head.surface.crs or "") from None


def _centre(surveys: Sequence[Survey]) -> tuple[float, float]:
    """In degrees: the middle of all that is given, observed, or reached by a vector.

    If that leaves a point near the antipode, where the map ends, it is the place that keeps all points nearest.
    """
    ups = [np.zeros((0, 3))]
    for survey in surveys:
        given = survey.points.given
        positions = carried_positions(survey, np.where(np.isnan(given), observed_places(survey, True), given))
        latitude, longitude, _ = grid_of(survey.head).ellipsoid.geodetic(positions[~np.isnan(positions[:, 0])])
        ups.append(normals(latitude, longitude))
    up = np.vstack(ups)
    middle = up.sum(axis=0)
    if len(up) and (up @ middle).min() <= WIDEST * np.linalg.norm(middle):
        turns = np.arange(CANDIDATES) + 0.5
        candidates = normals(np.arcsin(2 * turns / CANDIDATES - 1), np.pi * (3 - np.sqrt(5)) * turns)  # evenly spread
        middle = max(candidates, key=lambda candidate: (up @ candidate).min())
    latitude, longitude = np.round(np.degrees(angles_of(middle[None])).ravel(), CENTRE_DECIMALS) + 0.0
    return float(latitude), float(longitude)


def _on_chart(survey: Survey, centre: tuple[float, float]) -> Survey:
    head = survey.head._replace(surface=survey.head.surface._replace(centre=centre))
    given = survey.points.given.copy()
    given[:, :UP] = grid_of(head).places(*grid_of(survey.head).geographic(given))
    return survey._replace(head=head).with_points(given=given)


def _with_crs_heights(survey: Survey) -> Survey:
    """With a warning, if a compound CRS names heights in another unit, or ones that nothing ties to the ellipsoid."""
    surface = survey.head.surface
    name, metres = heights_of(surface.crs or "")
    if name and abs(metres / survey.units.metres - 1) > 1e-9:
        unit = survey.units.length
        warning = f"The heights of the CRS, {name}, are in another unit than the book. Every z is read in {unit}."
        survey = survey._replace(warnings=[*survey.warnings, warning])
    rows = survey.observations
    is_ellipsoidal = (rows.used & rows.are(*ELLIPSOIDAL)).any()
    if not name or survey.has_geoid or surface.undulation or not (is_ellipsoidal or surface.is_ellipsoid):
        return survey
    warning = (
        f"The height part of the CRS, {name}, is not applied: without a geoid, z counts as the height above the "
        "ellipsoid. Name the geoid's file as `geoid` under `surface`."
    )
    return survey._replace(warnings=[*survey.warnings, warning])


def _with_observed_places(survey: Survey) -> Survey:
    """An observed place serves as the point's own, unless the point is listed with one."""
    points = survey.points
    observed = observed_places(survey, astronomic=bool(np.isnan(points.given[:, NORTH]).all()))
    given = np.where(np.isnan(points.given), observed, points.given)
    on_earth = dict(points.on_earth)
    for point in np.flatnonzero(np.isnan(points.given[:, UP]) & ~np.isnan(given[:, UP])).tolist():
        on_earth[point] = on_earth.get(point, OnEarth())._replace(ellipsoidal=True)
    return survey.with_points(given=given, on_earth=on_earth)


def _with_levelled_heights(survey: Survey) -> Survey:
    """z = h - N. Where N depends on a place that is still to be adjusted, a fixed h becomes a held observation."""
    points = survey.points
    ellipsoidal = np.zeros(len(points.names), bool)
    ellipsoidal[[point for point, own in points.on_earth.items() if own.ellipsoidal]] = True
    if not ellipsoidal.any():
        return survey
    geoid = NetGeoid(survey)
    undulations = geoid.at(points.given)[:, 0]
    moves = ellipsoidal & points.fixed[:, HEIGHT] & ~points.fixed[:, PLAN] & np.isnan(geoid.own[:, 0]) & geoid.is_grid
    lacking = ellipsoidal & points.fixed[:, HEIGHT] & np.isnan(undulations) & ~moves
    if (point := first_true(lacking & ~survey.unobserved)) is not None:
        raise survey.outside_geoid(point)
    given = points.given.copy()
    given[ellipsoidal, UP] -= undulations[ellipsoidal]
    fixed = points.fixed.copy()
    fixed[moves | lacking, HEIGHT] = False
    survey = _with_held_heights(survey, np.flatnonzero(moves), points.given[moves, UP])
    levelled = cache(lambda own: own._replace(ellipsoidal=False))
    on_earth = {point: levelled(own) for point, own in points.on_earth.items()}
    return survey.with_points(given=given, fixed=fixed, on_earth=on_earth)


def _with_held_heights(survey: Survey, points: Ints, heights: Floats) -> Survey:
    line, file = survey.points.line[points], survey.points.file[points]
    held = Observations.of(Kind.H, points, points, value=heights, held=True, line=line, file=file)
    return survey.with_rows(held)
