"""`geocalc compare` on simulated epochs."""

import numpy as np
import pytest
from support import cli, jobs, survey_of
from support.simulation import Net, grid_net

from geocalc.adjustment.options import Options
from geocalc.engines.compare import compare
from geocalc.model.errors import GeocalcError
from geocalc.report.media.json import entries, plain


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
        marks = "A: {z: 10, fixed: true}, C: {z: 12.5, fixed: true}, D: {z: 9, fixed: true}"
        rows = "".join(f"  - {{from: {a}, to: {b}, dh: {heights[b] - heights[a]:.5f}, km: 0.2}}\n" for a, b in legs)
        return f"points: {{{marks}}}\nsigma: {{levelling: 1}}\nlevelling:\n{rows}"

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


@pytest.mark.parametrize("free", [False, True])
@pytest.mark.parametrize("make", [jobs.levelling_net, jobs.spatial_net, jobs.gnss_net])
def test_in_height_and_in_space_the_statistics_keep_their_law_and_a_sinking_is_found(make, free):
    first = make(1, 3, free=free).book()
    results = [compared(make(1, 3, free=free, epoch=k).book(), make(1, 3, epoch=k + 9).book()) for k in range(8)]
    assert sum(bool(result["moved"]) for result in results) <= 1
    assert np.mean([result["congruence"]["all"]["statistic"] for result in results]) == pytest.approx(1, abs=0.45)
    result = compared(first, make(1, 3, free=free, epoch=1, moves={"P2": [0, 0, -0.04]}).book())
    shift = result["displacements"]["P2"]
    assert (result["moved"], shift["dz"]) == (["P2"], pytest.approx(-0.04, abs=3.5 * shift["mz"]))


@pytest.mark.parametrize("order", [1, -1])
def test_a_levelling_is_compared_with_the_heights_of_a_spatial_net(order):
    spatial, levelled = jobs.spatial_net(1), jobs.spatial_net(1, epoch=1, moves={"P4": [0, 0, 0.02]})
    levelled.entries = []
    for k in range(9):
        levelled.level(f"P{k}", f"P{(k + 1) % 9}")
    result = compared(*[spatial.book(), levelled.book()][::order])
    assert result["moved"] == ["P4"]
    assert result["displacements"]["P4"]["dz"] == pytest.approx(0.02 * order, abs=0.003)


def test_a_mistake_in_one_epoch_is_named_and_fails_the_verdict(tmp_path):
    later = jobs.plane_net(1, 3, epoch=1)
    (entry,) = jobs.whole_degree(later)
    (tmp_path / "first.yaml").write_text(jobs.plane_net(1, 3).book())
    done = cli("compare", tmp_path / "first.yaml", "-", "--strict", input=later.book())
    text = " ".join(done.stdout.split())
    assert done.exit_code == 3 and "Verdict: failed. There is a likely mistake in <stdin>" in text
    assert f"from {entry.start} to {entry.end}, line {entry.line}" in text


def test_a_change_of_scale_is_told():
    later = jobs.plane_net(1, epoch=1)
    for entry in later.of("distance"):
        entry.value *= 1 + 40e-6
    (warning,) = compared(jobs.plane_net(1).book(), later.book())["warnings"]
    assert float(warning.partition("one of scale, by ")[2].split()[0]) == pytest.approx(40, abs=4)


def test_with_little_redundancy_the_stated_sigmas_keep_the_test_sharp():
    """From the m0 of two degrees of freedom, the limit of F would be near 60, and 8 mm would pass."""
    legs = "levelling: [{from: A, to: B, dh: %s}, {from: B, to: C, dh: %s}, {from: C, to: A, dh: -2.002}]"
    assert compared(*(f"sigma: {{levelling: 1}}\n{legs % dh}" for dh in ((1, 1), (1.008, 0.992))))["moved"] == ["B"]


def test_what_the_first_book_includes_is_not_overwritten(tmp_path):
    book = jobs.levelling_net(1).book()
    (tmp_path / "part.txt").write_text(book)
    (tmp_path / "first.yaml").write_text("include: [part.txt]\n")
    done = cli("compare", tmp_path / "first.yaml", "-", "-o", tmp_path / "part.txt", input=book)
    assert done.exit_code == 1 and "is an input" in done.stderr
    assert (tmp_path / "part.txt").read_text() == book
