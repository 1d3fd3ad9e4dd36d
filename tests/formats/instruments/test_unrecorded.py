"""Set-ups that a file has no record for, and the habits of GSI and M5."""

import math
import re

import pytest
from support import adjusted, refusal, survey_of
from support import raw_files as raw
from support.days import SITE, Day, azimuth, checks_of, place_of, places, truth, warnings_of
from support.raw_files import word

from geocalc.formats.reading import read_file

FIRST, SECOND = ("11", "12", "13", "14"), ("21", "22", "23", "24")


def unrecorded(*keyed):
    return Day("gsi").key(*keyed).move("S1", 1.53, zero_on="K1")


def code_block(*texts):
    return "*" + "".join(
        word(f"4{index}{'0001' if index == 1 else '....'}", text, 16) for index, text in enumerate(texts, 1)
    )


def from_s1(result, name):
    return math.dist(*places(result, "11", name).values()), math.dist(SITE["11"], SITE[name])


@pytest.mark.parametrize("height", [1.53, 1.61])
def test_a_free_station_is_found_by_its_known_targets(height):
    day = unrecorded("K1", "K2", "K3").shoot("K1", "K2", "K3", *FIRST)
    result = day.move("S2", height, zero_on="K2").shoot("K2", "K3", "K1", *SECOND).result()
    assert places(result, *FIRST, *SECOND) == truth(*FIRST, *SECOND)


def test_a_traverse_is_tied_by_the_length_of_its_backsight():
    day = unrecorded().shoot("K1", *FIRST, "S2").move("S2", 1.61, zero_on="S1")
    result = day.shoot("99", at=SITE["S1"]).shoot(*SECOND).result()
    for name in SECOND:
        found, true = from_s1(result, name)
        assert found == pytest.approx(true, abs=5e-4)


def test_the_shots_of_a_set_up_that_nothing_places_are_not_put_about_another():
    result = unrecorded().shoot("K1", *FIRST, "31").move("S2", 1.61, zero_on="K3").shoot("K3", *SECOND).result()
    assert result["points"].keys().isdisjoint(SECOND)
    assert "Line 7: nothing places this set-up" in warnings_of(result)


def test_stations_with_one_dummy_place_are_not_put_on_each_other():
    day = Day("gsi").stand("S1", recorded=(100.0, 100.0, 10.0)).shoot(*FIRST)
    result = day.stand("S2", recorded=(100.0, 100.0, 10.0)).shoot(*SECOND).result()
    assert result["points"].keys().isdisjoint(SECOND)
    assert "nothing places this set-up" in warnings_of(result)


def test_stored_coordinates_show_a_move_and_the_point_moved_to():
    day = Day("gsi").stand("S1").shoot(*FIRST, "S2", stored=True)
    day.here = SITE["S2"]
    result = day.shoot(*SECOND, stored=True).result()
    assert places(result, *FIRST, *SECOND) == truth(*FIRST, *SECOND)
    assert [setup["station"] for setup in result["setups"]] == ["S1", "S2"]


def test_stored_heights_give_a_pole_that_the_export_left_out():
    day = Day("gsi").stand("S1").shoot("11", "12", keyed=0.0, stored=True)
    result = day.shoot("13", "14", pole=2.15, keyed=0.0, stored=True).result()
    assert places(result, *FIRST) == truth(*FIRST)


@pytest.mark.parametrize("code", ["1", "2", "21", "STN"])
def test_a_code_block_opens_a_station_where_that_is_the_habit(code):
    day = Day("gsi").key("K1", "K2")
    for station, shots in (("S1", FIRST), ("S2", SECOND)):
        day.lines.append(code_block(code, station, "1500"))
        day.move(station, 1.5, zero_on="K1").shoot("K1", "K2", *shots)
    assert places(day.result(), "S1", "S2", *SECOND) == truth("S1", "S2", *SECOND)


@pytest.mark.parametrize("block", [("2", "BEECH", "400"), ("3", "2150"), ("21", "0", "0")])
@pytest.mark.parametrize("recorded", [True, False])
def test_a_feature_code_opens_no_station_and_sets_no_height(block, recorded):
    day = Day("gsi").stand("S1") if recorded else unrecorded("K1", "K2").shoot("K1", "K2")
    day.shoot("11", "12").lines.append(code_block(*block))
    result = day.shoot("13", "14").result()
    assert places(result, *FIRST) == truth(*FIRST)
    assert [result["points"][name]["code"] for name in FIRST] == [
        None,
        None,
        *[" ".join(block).removesuffix(" 0 0")] * 2,
    ]


