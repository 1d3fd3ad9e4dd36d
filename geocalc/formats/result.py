"""A result in JSON, read as the weighted control of the next job: its points, observed with their covariance.

That covariance is brought back to its a priori size. So two stages give what one adjustment of both would.
"""

import json
import math
from pathlib import PurePath
from typing import Any

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.surroundings import Surroundings
from geocalc.model.builder import SurveyBuilder
from geocalc.model.covariances import MOST_CORRELATED, check_definite, made_definite
from geocalc.model.earth import HIGHEST
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.head import Head, Surface
from geocalc.model.kinds import COORDINATES, POSITIONS, Kind
from geocalc.model.spelling import LARGEST
from geocalc.model.survey import OnEarth, Survey
from geocalc.model.units import AXES, METRES, SMALL_PER_LENGTH, UP, Units, axes_matrix

PROBE = 10.0  # of the length unit, over which a grid's axes are taken
_AGAIN = "Write it again, with `geocalc net BOOK --covariance all -o FILE.json`."
Record = dict[str, Any]
Observed = tuple[list[tuple[Kind, float]], Floats]  # its rows; and (rows, 3) their derivatives by its x, y and z


def read_result(source: Source, surroundings: Surroundings) -> Survey:
    """Raises GeocalcError for a result that has no covariance, or is damaged."""
    try:
        data = json.loads(source.text)
    except json.JSONDecodeError as error:
        what = "holds several results" if error.msg == "Extra data" else "is cut off or damaged here"
        raise source.error(f"this JSON {what}", error.lineno, _AGAIN) from None
    except (RecursionError, ValueError):
        raise source.error("this JSON is damaged", mend=_AGAIN) from None
    if "covariance" not in data:
        raise source.error("this is a result, and without the covariance that would make it control", mend=_AGAIN)
    try:
        with np.errstate(all="raise", under="ignore"):
            return ResultControl(source, data, surroundings).survey()
    except GeocalcError as error:
        raise source.error(error.message, mend=error.mend) from None
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        raise source.error("this result is damaged: its points and its covariance do not agree", mend=_AGAIN) from None


