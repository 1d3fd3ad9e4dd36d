"""Chooses independent conditions from among many."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TypeVar

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.necessary import strongest

Candidate = TypeVar("Candidate")

# The share of a condition's coefficients that the conditions before it do not explain.
SHARP = 0.05  # enough to be taken at once
BLUNT = 0.001  # enough if nothing sharper turns up
BATCH = 64


class Selection:
    """An orthonormal basis of the conditions taken so far."""

    def __init__(self, wanted: int, sigma: Floats) -> None:
        """`sigma` is the mean error of each observation; zero if it is held."""
        self._sigma = sigma
        self._basis = np.zeros((wanted, len(sigma)))
        self._count = 0

    @property
    def lacking(self) -> int:
        return len(self._basis) - self._count

    def take(
        self, candidates: Iterable[Candidate], coefficients: Callable[[Sequence[Candidate]], Floats]
    ) -> list[Candidate]:
        """Those that say something new, by preference the earlier. No more are drawn than needed."""
        taken: list[Candidate] = []
        for least in (SHARP, BLUNT):
            waiting, candidates = iter(candidates), []
            while self.lacking and (batch := list(islice(waiting, BATCH))):
                first = self._count
                for candidate, row in zip(batch, self._unexplained(coefficients(batch))):
                    row = _less(row, self._basis[first : self._count])
                    if (share := np.linalg.norm(row)) > least and self.lacking:
                        self._basis[self._count] = row / share
                        self._count += 1
                        taken.append(candidate)
                    elif share > BLUNT:
                        candidates.append(candidate)
        return taken

    def completion(self, b: Floats) -> Ints:
        """The rows of a complete set of conditions that best supply what is lacking."""
        return strongest(self._unexplained(b), self.lacking)

    def _unexplained(self, b: Floats) -> Floats:
        rows = b * self._sigma
        sizes = np.linalg.norm(rows, axis=1, keepdims=True)
        # Where the measured terms cancel but for rounding, nothing is left.
        sizes[sizes < 1e-9 * self._sigma[self._sigma > 0].min(initial=1.0)] = np.inf
        return _less(rows / sizes, self._basis[: self._count])


def _less(rows: Floats, basis: Floats) -> Floats:
    """Twice, since once leaves rounding that would pass for independence."""
    for _ in range(2):
        rows = rows - rows @ basis.T @ basis
    return rows
