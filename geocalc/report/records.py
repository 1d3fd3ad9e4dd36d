"""Many JSON objects of one shape, kept as columns until they are written."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from geocalc.arrays import Flags, Ints


class Lookup:
    """A column of few different texts, such as the names of points, each given by its number."""

    def __init__(self, texts: Sequence[str], numbers: Ints, written: dict[str, Any] | None = None) -> None:
        self.texts = texts
        self.numbers = numbers  # one for each record, or a row of them
        self.written = {} if written is None else written  # by medium: the texts as that writes them

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, rows: Any) -> "Lookup":
        return Lookup(self.texts, self.numbers[rows], self.written)

    def __iter__(self) -> Iterator[Any]:
        if self.numbers.ndim > 1:
            return ([self.texts[number] for number in row] for row in self.numbers.tolist())
        return map(self.texts.__getitem__, self.numbers.tolist())


class Records:
    """A list of objects, or with `names` an object of objects. A column may itself be Records."""

    def __init__(
        self, columns: Mapping[str, Any], names: Sequence[str] | None = None, only: Mapping[str, Flags] | None = None
    ) -> None:
        self.columns = dict(columns)
        self.names = names
        self.only = dict(only or {})  # keys that stand only in the flagged records

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def merged(self, other: "Records") -> "Records":
        """The same records, with the other's columns too."""
        return Records(self.columns | other.columns, self.names, self.only | other.only)

    def objects(self, start: int, stop: int) -> list[dict[str, Any]]:
        """These of the records, as dictionaries."""

        def part(column: Any) -> list[Any]:
            if isinstance(column, Records):
                return column.objects(start, stop)
            piece = column[start:stop]
            if not isinstance(piece, np.ndarray):
                return list(piece)
            if piece.dtype.kind == "f" and not (finite := np.isfinite(piece)).all():
                piece = np.where(finite, piece.astype(object), np.array(None))
            values: list[Any] = piece.tolist()
            return values

        partial = {key: flags[start:stop] for key, flags in self.only.items() if not flags[start:stop].all()}
        keys = [key for key in self.columns if key not in partial]
        objects = [dict(zip(keys, values)) for values in zip(*(part(self.columns[key]) for key in keys))]
        for key, flags in partial.items():
            if flags.any():
                values = part(self.columns[key])
                for row in np.flatnonzero(flags).tolist():
                    objects[row][key] = values[row]
        return objects
