"""Chooses independent conditions from among many."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TypeVar

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.necessary import strongest

Candidate = TypeVar("Candidate")

# A condition's independence is the part of it that the earlier ones leave unexplained, over the size of the combination
# that explains the rest. The part alone would let many fair conditions add up to nearly singular normal equations.
INDEPENDENCE = (0.05, 0.01, 0.002)  # asked for in turn; a figure below the last is worse than a general condition
BATCH = 64  # conditions whose coefficients are formed at a time


class Selection:
    """An orthonormal basis of the conditions taken so far."""

    def __init__(self, wanted: int, sigma: Floats) -> None:
        """`sigma` is the mean error of each observation; zero if it is held."""
        self._sigma = sigma
        self._basis = np.zeros((wanted, len(sigma)))
        self._combinations = np.zeros((wanted, wanted))  # that make the basis of the conditions
        self._count = 0

    @property
    def lacking(self) -> int:
        """How many conditions are still to be found."""
        return len(self._basis) - self._count

    def take(
        self, candidates: Iterable[Candidate], coefficients: Callable[[Sequence[Candidate]], Floats]
    ) -> list[Candidate]:
        """Those that say something new, by preference the earlier. No more are drawn than needed."""
        taken: list[Candidate] = []
        waiting = iter(candidates)
        for least in INDEPENDENCE:
            put_off = []
            while self.lacking and (batch := list(islice(waiting, BATCH))):
                first = self._count
                rows = self._normalised(coefficients(batch))
                rests = _less(rows, self._basis[:first])
                for candidate, row, rest in zip(batch, rows, rests):
                    unexplained = _less(rest, self._basis[first : self._count])
                    independence = self._offer(row, unexplained, least)
                    if independence > least:
                        taken.append(candidate)
                    elif independence > INDEPENDENCE[-1]:
                        put_off.append(candidate)
            waiting = iter(put_off)
        return taken

    def completion(self, b: Floats) -> Ints:
        """The rows of a complete set of conditions that best supply what is lacking."""
        return strongest(_less(self._normalised(b), self._basis[: self._count]), self.lacking)

    def _offer(self, row: Floats, rest: Floats, least: float) -> float:
        """The independence of a condition, of which `rest` is unexplained: |rest| / |c|. Above `least` it is taken."""
        count = self._count
        size = float(np.linalg.norm(rest))
        terms = np.flatnonzero(row)
        if size <= INDEPENDENCE[-1] or not self.lacking:
            return 0.0
        # The basis is K B, for the conditions B taken so far. So rest = c [B; row], with c = (-basis row K, 1).
        explained_by = -self._basis[:count, terms] @ row[terms] @ self._combinations[:count, :count]
        combination = np.append(explained_by, 1.0)
        independence = size / float(np.linalg.norm(combination))
        if independence > least:
            self._basis[count] = rest / size
            self._combinations[count, : count + 1] = combination / size
            self._count += 1
        return independence

    def _normalised(self, b: Floats) -> Floats:
        rows = b * self._sigma
        sizes = np.linalg.norm(rows, axis=1, keepdims=True)
        # Where the measured terms cancel but for rounding, nothing is left.
        sizes[sizes < 1e-9 * self._sigma[self._sigma > 0].min(initial=1.0)] = np.inf
        return np.asarray(rows / sizes, float)


def _less(rows: Floats, basis: Floats) -> Floats:
    """Twice, since once leaves rounding that would pass for independence."""
    for _ in range(2):
        rows = rows - rows @ basis.T @ basis
    return rows
