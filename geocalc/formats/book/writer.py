"""Writes a Survey as a field book, in the shortest form that says it all."""

import math
from typing import Any

from geocalc.formats.book.layout import FreeText, Items, Lines, document, name_text, quoted
from geocalc.formats.book.lines import COMPONENT_KEYS
from geocalc.formats.book.point_writer import observed_point, points_section, with_heights_apart
from geocalc.formats.book.problem_writer import problem_sections
from geocalc.formats.book.station_writer import stations_section
from geocalc.formats.book.wording import Fields, Wording
from geocalc.formats.digits import figure, length_text, usual_decimals
from geocalc.model.head import CentringErrors, Head, Sigmas, Surface, Tolerance
from geocalc.model.kinds import COORDINATES, GEOCENTRIC, PLACES, POSITIONS, VECTORS, Kind
from geocalc.model.survey import StaffReading, Survey
from geocalc.model.units import SMALL_PER_LENGTH, Units


def write_book(survey: Survey) -> tuple[str, list[str]]:
    """The text of a book that adjusts as the survey does, and warnings."""
    survey = with_heights_apart(survey)
    wording = Wording(survey)
    warnings = list[str]()
    observed = [run for run in wording.runs if wording.rows[run[0]].kind in COORDINATES]
    points, observed = points_section(wording, observed)
    observed += [run for run in wording.runs if wording.rows[run[0]].kind in POSITIONS]
    observed += [[n] for n, row in enumerate(wording.rows) if row.kind in PLACES and Kind(row.kind).traits.axis is None]
    sections = {
        "points": points,
        "stations": stations_section(wording),
        "baselines": Items(_baseline(wording, n) for n, row in enumerate(wording.rows) if row.kind == Kind.BASELINE),
        "vectors": Items(_vector(wording, run) for run in wording.runs if wording.rows[run[0]].kind not in PLACES),
        "coordinates": Items(observed_point(wording, run) for run in sorted(observed)),
        "levelling": _levelling(wording, warnings),
        "covariances": wording.covariances(),
        "traverses": Lines({name_text(route.name): list(map(name_text, route.points)) for route in survey.routes}),
        "derive": _derived(wording),
        **problem_sections(survey),
    }
    return document(_head(survey.head) | {key: section for key, section in sections.items() if section}), warnings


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
