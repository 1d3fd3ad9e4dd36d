"""What each kind of RW5 record means. The readings are computed from chosen coordinates."""

import math

import pytest
from support import adjusted, refusal
from support.raw_files import packed

from geocalc.formats.instruments.job import Origin
from geocalc.formats.instruments.reader import recognise
from geocalc.model.angles import signed
from geocalc.model.errors import Source

TRUTH = {  # north, east, height
    "S": (500.0, 800.0, 20.0),
    "K": (560.0, 845.0, 21.5),
    "L": (455.0, 860.0, 19.1),
    "1": (482.5, 821.25, 20.7),
    "2": (511.75, 768.5, 18.9),
}
HEAD = "JB,NMyard,DT01-01-2026,TM09:00:00\nMO,AD0,UN1,SF1.00000000,EC0,EO0.0,AU0\n"
INSTRUMENT, ROD = 1.6, 1.3


def azimuth(target, station="S"):
    north, east, _ = (there - here for here, there in zip(TRUTH[station], TRUTH[target]))
    return math.degrees(math.atan2(east, north)) % 360


def point(name, kind="SP", code="PIN"):
    north, east, height = TRUTH[name]
    return f"{kind},{'OP' if kind == 'OC' else 'PN'}{name},N {north:.4f},E {east:.4f},EL{height:.4f},--{code}\n"


def readings(target, station="S", back="K", circle=0.0, rod=ROD, tag="AR"):
    north, east, up = (there - here for here, there in zip(TRUTH[station], TRUTH[target]))
    up += rod - INSTRUMENT
    direction = (azimuth(target, station) - azimuth(back, station) + circle) % 360
    zenith = math.degrees(math.atan2(math.hypot(north, east), up))
    return f"{tag}{packed(direction)},ZE{packed(zenith)},SD{math.hypot(north, east, up):.4f}"


def sight(target, kind="SS", station="S", code="PEG", **how):
    return f"{kind},OP{station},FP{target},{readings(target, station, **how)},--{code}\n"


def set_up(back="K", stated=None, circle=0.0):
    stated = packed(azimuth("K")) if stated is None else stated
    return f"{point('S', 'OC')}LS,HI{INSTRUMENT},HR{ROD}\nBK,OPS,BP{back},BS{stated},BC{packed(circle)}\n"


DAY = HEAD + point("S") + point("K") + set_up()


def job_of(text):
    return recognise(Source("job.rw5", text), "m", []).job


def warned(text):
    return job_of(text).warnings


def assert_true(text, *names):
    points = adjusted(text)["points"]
    for name in names:
        assert [points[name][axis] for axis in "xyz"] == pytest.approx(TRUTH[name], abs=5e-4)


def assert_oriented(text):
    circle = job_of(text).stations[-1].circles[-1]
    shot = circle.shots[-1]
    assert signed(shot.direction + circle.orientation - math.radians(azimuth(shot.target))) == pytest.approx(
        0, abs=1e-6
    )


def test_an_everyday_file_gives_no_warning():
    text = DAY + "--DT01-01-2026\n" + sight("K", "BD") + sight("1") + "AT,TNheight,TV3\nCF,EL1.0,GD1.1\n" + sight("2")
    assert not warned(text)
    assert_true(text, "1", "2")


def test_descriptions_are_codes_with_their_commas():
    job = job_of(DAY + sight("1", code="OAK, 0,4 m") + sight("2", code="") + "FC,PN2,FNKERB\n")
    assert job.stations[0].shots[0].code == "OAK, 0,4 m"
    assert job.codes == {"S": "PIN", "K": "PIN", "2": "KERB"}


def test_a_point_that_is_stored_again_has_its_new_description():
    job = job_of(DAY + point("K", code="BOLT"))
    assert job.codes["K"] == "BOLT"
    assert job.overwrites


@pytest.mark.parametrize("kind", ["--GS", "GS", "AP", "GR", "GK"])
def test_gnss_and_adjusted_points_are_given(kind):
    text = HEAD + "GPS,PNK,LA47.1,LN8.3,EL70.0,--PIN\nG0,01/01/2026 09:00:00,Base ID: 7\n" + point("K", kind)
    assert [(each.name, each.place, each.origin) for each in job_of(text).stated] == [("K", TRUTH["K"], Origin.KEYED)]
    assert not warned(text)
    assert_true(text + point("L", kind) + set_up() + sight("1"), "1")


