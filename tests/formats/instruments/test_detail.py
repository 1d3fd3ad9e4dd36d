"""A detail survey comes out as its collector had it, in every format."""

import math

import pytest
from support import adjusted, cli, survey_of
from support.days import FORMATS, SITE, Day, checks_of, moved, place_of, places, truth, warnings_of

from geocalc.formats.writing import write

each_format = pytest.mark.parametrize("format", FORMATS)
with_backsights = pytest.mark.parametrize("format", ["rw5", "sdr"])
FIRST, SECOND, THIRD = ("11", "12", "13", "14"), ("21", "22", "23", "24"), ("31", "32")


def on_s1(format, *keyed):
    return Day(format).key("K1", *keyed).stand("S1").backsight("K1").shoot("K1")


def traverse(format):
    day = on_s1(format, "K3").shoot(*FIRST, "S2")
    return day.stand("S2", 1.62).backsight("S1").shoot("S1", *SECOND, "S3").stand("S3", 1.41).backsight("S2")


@each_format
def test_the_station_stays_put_and_a_check_shots_misfit_is_reported(format):
    day = Day(format).key("K1").key("K2", place=moved("K2", north=0.012, east=-0.016, up=0.02))
    result = day.stand("S1").backsight("K1").shoot("K1", *FIRST, "K2").result()
    assert places(result, "S1", *FIRST) == truth("S1", *FIRST)
    check = checks_of(result)["S1", "K2"]
    assert math.hypot(check["along"], check["across"]) == pytest.approx(0.02, abs=2e-4)
    assert (check["height"], check["exceeded"]) == (pytest.approx(-0.02, abs=2e-4), False)


@each_format
def test_a_check_that_misses_fails_strict_and_moves_nothing(format):
    text = on_s1(format, "K2").shoot(*FIRST).shoot("K2", at=moved("K2", east=0.2)).text
    assert places(adjusted(text), *FIRST) == truth(*FIRST)
    done = cli("net", "-", "--strict", input=text)
    assert done.exit_code == 3
    assert "from S1 to K2" in " ".join(done.stdout.split())


@each_format
def test_a_late_look_at_the_backsight_checks_the_circle_and_does_not_turn_it(format):
    day = on_s1(format).shoot(*FIRST)
    day.zero -= 60 / 3600
    result = day.shoot("K1").result()
    assert places(result, *FIRST) == truth(*FIRST)
    length = math.dist(SITE["S1"][:2], SITE["K1"][:2])
    assert checks_of(result)["S1", "K1"]["across"] == pytest.approx(length * math.radians(60 / 3600), abs=2e-4)


@each_format
def test_a_backsight_needs_no_coordinates_however_many_stations_share_it(format):
    day = Day(format)
    for station, shots in (("S1", FIRST), ("S2", SECOND), ("S3", THIRD)):
        day.stand(station).backsight("K2").shoot("K2", distance=False).shoot(*shots)
    result = day.result()
    assert places(result, *FIRST, *SECOND, *THIRD) == truth(*FIRST, *SECOND, *THIRD)
    assert "K2" not in result["points"]
    assert "left out" not in warnings_of(result)


@with_backsights
def test_a_backsight_that_was_made_up_for_its_azimuth_only_orients(format):
    far = tuple(2 * there - here for here, there in zip(SITE["S1"], SITE["K1"]))
    result = Day(format).key("K1", place=far).stand("S1").backsight("K1").shoot("K1", *FIRST).result()
    assert places(result, "S1", *FIRST) == truth("S1", *FIRST)
    assert checks_of(result)["S1", "K1"]["along"] == pytest.approx(-math.dist(SITE["S1"][:2], SITE["K1"][:2]), abs=1e-3)


@each_format
def test_the_zenith_angle_of_a_backsight_without_distance_only_orients(format):
    day = Day(format).key("K1").stand("S1").backsight("K1").shoot("K1", pole=0.0, keyed=1.3, distance=False)
    result = day.shoot(*FIRST).result()
    assert places(result, *FIRST) == truth(*FIRST)
    assert result["summary"]["redundancy"] == 0


def test_a_lone_station_is_the_origin_and_its_circles_zero_is_north():
    result = Day("gsi").stand("S1", recorded=None).shoot(*FIRST).result()
    for name in FIRST:
        assert place_of(result, name) == [there - here for here, there in zip(SITE["S1"], SITE[name])]


