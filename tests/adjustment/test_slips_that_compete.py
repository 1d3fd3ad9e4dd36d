"""One slip that spoils many readings is named as one, and a result that a rival would change is not passed.

The jobs are free of noise, so that each figure can be held against the truth without a lucky seed.
"""

import re
from functools import partial

import numpy as np
import pytest
from support import adjusted, cli, jobs
from support.jobs import INSTRUMENT, POLE, levelling_net, plane_net, spatial_net, spatial_traverse, traverse

from geocalc.model.errors import GeocalcError

EXACT = dict.fromkeys(("direction", "angle", "distance", "slope", "zenith", "levelling"), 0)
CLOSE = 5e-4  # metres: the books are rounded to a tenth of a millimetre


def at(job, station, *kinds):
    return [entry for entry in job.of(*kinds) if entry.start == station]


def only_suspect(job, **options):
    result = adjusted(job.book(), robust=True, **options)
    (suspect,) = result["suspects"]
    return suspect, result


@pytest.mark.parametrize("solver", ["gauss", "blocks"])
@pytest.mark.parametrize("booked", [0.0, 1.57, 1.85])
@pytest.mark.parametrize(("make", "station"), [(spatial_net, "P4"), (spatial_traverse, "T3")])
def test_an_instrument_height_is_one_slip(make, station, booked, solver):
    job = make(1, noise=EXACT)
    for entry in at(job, station, "direction", "slope", "zenith"):
        entry.instrument = booked
    suspect, result = only_suspect(job, solver=solver)
    assert (suspect["cause"], suspect["kind"], suspect["from"]) == ("wrong-instrument-height", "zenith", station)
    assert suspect["slip"]["amount"] == pytest.approx(booked - INSTRUMENT, abs=CLOSE)
    assert not suspect["inseparable"]
    assert all(row.get("use", True) for row in result["observations"])
    assert job.largest_error(result) < CLOSE


def test_a_tripod_with_a_height_of_its_own_may_be_the_targets_as_well():
    """One taping serves both sights to the tripod, so each story needs one slip. They differ by the whole 0.3 m."""
    job = spatial_traverse(2, noise=EXACT)
    job.truth["T3"] = job.truth["T3"] + [0, 0, -0.111]
    for entry in job.of("slope", "zenith"):
        entry.height = POLE + 0.111 * (entry.end == "T3")
    for entry in at(job, "T3", "direction", "slope", "zenith"):
        entry.instrument = INSTRUMENT + 0.111 + 0.3
    suspect, result = only_suspect(job)
    (rival,) = suspect["inseparable"]
    assert (suspect["cause"], rival["cause"]) == ("wrong-instrument-height", "wrong-target-height")
    assert rival["difference"] == {"point": "T3", "length": pytest.approx(0.3, abs=CLOSE), "matters": True}
    assert result["verdict"]["outcome"] == "ambiguous"
    assert job.largest_error(result) < CLOSE


def test_a_cause_is_not_named_against_one_of_its_readings():
    job = spatial_net(3, noise=EXACT)
    for entry in at(job, "P4", "slope", "zenith"):
        entry.height = POLE + 0.2 * (entry.end != "P0")
    result = adjusted(job.book(), robust=True)
    assert "wrong-instrument-height" not in [suspect["cause"] for suspect in result["suspects"]]
    assert result["verdict"]["outcome"] == "ambiguous"


@pytest.mark.parametrize(
    ("make", "plant", "cause"),
    [
        (plane_net, jobs.prism_constant, "prism-constant"),
        (plane_net, partial(jobs.prism_constant, setup=True), "prism-constant"),
        (plane_net, jobs.wrong_scale, "wrong-scale"),
        (spatial_net, jobs.wrong_scale, "wrong-scale"),
        (spatial_net, jobs.unnamed_grid, "wrong-scale"),
        (spatial_net, jobs.wrong_pole, "wrong-target-height"),
        (spatial_net, jobs.index_error, "index-error"),
        (spatial_traverse, jobs.in_feet, "wrong-unit"),
        (spatial_traverse, jobs.exchanged_sights, "swapped-targets"),
        (traverse, jobs.exchanged_sights, "swapped-targets"),
        (plane_net, jobs.miscentred, "wrong-centring"),
        (partial(spatial_traverse, legs=(300, 1500)), jobs.bent_sights, "wrong-refraction"),
    ],
)
def test_a_slip_is_one_suspect_and_the_control_stays(make, plant, cause):
    job = make(4, noise=EXACT)
    plant(job)
    suspect, result = only_suspect(job)
    assert suspect["cause"] == cause
    assert all(result["points"][name]["fixed"] for name in job.fixed)
    assert job.largest_error(result) < CLOSE
    if cause != "wrong-unit":  # without --robust such a book is refused
        assert adjusted(job.book())["suspects"][0]["cause"] == cause


