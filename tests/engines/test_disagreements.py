"""Readings that disagree, and gross misclosures, are told by every command, and sound or coarse work is not."""

import numpy as np
import pytest
from support import adjusted, cli
from support.rounds import rounds_book, runs_book

import geocalc

POINTS = "points: {A: {x: 0, y: 0, fixed: true}, B: {x: 0, y: 400, fixed: true}}\n"
NET = (
    POINTS
    + """sigma: {direction: 2, distance: 2}
stations:
  A:
    sets: [{B: [0 0 0, 180 0 4], P: [323 7 48, 143 7 50], D: [45 10 0, %s]}]
    distances: {P: 250.001, D: [80.000, %s]}
  B:
    sets: [{A: 0 0 0, P: 36 52 11}]
    distances: {P: 250.002}
"""
)
SOUND = NET % ("225 10 3", "80.002")
FACES_APART = NET % ("225 12 3", "80.002")


def strict(command, book):
    """The exit status, and the report as one line."""
    done = cli(command, "-", "--strict", input=book)
    return done.exit_code, " ".join(done.stdout.split())


def told(book, command="check"):
    return [text for text in adjusted(book, command)["warnings"] if "sigma` that allows" in text or "wrong one" in text]


def loop(*rises):
    names = [*"ABCDEF"[: len(rises)], "A"]
    return "levelling:\n" + "".join(
        f"- {{from: {a}, to: {b}, dh: {dh}}}\n" for a, b, dh in zip(names, names[1:], rises)
    )


def triangle(*angles):
    corners = zip("ABP", "PAB", "BPA", angles)
    return (
        POINTS
        + "stations:\n"
        + "".join(f"  {at}: {{angles: [{{from: {a}, to: {b}, value: {x}}}]}}\n" for at, a, b, x in corners)
    )


@pytest.mark.parametrize("command", ["net", "resect", "intersect", "station", "check"])
def test_faces_that_disagree_fail_every_command(command):
    assert strict(command, SOUND)[0] == 0
    status, report = strict(command, FACES_APART)
    assert status == 3
    assert "Line 5: the two faces of the direction from A to D disagree by 119.0" in report  # 123" less the usual 4"
    assert "Verdict: passed" not in report


@pytest.mark.parametrize("sigmas", [True, False])
def test_distances_that_disagree_are_told_where_they_are_used(sigmas):
    book = NET % ("225 10 3", "80.034")
    book = book if sigmas else book.replace("sigma: {direction: 2, distance: 2}", "title: T")
    (warning,) = told(book, "net")
    assert warning.startswith("Line 6: the readings of the distance from A to D lie 34 mm apart")
    assert strict("station", book)[0] == 0


def test_readings_in_one_face_are_held_against_each_other():
    book = "sigma: {direction: 2}\nstations: {A: {sets: [{B: [0 0 0, 0 0 1], C: [50 0 0, 50 1 0]}]}}"
    assert ['A to C lie 60.0" apart' in text for text in told(book, "station")] == [True]


def test_an_observation_that_is_left_out_is_not_judged():
    assert told(SOUND.replace("[80.000, 80.002]", "[{value: [80, 81], use: false}, {value: 80}]"), "net") == []


@pytest.mark.parametrize("command", ["level", "net", "check"])
@pytest.mark.parametrize(
    ("head", "km"), [("sigma: {levelling: 1}", ", km: 1"), ("title: T", ", km: 1"), ("title: T", "")]
)
def test_a_double_run_that_disagrees(command, head, km):
    book = f"{head}\nlevelling:\n- {{from: A, to: B, forward: 1.234, back: %s{km}}}"
    assert strict(command, book % -1.235)[0] == 0
    status, report = strict(command, book % -1.284)
    assert (status, "Line 3: the two runs of the height difference from A to B disagree by 50 mm" in report) == (
        3,
        True,
    )