class ResultControl:
    """On the book's own map, or on none, the points keep their x and y. Otherwise they go by the ellipsoid."""

    def __init__(self, source: Source, data: Record, surroundings: Surroundings) -> None:
        if data["axes"] not in AXES or data["units"]["length"] not in METRES:
            raise ValueError
        self.data = data
        stated = data.get("surface", {})
        epoch = stated.get("epoch") and _figure(stated["epoch"])
        surface = Surface(crs=stated.get("crs") and str(stated["crs"]), epoch=epoch)
        self.own = Head(PurePath(source.name).name, Units(length=data["units"]["length"]), data["axes"], surface)
        book = surroundings.head or self.own
        self.builder = SurveyBuilder(source, self.own._replace(axes=book.axes, surface=_surface_for(surface, book)))
        self.is_geographic = self.builder.head.surface.is_ellipsoid
        # Where z is levelled it is handed on, so that a book without a geoid can go on with it.
        self.hands_on_h = stated.get("heights") == "ellipsoidal" and bool(book.surface.crs)
        if (
            stated.get("heights") == "both"
            and surroundings.head
            and not (book.surface.geoid or book.surface.undulation)
        ):
            self.builder.warnings.append(
                "Its heights are levelled, above a geoid that this book does not name. A point here that has no "
                "`undulation` takes its z as the height above the ellipsoid."
            )

    def survey(self) -> Survey:
        """With one covariance for all its rows."""
        covariance = self.data["covariance"]
        matrix = self._a_priori(covariance)
        columns: dict[str, dict[int, int]] = {name: {} for name in covariance["points"]}
        for column, (name, axis) in enumerate(covariance["coordinates"]):
            columns[name]["xyz".index(axis)] = column
        derivatives = np.zeros(matrix.shape)
        for name, own in columns.items():
            axes = sorted(own)
            point = self._list_point(name, self.data["points"][name], axes)
            observed, by_axes = self._observed(self.data["points"][name], axes)
            rows = [self.builder.rows.add(kind, point, point, value, 1) for kind, value in observed]
            derivatives[np.ix_(rows, [own[axis] for axis in axes])] = by_axes[:, axes]
        if len(matrix):
            matrix = derivatives @ matrix @ derivatives.T
            check_definite(matrix)
            self.builder.correlate(np.arange(len(matrix)), [(0, matrix)], np.ones(len(matrix)))
        if self.data.get("datum", {}).get("free"):
            self.builder.warnings.append("It is the result of a free net, and holds this one to its arbitrary datum.")
        return self.builder.build()

    def _a_priori(self, covariance: Record) -> Floats:
        size = len(covariance["coordinates"])
        if size > MOST_CORRELATED:
            raise GeocalcError(f"this covariance has more than {MOST_CORRELATED:,} rows", mend="Choose fewer points.")
        matrix = np.array(covariance["matrix"], float).reshape(size, size) / _figure(covariance["variance_factor"])
        if not np.allclose(matrix, matrix.T):
            raise ValueError
        return made_definite(matrix * self.own.units.metres**2) / self.own.units.metres**2

    def _height(self, point: Record) -> tuple[Kind, float]:
        kind = Kind.H if self.hands_on_h and point.get("h") is not None else Kind.Z
        return kind, _figure(point[kind.key])

    def _plan(self, point: Record) -> Floats:
        """North and east, on the result's own map."""
        plan: Floats = np.array([_figure(point["x"]), _figure(point["y"])]) @ axes_matrix(self.own.axes)
        return plan

    def _list_point(self, name: str, point: Record, adjusted: list[int]) -> int:
        """What has no mean error is fixed. What is merely given is left out."""
        head = self.builder.head
        has = [point[f"m{axis}"] is not None for axis in "xyz"]
        if not all(has[axis] for axis in adjusted) or has[0] != has[1] or (0 in adjusted) != (1 in adjusted):
            raise ValueError
        plan = np.full(2, math.nan)
        if has[0] and self.is_geographic:
            from geocalc.model.crs import grid_coordinates

            plan = axes_matrix(head.axes) @ grid_coordinates(head, *_degrees(point))
        elif has[0]:
            plan = axes_matrix(head.axes) @ self._plan(point)
        kind, height = self._height(point) if has[UP] else (Kind.Z, math.nan)
        fixed = (has[0] and 0 not in adjusted, has[UP] and UP not in adjusted)
        number = self.builder.list_point(name, 1, [*plan, height], fixed)
        if kind == Kind.H:
            self.builder.on_earth[number] = OnEarth(ellipsoidal=True)
        return number

    def _observed(self, point: Record, axes: list[int]) -> Observed:
        """The derivatives are in the small units. A geocentric position serves at a pole too."""
        turn = np.eye(3)
        turn[:UP, :UP] = axes_matrix(self.own.axes).T  # to north, east and height
        rows = [self._height(point)] if UP in axes else []
        by_height = SMALL_PER_LENGTH * turn[UP : UP + len(rows)]
        if 0 not in axes:
            return rows, by_height
        if not self.is_geographic:
            to_book = axes_matrix(self.builder.head.axes)
            plan = list(zip(COORDINATES, (to_book @ self._plan(point)).tolist()))
            return plan + rows, np.vstack([SMALL_PER_LENGTH * to_book @ turn[:UP], by_height])
        from geocalc.model.crs import grid_of
        from geocalc.model.ellipsoid import horizons

        ellipsoid = grid_of(self.builder.head).ellipsoid
        latitude, longitude = np.radians(_degrees(point))[:, None]
        height = _figure(point.get("h") or point["z"] or 0.0)
        if abs(height) * self.own.units.metres > HIGHEST:
            raise ValueError
        turn[:UP] = self._to_horizon(point, 1 + height / ellipsoid.a) @ turn[:UP]
        if rows and rows[0][0] == Kind.H:
            position = ellipsoid.positions(latitude, longitude, height)[0].tolist()
            return list(zip(POSITIONS, position)), SMALL_PER_LENGTH * horizons(latitude, longitude)[0].T @ turn
        per_length = self.own.units.rho / np.concatenate(ellipsoid.per_radian(latitude, height))
        angles = [(Kind.LATITUDE, float(latitude[0])), (Kind.LONGITUDE, float(longitude[0]))]
        return angles + rows, np.vstack([per_length[:, None] * turn[:UP], by_height])

    def _to_horizon(self, point: Record, height_factor: float) -> Floats:
        """(2, 2): from the north and east of the result's covariance to true north and east, on the ground."""
        if self.own.surface.is_ellipsoid:
            return np.eye(2)
        from geocalc.model.crs import ground_step

        place = self._plan(point)
        steps = [ground_step(self.own, place, place + PROBE * step) for step in np.eye(2)]
        return np.column_stack(steps) * height_factor / PROBE


def _surface_for(own: Surface, book: Head) -> Surface:
    """That in which the result's points are entered. On the book's own grid it has nothing to add."""
    if not own.crs or not book.surface.crs or own == book.surface:
        return own
    from geocalc.model.crs_names import is_same_map
    from geocalc.model.frames import geographic_code

    if not own.is_ellipsoid and is_same_map(own.crs, book.surface.crs):
        return Surface()
    return own._replace(crs=geographic_code(own.crs))


def _degrees(point: Record) -> tuple[float, float]:
    latitude, longitude = _figure(point["latitude"]), _figure(point["longitude"])
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise ValueError
    return latitude, longitude


def _figure(value: Any) -> float:
    if not abs(value) < LARGEST:
        raise ValueError
    return float(value)
