"""Writes a Survey as a field book, in the shortest form that says it all."""

import math
from collections import Counter
from typing import Any

import numpy as np

from geocalc.formats.book.layout import FreeText, Items, Lines, code_text, document, name_text, quoted
from geocalc.formats.book.lines import COMPONENT_KEYS
from geocalc.formats.book.problem_writer import problem_sections
from geocalc.formats.book.station_writer import stations_section
from geocalc.formats.book.wording import Fields, Wording, realisation_fields
from geocalc.formats.digits import degrees_text, figure, length_text, usual_decimals
from geocalc.model.kinds import COORDINATES, GEOCENTRIC, PLACES, POSITIONS, VECTORS, Kind
from geocalc.model.observations import Observations
from geocalc.model.survey import (
    HEIGHT,
    PLAN,
    CentringErrors,
    Head,
    OnEarth,
    Sigmas,
    StaffReading,
    Surface,
    Survey,
    Tolerance,
)
from geocalc.model.units import SMALL_PER_LENGTH, UP, Units, to_book_axes
from geocalc.model.words import counting_order

_PARTS = {(True, False): "xy", (False, True): "z", (True, True): "xyz"}


def write_book(survey: Survey) -> tuple[str, list[str]]:
    """The text of a book that adjusts as the survey does, and warnings."""
    survey = _with_heights_apart(survey)
    wording = Wording(survey)
    warnings = list[str]()
    observed = [run for run in wording.runs if wording.rows[run[0]].kind in COORDINATES]
    points, observed = _points(wording, observed)
    observed += [run for run in wording.runs if wording.rows[run[0]].kind in POSITIONS]
    observed += [[n] for n, row in enumerate(wording.rows) if row.kind in PLACES and Kind(row.kind).traits.axis is None]
    sections = {
        "points": points,
        "stations": stations_section(wording),
        "baselines": Items(_baseline(wording, n) for n, row in enumerate(wording.rows) if row.kind == Kind.BASELINE),
        "vectors": Items(_vector(wording, run) for run in wording.runs if wording.rows[run[0]].kind not in PLACES),
        "coordinates": Items(_observed_point(wording, run) for run in sorted(observed)),
        "levelling": _levelling(wording, warnings),
        "covariances": wording.covariances(),
        "traverses": Lines({name_text(route.name): list(map(name_text, route.points)) for route in survey.routes}),
        "derive": _derived(wording),
        **problem_sections(survey),
    }
    return document(_head(survey.head) | {key: section for key, section in sections.items() if section}), warnings


def _with_heights_apart(survey: Survey) -> Survey:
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


def _head(head: Head) -> Fields:
    fields = {
        "title": FreeText(head.title),
        "note": FreeText(head.note),
        "units": _units(head.units),
        "axes": head.axes,
        "clockwise": not head.clockwise and "false",
        "surface": _surface(head.surface),
        "sigma": _sigmas(head.sigmas),
        "instruments": Lines({name_text(name): _sigmas(own) for name, own in head.instruments.items()}),
        "tolerance": _tolerance(head.tolerance, head.units),
        "estimate": list(head.estimate),
        "apriori": head.apriori and "true",
        "confidence": head.confidence and figure(head.confidence),
        "skip_undetermined": head.skip_undetermined and "true",
    }
    return {key: node for key, node in fields.items() if node}


def _units(units: Units) -> Fields:
    fields = {"angle": units.angle, "length": units.length != "m" and units.length, "bearing": units.bearing}
    return {key: word for key, word in fields.items() if word}


def _tolerance(tolerance: Tolerance, units: Units) -> Fields:
    fields = Fields()
    if tolerance.relative:
        constant, ppm = tolerance.relative
        length = f"{figure(constant / SMALL_PER_LENGTH)} {units.length}"
        fields["relative"] = f"{f'{figure(constant)} mm' if units.length == 'm' else length} + {figure(ppm)} ppm"
    if tolerance.traverse:
        fields["traverse"] = quoted(f"1:{figure(tolerance.traverse)}")
    return fields


def _surface(surface: Surface) -> Fields:
    if not surface.is_curved and surface.scale == 1:
        return {}
    usual = _surface_keys(Surface())
    stated = {key: value for key, value in _surface_keys(surface).items() if value != usual[key]}
    return {key: quoted(value) if isinstance(value, str) else length_text(value) for key, value in stated.items()}


def _surface_keys(surface: Surface) -> dict[str, Any]:
    return {
        "radius": surface.radius,
        "projection": surface.projection,
        "crs": surface.crs,
        "height": surface.height,
        "refraction": surface.refraction,
        "undulation": surface.undulation,
        "scale": surface.scale,
        "cartesian": "true" if surface.cartesian else None,
        "geoid": surface.geoid and surface.geoid.path,
        "epoch": surface.epoch,
    }


