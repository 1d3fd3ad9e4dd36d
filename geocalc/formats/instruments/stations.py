"""Puts a total station's set-ups into a survey."""

from typing import Any

from geocalc.formats.instruments.job import Job, Shot, Station
from geocalc.formats.instruments.shots import level_length, rounds, sights
from geocalc.formats.instruments.stored import contradicted_heights
from geocalc.model.angles import signed
from geocalc.model.builder import SurveyBuilder
from geocalc.model.faces import mean_reading
from geocalc.model.observations import Kind
from geocalc.model.survey import Reading, Setup

DECIMALS = 6  # of a length that was reduced or corrected: more would only clutter a converted book
MOST_CONTRADICTED = 1 / 4  # of the height differences that were measured twice; beyond it the heights were not kept


def heights_take_part(job: Job, heights: bool | None) -> bool:
    """As the user wishes; else unless the height differences contradict one another."""
    odd, repeated = contradicted_heights(job) if heights is not False else ([], 0)
    in_space = heights if heights is not None else len(odd) < 2 or len(odd) <= MOST_CONTRADICTED * repeated
    text = "a height difference is over 0.1 m off the first between the same points: check the heights of instrument "
    if in_space:
        text += "and target, or adjust in plan alone with `heights: false`."
    else:
        text += f"and target. That holds for {len(odd)} of {repeated} lines, so the net is adjusted in plan alone; "
        text += "`heights: true` overrules this."
    for line in odd:
        job.warn(text, line)
    return in_space


def add_stations(job: Job, builder: SurveyBuilder, in_space: bool, keeps_slopes: bool) -> None:
    for station in job.stations:
        _Setups(job, builder, station, in_space, keeps_slopes).add()


class _Setups:
    def __init__(self, job: Job, builder: SurveyBuilder, station: Station, in_space: bool, keeps_slopes: bool) -> None:
        self.job, self.builder, self.station = job, builder, station
        self.in_space, self.keeps_slopes = in_space, keeps_slopes
        self.point = builder.point(station.name or "", station.line)

    def add(self) -> None:
        builder, first_set = self.builder, self.builder.set_count
        for circle in self.station.circles:
            for round_ in rounds(self.job, circle):
                number = builder.add_set(self.point, next(iter(round_.values()))[0].line)
                for shots in round_.values():
                    self.row(Kind.DIRECTION, [(shot, shot.direction) for shot in shots], set=number)
        first_set = first_set if builder.set_count > first_set else -1
        for layer in sights(self.job, self.station.shots) or [[]]:
            self.layer(layer)
            builder.setups.append(Setup(self.point, self.station.line, first_set))
            first_set = -1

    def layer(self, groups: list[list[Shot]]) -> None:
        for shots in groups:
            spatial = self.in_space and any(shot.slope and shot.zenith is not None for shot in shots)
            if not spatial:
                self.row(Kind.DISTANCE, [(shot, _level(shot, shots)) for shot in shots])
        for kind in (Kind.SLOPE, Kind.ZENITH) if self.keeps_slopes else ():
            for shots in groups:
                steep = any(shot.zenith is not None for shot in shots)
                if kind == Kind.SLOPE and not steep and any(shot.horizontal for shot in shots):
                    continue
                readings = [(shot, shot.slope if kind == Kind.SLOPE else shot.zenith) for shot in shots]
                self.row(kind, readings, used=self.in_space, **self.heights(shots[0]))
        for shots in groups if not self.in_space else ():
            if any(shot.slope for shot in shots) and not any(_level(shot, shots) for shot in shots):
                self.job.warn("a slope distance has no zenith angle, and so cannot be used in plan.", shots[0].line)

    def heights(self, shot: Shot) -> dict[str, float]:
        metres = self.builder.head.units.metres
        return {"instrument_height": shot.instrument_height / metres, "target_height": shot.target_height / metres}

    def row(self, kind: Kind, values: list[tuple[Shot, float | None]], **columns: Any) -> None:
        builder = self.builder
        read = [(shot, value) for shot, value in values if value is not None and (value > 1e-5 or kind <= Kind.ZENITH)]
        if not read:
            return
        shot, first = min(read, key=lambda pair: pair[0].reverse)
        if kind == Kind.DIRECTION:  # a book's first reading is its face I
            faces = [(first + signed(value - first), other.reverse != shot.reverse) for other, value in read]
            faces.sort(key=lambda face: face[1])
        elif kind == Kind.ZENITH:
            faces = [(value, other.reverse) for other, value in read]
        else:
            faces = [(round(value / builder.head.units.metres, DECIMALS), False) for _, value in read]
        if len(faces) > 1:
            builder.readings += [Reading(len(builder.rows), *face) for face in faces]
        line = read[0][0].line
        target = builder.point(shot.target, line)
        builder.rows.add(
            kind, self.point, target, mean_reading(kind, faces), line, setup=len(builder.setups), **columns
        )


def _level(shot: Shot, fellows: list[Shot]) -> float | None:
    """With the mean zenith angle of both faces, in which the index error cancels."""
    zeniths = [(other.zenith, other.reverse) for other in fellows[:100] if other.zenith is not None]
    return level_length(shot._replace(zenith=mean_reading(Kind.ZENITH, zeniths)) if zeniths else shot)