@each_format
def test_an_open_traverse_uses_what_was_measured_twice(format):
    result = traverse(format).shoot("S2", *THIRD).result()
    assert places(result, "S2", "S3", *SECOND, *THIRD) == truth("S2", "S3", *SECOND, *THIRD)
    assert result["summary"]["redundancy"] >= 4
    assert not result["points"]["S2"]["fixed"]


@each_format
def test_a_traverse_that_closes_is_adjusted_as_a_net(format):
    day = traverse(format).shoot("S2", *THIRD).shoot("K3", at=moved("K3", up=0.012))
    result = day.result()
    assert -0.012 < result["points"]["S3"]["z"] - SITE["S3"][2] < -0.001
    assert checks_of(result)["S3", "K3"]["adjusted"]


@each_format
def test_a_wrong_pole_on_the_backsight_spoils_no_height(format):
    result = traverse(format).shoot("S2", pole=2.15, keyed=1.3).shoot(*THIRD).result()
    assert places(result, "S3", *THIRD) == truth("S3", *THIRD)
    check = checks_of(result)["S3", "S2"]
    assert (check["height"], check["exceeded"]) == (pytest.approx(0.85, abs=5e-4), True)


@each_format
def test_a_station_from_another_job_holds_against_the_shot_to_it(format):
    day = on_s1(format).shoot(*FIRST).shoot("S2", at=moved("S2", north=0.015, up=0.01))
    result = day.stand("S2").backsight("S1").shoot("S1", *SECOND).result()
    assert places(result, "S2", *SECOND) == truth("S2", *SECOND)


@each_format
def test_a_free_station_is_resected_whatever_dummy_its_record_has(format):
    day = Day(format).key("K1", "K2", "K3").stand("S1", recorded=(1000.0, 1000.0, 0.0))
    day.zero = 123.0
    result = day.shoot("K1", "K2", "K3", *FIRST).result()
    assert places(result, "S1", *FIRST) == truth("S1", *FIRST)
    assert "coordinates of S1 do not fit" in warnings_of(result)


@each_format
def test_a_shot_that_is_stored_again_with_another_pole_is_a_correction(format):
    day = on_s1(format).shoot("11", "12").shoot("13", pole=2.15, keyed=1.3).shoot("13", pole=2.15).shoot("14")
    assert places(day.result(), *FIRST) == truth(*FIRST)
    assert "shot again: 1" in survey_of(day.text).source.account


@each_format
def test_a_pole_that_was_truly_raised_gives_a_second_measurement(format):
    result = on_s1(format).shoot(*FIRST).shoot("14", pole=2.15).result()
    assert places(result, *FIRST) == truth(*FIRST)
    assert result["summary"]["redundancy"] == 2


@with_backsights
def test_where_points_are_overwritten_the_later_shot_holds(format):
    day = on_s1(format).shoot("11", at=moved("11", east=0.04)).shoot("12", at=moved("12", north=0.1)).shoot("11", "13")
    result = day.stand("S1", 1.55).backsight("K1").shoot("K1", "12", "14", *SECOND).result()
    assert places(result, *FIRST) == truth(*FIRST)
    assert "shot again: 2" in survey_of(day.text).source.account


@with_backsights
def test_a_false_start_is_left_out(format):
    day = Day(format).key("K1").stand("S2").stand("S1", 1.0).backsight("K1").shoot("K1", keyed=0.0)
    result = day.stand("S1").backsight("K1").shoot("K1", *FIRST).result()
    assert places(result, *FIRST) == truth(*FIRST)
    assert not checks_of(result)["S1", "K1"]["exceeded"]
    assert "false starts: 1" in survey_of(day.text).source.account


@each_format
@pytest.mark.parametrize("count", [1, 4])
def test_numbers_that_come_again_at_another_station_are_other_points(format, count):
    day = on_s1(format, "S2").shoot(*FIRST, *THIRD).stand("S2").backsight("S1").shoot("S1")
    for number, name in enumerate(SECOND):
        day.shoot(FIRST[number] if number < count else name, at=SITE[name])
    result = day.result()
    found = [[point[axis] for axis in "xyz"] for point in result["points"].values()]
    for name in FIRST + SECOND:
        assert pytest.approx(SITE[name], abs=5e-4) in found
    assert place_of(result, "11") == SITE["11" if format == "gsi" else "21"]
    assert "such as 11@" in warnings_of(result)


