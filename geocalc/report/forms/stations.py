"""The station adjustment: sets, corrections with their sums, directions (Jordan 1904, §§ 58, 73, 79)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.model.survey import Survey
from geocalc.model.words import with_unit
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table, significant
from geocalc.report.form import Form
from geocalc.report.forms import beside_strict, work
from geocalc.results import CommandResult
from geocalc.results.stations import SetTable, StationResult, Stations
from geocalc.results.work import LARGEST_TABLE, TOO_LARGE

MOST_IN_FULL = 25  # stations


def blocks(part: Stations, result: CommandResult, detail: Detail) -> Iterator[Block]:
    survey = result.survey
    stations = part.stations
    if len(stations) > 1:
        yield from _overview(stations, survey, detail)
    if len(stations) > MOST_IN_FULL and not detail.full:
        yield Paragraph("For the directions of each station, use --full or -o FILE.", "note")
        return
    for station in stations:
        yield Heading(f"Station {survey.points.names[station.point]}")
        if station.sets and not detail.brief:
            yield from _sets(station, station.sets, survey)
        # Full sets need no elimination: their means are the strict result (§ 77).
        if station.work and (detail.steps or (station.redundancy and not (station.sets and station.sets.full))):
            yield from work.blocks(station.work, result, detail, level=3)
        elif detail.steps and len(station.targets) - 1 > LARGEST_TABLE and not station.conditions:
            yield Paragraph(TOO_LARGE, "note")
        if station.conditions:
            from geocalc.report.forms import conditions

            yield from conditions.blocks(station.conditions, result, detail, level=3)
        if station.sets and station.redundancy and not detail.brief:
            yield from _corrections(station, station.sets, survey)
        yield from _directions(station, survey, detail)
        yield from beside_strict.blocks(station, survey, detail)


def _overview(stations: list[StationResult], survey: Survey, detail: Detail) -> Iterator[Block]:
    points, redundancy, pvv, m0 = np.array([(one.point, one.redundancy, one.pvv, one.m0) for one in stations], float).T
    shown, note = detail.rows(m0, "with the largest m0")
    yield Heading("Stations")
    own = "; each station's mean errors rest on its own" if not all(one.apriori for one in stations) else ""
    yield Paragraph(f"The m0 above is pooled{own}.", "note")
    yield from note
    yield Table(
        [
            doc.names("station", survey.points.names, points[shown].astype(np.intp)),
            doc.numbers("redundancy", "", redundancy[shown], 0),
            doc.numbers("[pvv]", "", pvv[shown], 2),
            doc.numbers("m0", "", m0[shown], 2),
        ]
    )


def _sets(station: StationResult, sets: SetTable, survey: Survey) -> Iterator[Block]:
    labels = [*map(str, range(1, len(sets.v) + 1)), "mean"]
    readings = np.vstack([sets.reduced, sets.means])
    columns = [
        doc.angles(survey.points.names[target], column, survey.units)
        for target, column in zip(station.targets, readings.T)
    ]
    heaviest = np.nanmax(sets.p, axis=1)
    weighted = np.nanmin(sets.p) < heaviest.max()
    if weighted and (np.nanmin(sets.p, axis=1) == heaviest).all():
        columns.append(doc.numbers("p", "", np.append(heaviest, np.nan), doc.decimals_for(float(heaviest.min()), 2)))
    first = survey.points.names[station.targets[0]]
    notes = {
        f"A set that lacks {first} is turned to the mean so far of another target.": np.isnan(readings[:-1, 0]).any(),
        "Each reading counts by its weight.": weighted,
        "The means are only a first approximation.": station.redundancy and not sets.full,
    }
    yield Heading("Sets, reduced to one zero", 3)
    yield from _micrometers(station, survey)
    yield Table([doc.texts("set", labels), *columns], breaks=[len(sets.v)])
    if text := " ".join(note for note, applies in notes.items() if applies):
        yield Paragraph(text, "note")


def _micrometers(station: StationResult, survey: Survey) -> Iterator[Block]:
    rows = survey.observations.take(station.rows)
    units = survey.units
    as_read = (rows.setup >= 0) & ~np.append(survey.sets.oriented, True)[rows.set]
    for one in dict.fromkeys(survey.setups[setup].micrometer for setup in rows.setup[as_read].tolist()):
        if one:
            interval = one.interval * units.rho
            parts = (one.interval + one.run) * units.rho
            yield Paragraph(
                f"The readings are corrected for the micrometer's run: x parts beyond a line of the circle count as "
                f"x * {interval:g} / {parts:g} seconds.",
                "note",
            )


def _corrections(station: StationResult, sets: SetTable, survey: Survey) -> Iterator[Block]:
    units = survey.units
    weighted = sets.p * sets.v
    sum_of = "[v]" if np.nanmin(sets.p) == np.nanmax(sets.p) == 1 else "[pv]"
    columns = [
        doc.seconds(survey.points.names[target], np.append(column, np.nansum(total)), units, sign=True)
        for target, column, total in zip(station.targets, sets.v.T, weighted.T)
    ]
    squares = np.nansum(weighted * sets.v, axis=1) * units.rho**2
    columns.append(doc.seconds(sum_of, np.append(np.nansum(weighted, axis=1), np.nan), units, sign=True))
    columns.append(doc.numbers(sum_of.replace("v", "vv"), "", np.append(squares, squares.sum()), 2))
    yield Heading("Corrections v of the sets", 3)
    if not survey.observations.held[station.rows].any() and np.count_nonzero(sets.p > 0) == len(station.rows):
        where = "" if sets.oriented else " in each set and"
        yield Paragraph(f"{sum_of} must vanish{where} for each target.", "note")
    yield Table([doc.texts("set", [*map(str, range(1, len(sets.v) + 1)), sum_of]), *columns], breaks=[len(sets.v)])


def _directions(station: StationResult, survey: Survey, detail: Detail) -> Iterator[Block]:
    units = survey.units
    names = survey.points.names
    yield Heading("Adjusted directions", 3)
    columns = [
        doc.names("target", names, station.targets),
        doc.angles("direction", station.directions, units),
        doc.seconds("m", np.append(np.nan, station.m[1:]), units),
    ]
    yield Table(columns)
    text = f"m is the mean error of the angle from {names[station.targets[0]]}."
    if station.apriori:
        text += " It is a priori" + (", since the station has no redundancy" if not station.redundancy else "") + "."
    if station.m0 is not None:
        m0 = with_unit(significant(station.m0), units.second)
        text += f" The mean error of one observation of weight 1 is m0 = {m0}."
        if station.all_combinations or (station.sets and station.sets.full and len(station.targets) > 1):
            kind = "The angles are in all combinations" if station.all_combinations else "The sets are full"
            each = with_unit(significant(station.m[1] * units.rho / np.sqrt(2)), units.second)
            text += f" {kind}, so the directions are independent, each with the mean error {each}."
    size = len(station.targets) - 1
    if size:
        yield Paragraph(text)
    if station.cofactors is not None and not detail.brief and size and (detail.steps or size <= work.USUAL_UNKNOWNS):
        upper = np.where(np.tri(size, k=-1, dtype=bool), np.nan, station.cofactors)
        decimals = doc.decimals_for(float(upper.diagonal().max()), 3, least=4)
        yield Heading("Weight coefficients", 3)
        columns = [
            doc.numbers(names[target], "", column, decimals, True)
            for target, column in zip(station.targets[1:], upper.T)
        ]
        yield Table([doc.names("", names, station.targets[1:]), *columns])


def keys(part: Stations, result: CommandResult) -> dict[str, Any]:
    names = result.survey.points.names
    units = result.survey.units

    def entry(station: StationResult) -> dict[str, Any]:
        columns = {"value": station.directions * units.per_radian, "m": station.m * units.rho}
        columns["weight"] = beside_strict.weights(station)
        if station.stepwise:
            columns["stepwise"] = station.stepwise.directions[-1] * units.per_radian
        directions = zip(station.targets, zip(*columns.values()))
        return {
            "redundancy": station.redundancy,
            "pvv": station.pvv,
            "m0": station.m0,
            "directions": {names[target]: dict(zip(columns, values)) for target, values in directions},
        }

    data: dict[str, Any] = {"stations": {names[station.point]: entry(station) for station in part.stations}}
    if found := [station.conditions for station in part.stations if station.conditions]:
        from geocalc.report.forms.conditions import records

        data["conditions"] = [record for one in found for record in records(one, result.survey)]
    return data


FORM: Form[Stations] = Form(lead=None, blocks=blocks, keys=keys)
