"""Collects what a reader finds, and makes the columns of a Survey from it."""

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.model.covariances import MOST_TERMS
from geocalc.model.epochs import Realisation
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.head import Head
from geocalc.model.kinds import Kind
from geocalc.model.micrometer import Micrometer
from geocalc.model.observations import Observations
from geocalc.model.survey import (
    Covariance,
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


class RowBuilder:
    """Observations as they are read. Rows from one station come in runs, which cost one call each."""

    def __init__(self) -> None:
        self._runs = array("q")
        self._ends = array("q")
        self._values = array("d")
        self._lines = array("q")
        self._rare: defaultdict[str, dict[int, Any]] = defaultdict(dict)
        self.file = 0

    def __len__(self) -> int:
        return len(self._ends)

    def extend(
        self,
        kind: Kind,
        start: int,
        ends: list[int],
        values: list[float],
        lines: list[int],
        set: int = -1,
        setup: int = -1,
        **rare: Any,
    ) -> None:
        """Add a run of observations from one station. `rare` are further columns, the same for all."""
        for column, entry in rare.items():
            self._rare[column].update(dict.fromkeys(range(len(self), len(self) + len(ends)), entry))
        self.extend_runs([len(ends), kind, start, set, setup, self.file], ends, values, lines)

    def extend_runs(self, heads: list[int], ends: list[int], values: list[float], lines: list[int]) -> None:
        """`heads` has six numbers for each run: its length, kind, start, set, set-up and file."""
        self._runs.fromlist(heads)
        self._ends.fromlist(ends)
        self._values.fromlist(values)
        self._lines.fromlist(lines)

    def add(
        self, kind: Kind, start: int, end: int, value: float, line: int, set: int = -1, setup: int = -1, **rare: Any
    ) -> int:
        """Add one observation and return its row. `rare` are further columns of Observations."""
        row = len(self._ends)
        self.extend(kind, start, [end], [value], [line], set=set, setup=setup)
        self.amend(row, **rare)
        return row

    def amend(self, row: int, **rare: Any) -> None:
        """Set further columns of one row."""
        for column, entry in rare.items():
            self._rare[column][row] = entry

    def table(self) -> Observations:
        """All the rows so far, as columns."""
        counts, *constants = np.array(self._runs, int).reshape(-1, 6).T
        kind, start, set, setup, file = (np.repeat(column, counts) for column in constants)
        table = Observations.of(
            kind, start, self._ends, value=self._values, line=self._lines, set=set, setup=setup, file=file
        )
        for column, entries in self._rare.items():
            getattr(table, column)[list(entries)] = list(entries.values())
        return table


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
        self.covariances: list[Covariance] = []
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
        self._first_seen: list[tuple[int, int]] = []
        self._listed: dict[int, tuple[Sequence[float], Pair, Pair]] = {}  # coordinates, fixed and datum
        self._observed: dict[tuple[int, int], float] = {}
        self._terms = 0
        self._sets: list[tuple[int, bool, int]] = []

    def point(self, name: str, line: int) -> int:
        """The index of a point, which is new if the name is."""
        index = self.index.get(name)
        if index is None:
            if not name or name.isspace():
                raise self.sources[self.rows.file].error("a point has no name", line, "Give it one.")
            index = self.index[name] = len(self.index)
            self._first_seen.append((line, self.rows.file))
        return index

    def points(self, names: Sequence[str], lines: Sequence[int]) -> list[int]:
        """As `point`, for many names."""
        try:
            return list(map(self.index.__getitem__, names))
        except KeyError:
            return list(map(self.point, names, lines))

    def list_point(
        self, name: str, line: int, xyz: Sequence[float], fixed: Pair = (False, False), datum: Pair = (False, False)
    ) -> int:
        """Give a point its coordinates, in the book's axes and NaN where absent, and its status.

        A `line` of 0 leaves a point that is known already where it was listed.
        """
        index = self.point(name, line)
        if line:
            self._first_seen[index] = (line, self.rows.file)
        self._listed[index] = (tuple(xyz), fixed, datum)
        return index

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
            scaled = matrix * np.outer(factors[part], factors[part])
            if len(matrix) == 1:
                self.rows.amend(int(rows[first]), sigma=np.sqrt(scaled[0, 0]))
            else:
                self.covariances.append(Covariance(rows[part], scaled))

    def add_set(self, station: int, line: int, oriented: bool = False) -> int:
        """Begin a set of directions, and return its number."""
        self._sets.append((station, oriented, line))
        return len(self._sets) - 1

    @property
    def set_count(self) -> int:
        """The sets so far."""
        return len(self._sets)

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
            covariances=self.covariances,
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
        if self._listed:
            points = np.array(list(self._listed))
            xyz[points], fixed[points], datum[points] = zip(*self._listed.values())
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
