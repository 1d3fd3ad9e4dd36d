"""The laws and the test statistics, against scipy, against adjustments made again, and against simulation."""

import numpy as np
import pytest
from scipy import stats

from geocalc.lsq import distributions
from geocalc.lsq.adjustment import Layout, Linearisation, adjust
from geocalc.lsq.alternatives import Groups, principal_axes
from geocalc.lsq.analysis import Criteria, limits, row_tests
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.snooping import snoop
from geocalc.lsq.weights import Weights

KNOWN, UNKNOWN = Criteria(1.0, 0.95), Criteria(None, 0.95)


class Linear:
    """A random linear model whose first nine rows are correlated in threes."""

    def __init__(self, seed, rows=30, unknowns=8):
        self.rng = rng = np.random.default_rng(seed)
        self.a, sigma = rng.normal(size=(rows, unknowns)), rng.uniform(0.5, 2, rows)
        block = np.array([[1, 0.8, -0.4], [0.8, 1, -0.3], [-0.4, -0.3, 1]])
        correlation = np.eye(rows)
        correlation[:9, :9] = np.kron(np.eye(3), block)
        self.covariance = correlation * np.outer(sigma, sigma)
        weights = Weights(sigma**-2.0, [(np.arange(k, k + 3), block) for k in (0, 3, 6)])
        self.layout = Layout(np.ones(rows, bool), np.zeros(rows, bool), weights, np.full(unknowns, np.inf))
        self.observed = self.noise()

    def noise(self, *count):
        return self.rng.multivariate_normal(np.zeros(len(self.a)), self.covariance, *count)

    def linearise(self, x):
        return Linearisation(SparseRows.of_dense(self.a), self.a @ x - self.observed)

    def refitted(self, rows):
        """x and [pvv] without these rows, by numpy alone."""
        kept = np.setdiff1d(np.arange(len(self.a)), rows)
        root = np.linalg.cholesky(self.covariance[np.ix_(kept, kept)])
        x, pvv, *_ = np.linalg.lstsq(np.linalg.solve(root, self.a[kept]), np.linalg.solve(root, self.observed[kept]))
        return x, pvv[0]

    def simulated(self, observed):
        """The row tests of many samples at once, one to a line; and their m0."""
        p = np.linalg.inv(self.covariance)
        v = observed @ (self.a @ np.linalg.solve(self.a.T @ p @ self.a, self.a.T @ p)).T - observed
        m0 = np.sqrt((v @ p * v).sum(axis=1) / (self.a.shape[0] - self.a.shape[1]))
        return row_tests(adjust(self))._replace(weighted_v=v @ p), m0


@pytest.mark.parametrize("second", [1, 2, 7, 120, 10**4, 3 * 10**6])
@pytest.mark.parametrize("first", [1, 2, 3, 40])
def test_fishers_law_is_scipys(first, second):
    for value in (0.01, 0.8, 1.3, 3.0, 17.0, 40.0):
        assert distributions.fisher_above(value, first, second) == pytest.approx(
            stats.f.sf(value, first, second), rel=1e-6, abs=1e-200
        )
    limit = distributions.fisher_limit(1e-5, first, second)
    assert stats.f.sf(limit, first, second) == pytest.approx(1e-5, rel=1e-5)


def test_the_other_laws_are_scipys():
    for chance in (0.3, 0.05, 1e-9):
        assert distributions.normal_limit(chance) == pytest.approx(stats.norm.isf(chance / 2))
        for freedom in (1, 5, 10**6):
            assert distributions.chi_square_limit(chance, freedom) == pytest.approx(stats.chi2.isf(chance, freedom))
    assert distributions.ellipse_factor(0.95, None) ** 2 == pytest.approx(stats.chi2.ppf(0.95, 2))
    assert distributions.ellipse_factor(0.99, 7) ** 2 == pytest.approx(2 * stats.f.ppf(0.99, 2, 7))


