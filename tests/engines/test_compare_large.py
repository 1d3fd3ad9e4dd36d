"""`geocalc compare` on a large net, where one elimination serves many choices of ties."""

import numpy as np
import pytest
from support import jobs, survey_of

from geocalc.adjustment.options import Options
from geocalc.engines.compare import compare, joint
from geocalc.engines.compare.differences import EpochDifferences
from geocalc.engines.compare.epochs import paired_epochs

NETS = [jobs.plane_net, jobs.triangulation, jobs.levelling_net, jobs.spatial_net, jobs.gnss_net]


@pytest.fixture
def eliminations(monkeypatch):
    made = []
    solve_step = joint.solve_step

    def counted(*arguments):
        made.append(1)
        return solve_step(*arguments)

    monkeypatch.setattr(joint, "solve_step", counted)
    return made


def paired(make):
    return paired_epochs(tuple(survey_of(make(1, 4, epoch=epoch).book()) for epoch in (0, 1)), Options())


def adjustment(pair, solver="auto"):
    return joint.JointAdjustment(pair, EpochDifferences(pair), solver)


def without(pair, points):
    tied = pair.compared.copy()
    tied[list(points)] = False
    return tied


def assert_same(found, expected, weights):
    """A tie's gap and cofactors are tiny, so they are compared in the measure of the tie."""
    scale = np.where(expected.tied, np.sqrt(weights)[:, None], 1e3)
    both = scale[:, :, None] * scale[:, None, :]
    assert found.rise == pytest.approx(expected.rise, abs=1e-3)
    assert found.values * scale == pytest.approx(expected.values * scale, rel=1e-4, abs=1e-4)
    assert found.blocks * both == pytest.approx(expected.blocks * both, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("solver", ["gauss", "blocks"])
@pytest.mark.parametrize("make", NETS)
def test_ties_that_are_let_go_and_taken_back_give_what_a_new_elimination_gives(make, solver, monkeypatch, eliminations):
    pair = paired(make)
    choices = [without(pair, points) for points in ([], [5], [5, 6, 9], [6, 10], [5, 10], [0])]
    choices.append(choices[-1] & [True, True, False] | choices[1])
    expected = [adjustment(pair, solver).gaps(tied) for tied in choices]
    monkeypatch.setattr(joint, "LARGE", 0)
    monkeypatch.setattr(joint, "MOST_AT_ONCE", 12)
    eliminations.clear()
    changing = adjustment(pair, solver)
    for tied, gaps in zip(choices, expected):
        assert_same(changing.gaps(tied), gaps, changing.tie_weights)
    assert len(eliminations) == 1


@pytest.mark.parametrize("make", NETS)
def test_a_few_marks_give_what_a_new_elimination_gives(make, monkeypatch):
    pair = paired(make)
    expected = adjustment(pair).gaps(pair.marked)
    monkeypatch.setattr(joint, "LARGE", 0)
    changing = adjustment(pair)
    assert_same(changing.gaps(pair.marked), expected, changing.tie_weights)


@pytest.mark.parametrize("free", [False, True])
def test_a_search_of_many_rounds_eliminates_once(free, eliminations):
    moves = {f"P{60 * k + 30}": [0.05 * 2**k, 0, 0] for k in range(5)}
    first = jobs.plane_net(1, 23, free=free)
    second = jobs.plane_net(1, 23, free=free, epoch=1, moves=moves)
    (part,) = compare(survey_of(first.book()), survey_of(second.book()), Options()).parts
    assert set(np.array(part.names)[part.moved]) >= set(moves)
    assert len(eliminations) == 1