def test_a_number_that_comes_again_at_the_same_distance_does_not_turn_the_circle():
    aside = (2 * SITE["S1"][0] - SITE["12"][0], *SITE["12"][1:])
    result = on_s1("gsi").shoot("11", "12", "13").shoot("12", at=aside).shoot("14").result()
    assert places(result, *FIRST) == truth(*FIRST)


@each_format
def test_a_stations_name_may_be_used_again_elsewhere(format):
    day = Day(format).key("K1").stand("ST", on=SITE["S1"]).backsight("K1").shoot("K1", *FIRST)
    result = day.stand("ST", on=SITE["S2"]).backsight("K1").shoot("K1", *SECOND).result()
    assert places(result, *FIRST, *SECOND) == truth(*FIRST, *SECOND)
    assert place_of(result, "ST") == SITE["S2"]


@with_backsights
def test_the_collectors_scale_factor_is_applied(format):
    result = Day(format, scale=0.9996).stand("S1").backsight("K1").shoot(*FIRST, *SECOND).result()
    assert places(result, *FIRST, *SECOND) == truth(*FIRST, *SECOND)


def test_stored_coordinates_show_the_scale():
    result = Day("gsi", scale=0.9996).stand("S1").shoot(*FIRST, *SECOND, stored=True).result()
    assert places(result, *FIRST, *SECOND) == truth(*FIRST, *SECOND)


def test_side_shots_follow_a_collector_that_ignores_curvature():
    far = moved("S1", north=500.0)
    text = Day("rw5").stand("S1").backsight("K1").shoot(*FIRST).shoot("FAR", at=far).text
    assert place_of(adjusted(text), "FAR") == far
    assert "17 mm too low" in warnings_of(adjusted(text))
    lift = (1 - 0.13) * 500**2 / (2 * 6_381_000)
    assert adjusted(text.replace("EC0", "EC1"))["points"]["FAR"]["z"] == pytest.approx(far[2] + lift, abs=5e-4)


@each_format
def test_every_point_is_listed_with_its_code(format):
    day = Day(format).key("K1", code="PILLAR").key("K3", code="BOLT").stand("S1").backsight("K1")
    result = day.shoot("K1", code="BS").shoot("11", "12", code="KERB").shoot("13").result()
    codes = {name: point["code"] for name, point in result["points"].items()}
    assert codes == {"K1": "PILLAR", "K3": "BOLT", "S1": None, "11": "KERB", "12": "KERB", "13": None}
    assert places(result, "K3") == truth("K3")


@each_format
def test_a_check_under_a_new_number_is_reported(format):
    result = on_s1(format, "K2").shoot(*FIRST).shoot("99", at=moved("K2", up=0.015)).result()
    check = checks_of(result)["S1", "K2"]
    assert (check["stored_as"], check["height"]) == ("99", pytest.approx(0.015, abs=2e-4))


@each_format
def test_a_plumb_shot_amid_detail_costs_no_point(format):
    above = moved("S1", up=7.5)
    result = on_s1(format).shoot("11", "12").shoot("UP", at=above).shoot("13", "14").result()
    assert places(result, *FIRST) == truth(*FIRST)
    assert place_of(result, "UP") == above


@each_format
def test_its_book_gives_the_same_points_and_checks(format):
    text = traverse(format).shoot("S2", keyed=1.0).shoot(*THIRD, code="WALL").text
    direct, book = adjusted(text), adjusted(write(survey_of(text), ".yaml")[0].decode())
    for name, point in direct["points"].items():
        assert (place_of(book, name), book["points"][name]["code"]) == ([point[axis] for axis in "xyz"], point["code"])
    assert checks_of(book)["S3", "S2"]["height"] == pytest.approx(0.3, abs=5e-4)


