"""Puts a total station's set-ups into a survey."""

from collections.abc import Sequence
from typing import Any

from geocalc.formats.instruments.job import Circle, Job, Shot, Station, Use
from geocalc.formats.instruments.shots import in_both_faces, level_length, mean_direction, sights
from geocalc.model.angles import positive, signed
from geocalc.model.builder import SurveyBuilder
from geocalc.model.faces import mean_reading
from geocalc.model.kinds import Kind
from geocalc.model.survey import Reading, Setup

DECIMALS = 6  # of a length that was reduced or corrected: more would only clutter a converted book


def add_stations(job: Job, builder: SurveyBuilder, in_space: bool, keeps_slopes: bool, detail: bool) -> None:
    """A held orientation makes a detail survey's readings azimuths. In a net it becomes one held azimuth."""
    for station in job.stations:
        _SetupWriter(job, builder, station, in_space, keeps_slopes).add(detail)


class _SetupWriter:
    def __init__(self, job: Job, builder: SurveyBuilder, station: Station, in_space: bool, keeps_slopes: bool) -> None:
        self.job = job
        self.builder = builder
        self.station = station
        self.in_space = in_space
        self.keeps_slopes = keeps_slopes
        self.point = builder.point(station.name or "", station.line)

    def add(self, detail: bool) -> None:
        builder = self.builder
        first_set = self.builder.set_count
        for circle in self.station.circles:
            self.direction_set(circle, as_azimuths=detail and circle.held is not None)
        first_set = first_set if builder.set_count > first_set else -1
        for layer in sights(self.job, self.station.shots) or [[]]:
            self.layer(layer)
            builder.setups.append(Setup(self.point, self.station.line, first_set))
            first_set = -1

    def direction_set(self, circle: Circle, as_azimuths: bool) -> None:
        """The readings of a target are one direction; but each check stands alone."""
        readings: dict[tuple[str, bool, int], list[Shot]] = {}
        paired = in_both_faces(circle)
        for place, shot in enumerate(circle.shots):
            if shot.direction is not None:
                used = Use.DIRECTION in shot.use
                alone = not used and shot.target not in paired
                readings.setdefault((shot.target, used, place if alone else -1), []).append(shot)
        if not readings:
            return
        number = self.builder.add_set(self.point, next(iter(readings.values()))[0].line, oriented=as_azimuths)
        turn = circle.held if as_azimuths and circle.held else 0.0
        for shots in readings.values():
            values = [(shot, positive((shot.direction or 0.0) + turn)) for shot in shots]
            self.row(Kind.DIRECTION, values, set=number, used=Use.DIRECTION in shots[0].use)
        if circle.held is not None and not as_azimuths:
            self.hold_azimuth(list(readings.values()), circle.held)

    def hold_azimuth(self, readings: list[list[Shot]], orientation: float) -> None:
        """That of the farthest target."""
        shots = max(readings, key=lambda shots: max(level_length(shot) or 0.0 for shot in shots))
        azimuth = positive(mean_direction(shots) + orientation)
        self.row(Kind.AZIMUTH, [(shots[0], azimuth)], held=True)

    def layer(self, groups: list[list[Shot]]) -> None:
        """A slope distance is used with its zenith angle; without it, the level distance is."""
        for shots in groups:
            is_steep = any(shot.slope and shot.zenith is not None for shot in shots)
            use = shots[0].use
            if not (self.in_space and is_steep and Use.LENGTH | Use.HEIGHT in use):
                self.row(Kind.DISTANCE, [(shot, _level(shot, shots)) for shot in shots], used=Use.LENGTH in use)
        for kind in (Kind.SLOPE, Kind.ZENITH) if self.keeps_slopes else ():
            needed = Use.LENGTH | Use.HEIGHT if kind == Kind.SLOPE else Use.HEIGHT
            for shots in groups:
                steep = any(shot.zenith is not None for shot in shots)
                if kind == Kind.SLOPE and not steep and any(shot.horizontal for shot in shots):
                    continue
                readings = [(shot, shot.slope if kind == Kind.SLOPE else shot.zenith) for shot in shots]
                self.row(kind, readings, used=self.in_space and needed in shots[0].use, **self.heights(shots[0]))
        for shots in groups if not self.in_space else ():
            if any(shot.slope for shot in shots) and not any(_level(shot, shots) for shot in shots):
                self.job.warn("a slope distance has no zenith angle, and so cannot be used in plan.", shots[0].line)

    def heights(self, shot: Shot) -> dict[str, float]:
        metres = self.builder.head.units.metres
        return {"instrument_height": shot.instrument_height / metres, "target_height": shot.target_height / metres}

    def row(self, kind: Kind, values: Sequence[tuple[Shot, float | None]], **columns: Any) -> None:
        builder = self.builder
        read = [(shot, value) for shot, value in values if value is not None and (value > 1e-5 or kind.angular)]
        if not read:
            return
        shot, first = min(read, key=lambda pair: pair[0].reverse)
        row = len(builder.rows)
        if kind == Kind.DIRECTION:  # a book's first reading is its face I
            readings = [
                Reading(row, first + signed(value - first), other.reverse != shot.reverse, other.line)
                for other, value in read
            ]
            readings.sort(key=lambda reading: reading.reverse)
        elif kind == Kind.ZENITH:
            readings = [Reading(row, value, other.reverse, other.line) for other, value in read]
        else:
            metres = builder.head.units.metres
            readings = [Reading(row, round(value / metres, DECIMALS), False, other.line) for other, value in read]
        if len(readings) > 1:
            builder.readings += readings
        faces = [(reading.value, reading.reverse) for reading in readings]
        line = read[0][0].line
        target = builder.point(shot.target, line)
        builder.rows.add(
            kind, self.point, target, mean_reading(kind, faces), line, setup=len(builder.setups), **columns
        )


def _level(shot: Shot, fellows: list[Shot]) -> float | None:
    """With the mean zenith angle of both faces, in which the index error cancels."""
    zeniths = [(other.zenith, other.reverse) for other in fellows[:100] if other.zenith is not None]
    return level_length(shot._replace(zenith=mean_reading(Kind.ZENITH, zeniths)) if zeniths else shot)
