"""Covariance matrices along a diagonal. A large net has a million small ones, so they lie end to end in arrays."""

from array import array
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, distinct, first_true, ranges


class Covariance(NamedTuple):
    """Of one cluster of rows, which are correlated with each other and with no others."""

    rows: Ints
    matrix: Floats


class MatrixStack(NamedTuple):
    """Of n clusters that have k rows each."""

    rows: Ints  # (n, k)
    matrices: Floats  # (n, k, k)


class Covariances:
    """A loop gives each Covariance in the order of entry. `stacks` gives those of one size at once."""

    def __init__(self, sizes: Ints, rows: Ints, terms: Floats) -> None:
        self.sizes = sizes  # of each cluster
        self.rows = rows  # of them all
        self.terms = terms  # row by row

    @classmethod
    def of(cls, covariances: Iterable[tuple[Ints, Floats]] = ()) -> "Covariances":
        """From single ones."""
        if isinstance(covariances, Covariances):
            return covariances
        builder = CovarianceBuilder()
        for covariance in covariances:
            builder.append(covariance)
        return builder.build()

    def __len__(self) -> int:
        return len(self.sizes)

    def __iter__(self) -> Iterator[Covariance]:
        row = term = 0
        for size in self.sizes.tolist():
            yield Covariance(self.rows[row : row + size], self.terms[term : term + size**2].reshape(size, size))
            row += size
            term += size**2

    def __getitem__(self, number: int) -> Covariance:
        size = self.sizes[number]
        row, term = (starts[number] for starts in self._starts)
        return Covariance(self.rows[row : row + size], self.terms[term : term + size**2].reshape(size, size))

    def holding(self, row: int) -> Covariance | None:
        """That of the cluster to which this row belongs."""
        place = first_true(self.rows == row)
        return None if place is None else self[int(np.searchsorted(self._starts[0], place, "right")) - 1]

    @cached_property
    def _starts(self) -> tuple[Ints, Ints]:
        """Where the rows and the terms of each cluster begin."""
        return np.cumsum(self.sizes) - self.sizes, np.cumsum(self.sizes**2) - self.sizes**2

    def stacks(self) -> list[MatrixStack]:
        """One for each size, from the smallest up."""
        stacks = []
        for size in distinct(self.sizes).tolist():
            alike = self._where(self.sizes == size)
            stacks.append(MatrixStack(alike.rows.reshape(-1, size), alike.terms.reshape(-1, size, size)))
        return stacks

    def _where(self, wanted: Flags) -> "Covariances":
        if wanted.all():
            return self
        rows = self.rows[np.repeat(wanted, self.sizes)]
        return Covariances(self.sizes[wanted], rows, self.terms[np.repeat(wanted, self.sizes**2)])

    @property
    def variances(self) -> Floats:
        """One for each of `rows`."""
        places = ranges(np.zeros_like(self.sizes), self.sizes)
        diagonal: Ints = np.repeat(self._starts[1], self.sizes) + places * np.repeat(self.sizes + 1, self.sizes)
        return self.terms[diagonal]

    def scaled(self, factors: Floats) -> "Covariances":
        """Each of `rows` is multiplied by its factor f, and so each term by f_i f_k."""
        return Covariances(self.sizes, self.rows, self.terms * np.multiply(*self._by_term(factors)))

    def renumbered(self, rows: Ints) -> "Covariances":
        """With these numbers in the place of `rows`. A row whose number is -1 is struck out."""
        kept = rows >= 0
        if kept.all():
            return Covariances(self.sizes, rows, self.terms)
        sizes = np.add.reduceat(kept.astype(np.intp), self._starts[0])
        first, second = self._by_term(kept.astype(float))
        return Covariances(sizes[sizes > 0], rows[kept], self.terms[first * second > 0])

    def correlations(self) -> "Covariances":
        """With ones on the diagonal, and without the clusters of a single row."""
        return self.scaled(1 / np.sqrt(self.variances))._where(self.sizes > 1)

    def _by_term(self, figures: Floats) -> tuple[Floats, Floats]:
        """From a figure for each of `rows`: for each term, that of its row and that of its column."""
        widths = np.repeat(self.sizes, self.sizes)
        return np.repeat(figures, widths), figures[ranges(np.repeat(self._starts[0], self.sizes), widths)]


class CovarianceBuilder:
    """Covariances as they are read."""

    def __init__(self) -> None:
        self._sizes = array("q")
        self._rows = array("q")
        self._terms = array("d")

    def append(self, covariance: tuple[Ints, Floats]) -> None:
        """Adds one."""
        rows, matrix = covariance
        self.extend(Covariances(np.array([len(rows)]), rows, matrix))

    def extend(self, covariances: Covariances) -> None:
        """Adds many."""
        self._sizes.frombytes(np.asarray(covariances.sizes, np.int64).tobytes())
        self._rows.frombytes(np.asarray(covariances.rows, np.int64).tobytes())
        self._terms.frombytes(np.asarray(covariances.terms, float).tobytes())

    def build(self) -> Covariances:
        """All so far."""
        return Covariances(np.array(self._sizes, np.intp), np.array(self._rows, np.intp), np.array(self._terms))
