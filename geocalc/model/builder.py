"""Collects what a reader finds, and makes the columns of a Survey from it."""

from array import array
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.correlated import Covariance, CovarianceBuilder
from geocalc.model.covariances import MOST_TERMS
from geocalc.model.epochs import Realisation
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.head import Head
from geocalc.model.micrometer import Micrometer
from geocalc.model.row_builder import RowBuilder
from geocalc.model.survey import (
    Derived,
    DerivedQuantity,
    Eccentricity,
    OnEarth,
    Points,
    Reading,
    Route,
    Sets,
    Setup,
    SideShot,
    StaffReading,
    Survey,
)
from geocalc.model.units import from_book_axes

if TYPE_CHECKING:
    from geocalc.model.problem import Problem, Series

Pair = tuple[bool, bool]  # in plan, in height


class SurveyBuilder:
    """Every reader fills one of these."""

    def __init__(self, source: Source, head: Head) -> None:
        self.sources = [source]
        self.head = head
        self.rows = RowBuilder()
        self.index: dict[str, int] = {}
        self.setups: list[Setup] = []
        self.derived: list[DerivedQuantity] = []
        self.routes: list[Route] = []
        self.side_shots: list[SideShot] = []
        self.vector_factors: dict[int, tuple[float, float]] = {}  # by a vector's rows: in plan and in height
        self.covariances = CovarianceBuilder()
        self.readings: list[Reading] = []
        self.past_circle: list[int] = []
        self.staff_books: list[list[StaffReading]] = []
        self.eccentric_targets: dict[int, Eccentricity] = {}
        self.codes: dict[int, str] = {}  # by point
        self.book_codes: dict[str, tuple[str, int]] = {}  # by name: a book's code and its line, until all is read
        self.on_earth: dict[int, OnEarth] = {}  # by point
        self.realisations: dict[int, Realisation] = {}  # by row
        self.externs: dict[int, str] = {}
        self.labels: dict[str, range] = {}  # the rows that a book calls by a name
        self.per_mm: dict[int, float] = {}  # by row: the seconds in a mm, of an angle whose mean error is a length
        self.micrometer: Micrometer | None = None  # the book's own, for stations that state none
        self.announced: Collection[str] = ()  # points that a book lists or stands on, before they are read
        self.warnings: list[str] = []
        self.problem: Problem | None = None
        self.series: Series | None = None
        self._first_seen = array("q")  # the line and the file of each point
        self._listings = array("d")  # eight figures for each: the point, its coordinates, `fixed` and `datum`
        self._observed: dict[tuple[int, int], float] = {}
        self._terms = 0
        self._sets = array("q")  # the station of each, whether it is oriented, and its line

    def point(self, name: str, line: int) -> int:
        """The index of a point, which is new if the name is."""
        index = self.index.get(name)
        if index is None:
            if not name or name.isspace():
                raise self.sources[self.rows.file].error("a point has no name", line, "Give it one.")
            index = self.index[name] = len(self.index)
            self._first_seen.extend((line, self.rows.file))
        return index

    def points_at_once(self, names: Sequence[str], lines: Ints) -> Ints:
        """As `point`, for many names."""
        try:
            return np.fromiter(map(self.index.__getitem__, names), np.intp, len(names))
        except KeyError:
            return np.fromiter(map(self.point, names, lines.tolist()), np.intp, len(names))

    def list_point(
        self, name: str, line: int, xyz: Sequence[float], fixed: Pair = (False, False), datum: Pair = (False, False)
    ) -> int:
        """Give a point its coordinates, in the book's axes and NaN where absent, and its status.

        A `line` of 0 leaves a point that is known already where it was listed.
        """
        index = self.point(name, line)
        if line:
            self._first_seen[2 * index] = line
            self._first_seen[2 * index + 1] = self.rows.file
        self._listings.extend((index, *xyz, *fixed, *datum))
        return index

    def list_points(self, names: Sequence[str], lines: Ints, xyz: Floats, fixed: Flags, datum: Flags) -> Ints:
        """As `list_point`, for many."""
        points = self.points_at_once(names, lines)
        np.frombuffer(self._first_seen, np.int64).reshape(-1, 2)[points] = np.column_stack(
            [lines, np.full(len(lines), self.rows.file)]
        )
        self._listings.frombytes(np.column_stack([points, xyz, fixed, datum]).astype(float).tobytes())
        return points

    def approximate(self, point: int, axis: int, value: float) -> None:
        """An observed coordinate, which serves as the point's own unless the point is listed with one."""
        self._observed.setdefault((point, axis), value)

    def correlate(self, rows: Ints, blocks: Iterable[tuple[int, Floats]], factors: Floats) -> None:
        """Give these rows a covariance matrix, as blocks along its diagonal, with a factor for each row."""
        for first, matrix in blocks:
            self._terms += matrix.size
            if self._terms > MOST_TERMS:
                message = f"the covariance matrices have more than {MOST_TERMS:,} terms together"
                raise GeocalcError(message, mend="Split them into smaller sessions.")
            part = slice(first, first + len(matrix))
            scaled = np.outer(factors[part], factors[part]) * matrix
            if len(matrix) == 1:
                self.rows.amend(int(rows[first]), sigma=np.sqrt(scaled[0, 0]))
            else:
                self.covariances.append(Covariance(rows[part], scaled))

    def add_set(self, station: int, line: int, oriented: bool = False) -> int:
        """Begin a set of directions, and return its number."""
        self._sets.extend((station, oriented, line))
        return self.set_count - 1

    def add_sets(self, stations: Ints, lines: Ints) -> None:
        """The same for many that are not oriented."""
        self._sets.extend(np.column_stack([stations, np.zeros_like(lines), lines]).ravel().tolist())

    @property
    def set_count(self) -> int:
        """The sets so far."""
        return len(self._sets) // 3

    def build(self) -> Survey:
        """The survey of all that has been added so far."""
        station, oriented, line = np.array(self._sets, int).reshape(-1, 3).T
        return Survey(
            sources=self.sources,
            head=self.head,
            points=self._points(),
            observations=self.rows.table(),
            sets=Sets(station, oriented.astype(bool), line),
            setups=self.setups,
            derived=Derived(list(self.derived)),
            covariances=self.covariances.build(),
            readings=self.readings,
            staff_books=self.staff_books,
            eccentric_targets=self.eccentric_targets,
            warnings=self.warnings,
            problem=self.problem,
            series=self.series,
            externs=self.externs,
            past_circle=tuple(self.past_circle),
            routes=tuple(self.routes),
            side_shots=tuple(self.side_shots),
            realisations=self.realisations,
        )

    def _points(self) -> Points:
        count = len(self.index)
        xyz = np.full((count, 3), np.nan)
        fixed = np.zeros((count, 2), bool)
        datum = np.zeros((count, 2), bool)
        listed = np.zeros(count, bool)
        listings = np.array(self._listings).reshape(-1, 8)[::-1]
        points, latest = np.unique(listings[:, 0].astype(np.intp), return_index=True)
        xyz[points], fixed[points], datum[points] = np.hsplit(listings[latest, 1:], [3, 5])
        listed[points] = True
        for (point, axis), value in self._observed.items():
            if np.isnan(xyz[point, axis]):
                xyz[point, axis] = value
                listed[point] = True
        line, file = np.array(self._first_seen, int).reshape(-1, 2).T
        return Points(
            names=list(self.index),
            given=from_book_axes(xyz, self.head.axes),
            fixed=fixed,
            datum=datum,
            listed=listed,
            line=line,
            file=file,
            codes=self.codes,
            on_earth=self.on_earth,
        )
