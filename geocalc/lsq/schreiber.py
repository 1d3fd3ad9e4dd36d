"""The best distribution of a given effort: Schreiber's theorem (Jordan 1904, § 48).

A function of the adjusted values is some sum [F l] of the observations. With weights w of a given sum, its
reciprocal weight [F F c c / w] is least where w is proportional to |F| c, and is then [|F| c]^2 / [w]. So the task is
to find, among all the sums that give the function, that with the least [|F| c]: a linear programme.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from geocalc.arrays import Floats
from geocalc.lsq.adjustment import Solution
from geocalc.lsq.rows import Rows

NEGLIGIBLE = 1e-9  # of the whole effort


class Distribution(NamedTuple):
    weights: Floats  # of the measured rows
    gain: float  # the function's mean error with them, over that with the given weights


class Unsolved(Exception):
    pass


def best_weights(solution: Solution, function: Floats, effort: Floats) -> Distribution:
    """`function` holds the derivatives by the unknowns; `effort`, the factor that each measured row has in its p."""
    layout = solution.layout
    measured, held = (_sparse(solution.design.where(rows)) for rows in (layout.measured, layout.held))
    cost = np.sqrt(effort / layout.weights.p)
    given = layout.weights.p * (measured @ solution.cofactors.times(function)) * cost  # F c, with the book's weights
    before, size = float(given**2 @ (1 / effort)), np.abs(given).sum()
    if not size:
        return Distribution(effort, 1.0)
    terms = (sparse.diags_array(1 / cost) @ measured).T.tocsr()
    largest = abs(terms).max(axis=1).toarray().ravel()
    even = sparse.diags_array(1 / np.where(largest > 0, largest, 1.0))
    shares = np.abs(_least_sum((even @ terms).tocsc(), (even @ held.T).tocsc(), given / size))
    shares[shares < NEGLIGIBLE] = 0.0
    return Distribution(
        shares / shares.sum() * effort.sum(), float(size * shares.sum() / np.sqrt(effort.sum() * before))
    )


def _sparse(rows: Rows) -> sparse.csr_array:
    return sparse.csr_array((rows.values, rows.columns, rows.pointers), shape=(len(rows), rows.width))


def _least_sum(terms: sparse.csc_array, free: sparse.csc_array, given: Floats) -> Floats:
    """The g of least [|g|] with terms g + free k = terms given. Each g is the difference of two positive parts."""
    count = terms.shape[1]
    costs = np.append(np.ones(2 * count), np.zeros(free.shape[1]))
    bounds = np.column_stack([np.where(costs > 0, 0.0, -np.inf), np.full(len(costs), np.inf)])
    found = linprog(costs, A_eq=sparse.hstack([terms, -terms, free]), b_eq=terms @ given, bounds=bounds)
    if found.x is None or found.status:
        raise Unsolved(found.message)
    return np.asarray(found.x[:count] - found.x[count : 2 * count], float)
