"""What a survey must satisfy before it is adjusted, and its held values afterwards."""

import numpy as np

from geocalc.arrays import Flags, Floats, first_true
from geocalc.geometry.involvement import involved_coordinates
from geocalc.geometry.plumb import along_plumb_lines
from geocalc.model.earth import EARTH
from geocalc.model.errors import GeocalcError, together
from geocalc.model.kinds import COMPONENTS, LEVELLINGS, PLACES, Kind
from geocalc.model.survey import HEIGHT, PLAN, Survey
from geocalc.model.units import EAST, NORTH, SMALL_PER_LENGTH, UP, Units
from geocalc.model.words import listed, with_unit

HELD_ANGLE = np.radians(0.1 / 3600)  # what the rounding of held values and fixed points can explain, in any unit
HELD_METRES = 0.001
MOST_ERRORS = 10


def lacking(survey: Survey, what: str, sample: str) -> GeocalcError:
    """The error for a book that has nothing for this command, with the command that it is for."""
    rows = survey.observations
    other = "solve" if survey.problem else "errors" if survey.series else ""
    if not other and not rows.size and not np.isnan(survey.points.given).all():
        other = "net"
    if rows.used.any():
        levelled = rows.are(*LEVELLINGS, Kind.Z)[rows.used].all()
        other = "level" if levelled else "station" if survey.has_lone_stations else "net"
        other = "plan" if np.isnan(rows.value[rows.used]).any() else other
    mend = (
        f"This book is for `geocalc {other}`." if other else f"`geocalc sample {sample}` prints a book to start from."
    )
    return survey.source.error(f"the book has no {what}", mend=mend)


def require_values(survey: Survey) -> None:
    """Something must be in use, and all that is must have been measured."""
    rows = survey.observations
    if not rows.used.any():
        raise lacking(survey, "observations", "traverse")
    if len(absent := np.flatnonzero(rows.used & np.isnan(rows.value))):
        mend = "Give its value. A net that is not yet measured is for `geocalc plan`."
        raise survey.error_at(int(absent[0]), f"{survey.describe(absent[0])} has no value", mend)


def only(survey: Survey, wanted: Flags, command: str) -> tuple[Survey, list[str]]:
    """The survey with the other rows out of use, and a warning that counts them."""
    rows = survey.observations
    counts = rows.tally(rows.used & ~wanted)
    warnings = [f"`{command}` leaves aside the book's {listed(counts)}; `net` adjusts them."] if counts else []
    return survey.with_observations(used=rows.used & wanted), warnings


def require_lengths(survey: Survey, places: Floats) -> None:
    """No sight may join two points that lie in one place: in plan if it is horizontal, or else in space."""
    rows = survey.observations
    horizontal = rows.used & ~rows.in_height & ~rows.are(*COMPONENTS) & ~along_plumb_lines(rows)
    spatial = rows.used & rows.in_plan & rows.in_height & (rows.instrument_height == rows.target_height)
    spatial &= ~rows.are(*PLACES)
    behind = [np.where(rows.back < 0, rows.end, rows.back)] if (rows.back >= 0).any() else []
    for ends in (rows.end, *behind):
        same = places.take(rows.start, axis=0) == places.take(ends, axis=0)
        coincide = same[:, NORTH] & same[:, EAST] & (horizontal | (spatial & same[:, UP]))
        if (row := first_true(coincide)) is not None:
            names = survey.listed([rows.start[row], ends[row]])
            mend = "Check their coordinates. If they are one point, use one name."
            raise survey.error_at(row, f"{names} lie in the same place, so there is no sight between them", mend)


def unused_control(survey: Survey) -> list[str]:
    """Fixed points that nothing observes. If that is all of them, the net hangs on nothing.

    That reveals a misspelt name in a book or a list. An instrument stores many points that were never meant as control.
    """
    points = survey.points
    involved = involved_coordinates(survey)[:, [0, 2]]
    control = points.fixed & (involved.any(axis=1) | ~survey.stored)[:, None]
    for part, word in ((PLAN, "plan"), (HEIGHT, "height")):
        fixed = control[:, part]
        taking_part = involved[:, part]
        rested = (taking_part & (fixed | ~np.isnan(points.given[:, 2 * part]))).any()
        if fixed.any() and taking_part.any() and not rested and not (fixed & involved.any(axis=1)).any():
            names = survey.listed(np.flatnonzero(fixed))
            others = survey.listed(np.flatnonzero(taking_part))
            message = f"{others} hang on nothing in {word}: no observation reaches the fixed {names}"
            mend = "Check the spelling of the names; or remove `fixed`, to adjust in a local frame."
            raise survey.error_at_point(int(np.argmax(fixed)), message, mend)
    in_side_shots = [point for shot in survey.side_shots for point in (shot.station, shot.back, shot.target)]
    idle = np.flatnonzero(control.any(axis=1) & ~involved.any(axis=1))
    idle = idle[~np.isin(idle, in_side_shots)] if in_side_shots else idle
    names = survey.listed(idle)
    return [f"No observation uses the fixed {'points' if len(idle) > 1 else 'point'} {names}."] if len(idle) else []


def require_held(survey: Survey, v: Floats) -> None:
    """`v` is in the small units. A held value misses only if other held values or fixed points contradict it."""
    rows = survey.observations
    units = survey.units
    angle = np.where(rows.are(*PLACES), HELD_METRES / EARTH, HELD_ANGLE)
    tolerance = np.where(rows.angular, angle, HELD_METRES / units.metres) * survey.small_units(rows)
    missed = rows.held & rows.used & (np.abs(v) > tolerance)
    errors = [
        survey.error_at(
            row,
            f"{survey.describe(row)} is held, but fixed points or other held values make it "
            f"{_difference(units, v[row], rows.angular[row])} different",
            "Correct it, or give it a sigma so that it can be adjusted.",
        )
        for row in np.flatnonzero(missed)[:MOST_ERRORS].tolist()
    ]
    if errors:
        raise together(errors)


def _difference(units: Units, v: float, is_angle: bool) -> str:
    """`v` is in the small units. A length is given in the book's unit too, where that is no metre."""
    if is_angle:
        return with_unit(f"{v:+.2f}", units.second)
    if units.length == "m":
        return f"{v:+.2f} mm"
    return f"{v / SMALL_PER_LENGTH:+.3g} {units.length} ({v * units.metres:+,.1f} mm)"
