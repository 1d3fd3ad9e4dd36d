"""What each kind of SDR record means. The readings are computed from chosen coordinates."""

import math

import pytest
from support import adjusted, refusal

from geocalc.formats.instruments.decoders import sdr
from geocalc.formats.instruments.job import Job, Origin
from geocalc.model.errors import Source

TRUTH = {  # north, east, height
    "S": (500.0, 800.0, 20.0),
    "K": (560.0, 845.0, 21.5),
    "1": (482.5, 821.25, 20.7),
    "2": (511.75, 768.5, 18.9),
}
HEAD = "00NMSDR33 V04-04.02     01-Jan-26 09:00 113111\n10NMYARD            121111\n"
NIKON = "00NMSDR33V04-01     000001-Jan-26 09:00:113111\n"
OLD = "00NMSDR20     V03-05    01-Jan-26 09:00 113111\n"
INSTRUMENT, ROD = 1.6, 1.3
US_FOOT = 1200 / 3937


def record(head, names, *numbers, code="", old=False):
    names = "".join(name.rjust(4 if old else 16) for name in names)
    numbers = "".join(("" if number is None else f"{number:.5f}").ljust(10 if old else 16) for number in numbers)
    return f"{head}{names}{numbers}{code}\n"


def vector(target):
    return [there - here for here, there in zip(TRUTH["S"], TRUTH[target])]


def azimuth(target):
    north, east, _ = vector(target)
    return math.degrees(math.atan2(east, north)) % 360


def point(name, source="KI", **how):
    return record(f"08{source}", [name], *TRUTH[name], **how)


def station(source="TP", **how):
    return record(f"02{source}", "S", *TRUTH["S"], INSTRUMENT, **how) + record("03NM", [], ROD, old=how.get("old"))


def backsight(source="TP", circle=0.0, **how):
    return record(f"07{source}", "SK", azimuth("K"), circle, **how)


def sight(target, source="F1", circle=0.0, above=ROD - INSTRUMENT, error=0.0, **how):
    """`circle` is the reading on K."""
    north, east, up = vector(target)
    zenith = math.degrees(math.atan2(math.hypot(north, east), up + above))
    direction = (azimuth(target) - azimuth("K") + circle) % 360
    slope = math.hypot(north, east, up + above) + error
    return record(f"09{source}", ["S", target], slope, zenith, direction, **how)


DAY = HEAD + point("S") + point("K") + station() + backsight()


def job_of(text, unit="m"):
    job = Job(Source("job.sdr", text), "Sokkia SDR", unit, [])
    sdr.decode(job)
    return job


def assert_true(text, *names):
    points = adjusted(text)["points"]
    for name in names:
        assert [points[name][axis] for axis in "xyz"] == pytest.approx(TRUTH[name], abs=5e-4)


def origins(text):
    return {each.name: each.origin for each in job_of(text).stated if each.origin != Origin.STATION}


def test_an_everyday_file_gives_no_warning():
    instrument = f"{'01NM:SET':<49}31{'':32}-30.000\n"
    text = f"\x02\n{DAY}{instrument}06NM1.00000000\n13OS a note\n{sight('1')}{point('1', 'TP')}\x0312345\n"
    assert not job_of(text).warnings
    assert_true(text, "1")


@pytest.mark.parametrize("old", [False, True])
def test_codes_follow_the_numbers(old):
    text = point("K", code="PILLAR 7", old=old) + station(code="NAIL", old=old) + sight("1", code="OAK 0.4", old=old)
    job = job_of((OLD if old else HEAD) + text + sight("2", old=old) + point("2", "TP", code="KERB", old=old))
    assert job.codes == {"K": "PILLAR 7", "S": "NAIL"}
    assert [shot.code for shot in job.stations[0].shots] == ["OAK 0.4", "KERB"]


@pytest.mark.parametrize("mark", ["DD", "DDDD"])
def test_a_deleted_record_is_out_and_counted(mark):
    text = f"{DAY}{mark}03NM2.5\n{mark}{sight('1', error=0.03)}{sight('1')}"
    assert job_of(text).skipped["deleted"] == [8, 9]
    assert_true(text, "1")


def test_collimation_holds_until_another_type_of_instrument():
    text = f"{DAY}01NM:\n{record('04CL', [], 0.01, 359.996)}01NM:\n{sight('1')}01NM1\n{sight('2')}"
    first, second = (shot.collimation for shot in job_of(text).stations[0].shots)
    assert (first.vertical, first.horizontal) == pytest.approx((math.radians(0.01), math.radians(-0.004)))
    assert second == (0, 0)


