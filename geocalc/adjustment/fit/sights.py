"""Sights that are not adjusted quite as they are booked: those along a plumb line, and those to an azimuth mark."""

import numpy as np

from geocalc.arrays import Flags, distinct, first_true
from geocalc.geometry.marks import mark_lines, orienting_lines
from geocalc.geometry.plumb import along_plumb_lines, is_plumb, with_leans
from geocalc.model.kinds import HORIZONTAL_ANGLES, LEVEL_LENGTHS, ZENITHS
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH
from geocalc.model.words import listed

NO_WIDTH = 0.005  # metres: a horizontal distance that may be recorded with a plumb sight
MOST_LISTED = 3  # observations in one warning


def as_adjustable(survey: Survey) -> Survey:
    """Without the readings that say nothing, and with a warning of them; and with both leans of each plumb sight.

    A survey that has been through this stays as it is.
    """
    rows = survey.observations
    if is_plumb(rows).any():
        _require_no_width(survey)
        survey = _leaving_out(survey, along_plumb_lines(rows), "A plumb sight has no direction.")
        survey = with_leans(survey)
    if len(marks := mark_lines(survey).mark):
        rows = survey.observations
        zeniths = rows.are(*ZENITHS) & np.isin(rows.end, marks)
        survey = _leaving_out(survey, zeniths, "A zenith angle gives no height without a distance.")
    return survey


def with_more_marks(survey: Survey, lost: Flags) -> Survey | None:
    """Of the (points, 3) coordinates that are not determined, those of a target with a known bearing are not needed.

    It becomes a mark, once the rays that were to intersect it are left out. None if there is no such target.
    """
    rows = survey.observations
    lines = orienting_lines(survey)
    lines = lines.take(lost[lines.mark, NORTH] & ~lost[lines.station, NORTH])
    placed = lines.without_marks(rows)
    to_targets = np.isin(placed.start, lines.mark) | np.isin(placed.end, lines.mark) | np.isin(placed.back, lines.mark)
    idle = rows.used & to_targets & rows.are(*HORIZONTAL_ANGLES, *ZENITHS)
    reason = f"The rays to {survey.listed(distinct(lines.mark))} do not intersect it well enough to give it a place."
    rest = _leaving_out(survey, idle, reason)
    return rest if idle.any() and np.isin(lines.mark, mark_lines(rest).mark).all() else None


def only_orienting(survey: Survey) -> list[str]:
    """A warning that names the azimuth marks."""
    marks = distinct(mark_lines(survey).mark)
    if not len(marks):
        return []
    if len(marks) == 1:
        return [f"{survey.listed(marks)} only orients, by its known bearing. It gets no coordinates."]
    return [f"{survey.listed(marks)} only orient, by their known bearings. They get no coordinates."]


def _require_no_width(survey: Survey) -> None:
    """A horizontal distance along a plumb sight contradicts it, unless it is next to nothing."""
    rows = survey.observations
    distances = rows.used & rows.are(*LEVEL_LENGTHS) & along_plumb_lines(rows)
    if (row := first_true(distances & (rows.value > NO_WIDTH / survey.units.metres))) is not None:
        message = f"{survey.describe(row)} is horizontal, but a zenith angle says that the sight is plumb"
        raise survey.error_at(row, message, "Check that zenith angle. A length down a shaft goes under `slopes`.")


def _leaving_out(survey: Survey, unwanted: Flags, reason: str) -> Survey:
    rows = survey.observations
    numbers = np.flatnonzero(rows.used & unwanted).tolist()
    if not numbers:
        return survey
    named = [f"{survey.describe(row)} ({survey.cite(rows.file[row], rows.line[row])})" for row in numbers]
    warning = f"{reason} Left out: {listed(named, MOST_LISTED)}."
    return survey.with_observations(used=rows.used & ~unwanted)._replace(warnings=[*survey.warnings, warning])
