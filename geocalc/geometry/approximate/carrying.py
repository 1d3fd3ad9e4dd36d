"""Values carried along the edges of a graph, with the misclosures spread and gross mistakes left out."""

from typing import Any

import numpy as np

from geocalc.arrays import Floats, Ints, NDArray
from geocalc.graph import spanning_forest

Numbers = NDArray[Any]  # real or complex
LARGEST_DENSE = 400  # unknowns; up to here a dense solve is quicker than importing scipy
MOST_ROUNDS = 10
LEAST_WEIGHT = 1e-8
STRAY = 2e-3  # radians: an angle that misses by more is suspect
CLOSED = 0.02  # misclosures below this share of their tolerance are not worth spreading


def carry(known: Numbers, start: Ints, end: Ints, rise: Numbers, tolerance: Floats) -> tuple[Numbers, Ints]:
    """Values with value[end] - value[start] = rise, and the part of each node.

    `known` is NaN where the value is sought. Part -1 is what hangs on known values; any other is named by its
    lowest node, which is zero.
    """
    given = np.flatnonzero(~np.isnan(known))
    edges = len(known) + 1, np.append(np.zeros(len(given), np.intp), start + 1), np.append(given, end) + 1
    rises = np.append(known[given], rise)
    root, value, _ = spanning_forest(*edges, rises.real)
    values: Numbers = value + 1j * spanning_forest(*edges, rises.imag).value if np.iscomplexobj(rises) else value
    values, part = np.where(np.isnan(known), values[1:], known), root[1:] - 1
    free = np.isnan(known) & (part != np.arange(len(part)))
    if (np.abs(values[end] - values[start] - rise) > CLOSED * tolerance).any():
        values = _spread(values, free, start, end, turn=np.ones(len(start)), rise=rise, tolerance=tolerance)
    return values, part


def carry_angles(count: int, start: Ints, end: Ints, angle: Floats) -> tuple[Floats, Ints]:
    """The same on the circle, with nothing known. As unit complex numbers the angles need no wrapping."""
    root, value, _ = spanning_forest(count, start, end, angle)
    units, turn = np.exp(1j * value), np.exp(1j * angle)
    if (np.abs(units[end] - turn * units[start]) > CLOSED * STRAY).any():
        free, tolerance = root != np.arange(count), np.full(len(start), STRAY)
        value = np.angle(_spread(units, free, start, end, turn=turn, rise=None, tolerance=tolerance))
    return value, root


def _spread(
    values: Numbers, free: Numbers, start: Ints, end: Ints, turn: Numbers, rise: Numbers | None, tolerance: Floats
) -> Numbers:
    """Least squares on value[end] = turn value[start] + rise; an edge that misses loses weight round by round."""
    column = np.where(free, np.cumsum(free) - 1, -1)
    columns, factors = np.column_stack([column[start], column[end]]), np.column_stack([-turn, np.ones(len(turn))])
    trust = (tolerance.min() / tolerance) ** 2  # so that a length which is far too great cannot pull the rest along
    weight, bar, step = np.ones(len(start)), np.inf, 0.0 if rise is None else rise
    values = values.copy()
    for _ in range(MOST_ROUNDS if free.any() else 0):
        values[free] += least_squares(columns, factors, values[end] - turn * values[start] - step, trust * weight)
        if rise is None:
            values = np.exp(1j * np.angle(values))
        miss = np.abs(values[end] - turn * values[start] - step) / tolerance
        if bar == 1 or not ((miss > 1) & (weight > 1e-4)).any():
            break
        bar = max(1.0, min(bar, miss.max()) / 4)
        weight = np.maximum(1 / (1 + (miss / bar) ** 2) ** 2, LEAST_WEIGHT)
    return values


def least_squares(columns: Ints, factors: Numbers, misfit: Numbers, weight: Floats, damping: float = 0.0) -> Numbers:
    """The x that makes A x + misfit least. Row i of A has factors[i] in columns[i]; column -1 is none."""
    size, present = int(columns.max()) + 1, columns >= 0
    root = np.sqrt(weight)
    entries, places = (factors * root[:, None])[present], (np.nonzero(present)[0], columns[present])
    if size <= LARGEST_DENSE:
        normal = np.zeros((size + 1, size + 1), factors.dtype)  # the last row and column take -1
        right = np.zeros(size + 1, np.result_type(factors, misfit))
        weighted = factors.conj() * weight[:, None]
        np.add.at(normal, (columns[:, :, None], columns[:, None, :]), weighted[:, :, None] * factors[:, None, :])
        np.add.at(right, columns, weighted * misfit[:, None])
        normal = normal[:-1, :-1]
        return -np.linalg.solve(normal + np.diag(_damped(normal.diagonal(), damping)), right[:-1])
    from scipy import sparse
    from scipy.sparse.linalg import splu

    design = sparse.csr_array((entries, places), shape=(len(misfit), size))
    product = design.conj().T @ design
    matrix = sparse.csc_array(product + sparse.diags_array(_damped(product.diagonal(), damping)))
    solve = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve
    right = design.conj().T @ (root * misfit)
    if np.iscomplexobj(right) and not np.iscomplexobj(entries):
        return -np.asarray(solve(right.real) + 1j * solve(right.imag))
    return -np.asarray(solve(right))


def _damped(diagonal: Numbers, damping: float) -> Floats:
    """What to add to the diagonal. An unknown that no row touches stays as it is."""
    return np.where(diagonal == 0, 1.0, max(damping, 1e-15) * diagonal.real)