def test_the_report_has_set_ups_and_coordinates_and_no_idle_tables():
    report = cli("net", "-", input=on_s1("rw5", "K2").shoot(*FIRST, "K2", code="KERB").text).stdout
    lines = report.splitlines()
    headings = [line for line, rule in zip(lines, lines[1:]) if rule.startswith("---")]  # noqa: RUF007
    assert headings == ["Set-ups", "Coordinates"]
    assert "Measure more" not in report
    assert max(map(len, lines)) <= 80


@each_format
def test_the_users_control_takes_the_files_keyed_azimuth(format, tmp_path):
    day = Day(format).stand("S1", recorded=(0.0, 0.0, 0.0)).backsight("K1").shoot(*FIRST)
    (tmp_path / "day.raw").write_text(day.text)
    (tmp_path / "control.csv").write_text("name,north,east,height\nS1,{},{},{}\n".format(*SITE["S1"]))
    book = tmp_path / "book.yaml"
    assert cli("convert", tmp_path / "day.raw", tmp_path / "control.csv", "-o", book).exit_code == 0
    assert places(adjusted(book.read_text()), *FIRST) == truth(*FIRST)


@each_format
def test_two_days_on_their_own_stations_are_joined(format, tmp_path):
    (tmp_path / "a.raw").write_text(on_s1(format).shoot(*FIRST).text)
    (tmp_path / "b.raw").write_text(Day(format).key("K3").stand("S2").backsight("K3").shoot(*SECOND).text)
    done = cli("convert", tmp_path / "a.raw", tmp_path / "b.raw")
    assert places(adjusted(done.stdout), *FIRST, *SECOND) == truth(*FIRST, *SECOND)


@each_format
def test_a_mark_may_be_set_up_on_again_under_a_new_name(format):
    day = Day(format).stand("S1", on=SITE["S2"]).backsight("K1").shoot(*SECOND)
    result = day.stand("S1B", on=SITE["S2"]).backsight("K1").shoot(*FIRST).result()
    assert places(result, *FIRST, *SECOND) == truth(*FIRST, *SECOND)


@each_format
def test_a_check_that_misses_is_a_warning_also_when_only_files_are_written(format, tmp_path):
    text = on_s1(format, "K2").shoot("11").shoot("K2", at=moved("K2", north=0.3)).text
    done = cli("net", "-", "-o", tmp_path / "points.csv", input=text)
    assert "1 check misses: from S1 to K2" in " ".join(done.stderr.split())
    assert places(adjusted(text), "S1", "11") == truth("S1", "11")


@with_backsights
def test_a_backsight_that_comes_back_far_off_is_a_failed_check(format):
    day = on_s1(format).shoot("11", "12")
    day.zero -= 0.1
    day.shoot("K1").zero += 0.1
    result = day.shoot("13", "14").result()
    assert places(result, *FIRST) == truth(*FIRST)
    assert checks_of(result)["S1", "K1"]["exceeded"]


@each_format
def test_a_wrong_backsight_that_is_put_right_costs_nothing(format):
    day = Day(format).key("K1", "K2").stand("S1").backsight("K1", at=SITE["K2"]).shoot("K1", at=SITE["K2"])
    result = day.stand("S1").backsight("K1").shoot("K1", *FIRST).result()
    assert places(result, "S1", *FIRST) == truth("S1", *FIRST)
    assert "misses" not in warnings_of(result)


@each_format
def test_a_set_up_that_is_done_again_with_its_true_height_replaces_the_first(format):
    day = Day(format).key("K1").stand("S1", 1.1).backsight("K1")
    day.height = 1.5
    day.shoot("K1", "11", "12")
    day.lines = [line.replace("88..16+0000000000015000", "88..16+0000000000011000") for line in day.lines]
    result = day.stand("S1", 1.5).backsight("K1").shoot("K1", "11", "12").result()
    assert places(result, "11", "12") == truth("11", "12")


@each_format
@pytest.mark.parametrize("count", [2, 3])
def test_a_short_job_may_count_its_few_points_twice(format, count):
    day = on_s1(format, "S2").shoot(*FIRST[:count]).stand("S2").backsight("S1").shoot("S1")
    for name, point in zip(FIRST[:count], SECOND):
        day.shoot(name, at=SITE[point])
    found = [[point[axis] for axis in "xyz"] for point in day.result()["points"].values()]
    assert [name for name in FIRST[:count] + SECOND[:count] if pytest.approx(SITE[name], abs=5e-4) not in found] == []