def _sigmas(sigmas: Sigmas) -> Fields:
    def text(sigma: float | None) -> str:
        return "" if sigma is None else figure(sigma)

    constant, ppm = sigmas.distance or (None, 0.0)
    fields = {
        "direction": text(sigmas.direction),
        "angle": text(sigmas.angle),
        "azimuth": text(sigmas.azimuth),
        "zenith": text(sigmas.zenith),
        "distance": f"{text(constant)} + {figure(ppm)} ppm" if ppm else text(constant),
        "levelling": text(sigmas.levelling),
        "setup": text(sigmas.setup),
        "centring": sigmas.centring and _centring(sigmas.centring),
        "unit": "" if sigmas.unit == 1 else text(sigmas.unit),
    }
    return {key: value for key, value in fields.items() if value}


def _centring(errors: CentringErrors) -> Fields | str:
    if errors.is_one_figure:
        return figure(errors.instrument)
    fields = {"instrument": figure(errors.instrument), "target": figure(errors.target)}
    return fields | ({"height": figure(errors.height)} if errors.height else {})


def _points(wording: Wording, observed: list[list[int]]) -> tuple[Lines, list[list[int]]]:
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


def _observed_point(wording: Wording, run: list[int]) -> Fields:
    values: Fields = {Kind(wording.rows[number].kind).key: wording.value(number) for number in run}
    if wording.rows[run[0]].kind in POSITIONS:
        values = {key[-1]: value for key, value in values.items()} | {"geocentric": "true"}
    return {"point": wording.names[wording.rows[run[0]].start]} | values | wording.status(run)


def _baseline(wording: Wording, number: int) -> Fields:
    value = wording.value(number)
    return wording.ends(number) | ({"length": value} if value else {}) | wording.status([number])


def _vector(wording: Wording, run: list[int]) -> Fields:
    fields = wording.ends(run[0])
    for number in run:
        kind = wording.rows[number].kind
        if value := wording.value(number):
            fields[COMPONENT_KEYS[(GEOCENTRIC if kind in GEOCENTRIC else VECTORS).index(kind)]] = value
    return fields | ({"geocentric": "true"} if kind in GEOCENTRIC else {}) | wording.status(run)


def _levelling(wording: Wording, warnings: list[str]) -> Items:
    books: dict[int, list[StaffReading]] = {}
    for lines in wording.survey.staff_books:
        numbers = [line.row for line in lines if line.row >= 0]
        rows = [wording.rows[number] for number in numbers]
        alike = len({(figure(row.km), figure(row.sigma), row.weight, row.used) for row in rows}) == 1
        if alike and not any(wording.is_correlated(n) or n in wording.survey.externs for n in numbers):
            books |= {number: lines if number == numbers[0] else [] for number in numbers}
        else:
            warnings.append(f"Line {lines[0].line}: a staff book of uneven weights is written as height differences.")
    section = Items()
    for number, row in enumerate(wording.rows):
        if books.get(number):
            section.append(_staff_book(wording, number, books[number]))
        elif row.kind == Kind.LEVELLING and number not in books:
            section.append(_section(wording, number))
    return section


def _section(wording: Wording, number: int) -> Fields:
    fields = wording.ends(number)
    value = wording.value(number)
    km = wording.rows[number].km
    runs = dict(zip((reading.reverse for reading in wording.readings.get(number, [])), value or ()))
    double = isinstance(value, list) and len(value) == len(runs) == 2
    if double:
        fields |= {"forward": runs[False], "back": runs[True]}
    elif value:
        fields["dh"] = length_text(wording.rows[number].value) if number in wording.readings else value
    if setups := wording.rows[number].setups:
        fields["setups"] = str(setups)
    return fields | ({} if math.isnan(km) else {"km": figure(km)}) | wording.status([number], 2.0 if double else 1.0)


def _staff_book(wording: Wording, number: int, lines: list[StaffReading]) -> Lines:
    km = wording.rows[number].km * sum(line.back is not None for line in lines)
    sights = [{"fs": line.fore, "is": line.intermediate, "bs": line.back} for line in lines]
    least = usual_decimals((length_text(x) for sight in sights for x in sight.values() if x is not None), 5)
    readings = Items(
        {"point": wording.names[line.point]} | {key: length_text(x, least) for key, x in sight.items() if x is not None}
        for line, sight in zip(lines, sights)
    )
    return Lines(({} if math.isnan(km) else {"km": figure(km)}) | wording.status([number]) | {"readings": readings})


def _derived(wording: Wording) -> Lines:
    section = Lines()
    for quantity in wording.survey.derived.quantities:
        section[name_text(quantity.name)] = {quantity.key: [wording.names[point] for point in quantity.points]}
    return section
