"""SOLUTION/MATRIX_ESTIMATE: from a triangle of covariances, correlations or weights to independent clusters."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, first_true
from geocalc.formats.geodetic.gnss import EXPORT_AGAIN
from geocalc.formats.geodetic.sinex.blocks import MATRIX, SinexBlock
from geocalc.formats.geodetic.sinex.estimates import SinexStation
from geocalc.formats.geodetic.survey import GeodeticSurvey
from geocalc.graph import connected_parts
from geocalc.model.covariances import check_definite
from geocalc.model.errors import GeocalcError, Source

TRIANGLES = ("L", "U")
CONTENTS = ("COVA", "CORR", "INFO")
TERMS_IN_LINE = 3
LARGEST_TERM = 1e60  # far above any weight, and far below an overflow


class SinexTerms(NamedTuple):
    """The terms of one triangle that are not zero."""

    row: Ints
    column: Ints
    value: Floats
    line: Ints

    def take(self, wanted: Flags | Ints) -> "SinexTerms":
        """Some of them."""
        return SinexTerms(self.row[wanted], self.column[wanted], self.value[wanted], self.line[wanted])


class SinexCluster(NamedTuple):
    """Stations that are correlated with no others."""

    stations: list[SinexStation]
    covariance: Floats  # in m^2, of X, Y and Z of each in turn
    line: int


def read_clusters(
    survey: GeodeticSurvey, block: SinexBlock, indices: list[int], stations: list[SinexStation]
) -> Iterator[SinexCluster]:
    """Of those stations that the matrix has terms for. `indices` are those of all the file's parameters.

    Other parameters are left out of the covariance matrix. So a matrix of weights is inverted with them first.
    """
    triangle, content = _form(survey.source, block)
    of_stations = [index for station in stations for index in station.indices]
    others = sorted(set(indices) - set(of_stations))
    terms = _numbered(survey.source, _read_terms(survey.source, block, triangle), np.array(of_stations + others))
    if content != "INFO":
        terms = terms.take(np.maximum(terms.row, terms.column) < len(of_stations))
    for members, own in _independent(terms, len(indices), len(of_stations)):
        positions = members[members < len(of_stations)]
        if not len(positions):
            continue
        line = int(own.line.min())
        survey.require_room(len(members), line)
        matrix = _symmetric(members, own)
        chosen = [stations[number] for number in (positions[::3] // 3).tolist()]
        _require_diagonal(survey.source, matrix, chosen)
        if content == "CORR":
            matrix = _from_correlations(matrix, chosen)
        if content == "INFO":
            matrix = _inverse(survey.source, matrix, line)[: len(positions), : len(positions)]
        yield SinexCluster(chosen, matrix, line)


def _form(source: Source, block: SinexBlock) -> tuple[str, str]:
    triangle, content, *_ = [*block.form, "", ""]
    if triangle not in TRIANGLES or content not in CONTENTS:
        mend = f"Write L or U after {MATRIX}, and then COVA, CORR or INFO."
        raise source.error("this line does not say what the matrix holds", block.line, mend)
    return triangle, content


def _read_terms(source: Source, block: SinexBlock, triangle: str) -> SinexTerms:
    """A line has a row, a column, and the terms from that column on."""
    heads, values = array("q"), array("d")
    for line, text in block.records():
        try:
            row, column, *terms = text.upper().replace("D", "E").split()
            if not 1 <= len(terms) <= TERMS_IN_LINE or "_" in text:
                raise ValueError(text)
            heads.extend((int(row), int(column), line, len(terms)))
            values.extend(map(float, terms))
        except (ValueError, OverflowError):
            message = "this is not a row, a column and up to three terms of the matrix"
            raise source.error(message, line, f"Correct it. {EXPORT_AGAIN}") from None
    *columns, counts = np.array(heads, np.intp).reshape(-1, 4).T
    rows, first_columns, lines = (np.repeat(column, counts) for column in columns)
    place_in_line = np.arange(len(values)) - np.repeat(np.cumsum(counts) - counts, counts)
    found = SinexTerms(rows, first_columns + place_in_line, np.array(values), lines)
    found = found.take(found.value != 0)
    _refuse(source, found, ~(np.abs(found.value) < LARGEST_TERM), "is not a number that a survey can have")
    beyond = found.column > found.row if triangle == "L" else found.column < found.row
    _refuse(source, found, beyond, f"lies outside the triangle {triangle}")
    return found


def _numbered(source: Source, terms: SinexTerms, indices: Ints) -> SinexTerms:
    """With each of the file's indices replaced by its place among these."""
    is_known = np.isin(terms.row, indices) & np.isin(terms.column, indices)
    _refuse(source, terms, ~is_known, "has an index that no estimate has")
    order = np.argsort(indices)
    row = order[np.searchsorted(indices[order], terms.row)]
    column = order[np.searchsorted(indices[order], terms.column)]
    is_repeated = np.ones(len(row), bool)
    is_repeated[np.unique(row * len(indices) + column, return_index=True)[1]] = False
    _refuse(source, terms, is_repeated, "has been given before")
    return terms._replace(row=row, column=column)


