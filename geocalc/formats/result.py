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
from geocalc.model.kinds import COORDINATES, POSITIONS, Kind
from geocalc.model.survey import Head, OnEarth, Surface, Survey
from geocalc.model.units import AXES, METRES, SMALL_PER_LENGTH, Units, axes_matrix

_AGAIN = "Write it again, with `geocalc net BOOK --covariance all -o FILE.json`."
Observed = tuple[list[tuple[Kind, float]], Floats]  # its rows; and their derivatives by its x, y and z, in small units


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
            return _control(source, data, surroundings.crs)
    except GeocalcError as error:
        raise source.error(error.message, mend=error.mend) from None
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        raise source.error("this result is damaged: its points and its covariance do not agree", mend=_AGAIN) from None


def _control(source: Source, data: dict[str, Any], book_crs: str | None) -> Survey:
    builder = SurveyBuilder(source, _head(source, data, book_crs))
    covariance = data["covariance"]
    if len(covariance["coordinates"]) > MOST_CORRELATED:
        raise GeocalcError(f"this covariance has more than {MOST_CORRELATED:,} rows", mend="Choose fewer points.")
    metres = builder.head.units.metres
    matrix = np.array(covariance["matrix"], float).reshape(
        len(covariance["coordinates"]), -1 if covariance["matrix"] else 0
    )
    matrix = made_definite(matrix / _figure(covariance["variance_factor"]) * metres**2) / metres**2
    if not np.allclose(matrix, matrix.T):
        raise ValueError
    columns: dict[str, dict[int, int]] = {name: {} for name in covariance["points"]}
    for column, (name, axis) in enumerate(covariance["coordinates"]):
        columns[name]["xyz".index(axis)] = column
    derivatives = np.zeros(matrix.shape)
    for name, own in columns.items():
        point = _list_point(builder, name, data["points"][name], sorted(own))
        observed, by_axes = _observed(builder.head, data["points"][name], sorted(own))
        rows = [builder.rows.add(kind, point, point, value, 1) for kind, value in observed]
        derivatives[np.ix_(rows, [own[axis] for axis in sorted(own)])] = by_axes
    if len(matrix):
        matrix = derivatives @ matrix @ derivatives.T
        check_definite(matrix)
        builder.correlate(np.arange(len(matrix)), [(0, matrix)], np.ones(len(matrix)))
    if data.get("datum", {}).get("free"):
        builder.warnings.append("It is the result of a free net, and holds this one to the same arbitrary datum.")
    return builder.build()


def _head(source: Source, data: dict[str, Any], book_crs: str | None) -> Head:
    """A result on the book's own grid has nothing to add to its surface."""
    if data["axes"] not in AXES or data["units"]["length"] not in METRES:
        raise ValueError
    stated = data.get("surface", {})
    surface = Surface(
        crs=stated.get("crs") and str(stated["crs"]), epoch=stated.get("epoch") and _figure(stated["epoch"])
    )
    if surface.crs and book_crs and not surface.is_ellipsoid and not Surface(crs=book_crs).is_ellipsoid:
        from geocalc.model.crs_names import is_same_map

        if not is_same_map(surface.crs, book_crs):
            message = f"this result is on {surface.crs}, and the book on {book_crs}"
            raise GeocalcError(message, mend="Write it as SINEX, with -o FILE.snx, and include that.")
        surface = Surface()
    return Head(PurePath(source.name).name, Units(length=data["units"]["length"]), data["axes"], surface)


def _list_point(builder: SurveyBuilder, name: str, point: dict[str, Any], adjusted: list[int]) -> int:
    """What has no mean error is fixed. What is merely given is left out."""
    head = builder.head
    has = [point[f"m{axis}"] is not None for axis in "xyz"]
    is_ellipsoidal = head.surface.is_ellipsoid and point["h"] is not None
    keys = ("x", "y", "h" if is_ellipsoidal else "z")
    xyz = [_figure(point[key]) if is_there else math.nan for key, is_there in zip(keys, has)]
    if head.surface.is_ellipsoid and has[0]:
        from geocalc.model.crs import grid_coordinates

        xyz[:2] = axes_matrix(head.axes) @ grid_coordinates(head, *_degrees(point))
    if not all(has[axis] for axis in adjusted) or has[0] != has[1] or (0 in adjusted) != (1 in adjusted):
        raise ValueError
    number = builder.list_point(name, 1, xyz, (has[0] and 0 not in adjusted, has[2] and 2 not in adjusted))
    if is_ellipsoidal:
        builder.on_earth[number] = OnEarth(ellipsoidal=True)
    return number


def _observed(head: Head, point: dict[str, Any], axes: list[int]) -> Observed:
    """On the ellipsoid, a point that is adjusted in space is a geocentric position, which serves at a pole too."""
    if not head.surface.is_ellipsoid or not axes:
        return [(COORDINATES[axis], _figure(point["xyz"[axis]])) for axis in axes], SMALL_PER_LENGTH * np.eye(len(axes))
    if axes == [2]:
        kind = Kind.Z if point["h"] is None else Kind.H
        return [(kind, _figure(point[kind.key]))], np.array([[SMALL_PER_LENGTH]])
    from geocalc.model.crs import grid_of
    from geocalc.model.ellipsoid import horizons

    ellipsoid = grid_of(head).ellipsoid
    latitude, longitude = np.radians(_degrees(point))[:, None]
    height = _figure(point["h"] or 0.0)
    if abs(height) * head.units.metres > HIGHEST:
        raise ValueError
    from_book_axes = np.eye(3)
    from_book_axes[:2, :2] = axes_matrix(head.axes).T
    if len(axes) == 3:
        position = ellipsoid.positions(latitude, longitude, height)[0].tolist()
        return list(zip(POSITIONS, position)), SMALL_PER_LENGTH * horizons(latitude, longitude)[0].T @ from_book_axes
    per_length = head.units.rho / np.concatenate(ellipsoid.per_radian(latitude, height))
    angles = [(Kind.LATITUDE, float(latitude[0])), (Kind.LONGITUDE, float(longitude[0]))]
    return angles, per_length[:, None] * from_book_axes[:2, :2]


def _degrees(point: dict[str, Any]) -> tuple[float, float]:
    latitude, longitude = _figure(point["latitude"]), _figure(point["longitude"])
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise ValueError
    return latitude, longitude


def _figure(value: Any) -> float:
    if not abs(value) < 1e15:
        raise ValueError
    return float(value)