def test_either_epoch_fails_a_comparison():
    sound, spoilt = geocalc.parse(SOUND, "sound.yaml"), geocalc.parse(FACES_APART, "spoilt.yaml")
    for epochs in ((sound, spoilt), (spoilt, sound)):
        result = geocalc.compare(*epochs)
        assert result.failed and result.warnings[0].startswith("spoilt.yaml: Line 5: the two faces")
        assert result.report().count("Verdict:") == 1


def test_convert_warns_and_the_json_counts():
    assert "Line 5: the two faces" in cli("convert", "-", input=FACES_APART).stderr
    assert adjusted(FACES_APART)["disagreements"] == {"readings": 1, "gross": 0}


def test_an_instruments_file_gives_the_line_of_the_odd_reading():
    faces = ["21.322+05000000 22.322+10000000", "21.322+25000000 22.322+30000000"] * 3
    lengths = [100000, 100001, 100000, 100041, 100001, 100000]
    shots = [f"11000{k + 2}+000000P1 {faces[k]} 31..00+{mm:08d}" for k, mm in enumerate(lengths)]
    file = "\n".join(["110001+000000S1 84..10+00000000 85..10+00000000 88..10+00001500", *shots])
    assert {text.partition(":")[0] for text in told(file)} == {"Line 5"}


def test_a_set_up_of_a_level_that_was_read_twice():
    words = [("A", 331, 150000), ("B", 332, 120000), ("B", 336, 120800), ("A", 335, 150000)]
    file = "\n".join(
        f"11000{k}+0000000{name} 32...8+02000000 {word}.08+{staff:08d}"
        for k, (name, word, staff) in enumerate(words, 1)
    )
    status, report = strict("level", file)
    assert (status, "Lines 2 and 3: the readings of the height difference from A to B lie 8 mm apart" in report) == (
        3,
        True,
    )


@pytest.mark.parametrize("head", ["sigma: {direction: 1}", "title: T"])
def test_a_steady_collimation_and_index_error_are_no_disagreement(head):
    """With c = 2', which on a sight of z = 30 degrees makes I - II twice as large."""
    book = f"""{head}
stations:
  A:
    sets: [{{B: [0 2 0, 179 58 0], C: [40 2 1, 219 58 0], D: [90 4 0, 269 56 0]}}]
    zeniths: {{B: [90 3 0, 270 3 0], C: [90 3 1, 270 3 0], D: [30 3 0, 330 3 0]}}
  B: {{sets: [{{A: [0 0 0, 180 1 0], C: [10 0 0, 190 1 1]}}]}}"""
    assert told(book) == []


def test_of_two_pairs_the_wrong_one_is_named():
    book = "sigma: {direction: 2}\nstations: {A: {sets: [{B: [0 0 0, 180 1 5], C: [50 0 0, 230 0 5]}]}}"
    assert ["A to B" in text for text in told(book)] == [True]


def test_readings_to_whole_minutes_may_differ_by_a_minute():
    book = "stations: {A: {sets: [{B: [0 0 0, 180 1 0], C: [50 7 0, 230 7 0], D: [81 23 0, %s]}]}}"
    assert (len(told(book % "261 22 0")), len(told(book % "261 33 0"))) == (0, 1)


@pytest.mark.parametrize("stated", [True, False])
def test_sound_readings_seldom_raise_an_alarm(stated):
    """At the promised 1%, more than 4 of 60 would happen once in 3,000 times."""
    rng = np.random.default_rng(1)
    books = [rounds_book(rng, stations, 4, stated=stated) for stations in [1, 3] * 24 + [40] * 2]
    books += [runs_book(rng, 30, stated=stated) for _ in range(10)]
    assert sum(bool(told(book)) for book in books) <= 4


def test_many_disagreements_make_few_warnings():
    targets = "\n".join(f"      P{k}: [100.000, 100.1{k:02d}]" for k in range(40))
    warnings = adjusted(f"stations:\n  A:\n    distances:\n{targets}", "check")["warnings"]
    assert len(warnings) == 6
    assert "P39" in warnings[0] and "35 more" in warnings[5]


