"""Collects the observations that a reader finds, and makes their columns."""

from array import array
from collections import defaultdict
from typing import Any

import numpy as np

from geocalc.model.kinds import Kind
from geocalc.model.observations import Observations

_INDICES = ("kind", "start", "end", "line", "set", "setup", "file")


class RowBuilder:
    """They come one by one, or as whole tables."""

    def __init__(self) -> None:
        self._tables: list[Observations] = []
        self._indices = array("q")  # of the single rows since the last table
        self._values = array("d")
        self._rare: defaultdict[str, dict[int, Any]] = defaultdict(dict)
        self._size = 0
        self.file = 0

    def __len__(self) -> int:
        return self._size

    def add(
        self, kind: Kind, start: int, end: int, value: float, line: int, set: int = -1, setup: int = -1, **rare: Any
    ) -> int:
        """Add one observation and return its row. `rare` are further columns of Observations."""
        row = self._size
        self._size += 1
        self._indices.extend((kind, start, end, line, set, setup, self.file))
        self._values.append(value)
        for column, entry in rare.items():
            self._rare[column][row] = entry
        return row

    def amend(self, row: int, **rare: Any) -> None:
        """Set further columns of one row."""
        for column, entry in rare.items():
            self._rare[column][row] = entry

    def extend_table(self, rows: Observations) -> None:
        """Add many, each with the file that the table gives it."""
        self._gather_singles()
        self._tables.append(rows)
        self._size += rows.size

    def table(self) -> Observations:
        """All the rows so far, as columns."""
        self._gather_singles()
        table = Observations.joined(self._tables or [Observations.of([], [], [])])
        for name, entries in self._rare.items():
            column = getattr(table, name).copy()
            column[list(entries)] = list(entries.values())
            table = table._replace(**{name: column})
        self._rare.clear()
        self._tables = [table]
        return table

    def _gather_singles(self) -> None:
        if self._values:
            columns = dict(zip(_INDICES, np.array(self._indices, int).reshape(-1, len(_INDICES)).T))
            self._tables.append(Observations.of(value=self._values, **columns))
            del self._indices[:], self._values[:]
