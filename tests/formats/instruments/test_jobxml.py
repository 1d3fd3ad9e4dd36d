"""Trimble JobXML: what is made of each kind of record."""

import math

import pytest
from support import adjusted
from support.sights import (
    INSTRUMENT,
    PRISM,
    TRUTH,
    ZERO,
    beside,
    job_of,
    line_of,
    readings,
    shots_of,
    stated_in,
    warnings_of,
)

from geocalc.formats.instruments.job import Origin

LINKS = {"StationID": "s", "BackBearingID": "b", "TargetID": "t"}


def inner(**children):
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in children.items())


def record(tag, number="0", **children):
    return f'<{tag} ID="{number}">{inner(**children)}</{tag}>\n'


def grid(place):
    return inner(North=place[0], East=place[1], Elevation=place[2])


def circle(place):
    direction, zenith, slope = readings(place)
    return inner(HorizontalCircle=direction, VerticalCircle=zenith, EDMDistance=slope + 0.03)


def keyed(name, number=None, **more):
    children = {"Name": name, "Method": "Coordinates", "Grid": grid(TRUTH[name])} | more
    return record("PointRecord", number or f"k{name}", **children)


def sight(name, **more):
    return record("PointRecord", f"o{name}", **{"Name": name, "Circle": circle(TRUTH[name])} | LINKS | more)


def set_up(station=None, bearing=None, target=None):
    reading = readings(TRUTH["B"])[0]
    station = {"StationName": "S", "TheodoliteHeight": INSTRUMENT} | (station or {})
    bearing = {"BackSight": "B", "Face1HorizontalCircle": reading, "OrientationCorrection": ZERO} | (bearing or {})
    target = {"PrismConstant": -0.03, "TargetHeight": PRISM} | (target or {})
    return (
        record("StationRecord", "s", **station)
        + record("BackBearingRecord", "b", **bearing)
        + record("TargetRecord", "t", **target)
    )


def reduced(name, number, place=None, **more):
    return f"<Point>{inner(ID=number, Name=name, Grid=grid(place or TRUTH[name]), **more)}</Point>\n"


def jobxml(*records, reductions="", environment=""):
    rest = inner(Reductions=reductions, Environment=environment)
    return f"<JOBFile>\n<FieldBook>\n{''.join(records)}</FieldBook>\n{rest}</JOBFile>\n"


def day(*records, **parts):
    return jobxml(keyed("S"), keyed("B"), set_up(), sight("B"), *records, **parts)


def placed(text, name):
    point = adjusted(text)["points"][name]
    return pytest.approx([point[axis] for axis in "xyz"], abs=5e-4)


def test_a_sound_day_gives_the_truth_and_no_warning():
    settings = [record(tag) for tag in ("NoteRecord", "TimeZoneRecord", "SurveyEventRecord", "StationResiduals")]
    text = day(*settings, sight("P"))
    assert placed(text, "P") == TRUTH["P"]
    assert not job_of(text).warnings


def test_the_orientation_correction_is_the_circles_orientation():
    assert job_of(day()).stations[0].circles[-1].orientation == pytest.approx(math.radians(ZERO))


def test_each_face_is_oriented_on_its_own_reading_of_the_backsight():
    faces = {"Face1HorizontalCircle": 10.0, "Face2HorizontalCircle": 190.002}
    setting = job_of(jobxml(set_up(bearing=faces), sight("P"))).stations[0].circles[-1]
    assert math.degrees(setting.backsight.direction) == pytest.approx(10.001)
    assert math.degrees(setting.shots[0].collimation.horizontal) == pytest.approx(0.001)


def test_a_keyed_azimuth_is_kept():
    job = job_of(day(record("PointRecord", Name="Spire", Method="AzimuthOnly", SourcePoint="S", Azimuth=90)))
    assert job.azimuths == {("S", "Spire"): pytest.approx(math.pi / 2)}
    assert not job.warnings


def test_given_points_are_control_and_measured_ones_results():
    gnss = record("PointRecord", "g", Name="C", Code="PIN", ECEFDeltas=inner(DeltaX=1))
    reductions = reduced("C", "g") + reduced("P", "oP") + reduced("Q", "", Code="LINKED")
    job = job_of(jobxml(keyed("S", Method="CopiedPoint"), gnss, set_up(), sight("P"), reductions=reductions))
    assert stated_in(job, Origin.KEYED) == {name: TRUTH[name] for name in "SCQ"}
    assert stated_in(job, Origin.COMPUTED) == {"P": TRUTH["P"]}
    assert job.codes == {"C": "PIN", "Q": "LINKED"}
    assert not job.warnings