def _refuse(source: Source, terms: SinexTerms, wrong: Flags, fault: str) -> None:
    if (first := first_true(wrong)) is not None:
        message = f"the term in row {terms.row[first]} and column {terms.column[first]} of the matrix {fault}"
        raise source.error(message, int(terms.line[first]), f"Correct it. {EXPORT_AGAIN}")


def _independent(terms: SinexTerms, count: int, coordinates: int) -> Iterator[tuple[Ints, SinexTerms]]:
    """The parameters and the terms of each block that has terms. The X, Y and Z of a station stay together."""
    axes = np.arange(coordinates)
    part = connected_parts(count, np.append(terms.row, axes), np.append(terms.column, axes - axes % 3))
    members = _grouped(part)
    for first, own in _grouped(part[terms.row]).items():
        yield members[first], terms.take(own)


def _grouped(labels: Ints) -> dict[int, Ints]:
    """For each label, the places that have it, in their order."""
    order = np.argsort(labels, kind="stable")
    found, starts = np.unique(labels[order], return_index=True)
    return dict(zip(found.tolist(), np.split(order, starts[1:])))


def _symmetric(members: Ints, terms: SinexTerms) -> Floats:
    row = np.searchsorted(members, terms.row)
    column = np.searchsorted(members, terms.column)
    matrix = np.zeros((len(members), len(members)))
    matrix[row, column] = terms.value
    matrix[column, row] = terms.value
    return matrix


def _require_diagonal(source: Source, matrix: Floats, stations: list[SinexStation]) -> None:
    if (row := first_true(matrix.diagonal()[: 3 * len(stations)] <= 0)) is not None:
        station = stations[row // 3]
        message = (
            f"the matrix has no term above zero on its diagonal in row {station.indices[row % 3]}, of {station.name}"
        )
        raise source.error(message, station.line, f"A station has all three variances, or none. {EXPORT_AGAIN}")


def _from_correlations(matrix: Floats, stations: list[SinexStation]) -> Floats:
    """C(i, j) = r(i, j) s(i) s(j). The sigmas stand on the diagonal; if ones do, the estimates have them."""
    sigmas = matrix.diagonal()
    if (sigmas == 1).all():
        sigmas = np.concatenate([station.sigmas for station in stations])
    correlations = matrix.copy()
    np.fill_diagonal(correlations, 1.0)
    return correlations * np.outer(sigmas, sigmas)


def _inverse(source: Source, weights: Floats, line: int) -> Floats:
    """It is scaled to a diagonal of ones first, since its parameters have all kinds of units."""
    try:
        check_definite(weights)
    except GeocalcError:
        message = (
            "the information matrix that begins here has no inverse: the solution lacks a datum, or a term is wrong"
        )
        raise source.error(message, line, "Solve it with constraints, and export its covariance matrix.") from None
    roots = np.sqrt(weights.diagonal())
    scales = np.outer(roots, roots)
    inverse = np.linalg.inv(weights / scales) / scales
    symmetric: Floats = (inverse + inverse.T) / 2
    return symmetric