def test_a_gnss_position_without_grid_coordinates_is_warned_of():
    text = HEAD + "GPS,PNL,LA47.1,LN8.3,EL70.0\nEP,TM09:00:00,LA47.1,LN8.3\nBL,DC2,PNK,DX1,DY2,DZ3\n" + point("K", "GS")
    ((warning, lines),) = warned(text).items()
    assert "without grid coordinates" in warning
    assert lines == [3]


def test_a_job_of_gnss_points_alone_is_listed_with_its_codes():
    text = HEAD + point("1", "--GS", "KERB") + point("2", "--GS")
    assert_true(text, "1", "2")
    assert adjusted(text)["points"]["1"]["code"] == "KERB"


def test_a_gnss_base_does_not_replace_a_point_of_its_number():
    job = job_of(HEAD + point("K") + "BP,PNK,LA47.1,LN8.3,EL70.0\n--GS,PNK,N 9000.0,E 9000.0,EL5.0,--Base\n")
    assert [each.place for each in job.stated] == [TRUTH["K"]]
    assert job.codes == {"K": "PIN"}


def test_a_deleted_point_is_out_and_counted():
    text = DAY + sight("1", rod=2.0) + "DP,PN1\n" + sight("1")
    assert job_of(text).skipped["deleted"] == [8]
    assert_true(text, "1")


def test_a_commented_mode_counts_only_without_a_true_one():
    feet = "--MO,AD0,UN2,SF1.00000000,EC0,EO0.0,AU0\n"
    assert job_of(HEAD + feet + point("K")).stated[0].place == TRUTH["K"]
    assert job_of(feet + HEAD + point("K")).length_unit == "m"
    assert job_of(feet + point("K")).length_unit == "us-ft"


@pytest.mark.parametrize("setting", ["MO,AD0,UN1,SF0.99960000,EC0,EO0.0,AU0", "--TS Scale: 0.99960000"])
def test_the_scale_factor_goes_with_the_set_up(setting):
    job = job_of(f"{DAY}{sight('1')}{setting}\n{set_up()}{sight('2')}")
    assert [station.scale for station in job.stations] == [1.0, 0.9996]
    assert "scale factor has changed" in str(warned(f"{DAY}{sight('1')}{setting}\n{sight('2')}"))


def test_the_scale_factor_shortens_level_distances():
    found = adjusted(DAY.replace("SF1.00000000", "SF0.99900000") + sight("1"))["points"]["1"]
    expected = [here + 0.999 * (there - here) for here, there in zip(TRUTH["S"][:2], TRUTH["1"])]
    assert [found["x"], found["y"], found["z"]] == pytest.approx([*expected, TRUTH["1"][2]], abs=5e-4)


def test_degrees_are_known_for_such_though_the_mode_says_gon():
    text = DAY.replace("AU0", "AU1") + sight("1") + sight("2")
    assert_true(text, "1", "2")
    assert "AU1" in str(warned(text))


def test_gon_that_look_like_minutes_and_seconds_stay_gon():
    text = HEAD.replace("AU0", "AU1") + "SS,OPS,FP1,AR10.1010,ZE99.2020,SD9\nSS,OPS,FP2,AR20.3030,ZE100.4040,SD9\n"
    assert job_of(text).angle_unit == "gon"


@pytest.mark.parametrize(
    "workings", ["OF,AR10.0000,ZE90.0000,SD9.0\nOF,LR0.5,--Left / Right Offset\n", "RD,FD 1:10.0\n"]
)
def test_the_sight_after_an_offset_or_a_repetition_is_its_result(workings):
    assert not warned(DAY + workings + sight("1"))
    assert_true(DAY + workings + sight("1"), "1")
    assert "no stored point follows" in str(warned(DAY + sight("1") + workings))


def test_repeats_have_their_own_rod_and_their_mean_is_no_further_reading():
    repeats = f"RB,OPS,BPK,{readings('K')},HR{ROD}\nRF,OPS,FP1,{readings('1', rod=2.0)},HR2.0\n"
    text = DAY + repeats + sight("1", rod=2.0, code="HUB") + sight("2")
    job = job_of(text)
    assert [shot.target for shot in job.stations[0].shots] == ["K", "1", "2"]
    assert job.codes["1"] == "HUB"
    assert_true(text, "1", "2")


