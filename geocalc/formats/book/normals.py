"""Ready normal equations in a problem."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.book import problem_keys as keys
from geocalc.formats.book.entries import Entry
from geocalc.model.problem import Normals
from geocalc.model.words import counted


def read_normals(entry: Entry, size: int) -> Normals:
    """Ready normal equations for so many unknowns."""
    if not size:
        raise entry.error("normal equations need the names of their unknowns", "Add unknowns: [x, y].")
    fields = entry.record(keys.NORMAL)
    matrix = _matrix(fields["matrix"], size)
    constants = _numbers(fields["constants"])
    if len(constants) != size:
        message = f"there are {counted(len(constants), 'constant')} for {counted(size, 'unknown')}"
        raise fields["constants"].error(message, "Give one for each normal equation.")
    ll = fields["ll"].number() if "ll" in fields else None
    count = fields.get("count")
    if ll is not None and ll < 0:
        raise fields["ll"].error("[ll] is a sum of squares, and cannot be negative", "Check its sign.")
    if count and count.positive() % 1:
        raise count.error(f"count: {count.node} is not a whole number", "Give the number of observations.")
    return Normals(
        matrix=matrix,
        constants=np.array(constants),
        ll=ll,
        observations=int(count.number()) if count else None,
        line=entry.line,
    )


def _numbers(entry: Entry) -> list[float]:
    return [item.number() for item in entry.readings()]


def _matrix(entry: Entry, size: int) -> Floats:
    items = entry.items()
    if len(items) != size:
        message = f"the matrix has {counted(len(items), 'row')} for {counted(size, 'unknown')}"
        raise entry.error(message, "Give one row, in [ ], for each unknown.")
    rows = [_numbers(item) for item in items]
    matrix = np.zeros((size, size))
    whole = len(rows[-1]) == size
    for k, (item, row) in enumerate(zip(items, rows)):
        first = 0 if whole else k
        if len(row) != size - first:
            mend = "Give the matrix whole, or its upper triangle with each row from the diagonal on."
            raise item.error(f"row {k + 1} of the matrix has {counted(len(row), 'term')}, not {size - first}", mend)
        matrix[k, first:] = row
        if matrix[k, k] < 0:
            raise item.error(f"the diagonal term of row {k + 1} is negative", "It is a sum of squares: check it.")
        if whole and len(unequal := np.flatnonzero(~np.isclose(matrix[k, :k], matrix[:k, k], rtol=1e-9, atol=0))):
            j = unequal[0]
            terms = f"{matrix[k, j]:.12g} in row {k + 1} stands against {matrix[j, k]:.12g} in row {j + 1}"
            raise item.error(f"the matrix is not symmetric: {terms}", "Correct one of the two.")
    return np.triu(matrix) + np.triu(matrix, 1).T