def test_a_resected_station_is_no_control():
    job = job_of(jobxml(keyed("B"), keyed("C"), set_up(), sight("B"), sight("C"), keyed("S", Method="Resection")))
    assert stated_in(job, Origin.KEYED).keys() == {"B", "C"}
    assert job.stations[0].place == TRUTH["S"]


def test_a_job_may_be_its_reductions_alone():
    assert stated_in(job_of(jobxml(reductions=reduced("P", ""))), Origin.KEYED) == {"P": TRUTH["P"]}


def test_a_gnss_point_without_grid_coordinates_gets_a_warning():
    job = job_of(day(record("PointRecord", Name="G", WGS84=inner(Latitude=50, Longitude=9))))
    assert "GNSS points without grid coordinates" in warnings_of(job)


@pytest.mark.parametrize(
    ("classes", "named", "holds"),
    [
        (("Normal", "Normal"), "2", "Q"),
        (("Normal", "Normal"), None, "P"),
        (("Normal", "Control"), None, "Q"),
        (("Control", "Normal"), None, "P"),
        (("Control", "Control"), None, "Q"),
    ],
)
def test_which_of_two_records_holds(classes, named, holds):
    first = keyed("P", "1", Name="X", Classification=classes[0])
    second = keyed("Q", "2", Name="X", Classification=classes[1])
    job = job_of(jobxml(first, second, reductions=reduced("X", named, TRUTH[holds]) if named else ""))
    assert stated_in(job, Origin.KEYED) == {"X": TRUTH[holds]}


def test_a_mean_of_sights_is_no_control():
    job = job_of(day(sight("P"), keyed("P", Classification="Averaged")))
    assert "P" in stated_in(job, Origin.COMPUTED)


def test_a_description_stands_in_for_a_code():
    job = job_of(day(sight("P", Code="OAK", Description1="old"), sight("Q", Code="", Description1="gate")))
    assert [shot.code for shot in shots_of(job)] == ["", "OAK", "gate"]


def test_deleted_records_and_stations_are_out():
    job = job_of(day(sight("P", Deleted="true"), keyed("Q", Deleted="true")))
    assert len(job.skipped["deleted"]) == 2
    assert {stated.name for stated in job.stated} == {"S", "B"}
    assert not job_of(jobxml(set_up(station={"Deleted": "true"}), sight("P"))).stations


def test_a_backsight_may_be_switched_off_or_used_in_plan_alone():
    uses = [inner(ObservationID="oC", ObservationUsedInSolutionFor="NotUsed")]
    uses.append(inner(ObservationID="oB", ObservationUsedInSolutionFor="HorizontalOnly"))
    residuals = "".join(inner(ResidualsRecord=use) for use in uses)
    (shot,) = shots_of(job_of(day(sight("C"), inner(StationResiduals=residuals))))
    assert (shot.target, shot.zenith, shot.horizontal) == ("B", None, pytest.approx(65))


def test_a_sight_that_was_left_out_of_its_mean_is_out():
    left_out = inner(AverageResidual=inner(ObservationID="oP", IncludedInAverageComputation="false"))
    job = job_of(day(sight("P"), keyed("P", Classification="Averaged", AverageResiduals=left_out)))
    assert len(job.skipped["marked unused"]) == 1


def test_a_mean_turned_angle_counts_only_without_its_readings():
    direction, zenith, slope = readings(TRUTH["P"])
    turned = (direction - readings(TRUTH["B"])[0]) % 360
    values = inner(HorizontalCircle=turned, VerticalCircle=zenith, EDMDistance=slope + 0.03)
    mean = record("PointRecord", "m", Name="P", MTA=values, **LINKS)
    assert placed(day(mean), "P") == TRUTH["P"]
    assert len(shots_of(job_of(day(sight("P"), mean)))) == 2


@pytest.mark.parametrize("method", ["DistanceOffset", "AngleOffset", "CircularObject", "DualPrismOffset"])
def test_an_offset_is_not_applied_twice(method):
    entered = inner(RawObservation=circle(beside(TRUTH["P"], 0.4, 0, 0)), InOutOffset=0.4)
    text = day(sight("P", ComputedGrid=grid(TRUTH["P"]), **{method: entered}))
    assert placed(text, "P") == TRUTH["P"]
    assert not any(shots_of(job_of(text))[-1].offset)