@pytest.mark.parametrize("station_first", [False, True])
def test_a_resection_belongs_to_the_station_that_it_gave(station_first):
    resection = "".join(f"RS,PN{name},{readings(name, circle=77.0, tag='CR')}\n" for name in "KL")
    occupied, rest = set_up().split("\n", 1)
    middle = f"{occupied}\n{resection}" if station_first else f"{resection}{point('S')}{occupied}\n"
    text = HEAD + point("K") + point("L") + middle + rest + sight("1")
    assert [shot.target for shot in job_of(text).stations[0].shots] == ["K", "L", "1"]
    assert not warned(text)
    assert_true(text, "S", "1")
    assert "resection" in str(warned(text + resection))


def test_a_stake_is_a_point_only_if_it_was_stored_as_one():
    text = DAY + point("L", "DE") + sight("L", "SK") + f"SK,OPS,FP,{readings('2')}\nSD,ND0.1,ED0.0,LD0.0\n"
    job = job_of(text + sight("1", "SK"))
    assert [shot.target for shot in job.stations[0].shots] == ["1"]
    assert (job.stated[-1].name, job.stated[-1].origin) == ("L", Origin.COMPUTED)
    assert not job.warnings


@pytest.mark.parametrize(("back", "stated"), [("K", None), ("K", ""), ("K", "0.0000"), ("0", None), ("", None)])
def test_the_backsight_orients_the_circle(back, stated):
    assert_oriented(HEAD + point("K") + set_up(back, stated, circle=30.0) + sight("1", circle=30.0))


def test_an_azimuth_of_zero_to_an_unknown_point_is_an_azimuth():
    circle = job_of(HEAD + set_up("N", "0.0000")).stations[0].circles[-1]
    assert circle.orientation == 0


def test_angles_may_count_from_the_backsight_whatever_its_circle():
    text = HEAD + point("K") + set_up(circle=azimuth("K")) + sight("K") + sight("1")
    assert_oriented(text)
    assert "counted from it" in str(warned(text))


def test_a_backsight_that_has_only_an_azimuth_is_not_at_the_origin():
    text = HEAD + "SP,PNK,N 0.0000,E 0.0000,EL0.0000,--\n" + set_up() + sight("1")
    assert "K" not in [each.name for each in job_of(text).stated]
    assert_oriented(text)


def test_a_traverse_moves_on_without_a_record_of_it():
    assert_true(DAY + sight("L", "TR") + sight("1", station="L", back="S"), "L", "1")


def test_a_station_that_is_occupied_again_keeps_its_circle():
    assert_oriented(DAY + sight("1") + point("S", "OC") + sight("2"))


def test_fields_may_lack_their_blank_or_have_decimal_commas():
    job = job_of(HEAD + "SP,PN7,N560,25,E-845,5,EL 21,5, --PIN\nSP,PN8,N 1.0,E 2.0,EL-99999.0\n")
    assert job.stated[0].place == (560.25, -845.5, 21.5)
    assert math.isnan(job.stated[1].place[2])


@pytest.mark.parametrize(
    ("record", "words"),
    [
        *((f"{kind},PN1,EL1.0", "levelling") for kind in ("BB", "BT", "BS")),
        ("AA,BC0.0,AR10.0", "accumulated"),
        ("SU,TM09.0", "sun shots"),
        ("CG,AO1,GO2", "axes"),
        ("CS,CO4,ZGUTM,ZN32,DNWGS84", "projection"),
        ("QQ,PN1", "QQ records"),
        ("LS,HI1.6,ZZ3", "'ZZ'"),
        ("rain after lunch", "no RW5 record"),
        ("SP,PN,N 1.0,E 2.0", "without a name"),
    ],
)
def test_what_is_not_read_is_warned_of_with_its_line(record, words):
    text = f"{DAY}{record}\n{sight('1')}"
    ((warning, lines),) = warned(text).items()
    assert words in warning
    assert lines == [8]
    assert_true(text, "1")


def test_a_false_start_does_not_refuse_the_file():
    assert_true(HEAD + point("K") + "OC,OP,N ,E ,EL,--\nBK,OP,BP,BS,BC\nLS\n" + set_up() + sight("1"), "1")


def test_a_wrong_number_is_refused_with_its_line():
    assert "line 8" in refusal(DAY + "SS,OPS,FP1,AR10.0000,ZE90.0000,SD1x2\n")