@pytest.mark.parametrize(
    ("make", "plant", "key"),
    [
        (plane_net, jobs.prism_constant, "estimate"),
        (plane_net, jobs.wrong_scale, "estimate"),
        (plane_net, jobs.wrong_scale, "surface"),
        (spatial_net, jobs.unnamed_grid, "surface"),
        (spatial_net, jobs.index_error, "estimate"),
        (partial(spatial_traverse, legs=(300, 900)), partial(jobs.bent_sights, refraction=0.13), "surface"),
    ],
)
def test_the_line_that_is_offered_mends_the_job(make, plant, key, tmp_path):
    job = make(5, noise=EXACT)
    plant(job)
    (tmp_path / "job.yaml").write_text(job.book())
    report = " ".join(cli("net", tmp_path / "job.yaml", "--brief").stdout.split())
    line = re.search(rf"`({key}: [^`]*)`", report)[1]
    result = adjusted(f"{line}\n{job.book()}")
    assert not result["suspects"] and result["verdict"]["outcome"] in ("passed", "too small")
    assert job.largest_error(result) < 0.01


def test_a_slip_and_a_misread_digit_are_told_apart():
    job = spatial_net(6, noise=EXACT)
    for entry in job.of("slope"):
        entry.value += 0.03
    job.of("direction")[7].value += 1
    result = adjusted(job.book(), robust=True)
    assert [suspect["cause"] for suspect in result["suspects"]] == ["whole-degree", "prism-constant"]
    assert result["suspects"][1]["slip"]["amount"] == pytest.approx(0.03, abs=CLOSE)


def test_a_scale_that_two_fixed_points_cannot_tell_from_a_moved_one_is_not_passed(tmp_path):
    job = plane_net(7, noise=EXACT)
    job.given = {name: job.given[name] for name in ("P0", "P15")}
    jobs.wrong_scale(job, 1.0004)
    suspect, result = only_suspect(job)
    assert [one["cause"] for one in (suspect, *suspect["inseparable"])] == ["wrong-scale", "moved-point", "moved-point"]
    new = job.truth.keys() - job.given.keys()
    side = max(np.linalg.norm(job.truth[name] - job.truth[end]) for name in new for end in job.given)
    assert max(one["difference"]["length"] for one in suspect["inseparable"]) == pytest.approx(4e-4 * side, abs=CLOSE)
    (tmp_path / "job.yaml").write_text(job.book())
    report = cli("net", tmp_path / "job.yaml", "--robust", "--brief").stdout
    assert result["verdict"]["outcome"] == "ambiguous" and "passed" not in report and "in doubt" in report


def test_a_net_that_hangs_on_one_fixed_point_keeps_its_bearing_to_the_freed_one():
    """No scale is so large, so the point is set free."""
    job = plane_net(7, noise=EXACT)
    job.given = {"P0": job.given["P0"], "P15": job.given["P15"] + 0.05 * (job.given["P15"] - job.given["P0"])}
    points = only_suspect(job)[1]["points"]
    side = [points["P15"][axis] - points["P0"][axis] for axis in "xy"]
    assert side == pytest.approx((job.truth["P15"] - job.truth["P0"])[:2], abs=CLOSE)


def test_rivals_that_leave_the_coordinates_alone_do_not_cast_doubt():
    """The two directions of a traverse's set are one angle."""
    job = traverse(8, noise=EXACT)
    at(job, "T4", "direction")[0].value += 1.2345
    suspect, result = only_suspect(job)
    assert [rival["difference"]["matters"] for rival in suspect["inseparable"]] == [False]
    assert result["verdict"]["outcome"] != "ambiguous"


@pytest.mark.parametrize("make", [traverse, levelling_net])
def test_a_whole_book_in_feet_is_refused_as_such(make):
    job = make(9, noise=EXACT)
    for entry in job.of("distance", "levelling"):
        entry.value /= 0.3048
    with pytest.raises(GeocalcError, match="fit only as feet"):
        adjusted(job.book())


def test_one_set_up_in_feet_and_one_distance_in_feet():
    job = plane_net(10, noise=EXACT)
    for entry in [*at(job, "P5", "distance"), at(job, "P2", "distance")[0]]:
        entry.value /= 0.3048
    result = adjusted(job.book(), robust=True)
    assert [(one["cause"], one["from"]) for one in result["suspects"]] == [("wrong-unit", "P5"), ("wrong-unit", "P2")]
    assert job.largest_error(result) < CLOSE


def test_a_fixed_height_that_was_left_at_zero_is_one_suspect():
    job = spatial_traverse(11, noise=EXACT)
    job.given["T0"][2] = 0.0
    suspect, _ = only_suspect(job)
    assert (suspect["point"], suspect["inseparable"]) == ("T0", [])
    assert suspect["shift"]["z"] == pytest.approx(job.truth["T0"][2], abs=CLOSE)