def test_code_blocks_may_follow_their_points():
    day = Day("gsi").stand("S1")
    for name in FIRST:
        day.shoot(name).lines.append(code_block(f"C{name}"))
    assert [day.result()["points"][name]["code"] for name in FIRST] == [f"C{name}" for name in FIRST]


def test_word_16_may_name_the_station_of_each_shot():
    day = Day("gsi").key("S1", "S2")
    for station, other, shots in (("S1", "S2", FIRST), ("S2", "S1", SECOND)):
        first = len(day.lines)
        day.move(station, 1.5, zero_on=other).shoot(other, *shots)
        day.lines[first:] = [line + word("16....", station, 16) for line in day.lines[first:]]
    assert places(day.result(), *FIRST, *SECOND) == truth(*FIRST, *SECOND)


def test_a_word_of_another_width_is_believed_only_if_every_line_has_it():
    text = Day("gsi").stand("S1").shoot(*FIRST).text
    assert places(adjusted(text.replace("87..16+0", "87..16+")), *FIRST) == truth(*FIRST)
    assert "is not a word" in refusal(text.replace("87..16+0", "87..16+", 1))


def test_an_unknown_word_or_label_gets_a_warning_with_its_line():
    day = Day("gsi").stand("S1").shoot(*FIRST)
    day.lines[2] += word("37....", 5, 16)
    assert "Line 3: word 37 is not read" in warnings_of(day.result())
    text = raw.m5() + raw.m5_lines([("TI", "INPUT", ("Qq", "1.0", "m"))])
    assert "Line 25: the value Qq is not read" in warnings_of(adjusted(text))


@pytest.mark.parametrize("unit", ["ft", "us-ft"])
@pytest.mark.parametrize(
    "text",
    [
        "*110001+00000000000000P1 81..11+0000002135000000 82..11+0000000712000000 \n",
        raw.m5_lines([("PI1", "P1".rjust(27), ("Y", "2135000.000", "ft"), ("X", "712000.000", "ft"))]),
    ],
)
def test_a_foot_that_the_file_does_not_define_is_the_books(tmp_path, text, unit):
    (tmp_path / "list.dat").write_text(text)
    (tmp_path / "book.yaml").write_text(f"units: {{length: {unit}}}\ninclude: list.dat")
    assert read_file(tmp_path / "book.yaml").points.given[0, :2] == pytest.approx([712000, 2135000], abs=1e-6)


def m5_day(*records):
    station = [("Y", "7100.000", "m"), ("X", "2400.000", "m"), ("Z", "60.000", "m")]
    return raw.m5_lines([("TI", "KN STAT"), ("PI1", f"{'S':>11}{'S1':>16}", *station), ("TI", "POLAR"), *records])


def m5_shot(name, prism, code=""):
    level, rise = math.dist(prism[:2], SITE["S1"][:2]), prism[2] - SITE["S1"][2]
    angles = azimuth(SITE["S1"], prism), math.degrees(math.atan2(level, rise))
    values = [("SD", f"{math.hypot(level, rise):.4f}", "m")]
    values += [(label, f"{angle:.6f}", "deg") for label, angle in zip(("Hz", "V1"), angles)]
    return "PI1", f"{code:>11}{name:>16}", *values


@pytest.mark.parametrize(
    ("label", "point"),
    [
        ("Tv", (2420.3, 7100)),
        ("Th", (2419.7, 7100)),
        ("Tl", (2420, 7100.3)),
        ("Tr", (2420, 7099.7)),
        ("Ts", (2420.3, 7100)),
    ],
)
def test_an_m5_eccentricity_leads_from_the_prism_to_the_point(label, point):
    text = m5_day(
        ("PI1", "7".rjust(27), (label, "0.300", "m")), m5_shot("7", (2420, 7100, 60)), m5_shot("11", SITE["11"])
    )
    assert place_of(adjusted(text), "7") == (*point, 60)
    assert places(adjusted(text), "11") == truth("11")


def test_an_m5_code_s_opens_no_station():
    stored = [(label, f"{value:.3f}", "m") for label, value in zip("XYZ", SITE["12"])]
    text = m5_day(
        m5_shot("11", SITE["11"], "WALL"), ("PI1", f"{'S':>11}{'12':>16}", *stored), m5_shot("13", SITE["13"])
    )
    result = adjusted(text)
    assert places(result, "11", "12", "13") == truth("11", "12", "13")
    assert [result["points"][name]["code"] for name in ("11", "12")] == ["WALL", "S"]


def level_line(*readings):
    text = "410001+?......1 \n" + word("110002", readings[0][0]) + word("83..58", 50e5) + "\n"
    return text + "".join(
        word("110003", name) + word(f"{index}.08", value * 1e5) + "\n" for name, index, value in readings
    )


