"""Writes the `points` and `coordinates` sections."""

import math
from collections import Counter
from typing import Any

import numpy as np

from geocalc.formats.book.layout import Lines, code_text
from geocalc.formats.book.wording import Fields, Wording, realisation_fields
from geocalc.formats.digits import degrees_text, figure, length_text, usual_decimals
from geocalc.model.kinds import COORDINATES, POSITIONS, Kind
from geocalc.model.observations import Observations
from geocalc.model.survey import HEIGHT, PLAN, OnEarth, Survey
from geocalc.model.units import UP, Units, to_book_axes
from geocalc.model.words import counting_order

_PARTS = {(True, False): "xy", (False, True): "z", (True, True): "xyz"}


def with_heights_apart(survey: Survey) -> Survey:
    """A point has one `frame`. So a fixed height that is in another one than its place becomes a held observation."""
    points = survey.points
    stated = points.on_earth.items()
    apart = [point for point, own in stated if own.of_height != own.realisation and points.fixed[point, HEIGHT]]
    if not apart:
        return survey
    kinds = [Kind.H if points.on_earth[point].ellipsoidal else Kind.Z for point in apart]
    held = Observations.of(kinds, apart, apart, value=points.given[apart, UP], held=True)
    first = survey.observations.size
    realisations = {first + number: points.on_earth[point].of_height for number, point in enumerate(apart)}
    given, fixed = points.given.copy(), points.fixed.copy()
    given[apart, UP], fixed[apart, HEIGHT] = np.nan, False
    survey = survey._replace(realisations={**survey.realisations, **realisations})
    return survey.with_rows(held).with_points(given=given, fixed=fixed)


def points_section(wording: Wording, observed: list[list[int]]) -> tuple[Lines, list[list[int]]]:
    """The section, and the observed coordinates that need more than a point's `sigma`."""
    points = wording.survey.points
    places = to_book_axes(points.given, wording.survey.head.axes).tolist()
    least = [usual_decimals((length_text(place[k]) for place in places if place[k] == place[k]), 5) for k in (0, 0, 2)]
    lone_axes = dict(filter(None, (_lone_axis(wording, run) for run in observed)))
    observed = [run for run in observed if not _lone_axis(wording, run)]
    times = Counter(wording.rows[run[0]].start for run in observed)
    sigmas = {}
    for run in observed:
        point = wording.rows[run[0]].start
        if times[point] == 1 and points.listed[point] and (sigma := _point_sigma(wording, run, places[point])):
            sigmas[point] = sigma
    section = Lines()
    degrees = _degrees(wording.survey)
    for point in np.flatnonzero(points.listed).tolist():
        fields: Fields = {key: length_text(x, k) for key, x, k in zip("xyz", places[point], least) if not math.isnan(x)}
        has = ("x" in fields, "z" in fields)
        if point in degrees:
            fields = degrees[point] | ({"z": fields["z"]} if "z" in fields else {})
        if point in points.on_earth:
            fields = _on_earth(fields, points.on_earth[point], wording.survey.units)
        for key, flags in (("fixed", points.fixed), ("datum", points.datum)):
            if any(parts := tuple(flags[point].tolist())):
                fields[key] = "true" if parts == has else _PARTS[parts]
        if point in lone_axes and not points.fixed[point, PLAN]:
            fields["fixed"] = lone_axes[point] + ("z" if points.fixed[point, HEIGHT] else "")
        section[wording.names[point]] = fields | ({"sigma": sigmas[point]} if point in sigmas else {})
    # Points with a code alone go by their names, since the book's sections may bring them in another order.
    for point in sorted(points.codes, key=lambda point: counting_order(points.names[point])):
        section.setdefault(wording.names[point], {})["code"] = code_text(points.codes[point])
    return section, [run for run in observed if wording.rows[run[0]].start not in sigmas]


def _degrees(survey: Survey) -> dict[int, Fields]:
    """The latitude and the longitude of each point that has a place, in a book on the ellipsoid."""
    if not survey.head.surface.is_ellipsoid:
        return {}
    from geocalc.model.crs import grid_of

    placed = np.flatnonzero(~np.isnan(survey.points.given[:, 0]))
    degrees = zip(*grid_of(survey.head).geographic(survey.points.given[placed]))
    keys = ("latitude", "longitude")
    return {point: dict(zip(keys, map(degrees_text, pair))) for point, pair in zip(placed.tolist(), degrees)}


def _on_earth(place: Fields, own: OnEarth, units: Units) -> Fields:
    fields = {"h" if key == "z" and own.ellipsoidal else key: text for key, text in place.items()}
    if not math.isnan(own.undulation):
        fields["undulation"] = length_text(own.undulation)
    if not math.isnan(own.xi):
        fields["deflection"] = [figure(angle * units.rho) for angle in (own.xi, own.eta)]
    return fields | realisation_fields(own.realisation)


def _lone_axis(wording: Wording, run: list[int]) -> tuple[int, str] | None:
    """The point and its axis, where these rows hold x or y alone."""
    row = wording.rows[run[0]]
    is_lone = len(run) == 1 and row.held and row.kind != Kind.Z and run[0] not in wording.survey.realisations
    return (row.start, Kind(row.kind).key) if is_lone else None


def _point_sigma(wording: Wording, run: list[int], place: list[float]) -> Any:
    """None unless the observations are just the point's own free coordinates, each with a sigma."""
    rows = [wording.rows[number] for number in run]
    first = rows[0]
    fixed = wording.survey.points.fixed[rows[0].start]
    free = [axis for axis in range(3) if not math.isnan(place[axis]) and not fixed[axis // 2]]
    if not first.used or first.held or first.weight != 1 or run[0] in wording.survey.externs:
        return None
    if run[0] in wording.survey.realisations or first.start in wording.survey.points.on_earth:
        return None
    axes = [COORDINATES.index(row.kind) for row in rows]
    if any(map(wording.is_correlated, run)) or any(
        k not in free or place[k] != row.value for k, row in zip(axes, rows)
    ):
        return None
    sigmas = {"xyz"[axis]: figure(row.sigma) for axis, row in zip(axes, rows)}
    return figure(first.sigma) if axes == free and len(set(sigmas.values())) == 1 else sigmas


def observed_point(wording: Wording, run: list[int]) -> Fields:
    """One entry under `coordinates`."""
    values: Fields = {Kind(wording.rows[number].kind).key: wording.value(number) for number in run}
    if wording.rows[run[0]].kind in POSITIONS:
        values = {key[-1]: value for key, value in values.items()} | {"geocentric": "true"}
    return {"point": wording.names[wording.rows[run[0]].start]} | values | wording.status(run)
