"""What the readers of geodetic files share: a survey on the ellipsoid, in metres, and what is entered into it."""

import math
from collections.abc import Sequence
from itertools import chain
from operator import eq
from pathlib import PurePath

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, first_true
from geocalc.correlated import Covariances
from geocalc.formats.columns import require
from geocalc.model.builder import Pair, SurveyBuilder
from geocalc.model.covariances import MOST_CORRELATED, check_definite
from geocalc.model.crs import grid_of
from geocalc.model.earth import HIGHEST, REFRACTION
from geocalc.model.epochs import Realisation
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.frames import frame_named, geographic_code
from geocalc.model.head import Head, Surface
from geocalc.model.kinds import GEOCENTRIC, POSITIONS, Kind
from geocalc.model.observations import Observations
from geocalc.model.survey import OnEarth, Survey
from geocalc.model.units import SMALL_PER_LENGTH

UNNAMED = "EPSG:4979"  # the CRS of a file that names no frame, unless a book includes it
LONGEST_VECTOR = 1.3e7  # metres: the earth's diameter
FREE = (False, False)


class GeodeticSurvey:
    """Lengths are in metres and angles in radians, but a point's latitude and longitude are in degrees."""

    def __init__(self, source: Source, frame: str, book_crs: str | None, refraction: float = REFRACTION) -> None:
        """`frame` is the file's own, already through `realisation_of`, or empty. `book_crs` is from Surroundings."""
        self.source = source
        crs = geographic_code(frame) if frame else _frame_of_book(book_crs)
        surface = Surface(crs=crs, refraction=refraction)
        self.builder = SurveyBuilder(source, Head(PurePath(source.name).name, surface=surface))
        self.chart = grid_of(self.builder.head)
        self._angular: dict[int, bool] = {}  # by row

    def point(
        self,
        name: str,
        line: int,
        place: tuple[float, float, float],
        ellipsoidal: bool,
        realisation: Realisation,
        fixed: Pair = FREE,
    ) -> int:
        """Lists it at its latitude, longitude and height. The height may be NaN."""
        return int(self.points([name], np.array([line]), np.array([place]), [ellipsoidal], realisation, [fixed])[0])

    def points(
        self,
        names: list[str],
        lines: Ints,
        places: Floats,
        ellipsoidal: Sequence[bool],
        realisation: Realisation,
        fixed: Sequence[Pair],
    ) -> Ints:
        """The same for many."""
        latitude, longitude, height = places.T
        is_on_earth = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360) & ~(np.abs(height) > HIGHEST)
        if (wrong := first_true(~is_on_earth)) is not None:
            raise self.nowhere(names[wrong], int(lines[wrong]))
        xyz = np.column_stack([self.chart.places(latitude, longitude), height])
        points = self.builder.list_points(names, lines, xyz, np.array(fixed), np.zeros((len(names), 2), bool))
        stated = [OnEarth(ellipsoidal=flag, realisation=realisation, of_height=realisation) for flag in (False, True)]
        self.builder.on_earth.update(zip(points.tolist(), map(stated.__getitem__, ellipsoidal)))
        return points

    def geodetic(self, positions: Floats, realisation: Realisation) -> Floats:
        """(n, 3): the latitude, longitude and height of X, Y and Z; NaN for any that are far off the earth."""
        ellipsoid = frame_named(realisation.frame).ellipsoid if realisation.frame else self.chart.ellipsoid
        latitude, longitude, height = ellipsoid.geodetic(
            np.where(np.abs(positions) < LONGEST_VECTOR, positions, np.nan)
        )
        return np.column_stack([np.degrees(latitude), np.degrees(longitude), height])

    def geocentric_point(
        self, name: str, line: int, position: Sequence[float], realisation: Realisation, fixed: Pair = FREE
    ) -> int:
        """Lists it at its X, Y and Z."""
        latitude, longitude, height = self.geodetic(np.array([position], float), realisation)[0].tolist()
        return self.point(name, line, (latitude, longitude, height), True, realisation, fixed)

    def vector(
        self, start: str, end: str, line: int, components: Sequence[float], realisation: Realisation, used: bool = True
    ) -> list[int]:
        """Its three rows, which still need `correlate`."""
        if start == end:
            raise self.source.error(f"this vector begins and ends at {start}", line, "Check the names.", start)
        if not math.hypot(*components) < LONGEST_VECTOR:
            raise self.source.error("this vector is longer than the earth is wide", line, "Check its components.")
        ends = (self.builder.point(start, line), self.builder.point(end, line))
        return [self._row(kind, ends, line, value, realisation, used) for kind, value in zip(GEOCENTRIC, components)]

    def vectors(
        self,
        names: tuple[list[str], list[str]],
        lines: Ints,
        components: Floats,
        matrices: Floats,
        realisations: list[Realisation],
        used: Flags,
    ) -> int:
        """As `vector` and `correlate`, for many; returns their first row. Raises, and enters none, if one is wrong."""
        require(not any(map(eq, *names)))
        require((np.linalg.norm(components, axis=1) < LONGEST_VECTOR).all() & (np.abs(matrices) < LONGEST_VECTOR).all())
        matrices = matrices * SMALL_PER_LENGTH**2
        check_definite(matrices)
        builder = self.builder
        first = len(builder.rows)
        points = builder.points_at_once(list(chain.from_iterable(zip(*names))), np.repeat(lines, 2))
        start, end, line, in_use = (np.repeat(column, 3) for column in (points[::2], points[1::2], lines, used))
        kinds = np.tile(GEOCENTRIC, len(lines))
        builder.rows.extend_table(Observations.of(kinds, start, end, value=components.ravel(), line=line, used=in_use))
        builder.covariances.extend(Covariances(np.full(len(lines), 3), first + np.arange(len(kinds)), matrices.ravel()))
        of_rows = chain.from_iterable(zip(realisations, realisations, realisations))
        builder.realisations |= {row: own for row, own in enumerate(of_rows, first) if any(own)}
        return first

    def position(
        self, name: str, line: int, components: Sequence[float], realisation: Realisation, used: bool = True
    ) -> list[int]:
        """The three rows of an observed X, Y and Z, which still need `correlate`."""
        if not abs(math.hypot(*components) - self.chart.ellipsoid.a) < HIGHEST:
            raise self.nowhere(name, line)
        return [self.coordinate(kind, name, line, one, realisation, used) for kind, one in zip(POSITIONS, components)]

    def coordinate(
        self, kind: Kind, name: str, line: int, value: float, realisation: Realisation, used: bool = True
    ) -> int:
        """The row of one observed coordinate. It still needs `correlate`; or a sigma, or to be held, by `amend`."""
        point = self.builder.point(name, line)
        return self._row(kind, (point, point), line, value, realisation, used)

    def _row(
        self, kind: Kind, ends: tuple[int, int], line: int, value: float, realisation: Realisation, used: bool
    ) -> int:
        row = self.builder.rows.add(kind, *ends, value, line, used=used)
        self._angular[row] = kind.angular
        if realisation != Realisation():
            self.builder.realisations[row] = realisation
        return row

    def nowhere(self, name: str, line: int) -> GeocalcError:
        """The error for impossible coordinates."""
        return self.source.error(f"{name} lies nowhere on the earth", line, "Check its coordinates.", name)

    def require_room(self, size: int, line: int) -> None:
        """Before a covariance matrix of so many rows is made."""
        if size > MOST_CORRELATED:
            message = f"this covariance matrix ties {size:,} observations together"
            raise self.source.error(message, line, f"Split it into sessions of at most {MOST_CORRELATED:,}.")

    def correlate(self, rows: Sequence[int], matrix: Floats, line: int) -> None:
        """Gives these rows their covariance, which is symmetric, in metres and radians."""
        self.require_room(len(rows), line)
        factors = np.where([self._angular[row] for row in rows], self.builder.head.units.rho, SMALL_PER_LENGTH)
        try:
            if not (np.abs(matrix) < LONGEST_VECTOR).all():
                raise GeocalcError("this covariance matrix has an impossible term", mend="Check its terms.")
            check_definite(matrix * np.outer(factors, factors))
            self.builder.correlate(np.array(rows), [(0, matrix)], factors)
        except GeocalcError as error:
            raise self.source.error(error.message, line, error.mend) from None

    def build(self, remark: str) -> Survey:
        """`remark` is the sentence under the report's title, which says what the file is and what was read of it."""
        self.source.remark = remark
        return self.builder.build()


def realisation_of(source: Source, line: int, frame: str, epoch: float | None) -> Realisation:
    """With the frame under EPSG's name for it. One that is not known is refused; an empty one is the book's."""
    try:
        return Realisation(frame and frame_named(frame).name, epoch)
    except GeocalcError as error:
        raise source.error(error.message, line, error.mend, frame) from None


def _frame_of_book(crs: str | None) -> str:
    try:
        return geographic_code(crs) if crs else UNNAMED
    except GeocalcError:  # the book's own error says why
        return UNNAMED
