"""`geocalc check` on simulated books: planted mistakes show at their size, and sound books pass."""

import numpy as np
import pytest
from support import CASES, SAMPLES, adjusted, jobs
from support.simulation import Net, grid_net


def checks(book, kind):
    return [check for check in adjusted(book, "check")["checks"] if check["kind"] == kind]


def traverse(noise=0.0, seed=1, backsights=True):
    rng = np.random.default_rng(seed)
    names = ["R", "A", "1", "2", "3", "B", "S"]
    net = Net(dict(zip(names, [900j, 0, 200 + 60j, 390 - 40j, 610 + 30j, 800, 900 + 700j])), ["R", "A", "B", "S"])
    for back, at, ahead in zip(names, names[1:], names[2:]):
        net.observe_set(at, [name for name in (back, ahead) if backsights or name not in "RS"], rng, noise)
        if ahead != "S":
            net.observe_distance(at, ahead, rng, noise)
    return net


def test_a_wrong_angle_shows_in_bearing_and_swings_the_end():
    net = traverse()
    net.sets[2][1]["3"] += 0.05
    (angular,), (linear,) = checks(net.book(), "traverse-angle"), checks(net.book(), "traverse")
    assert abs(angular["w"]) == pytest.approx(500, abs=1e-3)
    lever = abs(net.truth[linear["points"][-1]] - net.truth["2"])
    assert linear["w"] == pytest.approx(lever * 0.05 * np.pi / 200, rel=1e-5)
    assert angular["exceeded"] and linear["exceeded"]


def test_a_traverse_without_orientation_closes_in_length():
    net = traverse(backsights=False)
    net.distances = {leg: length * 1.001 for leg, length in net.distances.items()}
    assert checks(net.book(), "traverse-angle") == []
    assert checks(net.book(), "traverse")[0]["w"] == pytest.approx(0.8, abs=1e-6)


@pytest.mark.parametrize("kind", ["traverse", "traverse-angle"])
def test_the_tolerance_of_a_traverse_is_three_of_its_true_mean_errors(kind):
    found = [checks(traverse(1.0, seed).book(), kind)[0] for seed in range(150)]
    assert np.sqrt(np.mean([(3 * check["w"] / check["tolerance"]) ** 2 for check in found])) == pytest.approx(
        1, abs=0.17
    )


def test_sound_nets_seldom_fail():
    failed = [
        any(check["exceeded"] for check in adjusted(grid_net(seed).book(), "check")["checks"]) for seed in range(30)
    ]
    assert sum(failed) <= 5


def test_triangles_close_as_jordan_prints_them():
    found = checks((CASES / "net" / "hannover.yaml").read_text(encoding="utf-8"), "triangle")
    assert sorted(check["w"] for check in found) == pytest.approx(
        [-2.76, -2.36, -1.02, -0.76, 2.22, 2.30, 4.30], abs=0.006
    )


def test_a_wrong_face_reading_stands_out_from_the_collimation():
    book = """
sigma: {direction: 1}
stations:
  A:
    sets: [{B: [0 0 20, 180 0 0], C: [40 0 20, 220 0 0], D: [90 0 50, 270 0 0], E: [95 0 20, 275 0 0]}]
"""
    assert [(check["points"][1], round(check["w"])) for check in checks(book, "faces") if check["exceeded"]] == [
        ("D", 30)
    ]


def test_a_wrong_target_height_shows_between_the_two_ways():
    sight = (
        "{instrument_height: 1.5, slopes: {%s: {value: 100, target_height: %s}},"
        " zeniths: {%s: {value: %s, target_height: %s}}}"
    )
    book = f"stations:\n  A: {sight % ('B', 1.5, 'B', '80 0 0', 1.5)}\n  B: {sight % ('A', 1.3, 'A', '100 0 0', 1.3)}"
    assert checks(book, "heights")[0]["w"] == pytest.approx(0.2)


def test_a_book_that_determines_nothing_can_still_be_checked():
    book = "sigma: {direction: 2}\nstations: {A: {sets: [{B: 0 0 0, C: 50 0 0}, {B: 90 0 0, C: 140 1 0}]}}"
    assert [abs(check["w"]) for check in checks(book, "sets")] == pytest.approx([15, 15])


def test_vectors_close_round_their_loops():
    legs = [("A", "B", 10, 0), ("B", "C", 0, 10), ("A", "C", 10.03, 10)]
    book = "vectors:\n" + "".join(f"  - {{from: {a}, to: {b}, dx: {x}, dy: {y}, sigma: 2}}\n" for a, b, x, y in legs)
    assert [abs(checks(book, kind)[0]["w"]) for kind in ("loop-dx", "loop-dy")] == pytest.approx([0.03, 0])


@pytest.mark.parametrize("kind", ["sets", "repeats", "zenith-repeats", "heights", "traverse-height"])
def test_misclosures_scatter_as_their_tolerances_suppose(kind):
    ratios = []
    for seed in range(12):
        job = jobs.spatial_net(seed, side=2)
        if "height" not in kind:
            job.set_up("P0", direction=["P1", "P2", "P3"], slope=["P1", "P2", "P3"], zenith=["P1", "P2", "P3"])
        job.given, job.sigmas = {}, "sigma: {direction: 3, distance: 2}"
        found = adjusted(job.book(), "check", confidence=0.5)["checks"]  # so low that the factor stays 3
        ratios += [3 * check["w"] / check["tolerance"] for check in found if check["kind"] == kind]
    assert len(ratios) >= 36
    assert np.sqrt(np.mean(np.square(ratios))) == pytest.approx(1, abs=0.3)


def test_one_bad_reading_among_those_of_a_distance_shows():
    book = "sigma: {distance: 1}\nstations: {A: {distances: {B: [100.001, 100.031, 100.001]}}}"
    ((w, exceeded),) = [(check["w"], check["exceeded"]) for check in checks(book, "repeats")]
    assert (w, exceeded) == (pytest.approx(0.02), True)


def test_trigonometric_heights_close_between_fixed_points():
    job = jobs.traverse(1, stations=4, noise=dict.fromkeys(["slope", "zenith"], 0))
    job.truth = {name: place + np.array([0, 0, 3 * k]) for k, (name, place) in enumerate(job.truth.items())}
    job.given, job.entries = {name: job.truth[name] for name in ("T1", "T4")}, []
    for station, target in (("T1", "T2"), ("T3", "T2"), ("T3", "T4")):
        job.set_up(station, slope=[target], zenith=[target])
    job.entries[-1].height = job.entries[-2].height = jobs.POLE + 0.5
    (check,) = checks(job.book(), "traverse-height")
    assert (abs(check["w"]), check["exceeded"]) == (pytest.approx(0.5, abs=2e-4), True)


def test_geocentric_vectors_close_on_a_map_grid():
    book = (SAMPLES / "gnss.yaml").read_text().replace("dx: 1655.1824", "dx: 1655.2824")
    assert {check["kind"] for check in adjusted(book, "check")["checks"] if check["exceeded"]} == {"loop-gx"}