def test_w_is_standard_normal_and_tau_keeps_its_limit_among_correlated_rows():
    model = Linear(1)
    tests, m0 = model.simulated(model.noise(40_000))
    assert tests.values(1.0).std(axis=0) == pytest.approx(1, abs=0.015)
    for criteria, values in ((KNOWN, tests.values(1.0)), (UNKNOWN, tests.values(1.0) / m0[:, None])):
        alarms = (np.abs(values) > limits(criteria, 30, 22).test).any(axis=1)
        assert 0.007 < alarms.mean() < 0.0115


@pytest.mark.parametrize("row", [1, 20])
def test_the_detectable_mistake_is_found_four_times_in_five(row):
    model, limit = Linear(2), limits(KNOWN, 30, 22).mistake
    observed = model.noise(10_000)
    observed[:, row] += row_tests(adjust(model)).detectable(1.0, limit)[row]
    tests, _ = model.simulated(observed)
    assert (np.abs(tests.values(1.0)[:, row]) > limit).mean() == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize("criteria", [KNOWN, UNKNOWN])
def test_findings_are_those_of_the_adjustment_without_them(criteria):
    model = Linear(3)
    model.observed[[4, 12, 25]] += [30, -1e6, 400]
    found = snoop(adjust(model), criteria)
    assert [one.row for one in found] == [12, 25, 4]
    for count, one in enumerate(found, 1):
        assert one.pvv == pytest.approx(model.refitted([12, 25, 4][:count])[1], rel=1e-7)
        assert one.redundancy == 22 - count
    misfit = model.observed - model.a @ model.refitted([12, 25, 4])[0]
    assert [one.mistake[0] for one in found[:2]] == pytest.approx(misfit[[12, 25]])


def test_mistakes_of_one_size_do_not_hide_each_other():
    model = Linear(4, rows=40, unknowns=4)
    rows = [10, 15, 20, 25, 30]
    model.observed[rows] += 60 * np.sqrt(model.covariance.diagonal()[rows])
    assert sorted(one.row for one in snoop(adjust(model), UNKNOWN)) == rows


def test_a_group_is_preferred_to_its_many_rows():
    model = Linear(5)
    columns = np.zeros((4, 30))
    columns[:2, 5:13], columns[2:, 18:24] = model.rng.normal(size=(2, 8)), model.rng.normal(size=(2, 6))
    model.observed += np.array([40, -25]) @ columns[:2]
    (found,) = snoop(adjust(model), KNOWN, groups=Groups(SparseRows.of_dense(columns), np.ones(2), 2))
    model.a = np.column_stack([model.a, columns[:2].T])
    x, pvv = model.refitted([])
    assert (found.row, found.group, found.rank) == (-1, 0, 2)
    assert [*found.mistake, found.pvv] == pytest.approx([*x[-2:], pvv])


@pytest.mark.parametrize(("criteria", "factor"), [(KNOWN, 1), (KNOWN, 4), (UNKNOWN, 4)])
def test_sound_rows_are_seldom_suspected_whatever_their_scale(criteria, factor):
    model, alarms = Linear(6), 0
    for _ in range(150):
        model.observed = factor * model.noise()
        alarms += bool(snoop(adjust(model), criteria))
    assert alarms <= 5  # 1.5 are expected


def test_principal_axes_are_those_of_lapack():
    roots = np.random.default_rng(0).normal(size=(50, 2, 2))
    special = [np.zeros((2, 2)), np.eye(2), np.diag([3.0, 0.0]), np.diag([0.0, 3.0]), np.ones((2, 2))]
    blocks = np.concatenate([roots @ roots.transpose(0, 2, 1), special])
    weights, axes = principal_axes(blocks)
    assert weights == pytest.approx(np.linalg.eigvalsh(blocks), abs=1e-12)
    assert (axes * weights[:, None, :]) @ axes.transpose(0, 2, 1) == pytest.approx(blocks, abs=1e-12)
