"""Levelling: the loops that the program finds, their tolerances, and the staff book."""

import re

import numpy as np
import pytest
from support import SAMPLES, adjusted, cli, refusal

from geocalc.geometry.figures.loops import find_paths
from geocalc.graph import spanning_forest

LOOP = """
points: {A: {z: 10, fixed: true}}
levelling:
  - {from: A, to: B, dh: 1.000, km: 1}
  - {from: C, to: B, dh: -2.000, km: 2}
  - {from: C, to: A, dh: -2.980, km: 1}
"""


@pytest.mark.parametrize("seed", range(30))
def test_the_loops_and_lines_are_complete_and_independent(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(3, 40)
    start, end = rng.integers(0, count, (2, rng.integers(count // 2, 2 * count)))
    start, end, anchored = start[start != end], end[start != end], rng.random(count) < 0.15
    paths = find_paths(start, end, anchored)
    incidence = np.zeros((len(start), count))
    incidence[np.arange(len(start)), start], incidence[np.arange(len(start)), end] = -1, 1
    conditions = np.zeros((len(paths), len(start)))
    for row, path in zip(conditions, paths):
        np.add.at(row, path.edges, path.signs)
        assert np.array_equal(
            incidence[path.edges] * np.array(path.signs)[:, None], np.diff(np.eye(count)[path.points], axis=0)
        )
        assert path.closed or anchored[[path.points[0], path.points[-1]]].all()
    redundancy = len(start) - np.linalg.matrix_rank(incidence[:, ~anchored])
    assert len(paths) == redundancy
    assert not paths or np.linalg.matrix_rank(conditions) == redundancy


def test_the_loops_of_a_grid_are_its_meshes():
    cells = np.arange(144).reshape(12, 12)
    start, end = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    assert [len(path.edges) for path in find_paths(start, end, np.zeros(144, bool))] == [4] * 121


def test_values_are_carried_along_a_long_shuffled_line():
    rng = np.random.default_rng(1)
    order, heights = rng.permutation(5000), rng.normal(size=5000)
    forest = spanning_forest(5000, order[:-1], order[1:], heights[order[1:]] - heights[order[:-1]])
    assert forest.value == pytest.approx(heights - heights[0])


def test_a_loop_shares_its_misclosure_by_length():
    result = adjusted(LOOP, "level")
    assert [row["v"] for row in result["observations"]] == pytest.approx([-0.005, 0.010, -0.005])
    assert result["summary"]["m0"] == pytest.approx(20 / 4**0.5)
    assert abs(result["checks"][0]["w"]) == pytest.approx(0.020)


@pytest.mark.parametrize(("flags", "status"), [((), 0), (("--tolerance", "9"), 3), (("--tolerance", "11"), 0)])
def test_a_loop_is_held_against_its_tolerance(flags, status):
    assert cli("level", "-", "--strict", *flags, input=LOOP).exit_code == status


def test_a_line_closes_on_its_bench_marks():
    book = "points: {A: {z: 10, fixed: true}, B: {z: 12, fixed: true}}\nlevelling: [{from: A, to: B, dh: 2.004}]"
    (check,) = adjusted(book, "level")["checks"]
    assert check["w"] == pytest.approx(0.004 if check["points"] == ["A", "B"] else -0.004)


def test_a_line_closes_on_weighted_bench_marks_with_their_errors():
    book = "points: {A: {z: 10, sigma: 2}, B: {z: 12, sigma: 6}}\nlevelling: [{from: A, to: B, dh: 2.03, sigma: 3}]"
    (check,) = adjusted(book, "level")["checks"]
    assert (abs(check["w"]), check["tolerance"], check["exceeded"]) == (pytest.approx(0.03), pytest.approx(0.021), True)


def test_the_error_of_1_km_does_not_hang_on_the_books_sigma():
    report = cli("level", "-", input=LOOP + "sigma: {levelling: 4}").stdout
    assert f"1 km levelled once is {20 / 4**0.5:.2f} mm" in report


def test_the_staff_book_shows_rise_fall_and_its_checks():
    report = cli("level", SAMPLES / "levelling.yaml").stdout
    total = (2.713 + 2.466 + 2.158) - (0.804 + 0.931 + 0.813)
    assert f"back - fore = {total:+.3f}; rise - fall = {total:+.3f}; last level - first = {total:+.3f}" in report


def test_level_leaves_the_plan_net_aside_and_says_so():
    result = adjusted(LOOP + "stations: {A: {distances: {B: 5}}}", "level")
    assert [row["kind"] for row in result["observations"]] == ["levelling"] * 3
    assert "1 distance" in result["warnings"][0]


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ("{from: A, to: B, forward: 1.501, back: 1.502}", "same sign"),
        ("{readings: [{point: A, fs: 1}, {point: B, bs: 1}]}", "no backsight before"),
        ("{readings: [{point: A, bs: 1}, {point: B, fs: 1, bs: 2}]}", "ends on a backsight"),
    ],
)
def test_a_faulty_levelling_is_refused(section, cause):
    assert cause in refusal(f"levelling: [{section}]", "level")


def staff_checks(*lines):
    text = "levelling:\n  - readings:\n" + "".join(f"      - {{{line}}}\n" for line in lines)
    said = cli("level", "-", input=text, columns=200).stdout
    return [re.findall(r"= ([-+][\d.]+\d)", line) for line in said.splitlines() if line.startswith("Check:")]


def test_a_staff_book_may_end_on_an_intermediate_sight():
    lines = ("point: A, bs: 1.52", "point: T, fs: 1.1, bs: 1.5", "point: P, is: 0.5", "point: Q, is: 0.7")
    assert staff_checks(*lines) == [["+1.220"] * 3]


def test_each_run_of_a_staff_book_has_its_own_check():
    lines = ("point: A, bs: 1.5", "point: B, fs: 1.1", "point: A, bs: 1.0", "point: C, fs: 1.7")
    assert staff_checks(*lines) == [["+0.400"] * 3, ["-0.700"] * 3]


def test_a_double_runs_weight_counts_in_the_error_of_1_km():
    """Four times the weight is the same as a quarter of the length: sqrt(4 x 2^2 / 2)."""
    text = "levelling: [{from: A, to: B, forward: 1.001, back: -0.999, km: 1, weight: 4}]"
    assert adjusted(text, "level")["double_runs"]["m_km_single"] == pytest.approx(8**0.5)


@pytest.mark.parametrize("given", ["fixed: true", "sigma: 5"])
def test_a_loop_runs_as_the_book_does_in_both_tables(given):
    result = adjusted(LOOP.replace("fixed: true", given), "level", method="conditions")
    for (loop,) in (result["checks"], result["conditions"]):
        assert (loop["points"], loop["w"]) == (["A", "B", "C", "A"], pytest.approx(0.020))
