"""Sights straight up and down, and other nets that have no figure in plan to start from."""

import json
import math

import pytest
from support import adjusted, cli, refusal
from support.independent import Simulation

pytestmark = pytest.mark.filterwarnings("error")

STATION = {"x": 5_402_400.0, "y": 407_100.0, "z": 60.0}
SLOPES = {"R1": 4.215, "R2": 7.43, "R3": 10.652}
READINGS = {"R1": 10.0, "R2": 72.0, "R3": 218.0}


def shaft(zenith, fixed=True, oriented=False, backsight=False):
    points = {"S": STATION | {"fixed": fixed}}
    directions = dict(READINGS)
    if backsight:
        points["B"] = {"x": STATION["x"] + 100, "y": STATION["y"], "fixed": True}
        directions["B"] = 0.0
    station = {
        "instrument_height": 1.5,
        "sets": [{"oriented": oriented, "directions": directions}],
        "slopes": SLOPES,
        "zeniths": dict.fromkeys(SLOPES, zenith),
    }
    return json.dumps({"units": {"angle": "deg"}, "points": points, "stations": {"S": station}})


@pytest.mark.parametrize("seconds", [0, 1, 5, 30, 300])
@pytest.mark.parametrize("down", [False, True])
@pytest.mark.parametrize("datum", [{"oriented": True}, {"backsight": True}, {}, {"fixed": False}], ids=str)
def test_a_job_of_plumb_sights_alone(seconds, down, datum):
    zenith = 180 - seconds / 3600 if down else seconds / 3600
    points = adjusted(shaft(zenith, **datum))["points"]
    for name, slope in SLOPES.items():
        north, east, up = (points[name][axis] - STATION[axis] for axis in "xyz")
        level = slope * math.sin(math.radians(zenith))
        assert up == pytest.approx(1.5 + slope * math.cos(math.radians(zenith)), abs=1e-5)
        assert math.hypot(north, east) == pytest.approx(level, abs=1e-5)
        if datum.keys() & {"oriented", "backsight"}:
            assert east == pytest.approx(level * math.sin(math.radians(READINGS[name])), abs=1e-5)


def test_a_plumbed_point_is_uncertain_by_the_pointing_in_every_direction():
    book = json.loads(shaft(1 / 3600, oriented=True)) | {"sigma": {"direction": 5, "zenith": 5, "distance": 2}}
    ellipse = adjusted(json.dumps(book))["points"]["R3"]["ellipse"]
    across = SLOPES["R3"] * math.radians(5 / 3600)
    assert [ellipse["a"], ellipse["b"]] == pytest.approx([across, across], rel=0.01)


@pytest.mark.parametrize("bearing", [0, 90, 200])
def test_a_free_net_of_plumb_sights_is_turned_to_its_given_points(bearing):
    book = json.loads(shaft(2 / 3600, fixed=False))
    level = SLOPES["R3"] * math.radians(2 / 3600)
    given = (
        STATION["x"] + level * math.cos(math.radians(bearing)),
        STATION["y"] + level * math.sin(math.radians(bearing)),
    )
    book["points"]["R3"] = dict(zip("xy", given))
    point = adjusted(json.dumps(book))["points"]["R3"]
    assert (point["x"], point["y"]) == pytest.approx(given, abs=1e-5)


def test_a_plumb_sight_may_open_a_set_that_is_read_twice():
    book = json.loads(shaft(0.0, backsight=True))
    book["stations"]["S"]["sets"] *= 2
    book["stations"]["S"]["azimuths"] = {"B": 0.0}
    point = adjusted(json.dumps(book))["points"]["R1"]
    assert [point[axis] for axis in "xyz"] == pytest.approx([STATION["x"], STATION["y"], 65.715], abs=1e-5)


@pytest.mark.parametrize("command", ["net", "check", "plan"])
def test_the_report_of_plumb_sights_is_written(command):
    assert cli(command, "-", input=shaft(0.0, oriented=True)).exit_code == 0


def test_two_legs_that_nothing_joins_are_refused():
    book = """
    units: {angle: deg}
    points: {A: {z: 10, fixed: true}, B: {z: 14, fixed: true}, C: {z: 20, fixed: true}, D: {z: 17, fixed: true}}
    stations:
      A: {azimuths: {B: 30}, slopes: {B: 100}}
      C: {azimuths: {D: 110}, slopes: {D: 80}}
    """
    assert "C and D hang on nothing" in refusal(book)


@pytest.mark.parametrize(
    "stations",
    [
        "{A: {slopes: {B: 12}, zeniths: {B: 0}}}",
        "{A: {slopes: {B: 12, C: 20}}, B: {slopes: {C: 8}}}",
        "{A: {azimuths: {B: 30}, slopes: {B: 12}}, B: {azimuths: {A: 100}, zeniths: {A: 180}}}",
        "{A: {sets: [{B: 0}], slopes: {B: 12}, zeniths: {B: 0}}, C: {sets: [{D: 0}], slopes: {D: 9}, zeniths: {D: 0}}}",
    ],
)
@pytest.mark.parametrize("points", ["{}", "{A: {x: 0, y: 0, z: 5, fixed: true}}", "{A: {z: 5, fixed: true}}"])
def test_a_net_on_a_plumb_line_ends_in_a_report_or_a_refusal(stations, points):
    book = f"units: {{angle: deg}}\npoints: {points}\nstations: {stations}\n"
    assert cli("net", "-", input=book).exit_code in (0, 1)


