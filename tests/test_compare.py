"""`geocalc compare` on simulated epochs."""

import numpy as np
import pytest
from simulation import Net, grid_net
from support import survey_of

from geocalc.engines.compare import compare
from geocalc.engines.options import Options
from geocalc.model.errors import GeocalcError
from geocalc.report.data import entries, plain


def compared(first, second):
    return plain(entries(compare(survey_of(first), survey_of(second), Options())))


def again(net, seed, moves=None, distances=True):
    """The book of the same sights, measured anew after some points have moved. Its `points` are as before."""
    rng = np.random.default_rng(seed + 1000)
    later = Net({name: place + (moves or {}).get(name, 0) for name, place in net.truth.items()}, net.fixed)
    for station, readings in net.sets:
        later.observe_set(station, list(readings), rng)
    for leg in net.distances if distances else ():
        later.observe_distance(*leg, rng)
    later.truth = net.truth
    return later.book()


@pytest.mark.parametrize("distances", [True, False])
@pytest.mark.parametrize("swapped", [False, True])
def test_moved_points_are_found_fixed_ones_too(distances, swapped):
    net, moves = grid_net(1), {"P0": 0.03 - 0.02j, "P6": 0.025j, "P9": -0.04}
    books = [net.book(), again(net, 1, moves, distances)]
    result = compared(*(books[::-1] if swapped else books))
    assert sorted(result["moved"]) == sorted(moves)
    for name, found in result["displacements"].items():
        move = moves.get(name, 0j) * (-1 if swapped else 1)
        assert abs(found["dx"] - move.real) < 4 * found["mx"]
        assert abs(found["dy"] - move.imag) < 4 * found["my"]


def test_a_block_that_slides_as_one_is_found():
    net = grid_net(2, side=5)
    moves = dict.fromkeys(["P18", "P19", "P23", "P24", "P13", "P14"], 0.03 + 0.02j)
    assert sorted(compared(net.book(), again(net, 2, moves))["moved"]) == sorted(moves)


def test_epochs_in_local_frames_of_their_own_are_joined():
    net = grid_net(3)
    net.fixed = []
    first = net.book()
    net.sets.reverse()
    result = compared(first, again(net, 3, {"P5": 0.03}))
    assert result["moved"] == ["P5"]
    assert np.hypot(result["displacements"]["P5"]["dx"], result["displacements"]["P5"]["dy"]) == pytest.approx(
        0.03, abs=0.005
    )


def test_the_statistics_follow_the_f_law_when_nothing_moves():
    results = [compared(net.book(), again(net, seed)) for seed in range(30) for net in [grid_net(seed, side=3)]]
    assert sum(bool(result["moved"]) for result in results) <= 4
    assert np.mean([result["congruence"]["all"]["statistic"] for result in results]) == pytest.approx(1, abs=0.2)
    assert {result["congruence"]["all"]["freedom"] for result in results} == {2 * 9 - 3}
    points = [point["statistic"] for result in results for point in result["displacements"].values()]
    assert np.mean(points) == pytest.approx(1, abs=0.2)


def test_a_bench_mark_that_sank_is_found():
    def book(sunk):
        heights = {"A": 10, "B": 11, "C": 12.5 - sunk, "D": 9, "E": 10.4}
        legs = ("AB", "BC", "CD", "DE", "EA", "AC", "BE")
        rows = "".join(f"  - {{from: {a}, to: {b}, dh: {heights[b] - heights[a]:.5f}, km: 0.2}}\n" for a, b in legs)
        return "points: {C: {z: 12.5, fixed: true}}\nsigma: {levelling: 1}\nlevelling:\n" + rows

    result = compared(book(0), book(0.012))
    assert result["moved"] == ["C"]
    assert {name: shift["dz"] for name, shift in result["displacements"].items()} == pytest.approx(
        {"A": 0, "B": 0, "C": -0.012, "D": 0, "E": 0}, abs=1e-9
    )


def test_a_polar_survey_rests_on_its_fixed_points_and_says_so():
    book = """
sigma: {direction: 2, distance: 1}
points: {A: {x: 0, y: 0, fixed: true}, B: {x: 200, y: 0, fixed: true}}
stations: {A: {sets: [{B: 0 0 0, P: 90 0 0, Q: 45 0 0}], distances: {P: %s, Q: 50}}}
"""
    result = compared(book % 100, book % 100.02)
    assert result["moved"] == ["P"]
    assert result["displacements"]["P"]["dy"] == pytest.approx(0.02)
    assert "taken as stable" in result["warnings"][0]


def test_epochs_with_nothing_in_common_are_refused():
    book = grid_net(4).book()
    with pytest.raises(GeocalcError, match="no point in common"):
        compared(book, book.replace("P", "Q"))
