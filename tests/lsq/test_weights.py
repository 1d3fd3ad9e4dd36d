"""Correlated rows, against the plain inverse of their whole covariance matrix."""

import numpy as np
import pytest

from geocalc.correlated import Covariances, MatrixStack
from geocalc.lsq import blocks, dense, solver, weights
from geocalc.lsq.adjustment import Layout, Linearisation, adjust
from geocalc.lsq.analysis import row_tests
from geocalc.lsq.blocks import clusters
from geocalc.lsq.linear import LinearModel
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.weights import Weights

ROWS = 420


def band(size, *terms):
    apart = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
    return np.append([1.0, *terms], np.zeros(size))[apart]


def small_clusters(rng):
    sizes = [3, 2, 3, 40, 5, 3]
    members = np.split(rng.permutation(ROWS)[: sum(sizes)], np.cumsum(sizes)[:-1])
    return [(rows, np.corrcoef(rng.normal(size=(len(rows), 90)))) for rows in members]


CORRELATIONS = {
    "clusters": small_clusters,
    "windows": lambda rng: [(np.arange(7, 408), band(401, 0.2))],
    "shuffled windows": lambda rng: [(rng.permutation(ROWS), band(ROWS, -0.1, 0.02))],
    "full inverse": lambda rng: [(np.arange(401), band(401, -0.5))],
}


def whole(correlations):
    matrix = np.eye(ROWS)
    for rows, part in correlations:
        matrix[np.ix_(rows, rows)] = part
    return matrix


@pytest.mark.parametrize("kind", CORRELATIONS)
@pytest.mark.parametrize("way", ["gauss", "blocks", "large", "reflections"])
def test_every_statistic_is_that_of_the_whole_matrices(kind, way, monkeypatch):
    if way == "reflections":
        monkeypatch.setattr(blocks, "FIRM_EIGENVALUE", np.inf)
        monkeypatch.setattr(solver, "MOST_PAIRED", 3)
    if way == "large":
        monkeypatch.setattr(dense, "LARGE", 40)
        monkeypatch.setattr(clusters, "LARGEST_DENSE", 10)
    rng = np.random.default_rng(1)
    correlations = CORRELATIONS[kind](rng)
    p = rng.uniform(0.5, 2, ROWS)
    columns = (np.arange(ROWS)[:, None] // 4 + [0, 1, 3]) % 100
    columns[rng.random(ROWS) < 0.1] = -1
    design = SparseRows.padded(columns, rng.normal(size=columns.shape), 100)
    misfit = rng.normal(size=ROWS)
    layout = Layout(np.ones(ROWS, bool), np.zeros(ROWS, bool), Weights(p, correlations), np.ones(100))
    assert layout.weights.clusters[0].own.all() == ("windows" not in kind)
    solution = adjust(LinearModel(Linearisation(design, misfit), layout), "gauss" if way == "gauss" else "blocks")
    tests = row_tests(solution)

    a = design.dense()
    weight = np.linalg.inv(whole(correlations) / np.sqrt(np.outer(p, p)))
    q = np.linalg.inv(a.T @ weight @ a)
    r = np.eye(ROWS) - a @ q @ a.T @ weight
    close = {"rtol": 1e-7, "atol": 1e-9}
    np.testing.assert_allclose(solution.v, r @ misfit, **close)
    np.testing.assert_allclose(solution.pvv, misfit @ weight @ r @ misfit, **close)
    np.testing.assert_allclose(tests.adjusted, (a @ q @ a.T).diagonal(), **close)
    np.testing.assert_allclose(tests.redundancy, r.diagonal(), **close)
    np.testing.assert_allclose(tests.blunder_weight, (weight @ r).diagonal(), **close)
    np.testing.assert_allclose(layout.weights.after(SparseRows.of_dense(a.T)).dense(), a.T @ weight, **close)


def test_the_windows_of_a_band_grow_only_as_its_length(monkeypatch):
    monkeypatch.setattr(weights, "LONG", 10)
    short, long = (Weights(np.ones(n), [(np.arange(n), band(n, 0.2))]).clusters[0].matrices.size for n in (400, 800))
    assert long <= 2.2 * short


def test_covariances_are_cut_scaled_and_found_as_the_whole_matrix_is():
    rng = np.random.default_rng(2)
    parts = small_clusters(rng)
    covariances = Covariances.of(parts)
    factors = rng.uniform(-2, 2, ROWS)
    scaled = covariances.scaled(factors[covariances.rows])
    members = np.ix_(covariances.rows, covariances.rows)
    np.testing.assert_allclose(whole(scaled)[members], (whole(parts) * np.outer(factors, factors))[members])
    np.testing.assert_allclose(scaled.variances, factors[covariances.rows] ** 2)
    np.testing.assert_allclose(np.abs(whole(scaled.correlations())), np.abs(whole(parts)))
    kept = rng.random(ROWS) < 0.5
    cut = covariances.renumbered(np.where(kept[covariances.rows], covariances.rows, -1))
    np.testing.assert_array_equal(whole(cut), np.where(np.outer(kept, kept), whole(parts), np.eye(ROWS)))
    for rows, matrix in parts:
        np.testing.assert_equal([tuple(covariances.holding(row)) for row in rows], [(rows, matrix)] * len(rows))
    assert covariances.holding(ROWS) is None


def test_parts_are_added_and_turned_within_their_clusters():
    rng = np.random.default_rng(3)
    parts = small_clusters(rng)
    rows = np.array([parts[0][0][::-1], parts[3][0][[30, 2, 11]], [*parts[1][0], parts[2][0][0]]])
    stack = MatrixStack(rows, rng.normal(size=(3, 3, 3)))
    added, f = whole(parts), np.eye(ROWS)
    for own, matrix in zip(rows[:2], stack.matrices):
        added[np.ix_(own, own)] += matrix
        f[np.ix_(own, own)] = matrix
    added[np.ix_(rows[2, :2], rows[2, :2])] += stack.matrices[2, :2, :2]
    np.testing.assert_allclose(whole(Covariances.of(parts).plus(stack)), added)
    np.testing.assert_allclose(whole(Covariances.of(parts).turned(stack)), f @ whole(parts) @ f.T, atol=1e-12)
