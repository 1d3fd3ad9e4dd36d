"""Carries vectors, positions and points from the frames that they name into that of the book.

Each is moved by what the operation does to its own place at its own date, and a vector by the difference of that at
its two ends. The turn of a covariance, by some thousandths of a second, is left out.
"""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, first_true
from geocalc.geometry.approximate.geocentric import carried_positions, observed_places, vector_rows
from geocalc.geometry.surfaces.geoid import NetGeoid
from geocalc.model.angles import signed
from geocalc.model.crs import grid_of
from geocalc.model.epochs import Realisation
from geocalc.model.errors import GeocalcError
from geocalc.model.frames import FrameChange, ReferenceFrame, change_between, frame_named
from geocalc.model.kinds import COORDINATES, GEOCENTRIC, PLACES, POSITIONS, Kind, axes_of
from geocalc.model.survey import HEIGHT, PLAN, Carried, Survey
from geocalc.model.units import EAST, NORTH, UP, to_book_axes
from geocalc.model.words import counted

COARSE = 0.05  # metres: an operation that is stated as worse than this gets a warning, where it carries a position
ANY_YEAR = 2000.0  # for an operation that does not change with time
OTHER_DATE = 0.1  # years, in which a plate moves by up to a centimetre


class Framed(NamedTuple):
    """All that names one frame."""

    rows: list[int]
    places: list[tuple[int, int]]  # points, each with PLAN or HEIGHT


class Shifts(NamedTuple):
    """What an operation adds to each of some positions. Lengths are in the book's unit."""

    geocentric: Floats  # (n, 3)
    geodetic: Floats  # (n, 3): to latitude and longitude in radians, and to h; each frame has its own ellipsoid
    on_map: Floats  # (n, 2)


def in_own_frame(survey: Survey) -> Survey:
    """With a record of each operation. Raises GeocalcError where PROJ would guess."""
    groups: defaultdict[str, Framed] = defaultdict(lambda: Framed([], []))
    for row, own in survey.realisations.items():
        groups[own.frame].rows.append(row)
    of_points = _of_points(survey)
    for place, own in of_points.items():
        groups[own.frame].places.append(place)
    if not groups:
        return survey
    carrier = Carrier(survey, of_points)
    for frame, framed in groups.items():
        if frame:
            carrier.carry(frame, framed)
    return carrier.result()


def _of_points(survey: Survey) -> dict[tuple[int, int], Realisation]:
    """Of each given place in plan, and each given height, that names a frame or a date."""
    in_plan, in_height = (~np.isnan(survey.points.given[:, [NORTH, UP]])).T.tolist()
    return {
        (point, part): own
        for point, stated in survey.points.on_earth.items()
        for part, is_given, own in ((PLAN, in_plan, stated.realisation), (HEIGHT, in_height, stated.of_height))
        if any(own) and is_given[point]
    }


