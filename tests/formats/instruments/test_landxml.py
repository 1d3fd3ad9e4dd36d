"""LandXML: what is made of each kind of element."""

import math

import pytest
from support import adjusted, refusal
from support.sights import INSTRUMENT, PRISM, TRUTH, ZERO, job_of, line_of, readings, shots_of, stated_in, warnings_of

from geocalc.formats.instruments.job import Origin

UNITS = '<Units><Metric linearUnit="meter" angularUnit="decimal degrees"/></Units>\n'
LEICA = '<Application manufacturer="Leica Geosystems AG"/>'


def element(tag, *within, **attributes):
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{tag}{written}>{''.join(within)}</{tag}>\n"


def words(name):
    return " ".join(map(str, TRUTH[name]))


def point(name, at=None, **attributes):
    return element("CgPoint", words(at or name), name=name, **attributes)


def sight(name, *within, zero=ZERO, target=None, **more):
    values = dict(zip(("horizAngle", "zenithAngle", "slopeDistance"), readings(TRUTH[name], zero)))
    target = target or element("TargetPoint", pntRef=name)
    return element("RawObservation", target, *within, **values | {"targetHeight": PRISM} | more)


def set_up(*within, **more):
    return element("InstrumentSetup", *within, **{"id": "s", "stationName": "S", "instrumentHeight": INSTRUMENT} | more)


def group(*within, **more):
    return element("ObservationGroup", *within, **{"setupID": "s"} | more)


CONTROL = point("S", pntSurv="control") + point("B", pntSurv="control")


def landxml(*survey, points=CONTROL, rest=""):
    return element("LandXML", UNITS, element("CgPoints", points), element("Survey", *survey), rest)


def day(*sights, **parts):
    return landxml(set_up(), group(sight("B"), *sights), **parts)


def placed(text, name):
    found = adjusted(text)["points"][name]
    return pytest.approx([found[axis] for axis in "xyz"], abs=5e-4)


def test_a_sound_day_gives_the_truth_and_no_warning():
    text = day(sight("P"), element("FieldNote"), rest=element("Project") + element("PlanFeatures"))
    assert placed(text, "P") == TRUTH["P"]
    assert not job_of(text).warnings


@pytest.mark.parametrize("mark", [{"unused": "true"}, {"unused": "1"}, {"status": "deleted"}])
def test_a_sight_that_was_struck_out_is_out(mark):
    assert [shot.target for shot in shots_of(job_of(day(sight("P", **mark))))] == ["B"]


def test_a_deleted_set_up_takes_its_sights_with_it():
    job = job_of(landxml(set_up(id="x", status="deleted"), group(sight("Q"), setupID="x"), set_up(sight("P"))))
    assert [shot.target for shot in shots_of(job)] == ["P"]
    assert len(job.skipped["deleted"]) == 2


def test_the_targets_height_may_stand_in_its_set_up():
    target = element("TargetSetup", id="t", targetHeight=PRISM)
    on_sight = group(sight("B"), sight("P", targetHeight="", targetSetupID="t"))
    on_group = group(sight("Q", targetHeight=""), targetSetupID="t")
    text = landxml(target, set_up(), on_sight, on_group)
    assert placed(text, "P") == TRUTH["P"]
    assert placed(text, "Q") == TRUTH["Q"]


def test_offsets_are_read():
    offsets = element("OffsetVals", offsetInOut=0.3, offsetLeftRight=-0.4, offsetUpDown=0.1)
    assert shots_of(job_of(day(sight("P", offsets))))[-1].offset == (0.3, -0.4, 0.1)


def test_a_vertical_distance_gives_the_height():
    level = math.dist(TRUTH["S"][:2], TRUTH["P"][:2])
    rise = TRUTH["P"][2] + PRISM - TRUTH["S"][2] - INSTRUMENT
    text = day(sight("P", zenithAngle="", slopeDistance="", horizDistance=level, vertDistance=rise))
    assert placed(text, "P") == TRUTH["P"]


