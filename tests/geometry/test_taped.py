"""Grids of pegs that are only taped: held taut by their corners, or refused where they can fold."""

import re

import numpy as np
import pytest
from support import adjusted, refusal, survey_of
from support.pegs import corners, peg, taped_grid

from geocalc.geometry.approximate.links import LinkGraph
from geocalc.geometry.approximate.passes import place
from geocalc.geometry.approximate.stays import Pull, hinges_of, triangles_of
from geocalc.geometry.approximate.ties import Ties

SHAPES = [
    (3, 3, "falling", 0.0),
    (5, 8, "both", 0.0),
    (5, 8, "both", 0.03),
    (6, 5, "mixed", 0.0),
    (2, 25, "rising", 0.0),
    (2, 25, "both", 3.0),
]


def largest_error(site, **options):
    points = adjusted(site.book(), **options)["points"]
    return max(abs(complex(point["x"], point["y"]) - site.plan[name]) for name, point in points.items())


@pytest.mark.parametrize(("rows", "columns", "diagonals", "jitter"), SHAPES)
def test_four_corners_hold_a_grid(rows, columns, diagonals, jitter):
    site = taped_grid(rows, columns, diagonals, jitter)
    site.fix(*corners(rows, columns))
    assert largest_error(site) < 0.1


@pytest.mark.parametrize(("rows", "columns", "diagonals", "jitter"), SHAPES)
def test_two_corners_leave_two_solutions_of_which_both_fit(rows, columns, diagonals, jitter):
    site = taped_grid(rows, columns, diagonals, jitter)
    first, second = corners(rows, columns)[:2]
    site.fix(first, second)
    message = refusal(site.book()).splitlines()[0]
    name = re.search(r"(\w+) has a twofold solution", message)[1]
    twins = [complex(float(x), float(y)) for x, y in re.findall(r"x ([\d.]+), y ([\d.]+)", message)]
    assert min(abs(twin - site.plan[name]) for twin in twins) < 0.1 < abs(twins[0] - twins[1])


@pytest.mark.parametrize("diagonals", ["both", "falling"])
def test_three_corners_do_where_no_row_cuts_off_the_fourth(diagonals):
    site = taped_grid(6, 6, diagonals)
    site.fix(*corners(6, 6)[:3])
    assert largest_error(site) < 0.1


def test_a_free_corner_folds_over_its_diagonal():
    site = taped_grid(4, 6, "rising")
    site.fix(*corners(4, 6)[:3])
    assert "twofold" in refusal(site.book())


def test_a_row_beyond_the_fixed_points_folds_and_may_be_skipped():
    site = taped_grid(5, 6)
    site.fix(*corners(4, 6))
    assert "twofold" in refusal(site.book())
    assert set(site.plan) - set(adjusted(site.book(), skip_undetermined=True)["points"]) == {
        peg(4, k) for k in range(6)
    }


@pytest.mark.parametrize("fixed", [0, 2])
def test_rough_corners_choose(fixed):
    site = taped_grid(4, 7, "falling")
    for name in corners(4, 7):
        site.rough(name, 3)
    site.fix(*corners(4, 7)[:fixed])
    assert largest_error(site) < (0.1 if fixed else 8)  # a free net lies where its rough points do


def test_corners_that_a_total_station_places_hold_it_too():
    site = taped_grid(5, 6)
    site.points(fixed="true", S=-70 + 30j, T=-90 + 200j)
    site.polar("S", ["T", *corners(5, 6)])
    assert largest_error(site) < 0.1


def test_a_wrong_tape_is_set_aside():
    site = taped_grid(5, 6)
    site.fix(*corners(5, 6))
    site.sights[peg(2, 2), "distances"][peg(2, 3)] -= 1.0
    assert largest_error(site, robust=True) < 0.1


def test_the_work_grows_only_with_the_pegs():
    efforts = []
    for side in (6, 14):
        site = taped_grid(side, side)
        site.fix(*corners(side, side))
        survey = survey_of(site.book())
        graph, given = LinkGraph(survey), survey.points.given
        place(graph, given, np.full(given.shape, np.nan), np.tile([True, True, False], (len(given), 1)), True)
        efforts.append(graph.tally.effort / side**2)
    assert efforts[1] <= 1.5 * efforts[0]


@pytest.mark.parametrize("seed", range(8))
def test_a_stay_is_true_even_in_a_net_that_lies_folded(seed):
    """The tapes of a grid, between pegs that lie anywhere."""
    site = taped_grid(4, 5, "mixed", jitter=4.0 * (1 + seed), seed=seed)
    site.fix(*corners(4, 5))
    survey = survey_of(site.book())
    truth = np.array([site.plan[name] for name in survey.points.names])
    ties = Ties(LinkGraph(survey))
    triangles = triangles_of(ties, list(range(len(truth))))
    stays = Pull(ties, triangles, survey.points.given[:, :2] @ [1, 1j]).stays(hinges_of(ties, triangles))
    assert stays.value == pytest.approx(np.abs(truth[stays.end] - truth[stays.start]), abs=0.1)
