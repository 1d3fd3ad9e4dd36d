"""Ready normal equations, as error equations that have just those normals."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.rows import SparseRows
from geocalc.model.problem import Problem
from geocalc.model.survey import Survey

NOTHING = 1e-14  # an eigenvalue below this share of the largest is the computer's rounding
ROUNDED = 1e-3  # a negative one up to this share may be the rounding of the book's figures


class Equivalent(NamedTuple):
    design: SparseRows
    misfit: Floats
    has_pvv: bool  # else the squares of `misfit` are not the book's [ll]
    warnings: list[str]


def error_equations(survey: Survey, problem: Problem) -> Equivalent:
    """A'A = N and A'l = u from the eigenvectors of N; a last equation, with no unknowns, makes up [ll]."""
    assert problem.normals
    matrix, constants, ll, _, line = problem.normals
    size = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1.0))
    values, vectors = np.linalg.eigh(matrix / size / size[:, None])
    along = vectors.T @ (constants / size)
    kept = values > NOTHING * values[-1]
    if values[0] < -ROUNDED * values[-1] or np.abs(along[~kept]).sum() > ROUNDED * np.abs(along).sum():
        message = "these cannot be normal equations: no error equations would give them"
        raise survey.source.error(message, line, "Check the figures and their signs.")
    root = np.sqrt(values[kept])
    design = (vectors[:, kept] * root).T * size
    misfit = along[kept] / root
    least = float(misfit @ misfit)
    warnings = []
    if values[0] < -1e-9 * values[-1]:
        warnings.append("The normal equations are singular to within the rounding of their figures, and are taken so.")
    too_small = ll is not None and ll < least * (1 - 1e-9)
    if too_small:
        warnings.append(
            f"[ll] = {ll:g} is less than the {least:g} that the unknowns take from it, so there is no [pvv]."
        )
    rest = np.sqrt(max((ll or 0.0) - least, 0.0))
    rows = SparseRows.of_dense(np.vstack([design, np.zeros(len(size))]))
    return Equivalent(rows, np.append(misfit, rest), ll is not None and not too_small, warnings)
