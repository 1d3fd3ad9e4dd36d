"""The best distribution of a given effort: Schreiber's theorem (Jordan 1904, § 48).

A function of the adjusted values is some sum [F l] of the observations. With weights w of a given sum, its
reciprocal weight [F F c c / w] is least where w is proportional to |F| c, and is then [|F| c]^2 / [w]; c is the mean
error of one repetition. So among all the sums that give the function, that with the least [|g|], g = F c, is sought:
a linear programme. Its dual is the change y of the unknowns that changes the function most, while it changes no
observation by more than c. Every such y sets a limit that no weights can pass.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from geocalc.arrays import Floats
from geocalc.lsq.adjustment import Layout, Linearisation, Solution, Undetermined, solve_step
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.weights import Weights

NEGLIGIBLE = 1e-9  # of the whole effort
MOST_FOR_SIMPLEX = 3000  # observations; its time grows almost as their cube, but it ends at the very optimum
CLOSE = 1e-5  # the share by which a large net may miss the least mean error
MOST_STEPS = 60
LIGHTEST = 1e-11  # of the heaviest weight in a step: the solver would take lighter rows for none


class Distribution(NamedTuple):
    weights: Floats  # of the measured rows
    gain: float  # the function's mean error with them, over that with the given weights
    excess: float  # the mean error is at most this share above the least that is possible


class Unsolved(Exception):
    pass


def best_weights(solution: Solution, linearisation: Linearisation, function: Floats, effort: Floats) -> Distribution:
    """`function` holds the derivatives by the unknowns; `effort`, the factor that each measured row has in its p."""
    layout = solution.layout
    design = linearisation.design
    factors = np.ones(len(design))
    factors[layout.measured] = np.sqrt(layout.weights.p / effort)
    linearisation = linearisation._replace(design=design.scaled(factors))  # now every c is 1
    measured, held = (linearisation.design.where(rows) for rows in (layout.measured, layout.held))
    given = effort * measured.times(solution.cofactors.times(function))
    given /= np.abs(given).sum()
    if len(given) <= MOST_FOR_SIMPLEX:
        shares = np.abs(_simplex(measured, held, given))
        limit = shares.sum()
    else:
        near, changes = _interior(linearisation, layout, given)
        # The last steps have weights so unequal that their g misses the function a little. The rest is added to it.
        near += effort * measured.times(solution.cofactors.times(measured.transposed_times(given - near)))
        shares = np.abs(near)
        limit = given @ changes
    total = float(shares.sum())
    shares[shares < NEGLIGIBLE * total] = 0.0
    gain = total / np.sqrt(effort.sum() * (given**2 @ (1 / effort)))
    return Distribution(shares / shares.sum() * effort.sum(), float(gain), max(float(total / limit) - 1, 0.0))


def _sparse(rows: SparseRows) -> sparse.csr_array:
    return sparse.csr_array((rows.values, rows.columns, rows.pointers), shape=(len(rows), rows.width))


def _simplex(measured: SparseRows, held: SparseRows, given: Floats) -> Floats:
    """The least [|g|] that gives what `given` gives."""
    count = len(given)
    terms = _sparse(measured)
    largest = sparse.csr_array(abs(terms)).max(axis=0).toarray().ravel()
    even = sparse.diags_array(1 / np.where(largest > 0, largest, 1.0))
    # Each g is the difference of two positive parts; held rows enter free of cost.
    matrix = sparse.csr_array((sparse.vstack([terms, -terms, _sparse(held)]) @ even).T)
    matrix.data[np.abs(matrix.data) < NEGLIGIBLE] = 0.0
    matrix.eliminate_zeros()
    matrix = matrix[np.diff(matrix.indptr) > 0]
    costs = np.append(np.ones(2 * count), np.zeros(len(held)))
    bounds = np.column_stack([np.where(costs > 0, 0.0, -np.inf), np.full(len(costs), np.inf)])
    wanted = matrix[:, :count] @ given * count
    # linprog takes sparse matrices, which its stubs do not say.
    found = linprog(costs, A_eq=matrix, b_eq=wanted, bounds=bounds)  # type: ignore[call-overload]
    if found.x is None or found.status:
        raise Unsolved(found.message)
    g: Floats = found.x[:count] - found.x[count : 2 * count]
    return g / count


def _interior(linearisation: Linearisation, layout: Layout, given: Floats) -> tuple[Floats, Floats]:
    """Nearly the best g, and A y, by Mehrotra's interior points: each step is one adjustment.

    The two rows of `parts` are the positive and the negative part of g; those of `room`, 1 - A y and 1 + A y.
    """
    design = linearisation.design.where(layout.measured)
    sides = np.array([[1.0], [-1.0]])
    parts = np.maximum(sides * given, 0.0) + 1 / len(given)
    room = np.ones((2, len(given)))
    factor = None
    zero = np.zeros(design.width)
    for _ in range(MOST_STEPS):
        if np.abs(parts[0] - parts[1]).sum() <= (1 + CLOSE) * (given @ (1 - room[0])):
            break
        stiffness = parts / room
        stiffness = np.maximum(stiffness, LIGHTEST * stiffness.max())
        weights = Weights(stiffness.sum(axis=0))
        try:
            step = solve_step(zero, linearisation, layout._replace(weights=weights), earlier=factor)
        except Undetermined:  # the weights have grown too unequal for the solver, and all but name the best rows
            break
        factor = step.factor
        cofactors = step.cofactors()
        aim = np.zeros(parts.shape)
        for corrector in (False, True):
            pull = aim / room - parts
            lacking = given - (sides * (parts + pull)).sum(axis=0)
            move = -sides * design.times(cofactors.times(design.transposed_times(lacking)))
            change = pull - stiffness * move
            primal = _reach(parts, change)
            dual = _reach(room, move)
            if not corrector:
                now = (parts * room).mean()
                hoped = ((parts + primal * change) * (room + dual * move)).mean()
                aim = now * (hoped / now) ** 3 - change * move
        parts = parts + 0.99 * primal * change
        room = room + 0.99 * dual * move
    return parts[0] - parts[1], 1 - room[0]


def _reach(positive: Floats, change: Floats) -> float:
    """How much of a change can be taken before something reaches zero."""
    return 1 / max(float((-change / positive).max()), 1.0)
