"""One observation as a book words it: its readings, its status, and its place in a covariance matrix."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.book.layout import Items, Lines, name_text, quoted
from geocalc.formats.digits import angle_text, bearing_text, degrees_text, figure, length_text, usual_decimals
from geocalc.formats.grouping import Correlations, component_runs, joined, rows_of
from geocalc.model.covariances import band_of
from geocalc.model.epochs import Realisation
from geocalc.model.kinds import ANGULAR, AZIMUTHS, GEOGRAPHIC, HORIZONTAL_ANGLES, Kind
from geocalc.model.survey import Eccentricity, Reading, Survey

Fields = dict[str, Any]


def realisation_fields(realisation: Realisation) -> Fields:
    """`frame` and `epoch`, where it has them."""
    frame, epoch = realisation
    return ({"frame": quoted(frame)} if frame else {}) | ({"epoch": figure(epoch, 10)} if epoch else {})


class Wording:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.rows = rows_of(survey.observations)
        self.names = [name_text(name) for name in survey.points.names]
        self.runs = component_runs(survey, self.rows)
        self.readings: defaultdict[int, list[Reading]] = defaultdict(list)
        for reading in survey.readings:
            self.readings[reading.row].append(reading)
        self.instruments = [name_text(name) for name in survey.head.instruments]
        self._is_centred = [any(sigmas.centring or ()) for sigmas in survey.head.all_sigmas]
        self._sense = 1.0 if survey.head.clockwise else -1.0
        self._correlations = Correlations(survey)
        self._first = joined(len(self.rows), self._correlations.links + self.runs)
        self._tied = np.bincount(np.array(self._first, int))
        self._labelled: defaultdict[int, list[tuple[str, list[int]]]] = defaultdict(list)
        self._labels = 0
        self._decimals: dict[int, int] = {}
        for kind in survey.observations.kinds():
            numbers = np.flatnonzero(survey.observations.kind == kind).tolist()
            texts = [text for number in numbers for text in self._texts(number)]
            self._decimals[kind] = usual_decimals(texts, 2 if kind.angular and survey.units.angle == "dms" else 5)

    def value(self, number: int) -> str | list[str] | None:
        """Its value, or its readings as they were read; None if it is not yet measured."""
        texts = self._texts(number)
        return texts if len(texts) > 1 else texts[0] if texts else None

    def _texts(self, number: int) -> list[str]:
        row = self.rows[number]
        readings = self.readings.get(number, [])
        least = self._decimals.get(row.kind, 0)
        if math.isnan(row.value):
            return []
        if row.kind in GEOGRAPHIC:
            return [degrees_text(math.degrees(row.value))]
        if row.kind in HORIZONTAL_ANGLES:
            forward = [reading for reading in readings if not reading.reverse]
            if forward:  # the first reading is what tells a book which face is face I
                readings = [forward[0], *(reading for reading in readings if reading is not forward[0])]
            values = [self._sense * (each.value + math.pi * (each.reverse and bool(forward))) for each in readings]
            values = values or [self._sense * row.value]
        else:
            values = [-each.value if each.reverse else each.value for each in readings] or [row.value]
        if row.kind in AZIMUTHS and self.survey.units.quadrants:
            return [bearing_text(self._sense * value, self.survey.units, least) for value in values]
        if row.kind in ANGULAR:
            return [angle_text(value, self.survey.units, least) for value in values]
        return [length_text(value, least) for value in values]

    def eccentric(self, eccentricity: Eccentricity) -> Fields:
        """The record of an eccentric station or signal."""
        return {"distance": length_text(eccentricity.distance), "direction": self.turned(eccentricity.direction)}

    def turned(self, angle: float) -> str:
        """A horizontal angle, in the book's sense of rotation."""
        return angle_text(self._sense * angle, self.survey.units)

    def ends(self, number: int) -> Fields:
        """Its `from` and `to`."""
        row = self.rows[number]
        return {"from": self.names[row.back if row.kind == Kind.ANGLE else row.start], "to": self.names[row.end]}

    def is_tied(self, numbers: list[int]) -> bool:
        """Whether these rows are correlated with others."""
        return bool(self._tied[self._first[numbers[0]]] > len(numbers))

    def is_correlated(self, number: int) -> bool:
        """Whether it stands in a covariance matrix."""
        return number in self._correlations

    def status(self, numbers: list[int], weight: float = 1.0) -> Fields:
        """Of one record. `weight` is what the record has by its form. Call it once, in the order of the book."""
        row = self.rows[numbers[0]]
        fields = Fields()
        if self.is_tied(numbers):
            self._labels += 1
            fields["label"] = f"c{self._labels}"
            self._labelled[self._first[numbers[0]]].append((fields["label"], numbers))
        elif not row.held:
            fields |= self._precision(numbers)
        if row.instrument >= 0 and row.kind != Kind.INSTRUMENT_HEIGHT:
            fields["instrument"] = self.instruments[row.instrument]
        if not row.centred and not row.held and self._is_centred[row.instrument]:
            fields["centring"] = "false"
        if row.weight != weight and not row.held:
            fields["weight"] = figure(row.weight / weight)
        if row.held != (row.kind == Kind.BASELINE and "sigma" not in fields):
            fields["fixed"] = str(row.held).lower()
        if not row.used:
            fields["use"] = "false"
        if numbers[0] in self.survey.externs:
            fields["extern"] = quoted(self.survey.externs[numbers[0]])
        return fields | realisation_fields(self.survey.realisations.get(numbers[0], Realisation()))

    def _precision(self, numbers: list[int]) -> Fields:
        sigmas = {figure(self.rows[number].sigma) for number in numbers}
        if len(sigmas) == 1 and not any(map(self.is_correlated, numbers)):
            return {} if math.isnan(self.rows[numbers[0]].sigma) else {"sigma": sigmas.pop()}
        matrix = self._matrix(numbers).tolist()
        return {"covariance": [[figure(term, 15) for term in row[k:]] for k, row in enumerate(matrix)]}

    def _matrix(self, numbers: list[int]) -> Floats:
        signs = [self._sense if self.rows[number].kind in HORIZONTAL_ANGLES else 1.0 for number in numbers]
        matrix: Floats = self._correlations.matrix(numbers, self.survey.observations.sigma) * np.outer(signs, signs)
        return matrix

    def covariances(self) -> Items:
        """Of the records that have been given a label."""
        section = Items()
        for members in self._labelled.values():
            band, rows = band_of(self._matrix([number for _, numbers in members for number in numbers]))
            record = Lines(of=[label for label, _ in members])
            if band < len(rows) - 1:
                record["band"] = str(band)
            record["matrix"] = Items([figure(term, 15) for term in row] for row in rows)
            section.append(record)
        return section