def test_a_name_is_no_slip_while_the_rest_of_its_sight_fits():
    """The zenith angle is that to another point, but the direction and the distance are those to its own."""
    job = spatial_net(12, noise=EXACT)
    zenith = at(job, "P0", "zenith")[0]
    zenith.value = job.true("zenith", "P0", "P8")
    suspect, _ = only_suspect(job)
    assert suspect["kind"] == "zenith" and suspect["cause"] != "wrong-name"


def test_a_taped_height_with_a_sigma_is_its_own_suspect():
    job = spatial_net(13, noise=EXACT)
    book = job.book().replace(f"height: {INSTRUMENT}", "height: {value: 1.85, sigma: 2}", 1)
    (suspect,) = adjusted(book, robust=True)["suspects"]
    assert (suspect["kind"], suspect["cause"]) == ("instrument_height", "wrong-instrument-height")
    assert suspect["estimate"] == pytest.approx(0.3, abs=CLOSE)


def test_a_correlated_suspect_has_the_size_of_its_own_mistake():
    """Four heights share an error of +50 mm, which their covariance allows. One is 30 mm too small besides."""
    matrix = (np.full((4, 4), 50.0**2) + np.eye(4)).tolist()
    lines = ["sigma: {levelling: 1}", "points: {A: {z: 0, fixed: true}}", "levelling:"]
    lines += [f"  - {{from: A, to: P{k}, dh: {k}, km: 1}}" for k in range(4) for _ in range(2)]
    lines += ["coordinates:"]
    lines += [f"  - {{point: P{k}, z: {k + 0.05 - 0.03 * (k == 2):.3f}, label: h{k}}}" for k in range(4)]
    lines += [f"covariances: [{{of: [h0, h1, h2, h3], matrix: {matrix}}}]"]
    for robust in (False, True):
        (suspect,) = adjusted("\n".join(lines), robust=robust)["suspects"]
        assert (suspect["from"], suspect["estimate"]) == ("P2", pytest.approx(-0.03, abs=1e-4))


def ring(seed):
    """Five new points about the fixed T0. The sight to the fixed RO is all that checks the scale."""
    job = spatial_traverse(seed, noise=EXACT)
    turns = np.exp(2j * np.pi * np.arange(6) / 6) * [90, 120, 100, 140, 80, 110]
    job.truth = {f"T{k}": np.array([at.real, at.imag, 10.0 + k]).round(4) for k, at in enumerate(turns)}
    job.truth["RO"] = np.array([300.0, 40, 14])
    job.given = {name: job.truth[name].copy() for name in ("T0", "RO")}
    job.entries = []
    for k in range(6):
        sights = [f"T{(k - 1) % 6}", f"T{(k + 1) % 6}", *(["RO"] if k == 0 else [])]
        job.set_up(f"T{k}", direction=sights, distance=sights)
    return job


def test_a_ring_in_feet_is_not_blamed_on_its_one_checked_distance():
    job = ring(1)
    jobs.in_feet(job)
    suspect, result = only_suspect(job)
    (rival,) = suspect["inseparable"]
    assert (suspect["slip"]["readings"], rival["to"], result["verdict"]["outcome"]) == (13, "RO", "ambiguous")
    assert job.largest_error(result) < CLOSE
    assert adjusted(job.book())["suspects"], "with a rival, the book is not refused"


def test_a_ring_whose_scale_nothing_checks_is_never_rescaled():
    job = ring(2)
    job.sigmas = "sigma: {direction: 3}"
    job.entries = [entry for entry in job.entries if (entry.kind, entry.end) != ("distance", "RO")]
    at(job, "T2", "distance")[0].value += 0.4
    suspect, result = only_suspect(job)
    assert suspect["cause"] != "wrong-unit" and job.largest_error(result) < CLOSE


@pytest.mark.parametrize(("make", "station", "booked"), [(spatial_traverse, "T2", "T5"), (jobs.gnss_net, "P1", "P7")])
def test_a_wrong_station_name_is_one_slip(make, station, booked):
    job = make(3, noise=EXACT | {"vector": 0})
    for entry in job.entries:
        entry.start = booked if entry.start == station else entry.start
    suspect, result = only_suspect(job)
    assert (suspect["cause"], suspect["slip"]["name"]) == ("wrong-name", f"the name of the station {booked}")
    assert job.largest_error(result) < CLOSE