def test_the_scale_factor_goes_with_the_set_up_and_is_in_a_reduced_sight_already():
    reduced = record("11TP", "S2", 10.0, 99.96, 0.5)
    (setup,) = job_of(f"{DAY}06NM0.99960000\n{sight('1')}{reduced}").stations
    assert setup.scale == 0.9996
    assert setup.shots[-1].horizontal == pytest.approx(100)


def test_a_keyed_azimuth_is_no_sight():
    job = job_of(HEAD + station() + record("11KI", "SK", azimuth("K")) + sight("K") + sight("1"))
    assert job.azimuths == {("S", "K"): pytest.approx(math.radians(azimuth("K")))}
    assert len(job.stations[0].shots) == 2


def test_a_keyed_azimuth_orients_a_set_up_that_has_no_backsight_record():
    assert_true(HEAD + station("KI") + record("11KI", "SK", azimuth("K")) + sight("K") + sight("1"), "1")


def test_a_job_of_coordinates_alone_is_listed():
    assert_true(HEAD + station() + point("1", "TP") + point("2", "TP"), "S", "1", "2")


def test_a_bad_set_is_out_and_what_follows_it_is_not():
    good = f"12SC{'S':>16}  2  1111\n{sight('K')}{sight('1')}"
    bad = f"12SC{'S':>16}  2  2211\n{sight('K')}{sight('1', error=0.03)}"
    text = DAY + good + bad + sight("2")
    assert job_of(text).skipped["readings of bad sets"] == [12, 13]
    assert_true(text, "1", "2")


@pytest.mark.parametrize(("old", "mark_first"), [(False, True), (True, True), (True, False)])
def test_a_set_is_oriented_by_the_backsight_record_after_it(old, mark_first):
    readings = sight("K", circle=90.0, old=old) + sight("1", circle=90.0, old=old)
    mark = f"12SC{'S':>{4 if old else 16}}  2\n"
    text = (OLD if old else HEAD) + station(old=old) + backsight(old=old) + sight("2", old=old)
    text += (mark + readings if mark_first else readings + mark) + backsight("SC", 90.0, old=old)
    circles = [circle for circle in job_of(text).stations[0].circles if circle.shots]
    assert [[shot.target for shot in circle.shots] for circle in circles] == [["2"], ["K", "1"]]
    assert math.degrees(circles[1].orientation) == pytest.approx(azimuth("K") - 90)


@pytest.mark.parametrize(("circle", "targets"), [(0.0, ["K", "1"]), (55.0, ["1"])])
def test_sights_before_the_backsight_share_its_circle_only_if_they_read_alike(circle, targets):
    job = job_of(HEAD + station() + sight("K", circle=circle) + backsight() + sight("1"))
    assert [shot.target for shot in job.stations[0].circles[-1].shots] == targets


@pytest.mark.parametrize(
    ("note", "book", "unit"),
    [("", "m", "ft"), ("", "us-ft", "us-ft"), ("13DU3\n", "m", "us-ft"), ("13DU2\n", "us-ft", "ft")],
)
def test_a_note_says_which_foot_and_else_the_book_does(note, book, unit):
    job = job_of(HEAD.replace("113111", "123111") + note + point("K"), book)
    assert job.length_unit == unit
    assert job.stated[0].place[0] == pytest.approx(560 * (US_FOOT if unit == "us-ft" else 0.3048), rel=1e-9)


@pytest.mark.parametrize("flags", ["113121", "113131"])
def test_east_may_come_first(flags):
    assert job_of(HEAD.replace("113111", flags) + point("K")).stated[0].place == (845, 560, 21.5)


def test_a_whole_edm_offset_may_touch_the_flag_for_the_horizon():
    job = job_of(f"{DAY}{'01NM:':<49}320               0\n{record('09F1', 'S1', 10.0, 2.0, 0.0)}")
    assert job.stations[0].shots[0].zenith == pytest.approx(math.radians(88))


@pytest.mark.parametrize(("flag", "zenith"), [("1", 2), ("2", 88)])
def test_a_long_name_of_the_instrument_does_not_hide_its_flags(flag, zenith):
    instrument = "01KI1" + "A name of 17 long123422" * 2 + f"1{flag}" + "     0.000" * 3
    job = job_of(f"{DAY}{instrument}\n{record('09F1', 'S1', 10.0, 2.0, 0.0)}")
    assert job.stations[0].shots[0].zenith == pytest.approx(math.radians(zenith))
    assert not job.warnings


def test_a_code_at_the_very_end_may_be_cut_off():
    assert "cut off" in str(job_of(DAY + sight("1") + sight("2", code="KE").rstrip()).warnings)


