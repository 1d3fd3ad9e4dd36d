"""Covariance matrices, and the `covariances` section, which calls observations by their labels."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.model.builder import SurveyBuilder
from geocalc.model.covariances import band_lengths, blocks_of_band, check_definite
from geocalc.model.errors import GeocalcError, nearest
from geocalc.model.kinds import COMPONENTS, HORIZONTAL_ANGLES
from geocalc.model.observations import Observations


def covariance_matrix(entry: Entry, size: int) -> Floats:
    """A small matrix given whole, or as its upper triangle with each row from the diagonal on."""
    matrix = np.zeros((size, size))
    upper = ~np.tri(size, k=-1, dtype=bool)
    matrix[upper] = matrix.T[upper] = _upper_terms(entry, size, None)
    try:
        check_definite(matrix)
    except GeocalcError as error:
        raise entry.error(error.message, error.mend) from None
    return matrix


def _upper_terms(entry: Entry, size: int, band: int | None) -> list[float]:
    rows = [[item.number() for item in row.items()] for row in entry.items()]
    lengths = [len(row) for row in rows]
    if lengths == band_lengths(size, size if band is None else band):
        return [term for row in rows for term in row]
    if band is not None or lengths != [size] * size:
        form = "whole or as its upper triangle" if band is None else f"from the diagonal on, with {band} more terms"
        message = f"this covariance matrix must have {size} rows and {size} columns"
        raise entry.error(message, f"Give it row by row, {form}, with decimal points and not commas.")
    if any(abs(rows[i][k] - rows[k][i]) > 1e-9 * abs(rows[i][k]) for i in range(size) for k in range(i)):
        raise entry.error("this covariance matrix is not symmetric", "Check the terms either side of its diagonal.")
    return [term for number, row in enumerate(rows) for term in row[number:]]


def read_covariances(section: Entry | None, builder: SurveyBuilder, faults: Faults) -> None:
    """When all observations have been read."""
    table = builder.rows.table()
    weighed = table.held | ~np.isnan(table.sigma)
    weighed[builder.covariances.rows] = True
    for entry in section.items() if section else ():
        with faults:
            fields = entry.record(keys.COVARIANCE)
            rows: list[int] = []
            for item in fields["of"].items():
                labelled = _labelled(item, builder)
                if weighed[labelled].any():
                    mend = "An observation has one of these: a sigma, `fixed`, or a place in one matrix."
                    raise item.error(f"{item.node} has its mean error already", mend)
                weighed[labelled] = True
                rows += labelled
            _read_matrix(fields, rows, table, builder)
    lacking = table.line[~weighed & table.are(*COMPONENTS)]
    if len(lacking) and not faults.found:
        mend = "Give it a sigma, or put its label into `covariances`."
        raise builder.sources[0].error("this observation has no mean error", int(lacking[0]), mend, "label")


def _labelled(item: Entry, builder: SurveyBuilder) -> list[int]:
    label = item.text()
    if label not in builder.labels:
        like = nearest(label, builder.labels)
        mend = f"Did you mean {like}?" if like else f"Add `label: {label}` to it."
        raise item.error(f"no observation has the label {label}", mend)
    return list(builder.labels[label])


def _read_matrix(fields: dict[str, Entry], rows: list[int], table: Observations, builder: SurveyBuilder) -> None:
    if not rows:
        raise fields["of"].error("this covariance is of nothing", "List the labels: of: [a, b].")
    band = None
    if "band" in fields:
        band = int(fields["band"].number())
        if band < 0 or band != fields["band"].number():
            raise fields["band"].error("band must be a whole number", "Write 0 for a diagonal matrix.")
    terms = _upper_terms(fields["matrix"], len(rows), band)
    reverse = table.take(np.array(rows)).are(*HORIZONTAL_ANGLES) & (not builder.head.clockwise)
    blocks = blocks_of_band(terms, len(rows), len(rows) if band is None else band)
    factors = np.where(reverse, -1.0, [builder.per_mm.get(row, 1.0) for row in rows])
    try:
        builder.correlate(np.array(rows), blocks, factors)
    except GeocalcError as error:
        raise fields["matrix"].error(error.message, error.mend) from None