def test_each_set_has_its_own_orientation():
    first = group(sight("B"), sight("P"), setID=1)
    second = group(sight("Q", zero=130), sight("B", zero=130), setID=2)
    assert placed(landxml(set_up(), first, second), "Q") == TRUTH["Q"]


def test_a_set_that_nothing_orients_goes_on_from_the_one_before():
    text = landxml(set_up(), group(sight("B"), setID=1), group(sight("Q"), setID=2))
    assert placed(text, "Q") == TRUTH["Q"]
    assert "share the circle" in warnings_of(job_of(text))


def test_control_checks_are_sights():
    text = landxml(set_up(), group(sight("B")), element("ControlChecks", group(sight("C"))))
    assert placed(text, "C") == TRUTH["C"]


def test_a_set_up_may_state_its_orientation():
    job = job_of(landxml(set_up(sight("P"), orientationAzimuth=ZERO + 10, circleAzimuth=10)))
    assert job.stations[0].circles[0].orientation == pytest.approx(math.radians(ZERO))


def test_a_backsight_may_have_an_azimuth_and_no_coordinates():
    backsight = element("Backsight", element("BacksightPoint", name="Spire"), circle=5, azimuth=ZERO + 5)
    circle = job_of(landxml(set_up(backsight, sight("P")))).stations[0].circles[-1]
    assert (circle.backsight.target, circle.orientation) == ("Spire", pytest.approx(math.radians(ZERO)))


def test_which_points_are_control():
    points = point("S") + point("B") + point("C") + point("P")
    job = job_of(landxml(set_up(sight("B", purpose="backsight"), sight("P")), points=points))
    assert stated_in(job, Origin.KEYED).keys() == {"B", "C"}
    assert stated_in(job, Origin.COMPUTED) == {"P": TRUTH["P"]}
    assert shots_of(job)[-1].stored == TRUTH["P"]


def test_a_station_without_coordinates_is_resected_from_unmarked_points():
    text = landxml(set_up(sight("B"), sight("C"), sight("P")), points=point("B") + point("C"))
    assert placed(text, "S") == TRUTH["S"]


def test_codes_come_from_every_place():
    feature = element("Feature", element("Property", label="attrib1", value="WALL"))
    own = element("TargetPoint", name="Q", desc="KERB")
    points = CONTROL + point("P", code="OAK", desc="an oak") + point("X", "C", desc="PIN")
    job = job_of(day(sight("P"), sight("Q", target=own), sight("C", feature), points=points))
    assert [shot.code for shot in shots_of(job)] == ["", "OAK", "KERB", "WALL"]
    assert job.codes["X"] == "PIN"


def test_a_file_may_hold_points_alone():
    members = element("CgPoints", element("CgPoint", pntRef="P"), name="trees")
    job = job_of(element("LandXML", UNITS, element("CgPoints", point("P")), members))
    assert stated_in(job, Origin.KEYED) == {"P": TRUTH["P"]}
    assert not job.warnings


def test_a_name_that_is_used_twice_loses_no_point():
    text = landxml(points=point("P") + point("P", "Q"))
    assert stated_in(job_of(text), Origin.KEYED) == {"P": TRUTH["P"], f"P@{line_of(text, words('Q'))}": TRUTH["Q"]}


@pytest.mark.parametrize("height", ["NaN", "-9999.000", "-1e+20"])
def test_a_height_may_be_marked_as_absent(height):
    job = job_of(landxml(points=element("CgPoint", f"1 2 {height}", name="P")))
    assert math.isnan(job.stated[0].place[2])


def test_gnss_positions_are_control():
    position = element("GPSPosition", element("TargetPoint", words("C"), name="C"))
    job = job_of(landxml(element("GPSSetup", position), set_up(sight("C"))))
    assert stated_in(job, Origin.KEYED)["C"] == TRUTH["C"]
    assert not job.warnings


def reduced_plan(points):
    north, east, _ = (there - here for here, there in zip(TRUTH["S"], TRUTH["B"]))
    values = {"azimuth": math.degrees(math.atan2(east, north)), "horizDistance": 65}
    line = element("ReducedObservation", setupID="s", targetSetupID="b", **values)
    return landxml(set_up(), set_up(id="b", stationName="B"), element("ObservationGroup", line), points=points)


