"""The usual mistakes, planted in everyday jobs without approximate coordinates."""

from functools import partial

import numpy as np
import pytest
from support import SAMPLES, adjusted, cli, jobs


def places(job, spoilt):
    """The lines of what was spoilt, or the names of fixed points."""
    job.book()
    return {one if isinstance(one, str) else one.line for one in spoilt}


def named(suspects):
    return {one.get("point") or one["line"] for one in suspects}


def said(book, *words):
    return " ".join(cli("net", "-", "--brief", *words, input=book).stdout.split())


@pytest.mark.parametrize(
    ("make", "plant", "cause"),
    [
        (jobs.triangulation, jobs.swapped_targets, "swapped-targets"),
        (jobs.spatial_net, jobs.wrong_name, "wrong-name"),
        (jobs.spatial_net, jobs.whole_degree, "whole-degree"),
        (jobs.spatial_net, jobs.wrong_target_height, "wrong-target-height"),
        (jobs.spatial_net, jobs.reversed_sign, "reversed-sign"),
        (jobs.traverse, jobs.wrong_name, "wrong-name"),
        (partial(jobs.traverse, angles=True), jobs.wrong_face, "wrong-face"),
        (partial(jobs.traverse, angles=True), jobs.transposed_digits, "transposed-digits"),
        (jobs.levelling_net, jobs.wrong_name, "wrong-name"),
        (jobs.levelling_net, jobs.moved_point, "moved-point"),
        (jobs.gnss_net, jobs.reversed_sign, "reversed-sign"),
    ],
)
def test_a_mistake_is_set_aside_with_its_cause(make, plant, cause):
    job = make(1, unit="dms")
    spoilt = places(job, plant(job))
    result = adjusted(job.book(), robust=True)
    assert named(result["suspects"]) == spoilt
    assert {one["cause"] for one in result["suspects"]} == {cause}
    assert job.largest_error(result) < 0.06


def test_a_fixed_point_that_is_out_by_a_whole_side_is_the_only_suspect():
    job = jobs.spatial_net(0)
    moved = jobs.moved_point(job, 90)
    (suspect,) = adjusted(job.book())["suspects"]
    assert ([suspect["point"]], suspect["estimate"]) == (moved, pytest.approx(90, abs=0.01))


def test_a_swap_in_a_set_of_three_has_its_true_size():
    job = jobs.triangulation(0)
    one, other = jobs.swapped_targets(job)
    assert sum(entry.setup == one.setup for entry in job.entries) == 3
    first, second = adjusted(job.book())["suspects"]
    angle = abs((one.value - other.value + 200) % 400 - 200) * 1e4
    assert (first["cause"], second["cause"]) == ("swapped-targets",) * 2
    assert sorted([first["estimate"], second["estimate"]]) == pytest.approx([-angle, angle], abs=30)


def test_a_zenith_angle_is_not_blamed_on_a_height_that_its_slope_distance_denies():
    job = jobs.spatial_net(1)
    max(job.of("zenith"), key=lambda entry: abs(entry.value - 100)).value += 0.3217
    assert [one["cause"] for one in adjusted(job.book())["suspects"]] == [None]


def test_a_transposition_may_put_a_zero_in_front():
    job = jobs.plane_net(2, side=5)
    entry = next(entry for entry in job.of("distance") if 300 < entry.value < 310)
    true, entry.value = entry.value, entry.value - 270
    assert f"transposed: {true:.4f}".rstrip("0") in said(job.book())


def test_a_wrong_antenna_height_is_one_mistake_in_three_components():
    latitude, longitude = np.radians([52.38, 9.78])
    up = np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)
    true, spelling = np.array([-1122.3478, 3952.5513, 344.7128]), "dx: {:.4f}, dy: {:.4f}, dz: {:.4f}"
    book = (
        (SAMPLES / "gnss.yaml").read_text().replace(spelling.format(*true), spelling.format(*true + 0.2 * np.array(up)))
    )
    result = adjusted(book, robust=True)
    (suspect,) = result["suspects"]
    assert [suspect[key] for key in ("kind", "from", "to", "cause")] == ["rise", "Base", "East", "wrong-target-height"]
    assert suspect["estimate"] == pytest.approx(0.2, abs=3 * suspect["m"])
    assert result["summary"]["observations"] == 12


def test_mistakes_that_hide_each_other_are_named_without_robust():
    book = (SAMPLES / "gnss.yaml").read_text().replace("from: North, to: East", "from: East, to: North")
    found = adjusted(book)["suspects"]
    assert [(one["from"], one["to"], one["cause"]) for one in found] == [("East", "North", "reversed-sign")] * 3


@pytest.mark.parametrize("seed", range(1, 7))
def test_a_traverse_locates_two_mistakes_but_not_three(seed):
    job = jobs.traverse(seed, stations=4, angles=True)
    job.entries = [entry for entry in job.entries if entry.kind == "angle" or entry.start < entry.end]
    spoilt = job.of("angle")[1::2]
    spoilt[0].value += 17.31
    spoilt[1].value += 45.7
    assert named(adjusted(job.book())["suspects"]) == places(job, spoilt)
    job.of("distance")[0].value += 31.4
    text = said(job.book())
    assert "too few checks to locate them" in text and "Suspect:" not in text


def test_a_distant_target_that_moved_is_out_by_at_least_what_shows():
    job = jobs.traverse(1, stations=4)
    job.set_up("T4", direction=["T3", "T5"])
    job.given["T5"] += [3, 4, 0]
    text = said(job.book(), "--robust")
    assert "the fixed point T5, line 7, is at least" in text and "No observation uses" not in text


def test_two_fixed_points_with_each_others_coordinates():
    job = jobs.plane_net(1, side=3)
    job.given["P0"], job.given["P2"] = job.given["P2"], job.given["P0"]
    assert "the other half may as well be the wrong ones" in said(job.book())
    job.given["P7"] = job.truth["P7"]
    found = adjusted(job.book())["suspects"]
    assert {(one.get("point"), one["cause"]) for one in found} == {("P0", "wrong-name"), ("P2", "wrong-name")}


def test_a_fixed_point_with_its_coordinates_exchanged():
    job = jobs.plane_net(1, side=3)
    job.given["P2"] = job.given["P2"][[1, 0, 2]]
    assert "It fits with its two coordinates exchanged" in said(job.book())


def test_a_mistyped_target_that_makes_a_new_point_is_noticed():
    job = jobs.plane_net(1, side=3)
    assert "lies on" not in said(job.book())
    for entry in job.entries:
        entry.end = "P55" if (entry.start, entry.end) == ("P4", "P5") else entry.end
    assert "P55 lies on P5." in said(job.book())


def test_a_gross_mistake_is_told_where_neither_sigmas_nor_checks_can_locate_it():
    job = jobs.resection(1, rays=4, sigmas="")
    assert "gross mistake" not in said(job.book())
    job.entries[1].value += 1
    assert "There is a gross mistake, with too few checks" in said(job.book())


def test_three_wrong_vectors_do_not_hide_each_other():
    job = jobs.gnss_net(103006)
    spoilt = jobs.gross(job, 3)
    assert named(adjusted(job.book())["suspects"]) == places(job, spoilt)