@pytest.mark.parametrize(
    ("entered", "offset"),
    [
        ({"InOutOffset": 0.4, "LeftRightOffset": -0.7, "DownUpOffset": 0.2}, (0.4, -0.7, 0.2)),
        ({"Direction": "Left", "Distance": 0.5}, (0, -0.5, 0)),
    ],
)
def test_a_distance_offset_beside_the_readings_to_the_prism(entered, offset):
    to_prism = circle(beside(TRUTH["P"], *offset))
    values = inner(RawObservation=to_prism, **entered)
    job = job_of(day(sight("P", Circle=to_prism, DistanceOffset=values, ComputedGrid=grid(TRUTH["P"]))))
    assert shots_of(job)[-1].offset == offset


def test_an_offset_that_misses_its_stored_point_gives_way_to_it():
    job = job_of(day(sight("P", DualPrismOffset="", ComputedGrid=grid(TRUTH["Q"]))))
    assert stated_in(job, Origin.COMPUTED) == {"P": TRUTH["Q"]}
    assert "offsets that do not lead" in warnings_of(job)


def test_an_empty_target_height_gives_no_height():
    (shot,) = shots_of(job_of(jobxml(set_up(target={"TargetHeight": ""}), sight("B"))))
    assert (shot.zenith, shot.slope, shot.horizontal) == (None, None, pytest.approx(65))


@pytest.mark.parametrize(("kind", "scale"), [("ScaleOnly", 0.9996 * 1.0001), ("TransverseMercator", None)])
def test_the_scale_is_the_jobs_times_the_stations(kind, scale):
    system = inner(CoordinateSystem=inner(Projection=inner(Type=kind, Scale=0.9996)))
    job = job_of(jobxml(set_up(station={"ScaleFactor": 1.0001}), environment=system))
    assert job.stations[0].scale == pytest.approx(scale)


def test_results_are_in_the_unit_that_the_job_showed():
    text = day(sight("P"), environment=inner(DisplaySettings=inner(DistanceUnits="USSurveyFeet")))
    assert adjusted(text)["points"]["P"]["x"] == pytest.approx(TRUTH["P"][0] * 3937 / 1200, abs=1e-3)


@pytest.mark.parametrize("link", ["StationID", "TargetID"])
def test_a_false_start_does_not_refuse_the_job(link):
    idle = record("StationRecord", "idle", StationName="X", InstrumentID="none")
    text = day(idle, sight("Q", **{link: "none"}), record("PointRecord"), sight("P"))
    assert placed(text, "P") == TRUTH["P"]
    assert "record is missing" in warnings_of(job_of(text))


@pytest.mark.parametrize(
    ("odd", "said"),
    [
        (record("ScanningRecord"), "Scanning records"),
        (record("PointRecord", Name="L", LevelData=inner(VerticalReading=1.2)), "staff readings"),
        (record("PointRecord", Name="L", LaserOffset=inner(Azimuth=1.2)), "laser offsets"),
        (record("CorrectionsRecord", SouthAzimuth="true"), "SouthAzimuth"),
        (record("CorrectionsRecord", GridOrientation="IncreasingSouthWest"), "GridOrientation"),
        (record("CorrectionsRecord", NeighbourhoodAdjustment=inner(Applied="true")), "neighbourhood"),
    ],
    ids=range(6),
)
def test_what_is_not_read_gets_a_warning_with_its_line(odd, said):
    text = day(odd)
    ((warning, lines),) = job_of(text).warnings.items()
    assert said in warning
    assert lines == [line_of(text, odd)]


@pytest.mark.parametrize(("use", "wrong"), [("HorizontalOnly", (0, 0, 0.08)), ("VerticalOnly", (0.05, 0, 0))])
def test_a_resection_leaves_out_what_was_switched_off(use, wrong):
    keyed_wrong = keyed("Q", Grid=grid([value + error for value, error in zip(TRUTH["Q"], wrong)]))
    residual = inner(ResidualsRecord=inner(ObservationID="oQ", ObservationUsedInSolutionFor=use))
    resection = [set_up(), *map(sight, "BCQ"), keyed("S", Method="Resection"), inner(StationResiduals=residual)]
    text = jobxml(keyed("B"), keyed("C"), keyed_wrong, *resection, sight("P", ComputedGrid=grid(TRUTH["P"])))
    found = adjusted(text)["points"]["P"]
    assert [found[axis] for axis in "xyz"] == pytest.approx(TRUTH["P"], abs=1e-3)