def test_reduced_sights_count_where_nothing_else_places_their_points():
    found = adjusted(reduced_plan(point("S")))["points"]["B"]
    assert (found["x"], found["y"]) == pytest.approx(TRUTH["B"][:2])
    job = job_of(reduced_plan(CONTROL))
    assert not job.measured
    assert "reduced sights" in warnings_of(job)


def test_a_reduced_sight_beside_its_readings_is_passed_over():
    job = job_of(day(element("ReducedObservation", element("TargetPoint", pntRef="B"), horizDistance=65)))
    assert len(shots_of(job)) == 1
    assert not job.warnings


def test_leicas_own_part_gives_ppm_codes_and_control():
    twin = element("RawObservation", targetPntRef="P@7", tpsCorrectionRef="c")
    correction = element("TPSCorrection", uniqueID="c", atmosphericPPM=50)
    own_points = element("Point", element("PointCode", code="OAK"), uniqueID="P@7")
    own_points += element("Point", uniqueID="B", **{"class": "control"})
    survey = element("Survey", correction, element("InstrumentSetup", twin, uniqueID="s"))
    slope = readings(TRUTH["P"])[2]
    shot = sight("P", target=element("TargetPoint", words("P"), pntRef="P@7"), slopeDistance=slope / (1 + 50e-6))
    points = point("S") + point("B@3", "C") + point("B") + point("P@7", "P", role="measured")
    job = job_of(day(shot, points=points, rest=element("HexagonLandXML", own_points, survey)))
    found = shots_of(job)[-1]
    assert (found.target, found.code, found.slope) == ("P", "OAK", pytest.approx(slope, abs=1e-6))
    assert stated_in(job, Origin.KEYED) == {"B": TRUTH["B"]}
    assert len(job.stations) == 1
    assert not job.warnings


def test_leicas_backsights_share_one_circle():
    backsights = [element("Backsight", element("BacksightPoint", pntRef=name), circle=0) for name in "BC"]
    survey = set_up(backsights[0], sight("B"), backsights[1], sight("C"))
    assert placed(landxml(survey, points=point("B") + point("C"), rest=LEICA), "S") == TRUTH["S"]


def test_two_documents_in_one_file_are_one_job():
    sights = '<?xml version="1.0"?>\n' + landxml(set_up(sight("B"), sight("P"), "<Odd/>"), points="")
    text = landxml() + "\x1a\n" + sights
    assert placed(text, "P") == TRUTH["P"]
    assert list(job_of(text).warnings.values()) == [[line_of(text, "<Odd/>")]]
    assert "other units" in refusal(landxml() + sights.replace("meter", "foot"))


def test_a_false_start_does_not_refuse_the_file():
    idle = set_up(element("InstrumentPoint", pntRef="none"), id="idle", stationName="X")
    text = landxml(idle, set_up(), group(sight("B"), "<RawObservation/>", sight("Q", setupID="none"), sight("P")))
    assert placed(text, "P") == TRUTH["P"]
    assert "without a set-up" in warnings_of(job_of(text))


@pytest.mark.parametrize(
    ("odd", "said"),
    [
        (element("RawObservation", element("TargetPoint", name="L"), rod=1.2), "staff readings"),
        (element("LaserSetup"), "LaserSetup records"),
        (element("GPSVector", dX=1), "GNSS vectors"),
        (element("GPSPosition", wgsLatitude=50, pntRef="G"), "without grid coordinates"),
        ('<Equipment><InstrumentDetails horizCollimation="0.002"/></Equipment>', "horizCollimation"),
    ],
    ids=range(5),
)
def test_what_is_not_read_gets_a_warning_with_its_line(odd, said):
    text = landxml(set_up(sight("B")), odd)
    ((warning, lines),) = job_of(text).warnings.items()
    assert said in warning
    assert lines == [line_of(text, odd)]
