"""One observation: its readings, and the keys that any value may have."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from geocalc.correlated import Covariance
from geocalc.formats.book.covariances import covariance_matrix
from geocalc.formats.book.entries import Entry
from geocalc.formats.book.places import read_realisation, require_crs
from geocalc.formats.book.sigmas import instrument_number
from geocalc.model.angles import MOST_TURNS, positive
from geocalc.model.bearings import parse_bearing
from geocalc.model.builder import SurveyBuilder
from geocalc.model.faces import mean_reading, to_face_one
from geocalc.model.kinds import AZIMUTHS, HORIZONTAL_ANGLES, Kind
from geocalc.model.micrometer import Micrometer
from geocalc.model.survey import Reading


def status(fields: dict[str, Entry], kind: Kind, builder: SurveyBuilder, length: float | None = None) -> dict[str, Any]:
    """`sigma`, `weight`, `fixed`, `use`, `instrument` and `centring`, as columns of Observations."""
    columns: dict[str, Any] = {}
    units = builder.head.units
    if "sigma" in fields:
        entry = fields["sigma"]
        columns["sigma"] = entry.angle_sigma(units) if kind.angular else entry.length_sigma(units, length)
    if "weight" in fields:
        columns["weight"] = fields["weight"].positive()
    if "use" in fields:
        columns["used"] = fields["use"].flag()
    if "instrument" in fields:
        columns["instrument"] = instrument_number(fields["instrument"], builder.head)
    if "centring" in fields:
        columns["centred"] = fields["centring"].flag()
    if "fixed" in fields:
        columns["held"] = fields["fixed"].flag()
        if columns["held"] and "sigma" in fields:
            raise fields["sigma"].error("a value that is fixed has no sigma", "Remove one of the two.")
    return columns


def mark(fields: dict[str, Entry], builder: SurveyBuilder, first: int) -> None:
    """Note the `label` and `extern` of the rows from `first` on."""
    if "label" not in fields and "extern" not in fields:
        return
    rows = range(first, len(builder.rows))
    if "label" in fields and builder.labels.setdefault(fields["label"].text(), rows) != rows:
        raise fields["label"].error(f"the label {fields['label'].node} is given twice", "Choose another.")
    if "extern" in fields:
        builder.externs |= dict.fromkeys(rows, fields["extern"].text())


def add_components(
    entry: Entry,
    fields: dict[str, Entry],
    builder: SurveyBuilder,
    points: tuple[int, int],
    values: dict[Kind, float],
    length: float | None = None,
    weighed_as: Kind = Kind.DX,
    per_mm: Sequence[float] = (),
) -> None:
    """The rows of a vector, or of an observed point, which share their status and may share a covariance.

    Their mean errors are given as for the kind `weighed_as`. `per_mm` takes each from there to its own small unit.
    """
    columns = status(fields, weighed_as, builder, length)
    stated = len(fields.keys() & {"sigma", "covariance"}) + columns.get("held", False)
    if stated > 1 or not (stated or "label" in fields):
        what = "an observed point" if "point" in fields else "a vector"
        raise entry.error(f"{what} needs either a sigma or a covariance", "Give one of them, in mm or mm^2.")
    rows = [builder.rows.add(kind, *points, value, entry.line, **columns) for kind, value in values.items()]
    mark(fields, builder, rows[0])
    note_realisation(fields, builder, rows[0])
    for row, factor in zip(rows, per_mm):
        if factor != 1:
            builder.per_mm[row] = factor
            builder.rows.amend(row, sigma=columns.get("sigma", math.nan) * abs(factor))
    if "covariance" in fields:
        matrix = covariance_matrix(fields["covariance"], len(rows))
        builder.covariances.append(Covariance(np.array(rows), matrix * np.outer(per_mm, per_mm) if per_mm else matrix))


def note_realisation(fields: dict[str, Entry], builder: SurveyBuilder, first: int) -> None:
    """Note the `frame` and the `epoch` of the rows from `first` on."""
    if entry := fields.get("frame") or fields.get("epoch"):
        require_crs(entry, builder.head)
        builder.realisations |= dict.fromkeys(range(first, len(builder.rows)), read_realisation(fields))


def ends(fields: dict[str, Entry], builder: SurveyBuilder) -> tuple[int, int]:
    """The points `from` and `to`, which must differ."""
    start = builder.point(fields["from"].text(), fields["from"].line)
    end = builder.point(fields["to"].text(), fields["to"].line)
    if start == end:
        raise fields["to"].error(f"`from` and `to` are both {fields['to'].node}", "Check the names.")
    return start, end


def measured_value(
    entry: Entry | None,
    kind: Kind,
    builder: SurveyBuilder,
    micrometer: Micrometer | None = None,
    oriented: bool = False,
) -> float:
    """The value of the row that is added next; NaN if there is none yet. Several readings are kept."""
    if entry is None:
        return math.nan
    from_north = oriented or kind in AZIMUTHS
    readings = [_reading(item, kind, builder, from_north) for item in entry.readings()]
    if kind in HORIZONTAL_ANGLES and builder.head.units.angle == "deg" and readings[0] > math.tau + 1e-9:
        if not builder.past_circle:
            builder.warnings.append(
                f"Line {entry.line}: the reading of {entry.key} is more than 360 degrees. "
                "If the book is in gon, write `units: {angle: gon}`."
            )
        builder.past_circle.append(len(builder.rows))
    if micrometer:
        readings = [micrometer.corrected(reading) for reading in readings]
    if kind in HORIZONTAL_ANGLES and not builder.head.clockwise:
        readings = [positive(-reading) for reading in readings]
    reduced = to_face_one(kind, readings)
    if len(reduced) > 1:
        builder.readings += [Reading(len(builder.rows), *reading) for reading in reduced]
    return mean_reading(kind, reduced)


def _reading(entry: Entry, kind: Kind, builder: SurveyBuilder, from_north: bool) -> float:
    if not kind.angular:
        return entry.positive()
    if from_north and (bearing := _quadrant_bearing(entry, builder)) is not None:
        return bearing
    angle = entry.angle(builder.head.units)
    if abs(angle) > MOST_TURNS * math.tau:
        raise entry.error(f"{entry.key}: {entry.node} is more than two full circles", "Check the reading.")
    if kind == Kind.ZENITH and angle < 0:
        mend = "Count it down from the zenith: a quarter circle minus the angle of elevation."
        raise entry.error(f"{entry.key}: a zenith angle cannot be negative", mend)
    return angle


def _quadrant_bearing(entry: Entry, builder: SurveyBuilder) -> float | None:
    """In the book's sense of rotation; None if it is none. A book that has one is reported in them."""
    head = builder.head
    bearing = entry.parsed(lambda text: parse_bearing(text, head.units))
    if bearing is None:
        return None
    if not head.units.bearing:
        builder.head = head._replace(units=head.units._replace(bearing="quadrant"))
    return bearing if head.clockwise else positive(-bearing)