class Carrier:
    def __init__(self, survey: Survey, of_points: dict[tuple[int, int], Realisation]) -> None:
        self.survey = survey
        self.target = frame_named(survey.head.surface.crs or "")
        self.grid = grid_of(survey.head)
        self.of_points = of_points
        self.values = survey.observations.value.copy()
        self.given = survey.points.given.copy()
        self.carried: list[Carried] = []
        self.warnings: list[str] = []
        self.places = np.where(np.isnan(self.given), observed_places(survey, astronomic=True), self.given)
        self.positions = carried_positions(survey, self.places)
        if (placed := first_true(~np.isnan(self.positions[:, 0]))) is not None:
            self.positions[np.isnan(self.positions[:, 0])] = self.positions[placed]  # a vector hardly minds where
        # A levelled height is the same in every frame. Without a geoid, z is taken as ellipsoidal.
        self.is_levelled = NetGeoid(survey).has_undulation

    def carry(self, frame: str, framed: Framed) -> None:
        """Rough coordinates, and what is out of use, may stay as they are where there is no operation."""
        survey = self.survey
        rows = np.array(framed.rows, np.intp)
        points, parts = np.array(framed.places, np.intp).reshape(-1, 2).T
        counting = rows[survey.observations.used[rows]]
        firm = points[(survey.points.fixed | survey.points.datum)[points, parts]]
        if np.isnan(self.positions).any():  # the adjustment refuses a net that has no place
            return
        try:
            self._carry(frame_named(frame), rows, points, parts, has_control=bool(len(firm)))
        except GeocalcError as error:
            if len(counting):
                raise survey.error_at(int(counting[0]), error.message, error.mend) from None
            if len(firm):
                raise survey.error_at_point(int(firm[0]), error.message, error.mend) from None
            self.warnings.append(f"The approximate coordinates in {frame} are taken as they stand: {error.message}.")

    def _carry(self, source: ReferenceFrame, rows: Ints, points: Ints, parts: Ints, has_control: bool) -> None:
        table = self.survey.observations
        vectors = vector_rows(self.survey)
        vectors = vectors[np.isin(vectors[:, 0], rows)]
        places = rows[table.take(rows).are(*PLACES)]
        at = np.concatenate([table.start[vectors[:, 0]], table.start[places], points])
        if source.name == self.target.name or source.crs.equals(self.target.crs) or not len(at):
            return
        latitude, longitude, _ = self.grid.ellipsoid.geodetic(self.positions[at])
        central = int(np.argmin(np.linalg.norm(self.positions[at] - self.positions[at].mean(axis=0), axis=1)))
        change = change_between(source, self.target, np.degrees(latitude[central]), np.degrees(longitude[central]))
        stated = [self.survey.realisations[row] for row in [*vectors[:, 0].tolist(), *places.tolist()]]
        stated += [self.of_points[place] for place in zip(points.tolist(), parts.tolist())]
        years = self._years(source, change, stated)
        of_vectors, of_places, of_points = np.split(years, np.cumsum([len(vectors), len(places)]))

        starts = self.positions[table.start[vectors[:, 0]]]
        ends = starts + np.nan_to_num(table.value[vectors])
        at_start, at_end = (self._shifts(source, change, one, of_vectors).geocentric for one in (starts, ends))
        at_places = self._shifts(source, change, self._as_booked(source, table.start[places]), of_places)
        at_points = self._shifts(source, change, self._as_booked(source, points), of_points)
        self.values[vectors] += at_end - at_start
        self.values[places] += self._of_rows(places, at_places)
        is_ellipsoidal = np.array([self.survey.points.on_earth[point].ellipsoidal for point in points.tolist()], bool)
        rises = (parts == HEIGHT) & (is_ellipsoidal | ~self.is_levelled[points])
        self.given[points[parts == PLAN], :UP] += at_points.on_map[parts == PLAN]
        self.given[points[rises], UP] += at_points.geodetic[rises, UP]

        counts = {"vector": len(vectors), "observed place": len(set(table.start[places])), "point": len(set(points))}
        what = [counted(count, noun) for noun, count in counts.items() if count]
        epochs = (float(years.min()), float(years.max())) if change.needs_date else None
        self.carried.append(Carried(source.name, change.name, what, epochs))
        if has_control or table.used[places].any():
            self.warnings += _doubts(source, self.target, change)
        if len(outside := np.unique(at[change.is_outside(np.degrees(latitude), np.degrees(longitude))])):
            self.warnings.append(
                f"{change.name} is not meant for the place of {self.survey.listed(outside, 4)}, and is applied all the "
                "same. A frame that is fixed to one plate does not hold on another."
            )

    def _years(self, source: ReferenceFrame, change: FrameChange, stated: list[Realisation]) -> Floats:
        """Figures that are fixed to a plate are carried to the book's date, if it has one; others at their own."""
        book = None if source.moves else self.survey.head.surface.epoch
        years = np.array([book or own.epoch or np.nan for own in stated])
        if change.needs_date and np.isnan(years).any():
            where = "to it or to its file, as in `epoch: 2020.5`" if source.moves else "under `surface`"
            message = f"the transformation from {source.name} to {self.target.name} changes with time, and needs a date"
            raise GeocalcError(message, mend=f"Add `epoch` {where}.")
        return np.where(np.isnan(years), ANY_YEAR, years)

    def _as_booked(self, source: ReferenceFrame, points: Ints) -> Floats:
        """The positions of these points, with their latitudes and longitudes on the frame's own ellipsoid."""
        metres = self.survey.units.metres
        latitude, longitude, height = self.grid.ellipsoid.geodetic(self.positions[points])
        return source.ellipsoid.positions(latitude, longitude, height * metres) / metres

    def _shifts(self, source: ReferenceFrame, change: FrameChange, positions: Floats, years: Floats) -> Shifts:
        metres = self.survey.units.metres
        moved = change.apply(positions * metres, years, source, self.target).reshape(-1, 3)
        if not np.isfinite(moved).all():
            message = f"a point lies outside the area of the transformation {change.name}"
            raise GeocalcError(message, mend="Check its coordinates, and its frame.")
        before = np.column_stack(source.ellipsoid.geodetic(positions * metres))
        after = np.column_stack(self.target.ellipsoid.geodetic(moved))
        old, new = (self.grid.places(*np.degrees(one[:, :UP].T)) for one in (before, after))
        geodetic = (after - before) / [1.0, 1.0, metres]
        geodetic[:, EAST] = signed(geodetic[:, EAST])
        return Shifts(moved / metres - positions, geodetic, new - old)

    def _of_rows(self, rows: Ints, shifts: Shifts) -> Floats:
        """What each of these observed coordinates gains. An astronomic one gains nothing."""
        table = self.survey.observations.take(rows)
        own = np.arange(table.size), axes_of(table.kind)
        in_height = shifts.geodetic[:, UP] * ~self.is_levelled[table.start]
        in_book_axes = to_book_axes(np.column_stack([shifts.on_map, in_height]), self.survey.head.axes)
        gains = {
            POSITIONS: shifts.geocentric[own],
            COORDINATES: in_book_axes[own],
            (Kind.LATITUDE,): shifts.geodetic[:, NORTH],
            (Kind.LONGITUDE,): shifts.geodetic[:, EAST],
            (Kind.H,): shifts.geodetic[:, UP],
        }
        return np.select([table.are(*kinds) for kinds in gains], list(gains.values()))

    def result(self) -> Survey:
        """The survey, in which nothing names a frame any more."""
        survey = self.survey
        none = Realisation()
        unframed = cache(lambda own: own._replace(realisation=none, of_height=none))
        on_earth = {point: unframed(own) for point, own in survey.points.on_earth.items()}
        warnings = [*survey.warnings, *self.warnings, *self._of_dates()]
        survey = survey._replace(realisations={}, carried=(*survey.carried, *self.carried), warnings=warnings)
        return survey.with_observations(value=self.values).with_points(given=self.given, on_earth=on_earth)

    def _of_dates(self) -> list[str]:
        """PROJ gives a frame at a date, but not the motion of a point within it."""
        survey = self.survey
        table = survey.observations
        is_control = table.used & ~table.are(*GEOCENTRIC)
        stated = [survey.realisations[row] for row in np.flatnonzero(is_control).tolist() if row in survey.realisations]
        stated += [own for place, own in self.of_points.items() if survey.points.fixed[place]]
        book = survey.head.surface.epoch
        years = [
            own.epoch for own in stated if own.epoch and not (book and own.frame and not frame_named(own.frame).moves)
        ]
        years += [book] if book else []
        if not self.target.moves or not years or max(years) - min(years) <= OTHER_DATE:
            return []
        return [
            f"The positions are of dates from {min(years):.2f} to {max(years):.2f}, and the plates move in "
            f"{self.target.name} by up to 10 cm a year. That is not allowed for. Bring them to one date first, or name "
            "a `crs` that is fixed to the plate."
        ]


def _doubts(source: ReferenceFrame, target: ReferenceFrame, change: FrameChange) -> list[str]:
    if change.accuracy <= COARSE:
        return []
    return [
        f"Positions are carried from {source.name} to {target.name} ({change.name}), which is good only to "
        f"{change.accuracy:g} m. Their mean errors leave that out."
    ]
