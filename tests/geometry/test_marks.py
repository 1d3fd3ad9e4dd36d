"""Azimuth marks: a known bearing to a target without coordinates orients a station."""

import json
import math

import pytest
from support import adjusted, refusal, survey_of
from support.independent import Simulation

from geocalc import running
from geocalc.adjustment.options import Options
from geocalc.formats.reading import read_bytes
from geocalc.formats.writing import write
from geocalc.report.detail import Detail
from geocalc.report.media.json import entries, plain
from geocalc.report.media.registry import render

pytestmark = pytest.mark.filterwarnings("error")

PLACES = {"A": (1000, 1000), "B": (1086, 1151), "C": (1037, 1337), "D": (1190, 1480), "Spire": (-900, 4000)}
NEAR, FAR = (3000, -500), (4e6, -3e6)


def traverse(mast=NEAR, fixed="AD", marks=("Mast", "Spire")):
    """From A to D, with nothing yet read at its ends."""
    job = Simulation(PLACES | {"Mast": mast}, fixed, marks)
    job.set("B", "AC")
    job.set("C", "BD")
    for leg in ("AB", "BC", "CD"):
        job.distance(*leg)
    return job


def oriented(job, station="A", ahead="B", mark="Mast", held=False):
    job.set(station, [mark, ahead])
    job.azimuth(station, mark, held)
    return job


def at_each_end(held=False):
    return oriented(oriented(traverse(), held=held), "D", "C", "Spire", held)


def by_angles():
    job = traverse()
    job.angle("A", "Mast", "B")
    job.angle("D", "C", "Spire")
    job.azimuth("A", "Mast")
    job.azimuth("D", "Spire")
    return job


def in_several_setups():
    job = at_each_end()
    job.set("A", ["B", "Mast"])
    job.setup("A")
    job.set("A", ["Mast", "B", "C"])
    return job


def from_the_mark():
    job = oriented(traverse())
    job.set("D", ["C", "Spire"])
    job.azimuth("Spire", "D")
    return job


def with_rough_coordinates():
    job = at_each_end()
    job.rough = {"Mast": (2900, -450), "B": (1085, 1150), "C": (1040, 1335)}
    return job


def intersected(has_bearing=True):
    job = oriented(traverse(marks=()))
    job.set("D", ["C", "Mast"])
    if has_bearing:
        job.azimuth("D", "Mast")
    return job


JOBS = {
    "on one fixed point": lambda: oriented(traverse(fixed="A")),
    "at a new station": lambda: oriented(traverse(fixed="D")),
    "at each end": at_each_end,
    "held": lambda: at_each_end(held=True),
    "by angles": by_angles,
    "in several set-ups": in_several_setups,
    "booked from the mark": from_the_mark,
    "with rough coordinates": with_rough_coordinates,
    "too far to intersect": lambda: oriented(oriented(traverse(FAR)), "D", "C"),
    "intersected by two bearings": intersected,
    "intersected by a direction": lambda: intersected(has_bearing=False),
}


@pytest.mark.parametrize("method", ["observations", "conditions"])
@pytest.mark.parametrize("name", JOBS)
def test_a_mark_orients_as_in_an_independent_adjustment(name, method):
    job = JOBS[name]()
    result = adjusted(job.book(), apriori=True, method=method)
    job.assert_agrees(result)
    assert any("only orient" in warning for warning in result["warnings"]) == bool(job.marks)


@pytest.mark.parametrize("name", JOBS)
def test_a_plan_promises_the_same_mean_errors(name):
    job = JOBS[name]()
    points = adjusted(job.book(), "plan")["points"]
    assert points["C"]["mx"] == pytest.approx(job.adjustment()[0]["C", "x"][1], rel=0.02)
    assert ("Mast" in points) == (not job.marks)


def test_a_direction_that_cannot_intersect_the_mark_is_left_out():
    job = oriented(traverse(FAR))
    book = json.loads(job.book())
    north, east = (FAR[axis] - PLACES["C"][axis] for axis in (0, 1))
    to_b = math.atan2(PLACES["B"][1] - PLACES["C"][1], PLACES["B"][0] - PLACES["C"][0])
    readings = book["stations"]["C"][0]["sets"][0]
    readings["Mast"] = (readings["B"] + math.degrees(math.atan2(east, north) - to_b)) % 360
    result = adjusted(json.dumps(book), apriori=True)
    job.assert_agrees(result)
    assert "Left out: the direction from C to Mast" in " ".join(result["warnings"])


def test_a_zenith_angle_to_the_mark_is_left_out():
    job = at_each_end()
    job.record("A", "zeniths", {})["Mast"] = 88.5
    result = adjusted(job.book(), apriori=True)
    job.assert_agrees(result)
    assert "Left out: the zenith angle from A to Mast" in " ".join(result["warnings"])


def test_skipping_a_loose_point_keeps_the_bearing():
    job = oriented(traverse(fixed="A"))
    job.record("A", "sets", [])[0]["Loose"] = 10.0
    job.record("Loose", "sets", []).append({"Mast": 0.0, "Other": 50.0})
    assert "not determined" in refusal(job.book())
    job.assert_agrees(adjusted(job.book(), apriori=True, skip_undetermined=True))


def test_a_bearing_without_a_direction_orients_nothing():
    job = traverse()
    job.azimuth("A", "Mast")
    assert "Mast is not determined: it has only 1 azimuth" in refusal(job.book())


def test_a_wrong_bearing_is_found_at_its_size():
    job = in_several_setups()
    job.stations["A"][0]["azimuths"]["Mast"] += 0.5
    result = adjusted(job.book(), robust=True)
    (suspect,) = result["suspects"]
    assert (suspect["kind"], suspect["to"]) == ("azimuth", "Mast")
    assert suspect["estimate"] == pytest.approx(1800, abs=30)
    assert [result["points"]["C"][axis] for axis in "xy"] == pytest.approx(PLACES["C"], abs=0.02)


@pytest.mark.parametrize("make", [at_each_end, from_the_mark, by_angles])
def test_check_carries_the_bearing_from_mark_to_mark(make):
    """The misclosure has the errors of two bearings and of four angles, each of two directions or measured whole."""
    job = make()
    job.stations["B"][0]["sets"][0]["C"] += 100 / 3600
    result = running.run("check", survey_of(job.book()), Options())
    (angular,) = [group for group in result.parts[0].groups if group.kind == "traverse-angle"]
    sigma = math.sqrt(2 * 5**2 + 4 * 3**2 + (2 * 4**2 if make is by_angles else 4 * 3**2))
    assert abs(math.degrees(angular.w[0]) * 3600) == pytest.approx(100, abs=4 * sigma)
    assert math.degrees(angular.tolerance[0]) * 3600 == pytest.approx(3 * sigma)


@pytest.mark.parametrize("suffix", [".yaml", ".xml"])
def test_a_converted_book_keeps_its_marks(suffix):
    job = in_several_setups()
    data, _ = write(survey_of(job.book()), suffix)
    job.assert_agrees(plain(entries(running.run("net", read_bytes(data, f"book{suffix}"), Options(apriori=True)))))


def test_no_list_or_drawing_has_the_mark():
    result = running.run("net", survey_of(with_rough_coordinates().book()), Options())
    for medium in ("csv", "dxf", "geojson"):
        assert b"Mast" not in b"".join(render(medium, result, Detail()).pieces)


def test_an_eccentric_station_needs_the_distance_of_its_mark():
    job = at_each_end()
    job.stations["A"][0]["eccentric"] = {"distance": 1.0, "direction": 30.0}
    assert "the mark's distance is not known" in refusal(job.book())
