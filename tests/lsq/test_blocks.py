"""The large solver against dense algebra, on systems of every shape."""

import numpy as np
import pytest

from geocalc.lsq import blocks
from geocalc.lsq.blocks import BlockFactor, dissection, fronts
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import Equations, loose_motion
from geocalc.lsq.weights import Weights


def mesh(side):
    at = np.arange(side * side).reshape(side, side)
    return np.vstack([np.column_stack([a[:-1].ravel(), a[1:].ravel()]) for a in (at, at.T)])


def edges_of(shape, side, rng):
    count = side * side
    rest = np.arange(2, count)
    return {
        "mesh": lambda: mesh(side),
        "chain": lambda: np.column_stack([np.arange(count - 1), np.arange(1, count)]),
        "tree": lambda: np.column_stack([np.arange(1, count), np.arange(count - 1) // 2]),
        "hubs": lambda: np.column_stack([np.tile(rest, 2), np.repeat([0, 1], count - 2)]),
        "ties": lambda: np.vstack([mesh(side), rng.integers(0, count, (side, 2))]),
        "islands": lambda: np.column_stack([np.arange(count), np.arange(count) // 5 * 5]),
        "clique": lambda: np.column_stack(np.triu_indices(3 * side, 1)),
    }[shape]()


SHAPES = ["mesh", "chain", "tree", "hubs", "ties", "islands", "clique"]


def system(shape, placed=True, correlated=False, side=12):
    """Two unknowns at each node and three random equations along each edge, some of whose terms are stored zeros."""
    rng = np.random.default_rng(1)
    edges = np.repeat(edges_of(shape, side, rng), 3, axis=0)
    count = edges.max() + 1
    columns = (2 * edges[:, :, None] + [0, 1]).reshape(-1, 4)
    design = SparseRows.padded(columns, rng.normal(size=columns.shape) * (rng.random(columns.shape) > 0.02), 2 * count)
    correlations = []
    if correlated:
        for members in rng.permutation(len(edges))[:60].reshape(-1, 4):
            correlations.append((members, np.corrcoef(rng.normal(size=(4, 9)))))
    node = np.arange(2 * count) // 2
    places = np.column_stack(np.divmod(node, side)).astype(float) if placed else None
    weights = Weights(rng.uniform(0.5, 2, len(edges)), correlations)
    return Equations(design, rng.normal(size=len(edges)), weights, 0, node, places)


@pytest.fixture(params=["normals", "reflections"])
def way(request, monkeypatch):
    monkeypatch.setattr(dissection, "LEAF", 12)
    monkeypatch.setattr(fronts, "DISTRICT", 50)
    if request.param == "reflections":
        monkeypatch.setattr(blocks, "FIRM_EIGENVALUE", np.inf)
    return request.param


def assert_like_dense(equations, factor):
    design, rng = equations.design, np.random.default_rng(2)
    a, kept = design.dense(), np.setdiff1d(np.arange(design.width), factor.singular)
    q = np.zeros((design.width, design.width))
    q[np.ix_(kept, kept)] = np.linalg.inv((a.T @ equations.weights.times(a))[np.ix_(kept, kept)])
    close = {"rtol": 1e-7, "atol": 1e-9 * np.abs(q).max()}
    np.testing.assert_allclose(factor.x, -q @ a.T @ equations.weights.times(equations.misfit), **close)
    vectors = rng.normal(size=(design.width, 3))
    np.testing.assert_allclose(factor.times(vectors), q @ vectors, **close)
    far, other = (
        SparseRows.padded(
            rng.integers(-design.width // 2, design.width, (150, 3)), rng.normal(size=(150, 3)), design.width
        )
        for _ in range(2)
    )
    weighted = SparseRows.of_dense(equations.weights.times(a))
    for left, right in ((design, design), (design, weighted), (far, far), (far, other)):
        np.testing.assert_allclose(factor.pairs(left, right), (left.dense() @ q * right.dense()).sum(axis=1), **close)
    for (rows, _, _), found in zip(equations.weights.clusters, factor.within_clusters(design, equations.weights)):
        np.testing.assert_allclose(found, (a @ q @ a.T)[rows[:, :, None], rows[:, None, :]], **close)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("placed", "correlated"), [(True, False), (False, False), (True, True)])
def test_solution_and_cofactors_are_those_of_the_dense_inverse(shape, placed, correlated, way):
    equations = system(shape, placed, correlated)
    factor = BlockFactor(equations)
    assert factor.weak == (way == "reflections")
    assert not len(factor.singular)
    assert_like_dense(equations, factor)


@pytest.mark.parametrize("shape", SHAPES)
def test_vanishing_pivots_are_held_at_zero(shape, way):
    equations = system(shape)
    design = equations.design
    values = design.values.reshape(-1, 2).copy()
    node = design.columns[::2] // 2
    values[node % 7 == 0, 1] = 0.3 * values[node % 7 == 0, 0]  # seen along one line only
    values[node == 10] = 0.0  # not seen at all
    equations = equations._replace(design=SparseRows(design.pointers, design.columns, values.ravel(), design.width))
    factor = BlockFactor(equations)
    assert len(factor.singular) == design.width - np.linalg.matrix_rank(equations.design.dense())
    assert not factor.x[factor.singular].any()
    assert_like_dense(equations, factor)
    assert np.abs(equations.design.times(loose_motion(equations, factor))).max() < 1e-8


def test_other_weights_keep_the_plan_but_not_the_elimination(way):
    equations = system("mesh")
    reweighed = equations._replace(weights=Weights(equations.weights.p[::-1]))
    earlier = BlockFactor(equations)
    plan = earlier._plan
    assert not earlier.serves(reweighed)
    factor = BlockFactor(reweighed, earlier)
    assert factor._plan is plan
    assert_like_dense(reweighed, factor)