@pytest.mark.parametrize(("again", "count"), [(1.1002, 3), (1.13, 4)])
def test_a_pin_that_is_levelled_twice_is_one_point_if_its_heights_agree(again, count):
    runs = [level_line(("BM1", 331, 1.5), ("1", 333, pin), ("BM2", 332, 1.7)) for pin in (1.1, again)]
    assert len(adjusted("".join(runs), "level")["points"]) == count


def test_a_foresight_under_its_backsights_name_does_not_refuse_the_file():
    false_start = level_line(("BM1", 331, 1.5), ("BM1", 332, 1.5))
    line = level_line(("BM1", 331, 1.5), ("BM1", 332, 1.1), ("BM1", 331, 1.4), ("BM2", 332, 1.2))
    assert adjusted(false_start + line, "level")["points"]["BM2"]["z"] == pytest.approx(50.6)
    assert "false starts: 2" in survey_of(false_start + line).source.account


def test_a_levelled_point_keeps_its_code():
    text = raw.m5_level().replace("    Kerb     ", "    KerbSTONE")
    assert adjusted(text, "level")["points"]["Kerb"]["code"] == "STONE"


def test_a_gsi_coordinate_without_flags_has_its_neighbours_unit():
    text = Day("gsi").stand("S1").shoot(*FIRST).text.replace("86..16+", "86..+").replace(" 88..", "  88..", 1)
    assert places(adjusted(text), *FIRST) == truth(*FIRST)


def m5_point(text, place):
    return "PI1", text, *((label, f"{value:.3f}", "m") for label, value in zip("XYZ", place))


@pytest.mark.parametrize("header", [True, False])
def test_an_m5_code_may_follow_its_name(header):
    marked = {"1100": "CONTR", "1102": "0067R", "1111": "A6", "7": "S1"}
    records = [("TI", "", ("20", "1", ""), ("21", "20", ""), ("22", "8", ""))] * header
    records += [m5_point(f"{name:>19}{code:<5}", SITE["11"]) for name, code in marked.items()]
    assert {name: point["code"] for name, point in adjusted(raw.m5_lines(records))["points"].items()} == marked


def test_an_m5_circle_may_be_oriented_before_its_station_is_named():
    reading = azimuth(SITE["S1"], SITE["K1"]) - 30
    records = [("TI", "KN STAT"), m5_point(f"{'A':>11}{'K1':>16}", SITE["K1"])]
    records += [("PI1", f"{'A':>11}{'K1':>16}", None, ("Hz", f"{reading:.6f}", "deg"), ("V1", "104.2", "deg"))]
    records += [("TI", "", None, ("Om", "30.0", "deg")), m5_point(f"{'S':>11}{'S1':>16}", SITE["S1"]), ("TI", "POLAR")]
    result = adjusted(raw.m5_lines(records + [m5_shot(name, SITE[name]) for name in FIRST]))
    assert places(result, *FIRST) == truth(*FIRST)
    assert (result["setups"][0]["backsights"], result["summary"]["redundancy"]) == (["K1"], 0)


def test_an_m5_height_stationing_keeps_the_station():
    lower = ("PI1", f"{'S':>11}{'0':>16}", None, None, ("Z", "59.000", "m"))
    result = adjusted(
        m5_day(m5_shot("11", SITE["11"]), ("TI", "EL STAT"), lower, ("TI", "POLAR"), m5_shot("12", SITE["12"]))
    )
    assert place_of(result, "12") == (*SITE["12"][:2], SITE["12"][2] - 1)


def test_an_m5_stake_is_a_check_on_its_design_point():
    stake = (*SITE["12"][:2], SITE["12"][2] + 0.02)
    records = [("TI", "ST-OUT"), m5_point(f"{'!':>11}{'12':>16}", SITE["12"]), m5_shot("12", stake)]
    records += [("PI1", "12".rjust(27), ("dz", "-0.020", "m")), m5_point("12".rjust(27), stake)]
    result = adjusted(m5_day(m5_shot("11", SITE["11"]), *records))
    assert places(result, "12") == truth("12")
    assert result["setups"][0]["checks"][0]["height"] == pytest.approx(0.02, abs=5e-4)


def test_an_m5_shot_may_be_recorded_as_differences_or_with_its_height():
    records = [("PI1", "4".rjust(27), ("y", "30.000", "m"), ("x", "0.000", "m"), ("h", "1.000", "m"))]
    records += [("PI1", "5".rjust(27), ("HD", "40.000", "m"), ("Hz", "0.0", "deg"), ("Z", "62.000", "m"))]
    result = adjusted(m5_day(*records))
    assert (place_of(result, "4"), place_of(result, "5")) == ((2400, 7130, 61), (2440, 7100, 62))


