"""The rows of a survey that a writer must keep together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.observations import COORDINATES, GEOCENTRIC, VECTORS, Observations
from geocalc.model.survey import Survey

Row = Any  # an Observations of plain numbers: one row of the table
FAMILIES: dict[int, tuple[int, ...]] = {kind: kinds for kinds in (VECTORS, GEOCENTRIC, COORDINATES) for kind in kinds}


def rows_of(table: Observations) -> list[Row]:
    return list(map(Observations._make, zip(*(column.tolist() for column in table))))


def component_runs(survey: Survey, rows: list[Row]) -> list[list[int]]:
    """The rows of each vector and each observed point, split where their status differs."""
    runs: list[list[int]] = []
    before: tuple[object, ...] = ()
    for number, row in enumerate(rows):
        if row.kind in FAMILIES:
            shared: tuple[object, ...] = (
                FAMILIES[row.kind],
                row.start,
                row.end,
                row.used,
                row.held,
                row.weight,
                row.line,
            )
            shared += (survey.externs.get(number),)
            if shared == before and runs[-1][-1] == number - 1 and rows[number - 1].kind < row.kind:
                runs[-1].append(number)
            else:
                runs.append([number])
            before = shared
    return runs


def joined(count: int, links: Iterable[Sequence[int]]) -> list[int]:
    """For each row, the first of the rows that these links tie it to."""
    first = list(range(count))

    def root(row: int) -> int:
        while first[row] != row:
            first[row] = first[first[row]]
            row = first[row]
        return row

    for link in links:
        roots = {root(row) for row in link}
        least = min(roots, default=0)
        for other in roots:
            first[other] = least
    return [root(row) for row in range(count)]


class Correlations:
    """The covariances of a survey, to be cut and joined in any order of rows."""

    def __init__(self, survey: Survey) -> None:
        self._covariances = survey.covariances
        self.links = [covariance.rows.tolist() for covariance in survey.covariances]
        self._places = {row: (block, k) for block, rows in enumerate(self.links) for k, row in enumerate(rows)}

    def __contains__(self, row: int) -> bool:
        return row in self._places

    def matrix(self, rows: Sequence[int], sigmas: Floats) -> Floats:
        """Of these rows. `sigmas` has one for every row of the survey, and serves those that are not correlated."""
        matrix = np.diag(sigmas[list(rows)] ** 2)
        blocks: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for position, row in enumerate(rows):
            if row in self:
                block, place = self._places[row]
                blocks[block].append((position, place))
        for block, pairs in blocks.items():
            here, there = zip(*pairs)
            matrix[np.ix_(here, here)] = self._covariances[block].matrix[np.ix_(there, there)]
        return matrix