@each_format
@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize("control", [True, False])
def test_two_days_may_have_the_same_numbers(format, count, control, tmp_path):
    (tmp_path / "a.raw").write_text(on_s1(format).shoot(*FIRST).text)
    day = Day(format).key("K3").stand("S2").backsight("K3").shoot("K3", distance=False)
    for number, name in enumerate(SECOND):
        day.shoot(FIRST[number] if number < count else name, at=SITE[name])
    (tmp_path / "b.raw").write_text(day.text)
    rows = ["{},{},{},{}\n".format(name, *SITE[name]) for name in ("S1", "S2", "K1", "K3")]
    (tmp_path / "c.csv").write_text("name,north,east,height\n" + "".join(rows))
    done = cli("convert", *(tmp_path / name for name in ("a.raw", "b.raw", "c.csv")[: 2 + control]))
    found = [[point[axis] for axis in "xyz"] for point in adjusted(done.stdout)["points"].values()]
    assert [name for name in FIRST + SECOND if pytest.approx(SITE[name], abs=5e-4) not in found] == []
    assert "lies elsewhere" in " ".join(done.stderr.split())


@each_format
def test_another_feature_under_the_same_number_is_kept(format):
    gully = moved("11", north=0.36)
    result = on_s1(format).shoot("11", code="KERB").shoot("12").shoot("11", at=gully, code="GULLY").result()
    by_code = {point["code"]: [point[axis] for axis in "xyz"] for point in result["points"].values()}
    assert [by_code["KERB"], by_code["GULLY"]] == [pytest.approx(place, abs=5e-4) for place in (SITE["11"], gully)]


@each_format
def test_a_point_that_is_stored_twice_is_told_of(format):
    day = Day(format).key("7", place=SITE["11"], code="EP").key("7", place=SITE["21"], code="TREE")
    result = day.key("8", place=SITE["12"]).key("8", place=moved("12", up=0.8)).result()
    assert [point["code"] for point in result["points"].values()] == ["EP", "TREE", None]
    assert place_of(result, "8") == moved("12", up=0.8)
    assert "stored again with other coordinates" in warnings_of(result)


@each_format
def test_a_traverses_closing_angle_is_adjusted(format):
    day = on_s1(format, "S3", "K3").shoot(*FIRST, "S2").stand("S2").backsight("S1").shoot("S1", *SECOND, "S3")
    result = day.stand("S3").backsight("S2").shoot("S2", "K3", *THIRD).result()
    closing = [one for one in result["observations"] if (one["kind"], one["to"]) == ("direction", "K3")]
    assert [one.get("use", True) for one in closing] == [True]


def test_a_traverse_without_backsights_closes_if_its_circle_reads_azimuths():
    day = on_s1("gsi", "K3").shoot(*FIRST, "S2").stand("S2").shoot("S3").stand("S3")
    result = day.shoot(*THIRD, "K3").result()
    assert places(result, "S3", *THIRD) == truth("S3", *THIRD)
    assert checks_of(result)["S3", "K3"]["adjusted"]


def test_a_free_net_says_how_far_it_moves_the_keyed_points():
    day = Day("sdr").key("K1").key("K3", place=moved("K3", east=0.1))
    for station in ("S1", "S2"):
        day.stand(station, recorded=None).shoot("K1", "K3", "22").shoot("22", "K3", "K1", reverse=True)
    assert "The net is free, and puts K1 and K3 up to 0.050 m" in warnings_of(day.result())


def test_set_ups_in_frames_of_their_own_are_not_adjusted_together():
    day = Day("gsi")
    for station, shots in (("S1", ("11", "12", "22")), ("S2", ("22", "21", "23"))):
        day.stand(station, on=(1000.0, 5000.0, 200.0))
        for name in shots:
            local = [1000.0, 5000.0, 200.0]
            local = [origin + there - here for origin, here, there in zip(local, SITE[station], SITE[name])]
            day.shoot(name, at=local, stored=True).shoot(name, at=local, stored=True, reverse=True)
    result = day.result()
    assert place_of(result, "21") == (1000 + 10.851, 5000 + 7.113, 200 + 0.256)
    assert "coordinates of an earlier one" in warnings_of(result)
