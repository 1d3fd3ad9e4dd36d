"""A sparse matrix by rows, in plain numpy: importing scipy would take longer than a small adjustment."""

from collections.abc import Iterator, Sequence

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, ranges, sums
from geocalc.threads import shared_out

AT_A_TIME = 1 << 13  # rows of a product, so that their entries stay in the processor's cache


class SparseRows:
    """Compressed sparse rows. Zeros that are stored stay stored, and entries in one place add up."""

    def __init__(self, pointers: Ints, columns: Ints, values: Floats, width: int) -> None:
        self.pointers = pointers
        self.columns = columns
        self.values = values
        self.width = width
        self._owners: Ints | None = None

    @classmethod
    def of_lengths(cls, lengths: Ints, columns: Ints, values: Floats, width: int) -> "SparseRows":
        """From the number of entries in each row, and the entries row by row."""
        return cls(np.concatenate([[0], np.cumsum(lengths)]).astype(np.intp), columns, values, width)

    @classmethod
    def padded(cls, columns: Ints, values: Floats, width: int) -> "SparseRows":
        """From two (n, k) arrays; a column of -1 is no entry."""
        present = columns >= 0
        lengths = np.einsum("ij->i", present, dtype=np.intp)
        return cls.of_lengths(lengths, columns[present], values[present], width)

    @classmethod
    def of_dense(cls, matrix: Floats) -> "SparseRows":
        """Zeros are no entries."""
        return cls.padded(np.where(matrix != 0, np.arange(matrix.shape[1]), -1), matrix, matrix.shape[1])

    @classmethod
    def of_entries(cls, rows: Ints, columns: Ints, values: Floats, height: int, width: int) -> "SparseRows":
        """From entries in any order; those in one place are summed."""
        keys, place = np.unique(rows * width + columns, return_inverse=True)
        lengths = np.bincount(keys // max(width, 1), minlength=height)
        return cls.of_lengths(lengths, keys % max(width, 1), sums(place, values, len(keys)), width)

    @classmethod
    def units(cls, columns: Ints, width: int) -> "SparseRows":
        """A single 1 in each row, or nothing where the column is -1."""
        return cls.padded(columns[:, None], np.ones((len(columns), 1)), width)

    @classmethod
    def stacked(cls, parts: Sequence["SparseRows"]) -> "SparseRows":
        """One below the other."""
        if len(parts) == 1:
            return parts[0]
        return cls.of_lengths(
            np.concatenate([part.lengths for part in parts]),
            np.concatenate([part.columns for part in parts]),
            np.concatenate([part.values for part in parts]),
            parts[0].width,
        )

    def __len__(self) -> int:
        return len(self.pointers) - 1

    @property
    def lengths(self) -> Ints:
        """The number of entries in each row."""
        return np.diff(self.pointers)

    @property
    def owners(self) -> Ints:
        """The row of each entry."""
        if self._owners is None:
            self._owners = np.repeat(np.arange(len(self)), self.lengths)
        return self._owners

    def dense(self) -> Floats:
        """As a whole matrix."""
        flat = sums(self.owners * self.width + self.columns, self.values, len(self) * self.width)
        return flat.reshape(len(self), self.width)

    def take(self, rows: Ints) -> "SparseRows":
        """These rows, in this order."""
        entries = self.entries_of(rows)
        lengths = self.pointers[1:][rows] - self.pointers[:-1][rows]
        return SparseRows.of_lengths(lengths, self.columns[entries], self.values[entries], self.width)

    def entries_of(self, rows: Ints) -> Ints:
        """Where the entries of these rows lie."""
        starts = self.pointers[:-1][rows]
        return ranges(starts, self.pointers[1:][rows] - starts)

    def has_pattern_of(self, other: "SparseRows") -> bool:
        """Whether the two have their entries in the same places."""
        pairs = (self.pointers, other.pointers), (self.columns, other.columns)
        return self.width == other.width and all(own is its or np.array_equal(own, its) for own, its in pairs)

    def parts(self, size: int) -> Iterator["SparseRows"]:
        """Views of so many rows at a time."""
        for first in range(0, len(self), size):
            pointers = self.pointers[first : first + size + 1]
            entries = slice(pointers[0], pointers[-1])
            yield SparseRows(pointers - pointers[0], self.columns[entries], self.values[entries], self.width)

    def where(self, wanted: Flags) -> "SparseRows":
        """The rows that are wanted."""
        return self if wanted.all() else self.take(np.flatnonzero(wanted))

    def with_values(self, values: Floats) -> "SparseRows":
        """Other values in the same entries. The two share their index arrays."""
        return SparseRows(self.pointers, self.columns, values, self.width)

    def scaled(self, factors: Floats) -> "SparseRows":
        """Each row times its factor."""
        return self.with_values(np.repeat(factors, self.lengths) * self.values)

    def times(self, x: Floats) -> Floats:
        """A x, for a vector or a (width, k) matrix."""
        if x.ndim == 2:
            return np.array([self.times(column) for column in x.T]).reshape(x.shape[1], len(self)).T
        return self.with_values(x[self.columns] * self.values).row_sums()

    def row_sums(self) -> Floats:
        """The sum of the entries of each row."""
        found = np.zeros(len(self))
        filled = np.flatnonzero(self.pointers[1:] > self.pointers[:-1])
        found[filled] = np.add.reduceat(self.values, self.pointers[filled])
        return found

    def transposed_times(self, y: Floats) -> Floats:
        """A' y, for a vector or a (rows, k) matrix."""
        if y.ndim == 2:
            return np.array([self.transposed_times(column) for column in y.T]).reshape(y.shape[1], self.width).T
        return sums(self.columns, np.repeat(y, self.lengths) * self.values, self.width)

    def product(self, other: "SparseRows") -> "SparseRows":
        """A B."""
        if len(self) > AT_A_TIME:
            parts = list(self.parts(AT_A_TIME))
            return SparseRows.stacked(shared_out(lambda part: part.product(other), parts))
        picked = other.take(self.columns).scaled(self.values)
        if picked.lengths.max(initial=0) <= 1:  # no row grows, so there is no need to gather its entries
            return SparseRows(picked.pointers[self.pointers], picked.columns, picked.values, other.width)
        return SparseRows.of_entries(self.owners[picked.owners], picked.columns, picked.values, len(self), other.width)