def test_a_station_may_be_keyed_anew():
    text = HEAD + record("08KI", "S", 500.1, 800.1, 20.1) + point("K") + station("KI") + backsight() + sight("1")
    assert_true(text, "S", "1")


@pytest.mark.parametrize(
    ("source", "origin"), [*((s, Origin.KEYED) for s in ("KI", "CO", "NM", "AJ", "PD")), ("TP", Origin.COMPUTED)]
)
def test_coordinates_of_every_source_are_points_of_the_job(source, origin):
    job = job_of(HEAD + station() + point("1", source))
    assert (job.stated[-1].place, job.stated[-1].origin) == (TRUTH["1"], origin)
    assert not job.warnings


def test_coordinates_after_their_sight_are_its_result_unless_keyed():
    assert job_of(DAY + sight("1") + point("1", "TP")).stations[0].shots[0].stored == TRUTH["1"]
    assert origins(DAY + sight("1") + sight("2") + point("1", "TP"))["1"] == Origin.COMPUTED
    assert origins(DAY + sight("1") + point("1"))["1"] == Origin.KEYED


def test_nikon_calls_results_keyed_and_raw_readings_corrected():
    text = NIKON + point("K") + station("KI") + backsight("KI") + sight("1", "MC") + point("1")
    assert origins(text) == {"K": Origin.KEYED, "S": Origin.KEYED}
    assert_true(text, "1")


def test_reduced_sights_count_only_without_a_raw_one():
    north, east, up = vector("2")
    corrected = sight("1", "MC", circle=azimuth("K"), above=0.0)
    reduced = record("11TP", "S2", azimuth("2"), math.hypot(north, east), up)
    assert_true(DAY + corrected + reduced, "1", "2")
    job = job_of(DAY + corrected + sight("1") + record("11IN", "K1", 1.0, 2.0, 3.0))
    assert [shot.line for setup in job.stations for shot in setup.shots] == [9]


def test_each_job_of_a_file_has_its_own_units_and_settings():
    second = (
        HEAD.replace("YARD", "LANE").replace("113111", "213111") + station() + record("09F1", "S2", 9.0, 100.0, 0.0)
    )
    job = job_of(f"{DAY}06NM0.9996\n{sight('1')}{second}")
    assert [setup.scale for setup in job.stations] == [0.9996, None]
    assert job.stations[1].shots[0].zenith == pytest.approx(math.pi / 2)
    assert "another job" in str(job.warnings)


@pytest.mark.parametrize("head", ["00NMSDR33 V04-04.02\n", ""])
def test_units_that_no_header_gives_are_assumed_with_a_warning(head):
    job = job_of(head + point("K"))
    assert job.stated[0].place == TRUTH["K"]
    assert "no header gives the units" in str(job.warnings)


def test_the_old_columns_are_known_without_a_header():
    assert job_of("08KI0031560.000000845.00000021.5000000PIN\n").stated[0][::2] == ("31", TRUTH["K"], "PIN")


def test_fields_out_of_their_columns_are_parted_by_blanks():
    job = job_of(HEAD + "08KI K 560.000 845.000 21.500 IRON PIN\n")
    assert (job.stated[0].place, job.codes) == (TRUTH["K"], {"K": "IRON PIN"})
    assert "parted by blanks" in str(job.warnings)


def test_a_false_start_and_blank_station_fields_do_not_refuse_the_file():
    false_start = record("02TP", [""], 0.0, 0.0, 0.0, 0.0) + "09F1\n"
    nameless = sight("1").replace(" S ", "   ")
    assert_true(HEAD + false_start + point("K") + station() + backsight() + nameless, "1")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        *((f"{kind}NM", "levelling") for kind in (60, 65)),
        *((f"{kind}NM", "GNSS") for kind in (14, 18)),
        ("05NM1013.0          20.0", "weather"),
        ("10NMYARD            121112", "sea level"),
        ("13CPSea level crn: Y", "sea level"),
        ("13NMZero azimuth: South", "south"),
        (f"{'01NM:':<49}110.150", "off the axis"),
        ("77NM", "77 records"),
        ("rain after lunch", "no SDR record"),
    ],
)
def test_what_is_not_read_is_warned_of_with_its_line(line, words):
    text = f"{DAY}{line}\n{sight('1')}"
    ((warning, lines),) = job_of(text).warnings.items()
    assert words in warning
    assert lines == [8]
    assert_true(text, "1")


def test_what_cannot_be_read_is_refused_with_its_line():
    assert "line 8" in refusal(DAY + sight("1").replace(".", "x", 1))
    assert "113111" in refusal(DAY.replace("113111", "913111"))
