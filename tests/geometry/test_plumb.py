"""Sights straight up and down, and other nets that have no figure in plan to start from."""

import json
import math

import pytest
from support import adjusted, cli, refusal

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
