"""Covariance matrices along a diagonal. A large net has a million small ones, so they lie end to end in arrays."""

from array import array
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, NDArray, distinct, ranges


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

    def joined(self, stack: MatrixStack) -> "Covariances":
        """With these after its own."""
        sizes = np.append(self.sizes, np.full(*stack.rows.shape))
        return Covariances(sizes, np.append(self.rows, stack.rows), np.append(self.terms, stack.matrices))

    def __len__(self) -> int:
        return len(self.sizes)

    def __iter__(self) -> Iterator[Covariance]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, number: int) -> Covariance:
        size = self.sizes[number]
        row, term = (starts[number] for starts in self._starts)
        return Covariance(self.rows[row : row + size], self.terms[term : term + size**2].reshape(size, size))

    def holding(self, row: int) -> Covariance | None:
        """That of the cluster to which this row belongs."""
        (number,) = self.clusters_of(np.array([row]))
        return self[number] if number >= 0 else None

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
        return self.terms[self._diagonal()]

    def _diagonal(self) -> Ints:
        places = ranges(np.zeros_like(self.sizes), self.sizes)
        diagonal: Ints = np.repeat(self._starts[1], self.sizes) + places * np.repeat(self.sizes + 1, self.sizes)
        return diagonal

    def scaled(self, factors: Floats) -> "Covariances":
        """Each of `rows` is multiplied by its factor f, and so each term by f_i f_k."""
        return Covariances(self.sizes, self.rows, self._outer(factors) * self.terms)

    def renumbered(self, rows: Ints) -> "Covariances":
        """With these numbers in the place of `rows`. A row whose number is -1 is struck out."""
        kept = rows >= 0
        if kept.all():
            return Covariances(self.sizes, rows, self.terms)
        sizes = np.add.reduceat(kept.astype(np.intp), self._starts[0])
        return Covariances(sizes[sizes > 0], rows[kept], self.terms[self._outer(kept)])

    def clusters_of(self, rows: Ints) -> Ints:
        """For each of these rows the number of its cluster; -1 if it has none."""
        return np.append(np.repeat(np.arange(len(self)), self.sizes), -1)[self._places(rows)]

    def plus(self, parts: MatrixStack) -> "Covariances":
        """With each part added, as far as its rows lie in the cluster of its first."""
        terms = self.terms.copy()
        where = self._terms_of(parts.rows)
        terms[where[where >= 0]] += parts.matrices[where >= 0]
        return Covariances(self.sizes, self.rows, terms)

    def turned(self, turns: MatrixStack) -> "Covariances":
        """F C F', where F is the unit matrix but for these turns. One that is not within a cluster is left out."""
        factors = np.zeros(len(self.terms))
        factors[self._diagonal()] = 1.0
        where = self._terms_of(turns.rows)
        is_within = (where >= 0).all(axis=(1, 2))
        factors[where[is_within]] = turns.matrices[is_within]
        terms = np.empty(len(self.terms))
        for (rows, c), (_, f) in zip(self.stacks(), Covariances(self.sizes, self.rows, factors).stacks()):
            terms[np.repeat(self.sizes == rows.shape[1], self.sizes**2)] = (f @ c @ f.mT).ravel()
        return Covariances(self.sizes, self.rows, terms)

    def _places(self, rows: Ints) -> Ints:
        """Where they stand in `rows`; -1 if nowhere."""
        places = np.full(max(self.rows.max(initial=0), rows.max(initial=0)) + 1, -1)
        places[self.rows] = np.arange(len(self.rows))
        return places[rows]

    def _terms_of(self, rows: Ints) -> Ints:
        """(n, k, k): where the terms among (n, k) rows lie; -1 unless both are in the cluster of the first."""
        clusters = self.clusters_of(rows)
        first_row, first_term, size = (np.append(each, 0)[clusters[:, :1]] for each in (*self._starts, self.sizes))
        within = self._places(rows) - first_row
        is_there = (clusters >= 0) & (clusters == clusters[:, :1])
        terms = (first_term + within * size)[:, :, None] + within[:, None, :]
        return np.where(is_there[:, :, None] & is_there[:, None, :], terms, -1)

    def correlations(self) -> "Covariances":
        """With ones on the diagonal, and without the clusters of a single row."""
        return self.scaled(1 / np.sqrt(self.variances))._where(self.sizes > 1)

    def _outer(self, figures: NDArray[Any]) -> NDArray[Any]:
        """From a figure for each of `rows`: for each term, that of its row times that of its column."""
        products = np.empty(len(self.terms), figures.dtype)
        for size in distinct(self.sizes).tolist():
            alike = self.sizes == size
            own = figures[np.repeat(alike, self.sizes)].reshape(-1, size)
            outer: NDArray[Any] = (own[:, :, None] * own[:, None, :]).ravel()
            if alike.all():
                return outer
            products[np.repeat(alike, self.sizes**2)] = outer
        return products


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
        self._terms.frombytes(np.ascontiguousarray(covariances.terms, float).reshape(-1).view(np.uint8).data)

    @property
    def rows(self) -> Ints:
        """Of all so far."""
        return np.array(self._rows, np.intp)

    def build(self) -> Covariances:
        """All so far."""
        return Covariances(np.array(self._sizes, np.intp), self.rows, np.array(self._terms))