CAVE = {
    "c1": (0, 0, 0),
    "c2": (3, 20, -2),
    "c3": (3, 20, -34),
    "c4": (25, 31, -36),
    "c5": (25, 31, -50),
    "c6": (40, -6, -47),
    "c7": (40, -6, 4),
}
LEGS = [("c1", "c2"), ("c2", "c3"), ("c3", "c4"), ("c4", "c5"), ("c5", "c6"), ("c6", "c7"), ("c7", "c1")]


def cave(legs, fixed=("c1",), heights=False):
    """Compass legs with three pitches between them."""
    job = Simulation(CAVE, fixed)
    for start, end in legs:
        job.setup(start, instrument_height=1.4 * heights)
        job.sight(start, end, target_height=0.3 * heights)
        if CAVE[start][:2] != CAVE[end][:2]:
            job.azimuth(start, end)
    return job


CAVES = {
    "open": lambda: cave(LEGS[:-1]),
    "a loop": lambda: cave(LEGS),
    "from both ends": lambda: cave(LEGS + [leg[::-1] for leg in LEGS]),
    "with heights": lambda: cave(LEGS + [leg[::-1] for leg in LEGS], heights=True),
    "from the foot of a pitch": lambda: cave(LEGS, fixed=("c3",)),
    "a pitch between fixed points": lambda: cave(LEGS, fixed=("c2", "c3")),
    "a pitch alone": lambda: cave([("c2", "c3")], fixed=("c2",)),
}


@pytest.mark.parametrize("method", ["observations", "conditions"])
@pytest.mark.parametrize("name", CAVES)
def test_a_plumb_sight_holds_both_plan_coordinates(name, method):
    job = CAVES[name]()
    job.assert_agrees(adjusted(job.book(), apriori=True, method=method))


def test_a_plan_counts_both_leans():
    job = cave(LEGS)
    point = adjusted(job.book(), "plan")["points"]["c5"]
    assert [point["mx"], point["my"]] == pytest.approx([job.adjustment()[0]["c5", k][1] for k in "xy"], rel=1e-3)


@pytest.mark.parametrize(
    ("key", "reading"),
    [("azimuths", {"c3": 77.0}), ("sets", [{"c3": 12.0}]), ("angles", [{"from": "c3", "to": "c1", "value": 40.0}])],
)
def test_the_direction_of_a_plumb_sight_is_left_out(key, reading):
    job = cave(LEGS)
    job.record("c2", key, reading)
    result = adjusted(job.book(), apriori=True)
    job.assert_agrees(result)
    (warning,) = result["warnings"]
    assert warning.startswith("A plumb sight has no direction. Left out: the") and "(line " in warning


def test_two_shafts_orient_a_traverse_underground():
    job = Simulation(CAVE, ("c2", "c7"))
    job.sight("c2", "c3")
    job.sight("c6", "c7")
    job.set("c4", ["c3", "c6"])
    job.sight("c4", "c3")
    job.sight("c4", "c6")
    job.assert_agrees(adjusted(job.book(), apriori=True))


def test_a_wrong_tape_down_a_pitch_is_set_aside():
    job = cave(LEGS + [leg[::-1] for leg in LEGS])
    job.stations["c2"][0]["slopes"]["c3"]["value"] += 1.0
    result = adjusted(job.book(), robust=True)
    assert [(suspect["from"], suspect["to"]) for suspect in result["suspects"]] == [("c2", "c3")]
    assert [result["points"]["c3"][axis] for axis in "xyz"] == pytest.approx(CAVE["c3"], abs=0.02)


def test_a_plumb_sight_in_gon_is_one_too():
    book = """
    units: {angle: gon}
    sigma: {zenith: 100, distance: 2}
    points: {A: {x: 5, y: 7, z: 50, fixed: true}}
    stations: {A: {slopes: {B: 40}, zeniths: {B: 200}}}
    """
    point = adjusted(book)["points"]["B"]
    assert [point[axis] for axis in "xyz"] == pytest.approx([5, 7, 10], abs=1e-6)
    assert [point["mx"], point["my"]] == pytest.approx([40 * 0.01 * math.pi / 200] * 2, rel=1e-6)


def test_a_horizontal_distance_contradicts_a_plumb_sight():
    job = cave(LEGS)
    job.record("c2", "distances", {})["c3"] = 0.001
    job.assert_agrees(adjusted(job.book(), apriori=True))
    job.record("c2", "distances", {})["c3"] = 32.0
    assert "a zenith angle says that the sight is plumb" in refusal(job.book())


TWO_SHAFTS = """
units: {angle: deg}
stations:
  A: {sets: [{S1: 0, S2: 90}], slopes: {S1: 40, S2: 30}, zeniths: {S1: 90, S2: 90}}
  S1: {slopes: {U1: 30}, zeniths: {U1: 180}}
  S2: {slopes: {U2: 30}, zeniths: {U2: 180}}
  G: {sets: [{U1: 90.002, U2: 0}], slopes: {U1: 30.001, U2: 40}, zeniths: {U1: 90, U2: 90}}
"""


@pytest.mark.parametrize("sigmas", ["sigma: {direction: 3, distance: 2}", ""])
def test_two_shafts_leave_a_local_net_free_to_turn(sigmas):
    """Above and below they make the rectangle 40 by 30, whose other corners A and G lie 50 m apart in plan."""
    result = adjusted(sigmas + TWO_SHAFTS)
    a, g = (result["points"][name] for name in "AG")
    assert "rotation" in result["datum"]["free"]
    assert [abs(complex(g["x"] - a["x"], g["y"] - a["y"])), g["z"] - a["z"]] == pytest.approx([50, -30], abs=0.003)
