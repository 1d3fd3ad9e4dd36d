"""The rows of a survey that a writer must keep together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from geocalc.arrays import Floats
from geocalc.graph import connected_parts
from geocalc.model.kinds import TRAITS
from geocalc.model.observations import Observations
from geocalc.model.survey import Survey

Row = Any  # an Observations of plain numbers: one row of the table


def rows_of(table: Observations) -> list[Row]:
    """From columns to one record for each row."""
    return list(map(Observations._make, zip(*(column.tolist() for column in table))))


def component_runs(survey: Survey, rows: list[Row]) -> list[list[int]]:
    """The rows of each vector and each observed point, split where their status differs."""
    runs: list[list[int]] = []
    status_before: tuple[object, ...] = ()
    axis_before = 0
    for number, row in enumerate(rows):
        traits = TRAITS[row.kind]
        if traits.axis is None:
            continue
        status = (
            traits.family.name,
            row.start,
            row.end,
            row.used,
            row.held,
            row.weight,
            row.line,
            survey.externs.get(number),
            survey.realisations.get(number),
        )
        if status == status_before and runs[-1][-1] == number - 1 and axis_before < traits.axis:
            runs[-1].append(number)
        else:
            runs.append([number])
        status_before = status
        axis_before = traits.axis
    return runs


def joined(count: int, links: Iterable[Sequence[int]]) -> list[int]:
    """For each row, the first of the rows that these links tie it to."""
    pairs = [(link[0], row) for link in links for row in link[1:]]
    start, end = np.array(pairs, np.intp).reshape(-1, 2).T
    first: list[int] = connected_parts(count, start, end).tolist()
    return first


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