def test_landxml_points_are_given_if_the_export_lists_no_results():
    sights = ""
    for name in ("K1", *FIRST, "K2"):
        level = math.dist(SITE["S1"][:2], SITE[name][:2]) + 0.02 * (name == "K2")
        sights += f'<RawObservation horizAngle="{azimuth(SITE["S1"], SITE[name])}" horizDistance="{level}">'
        sights += f'<TargetPoint name="{name}"/></RawObservation>'
    listed = "".join('<CgPoint name="{}">{} {}</CgPoint>'.format(name, *SITE[name]) for name in ("S1", "K1", "K2"))
    units = '<Units><Metric linearUnit="meter" angularUnit="decimal degrees"/></Units>'
    setup = '<InstrumentSetup id="s" stationName="S1"/>'
    result = adjusted(f"<LandXML>{units}<CgPoints>{listed}</CgPoints><Survey>{setup}{sights}</Survey></LandXML>")
    assert [result["points"]["K2"][axis] for axis in "xy"] == list(SITE["K2"][:2])
    assert checks_of(result)["S1", "K2"]["along"] == pytest.approx(0.02, abs=1e-4)


def test_a_stored_height_belongs_to_the_intermediate_sight_before_it():
    text = level_line(("BM1", 331, 1.5), ("1", 333, 1.2)) + word("110004", "1") + word("83..08", 50.3e5) + "\n"
    text += word("110005", "1") + word("332.08", 1e5) + "\n" + word("110006", "1") + word("83..08", 50.5e5) + "\n"
    assert "recomputed: 2, of which none differ" in survey_of(text).source.account


def test_the_rounding_of_near_points_does_not_turn_a_far_one():
    day = Day("gsi").stand("S1")
    north, east, height = SITE["S1"]
    for number in range(9):  # each is stored 0.9 mm to one side, as rounding may have it
        day.shoot(f"N{number}", at=(north + 6 + number / 10, east, height), stored=True)
        day.lines[-1] = day.lines[-1].replace(word("81..16", east * 1e4, 16), word("81..16", east * 1e4 + 9, 16))
    result = day.shoot("K3", stored=True).result()
    assert places(result, "K3") == truth("K3")


def test_a_station_with_one_coordinate_in_plan_has_none():
    day = Day("gsi").key("K1", "K2", "K3").stand("S1", recorded=(SITE["S1"][0], None, None))
    result = day.shoot("K1", "K2", "K3", *FIRST).result()
    assert places(result, "S1", *FIRST) == truth("S1", *FIRST)
    assert "Line 4: a point has only one of its two coordinates" in warnings_of(result)


@pytest.mark.parametrize("zeros", [("Z1",), ("Z1", "Z2")])
def test_zeros_for_coordinates_are_no_point(zeros):
    result = Day("gsi").key("K1", "K2").key(*zeros, place=(0.0, 0.0, 0.0)).result()
    assert result["points"].keys() == {"K1", "K2"}
    assert "0, 0, 0 are taken as none, and not used: Z1" in warnings_of(result)


def test_the_origin_of_a_local_grid_is_a_point():
    result = Day("gsi").key("O", place=(0.0, 0.0, 0.0)).key("A", place=(30.0, 0.0, 0.2)).result()
    assert places(result, "O") == {"O": [0, 0, 0]}


def test_an_export_that_exchanges_north_and_east_is_read_by_its_shots():
    text = Day("gsi").key("K3").stand("S1").shoot(*FIRST, stored=True).text
    exchanged = {"81": "82", "82": "81", "84": "85", "85": "84"}
    result = adjusted(re.sub(r"(?<= )8[1245](?=\.\.)", lambda index: exchanged[index[0]], text))
    assert places(result, "S1", "K3", *FIRST) == truth("S1", "K3", *FIRST)
    assert "north and east are exchanged" in warnings_of(result)


def test_a_dummy_that_gives_way_to_the_sights_is_told():
    day = Day("gsi").stand("S1").shoot(*FIRST, "S2", stored=True)
    result = day.stand("S2", recorded=SITE["S1"]).shoot("S1", "21", "22", "23").result()
    assert places(result, "S2", "21") == truth("S2", "21")
    assert "Line 7: this station has the coordinates of another" in warnings_of(result)


@pytest.mark.parametrize("ending", ["\r\r\n", "\r\r\r\n"])
def test_further_returns_are_no_lines(ending):
    day = Day("gsi").key("K1").key("K1", place=(SITE["K1"][0] + 0.25, *SITE["K1"][1:]))
    warning = "Line 2: a point is stored again with other coordinates, and these hold. That moves K1 by 0.250 m."
    assert warning in warnings_of(adjusted(day.text.replace("\n", ending)))
