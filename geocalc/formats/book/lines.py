"""The `baselines` and `vectors` sections."""

import math

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.values import ends, measured_value, status
from geocalc.model.builder import SurveyBuilder
from geocalc.model.observations import Kind
from geocalc.model.survey import Covariance

COMPONENTS = {"dx": Kind.DX, "dy": Kind.DY, "dz": Kind.DZ}


def read_baselines(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    for entry in section.items():
        with faults:
            fields = entry.record(keys.BASELINE)
            start, end = ends(fields, builder)
            length = measured_value(fields.get("length"), Kind.BASELINE, builder)
            columns = {"held": "sigma" not in fields} | status(fields, Kind.BASELINE, builder, length)
            if columns["held"] and "weight" in fields:
                raise fields["weight"].error("a held baseline has no weight", "Give it a sigma, or remove the weight.")
            builder.rows.add(Kind.BASELINE, start, end, length, entry.line, **columns)


def read_vectors(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    for entry in section.items():
        with faults:
            _read_vector(entry, builder)


def _read_vector(entry: Entry, builder: SurveyBuilder) -> None:
    fields = entry.record(keys.VECTOR)
    start, end = ends(fields, builder)
    values = {kind: fields[key].number() for key, kind in COMPONENTS.items() if key in fields}
    values = values or dict.fromkeys(COMPONENTS.values(), math.nan)
    columns = status(fields, Kind.DX, builder, math.hypot(*values.values()))
    if len(fields.keys() & {"sigma", "covariance"}) + columns.get("held", False) != 1:
        raise entry.error("a vector needs either a sigma or a covariance", "Give one of them, in mm or mm^2.")
    rows = [builder.rows.add(kind, start, end, value, entry.line, **columns) for kind, value in values.items()]
    if "covariance" in fields:
        builder.covariances.append(Covariance(np.array(rows), covariance_matrix(fields["covariance"], len(rows))))


def covariance_matrix(entry: Entry, size: int) -> Floats:
    """A matrix given whole, or as its upper triangle with each row from the diagonal on."""
    rows = [[item.number() for item in row.items()] for row in entry.items()]
    lengths = [len(row) for row in rows]
    matrix = np.zeros((size, size))
    if lengths == list(range(size, 0, -1)):
        matrix[np.triu_indices(size)] = [number for row in rows for number in row]
        matrix += np.triu(matrix, 1).T
    elif lengths == [size] * size:
        matrix[:] = rows
    else:
        mend = "Give it whole or as its upper triangle, with decimal points and not commas."
        raise entry.error(f"this covariance matrix must have {size} rows and {size} columns", mend)
    if not np.allclose(matrix, matrix.T, rtol=1e-9, atol=0):
        raise entry.error("this covariance matrix is not symmetric", "Check the terms either side of its diagonal.")
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        mend = "Check its terms: no correlation can reach 1."
        raise entry.error("this covariance matrix is not positive definite", mend) from None
    return matrix