def test_a_free_station_under_the_name_of_a_control_point_gets_a_point_of_its_own():
    job = spatial_net(4, noise=EXACT)
    job.truth["S"] = job.truth["P4"] + [11, -7, 1]
    sights = ["P1", "P3", "P5", "P8"]
    job.set_up("S", direction=sights, slope=sights, zenith=sights)
    for entry in job.entries:
        entry.start = "P0" if entry.start == "S" else entry.start
    suspect, result = only_suspect(job)
    (own,) = [point for name, point in result["points"].items() if name.startswith("P0@")]
    assert suspect["cause"] == "wrong-name" and result["points"]["P0"]["fixed"]
    assert [own[axis] for axis in "xyz"] == pytest.approx(job.truth["S"], abs=CLOSE)


def test_the_antenna_height_of_a_base_is_one_slip():
    job = jobs.gnss_net(5, noise={"vector": 0})
    for entry in at(job, "P4", "vector"):
        entry.value[2] += 0.2
    suspect, result = only_suspect(job)
    assert (suspect["cause"], suspect["from"]) == ("wrong-instrument-height", "P4")
    assert suspect["slip"]["amount"] == pytest.approx(0.2, abs=CLOSE)
    assert job.largest_error(result) < CLOSE


def test_a_tripod_over_a_control_point_is_a_rival_of_its_height():
    job = spatial_net(6, noise=EXACT)
    for entry in job.of("direction", "slope", "zenith"):
        # Instruments and prisms stand alike, so the sights run as the marks do. P0's is taped 0.3 m too high.
        entry.instrument = INSTRUMENT + 0.3 * (entry.start == "P0")
        entry.height = INSTRUMENT + 0.3 * (entry.end == "P0")
        if entry.kind != "direction":
            north, east, up = job.truth[entry.end] - job.truth[entry.start]
            zenith = np.arctan2(np.hypot(north, east), up) * job.circle / (2 * np.pi)
            entry.value = zenith if entry.kind == "zenith" else np.linalg.norm([north, east, up])
    suspect, result = only_suspect(job)
    (rival,) = suspect["inseparable"]
    assert (suspect["point"], result["verdict"]["outcome"]) == ("P0", "ambiguous")
    assert rival["slip"]["amount"] == pytest.approx(0.3, abs=CLOSE)


def test_an_angle_is_not_accused_on_a_weight_that_was_guessed():
    """The default of 1 cc is ten times better than ordinary work, and one angle is 15 cc out."""
    job = traverse(7, angles=True, noise=EXACT, sigmas="sigma: {distance: 2}")
    job.of("angle")[3].value += 15 * job.second
    assert not adjusted(job.book())["suspects"]
    job.of("angle")[3].value += 300 * job.second
    assert adjusted(job.book())["suspects"][0]["at"] == job.of("angle")[3].start


def test_a_gross_mistake_does_not_hide_its_rival_behind_the_bend_that_it_makes():
    """The corner C has two tapes. One of them 8 m too long fits as well as the corner that has moved."""
    places = {"A": 0, "B": 40j, "D": 40, "C": 40 + 40j, "E": 20 + 20j, "P": 40 + 20j, "Q": 20 + 40j}
    tapes = ["AE", "BE", "DE", "DP", "EP", "AP", "BQ", "EQ", "AQ", "PQ", "PC", "QC"]
    lines = ["sigma: {distance: 2}", "points:"]
    for name, place in places.items():
        lines.append(f"  {name}: {{x: {place.real}, y: {place.imag}, fixed: {str(name in 'ABCD').lower()}}}")
    lines.append("baselines:")
    for start, end in tapes:
        length = abs(places[end] - places[start]) + 8 * (start + end == "PC")
        lines.append(f"  - {{from: {start}, to: {end}, length: {length:.4f}, sigma: 2}}")
    result = adjusted("\n".join(lines), robust=True)
    (suspect,) = result["suspects"]
    assert (suspect.get("from"), suspect.get("to")) == ("P", "C")
    assert [rival["point"] for rival in suspect["inseparable"]] == ["C"]


def test_one_wrong_vector_is_not_taken_for_a_wrong_station():
    """P1 is reached by this vector alone, and is the base of the others that touch it."""
    job = jobs.gnss_net(14, noise={"vector": 0})
    vector = next(entry for entry in job.entries if (entry.start, entry.end) == ("P0", "P1"))
    vector.value += [40, -25, 0.1]
    result = adjusted(job.book(), robust=True)
    assert {(one["from"], one["to"], "slip" in one) for one in result["suspects"]} == {("P0", "P1", False)}
    assert job.largest_error(result) < CLOSE


def test_three_directions_that_fit_some_other_point_do_not_prove_it():
    job = plane_net(15, noise=EXACT)
    one, other, _ = at(job, "P15", "direction")
    one.value, other.value = other.value, one.value
    assert {suspect["cause"] for suspect in adjusted(job.book(), robust=True)["suspects"]} == {"swapped-targets"}