TRAVERSE = (
    POINTS
    + """stations:
  A: {sets: [{B: 0 0 0, P: 323 7 48}], distances: {P: 250.001}}
  P: {sets: [{A: 0 0 0, B: 253 44 23}], distances: {B: %s}}
"""
)
HORIZON = """stations:
  A: {angles: [{from: B, to: C, value: 100 0 1}, {from: C, to: D, value: 120 0 2}, {from: D, to: B, value: %s}]}"""
TWO_KINDS = """points: {A: {z: 0, fixed: true}}
vectors: [{from: A, to: B, dz: 2, sigma: 3}]
levelling: [{from: A, to: B, dh: %s}]
"""
VECTORS = """points: {A: {x: 0, y: 0, fixed: true}}
vectors:
- {from: A, to: B, dx: 10, dy: 0, sigma: 3}
- {from: B, to: A, dx: %s, dy: 0, sigma: 3}
stations: {A: {azimuths: {C: 10 0 0}, distances: {C: 20}}}
"""


@pytest.mark.parametrize(
    ("commands", "sound", "spoilt", "size"),
    [
        ("level net check", loop(1.0, 1.0, -2.002), loop(1.0, 1.0, -1.002), "0.998 m"),
        ("level net check", loop(81.203, 64.5, -145.7), loop(81.203, 64.5, -144.703), "1 m"),
        ("level net check", loop(1.5, 2.3, -3.8), loop(1.5, 2.3, -2.8), "1 m"),
        (
            "net resect check",
            triangle("36 52 12", "36 52 10", "106 15 37"),
            triangle("36 52 12", "36 52 10", "116 15 38"),
            "10.00 degrees",
        ),
        ("station check", HORIZON % "140 0 0", HORIZON % "140 59 57", "1.00 degrees"),
        ("net check", TRAVERSE % 250.004, TRAVERSE % 251.001, "1.001 m"),
        ("net", TWO_KINDS % 2.003, TWO_KINDS % 3, "1 m"),
        ("net check", VECTORS % -10.004, VECTORS % -9, "1 m"),
    ],
)
def test_a_gross_misclosure_in_a_book_without_sigmas(commands, sound, spoilt, size):
    for command in commands.split():
        assert strict(command, sound)[0] == 0
        status, report = strict(command, spoilt)
        assert status == 3
        assert f"gross misclosure of {size}" in report or f"about {size} too large" in report  # or it is a suspect


@pytest.mark.parametrize(
    "book",
    [
        triangle("37 0 0", "36 30 0", "108 0 0"),  # a compass
        triangle("36 52 0", "36 54 0", "106 20 0"),  # a quadrant
        triangle("36 52 12", "36 52 40", "106 16 37"),  # an old triangulation
        loop(152, -87, -63),  # a barometer
        loop(45.31, -87.12, 42.16),  # heights from zenith angles
    ],
)
def test_coarse_work_is_not_gross(book):
    assert strict("check", book)[0] == 0
    assert told(book, "net") == []


def test_a_stated_sigma_or_tolerance_allows_any_misclosure():
    assert strict("net", "sigma: {levelling: 500}\n" + loop(1.0, 1.0, -1.002))[0] == 0
    book = loop("1.0, km: 1", "1.0, km: 1", "-1.002, km: 1")
    assert cli("level", "-", "--strict", "--tolerance", 1000, input=book).exit_code == 0


def test_net_is_advised_only_where_it_can_find_the_mistake():
    thrice = "sigma: {levelling: 1}\n" + loop(1.0, 1.0, -1.0) + "- {from: A, to: C, dh: 2}\n- {from: A, to: B, dh: 1}"
    assert "`geocalc net`" in strict("check", thrice)[1]
    assert adjusted(thrice)["suspects"][0]["line"] == 5
    for book in (FACES_APART, loop(1.0, 1.0, -1.002)):
        status, report = strict("check", book)
        assert (status, "`geocalc net`" in report) == (3, False)
