"""The field book as people type it, and what it says beyond the plain nets."""

import math
import random

import numpy as np
import pytest
from support import SAMPLES, adjusted, refusal, survey_of

from geocalc.model.angles import format_angle, signed
from geocalc.model.kinds import GEOCENTRIC
from geocalc.model.spelling import parse_angle, parse_degrees, parse_length_sigma
from geocalc.model.units import ANGLE_UNITS, Units

GON = "units: {angle: gon}\n"
SPELLINGS = ["{} {} {}", "{}°{}'{}\"", "{}° {}′ {}″", "{}º{}’{}”", "{}-{}-{}", "{}:{}:{}", "{}d{}m{}s", "{}\t{}  {}''"]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_an_angle_passes_through_every_spelling_and_back(spelling):
    rng = random.Random(spelling)
    for _ in range(200):
        degrees, minutes, hundredths = rng.choice([0, rng.randrange(360)]), rng.randrange(60), rng.randrange(1, 6000)
        sign, seconds = rng.choice(["", "+", "-", "−"]), f"{hundredths / 100:05.2f}"
        angle = parse_angle(sign + spelling.format(degrees, minutes, seconds.replace(".", rng.choice(".,"))), Units())
        minus = sign in ("-", "−")
        assert math.degrees(angle) == pytest.approx((-1) ** minus * (degrees + minutes / 60 + hundredths / 360000))
        assert format_angle(angle, Units(), wrap=False) == f"{'-' * minus}{degrees} {minutes:02d} {seconds}"


@pytest.mark.parametrize("unit", ANGLE_UNITS)
def test_a_printed_angle_is_read_back_to_its_last_place(unit):
    rng, units = random.Random(1), Units(unit)
    near_a_whole_minute = [math.radians(rng.randrange(21601) / 60) - 1e-9 for _ in range(200)]
    for angle in near_a_whole_minute + [rng.uniform(-7, 7) for _ in range(200)]:
        assert abs(signed(parse_angle(format_angle(angle, units), units) - angle)) * units.rho <= 0.0501


@pytest.mark.parametrize(
    ("text", "degrees"),
    [("52.5", 52.5), ("-52,5", -52.5), ("52 30 0 S", -52.5), ("N 52°30'", 52.5), ("52.5°s", -52.5), ("0d30m0s", 0.5)],
)
def test_a_latitude_in_any_spelling(text, degrees):
    assert parse_degrees(text, "NS", 90) == degrees


def test_a_sigma_may_be_typed_with_its_plus_or_minus():
    assert {parse_length_sigma(sign + "2 mm + 1,5 ppm", Units()) for sign in ("", "±", "+/-")} == {(2, 1.5)}


def test_latitude_and_longitude_are_degrees_whatever_the_unit_and_the_axes():
    book = GON + "axes: en\nsurface: {crs: EPSG:25832}\npoints: {A: {latitude: 0 0 0 N, longitude: 9 E, height: 5}}"
    assert survey_of(book).points.given[0] == pytest.approx([0, 500000, 5], abs=1e-6)  # the origin of UTM zone 32
    assert "swapped" in refusal(book.replace("0 0 0 N", "9 E"))
    assert "need a CRS" in refusal("points: {A: {latitude: 1, longitude: 9}}")


def test_a_geocentric_vector_needs_a_grid():
    book = "vectors: [{from: A, to: B, dx: 1, dy: 2, dz: 3, sigma: 5, geocentric: true}]"
    assert "needs a CRS" in refusal(book)
    assert survey_of(book + "\nsurface: {crs: EPSG:25832}").observations.kind.tolist() == list(GEOCENTRIC)


def test_the_run_is_taken_out_as_baeyer_does():
    """§ 15: x parts are x - 2.1 x / 242.1 seconds. Bearings are no circle readings."""
    book = """
    micrometer: {interval: 0 4 0, run: 2.1}
    stations:
      A: {sets: [{B: 0 0 0, C: 10 8 0, D: 10 10 1.05}, {oriented: true, directions: {B: 0 2 0}}]}
      B: {sets: [{A: [0 1 0, 180 1 0]}], micrometer: {interval: 0 2 0, run: -1}}
    """
    seconds = np.degrees(survey_of(book).observations.value) * 3600
    assert seconds == pytest.approx([0, 36480, 36600, 120, 60 * 120 / 119], abs=1e-7)
    assert "only the excess" in refusal(book.replace("2.1", "242.1"))


def test_the_sets_of_the_sample_agree_better_with_the_run_taken_out():
    book = (SAMPLES / "micrometer.yaml").read_text(encoding="utf-8")
    with_run, without = (
        adjusted(text, "station")["summary"]["m0"] for text in (book, book.replace("run: 2.1", "run: 0"))
    )
    assert with_run < without / 2


def test_a_list_of_records_is_so_many_observations():
    survey = survey_of(GON + "stations: {A: {sets: [{B: [{value: 1}, {value: 1.1, weight: 2}], C: [5, 205]}]}}")
    assert survey.observations.weight.tolist() == [1, 2, 1]


@pytest.mark.parametrize("name", ["note", "Note", "weight", "Sigma", "use", "oriented", "directions", "Direction"])
def test_a_target_may_be_called_by_a_keyword(name):
    listed = f"stations: {{A: {{sets: [{{{name}: [6, 206], B: 0}}]}}}}\npoints: {{{name}: {{}}}}"
    long_form = f"stations: {{A: {{sets: [{{weight: 2, directions: {{{name}: 6, B: 0}}}}]}}}}"
    for book in (listed, long_form):
        survey = survey_of(GON + book)
        assert [survey.points.names[point] for point in survey.observations.end] == [name, "B"]


@pytest.mark.parametrize("key", ["weight", "Weight", "sigma", "target_height"])
def test_a_keyword_among_the_targets_is_not_taken_for_a_point(key):
    assert "under `directions:`" in refusal(GON + f"stations: {{A: {{sets: [{{{key}: 6, B: 0, C: 50}}]}}}}")


def test_a_note_among_the_targets_is_no_observation():
    survey = survey_of(GON + "stations: {note: day 1, A: {sets: [{B: 0, Note: haze}], distances: {B: 5, note: taped}}}")
    assert (survey.points.names, survey.observations.size) == (["A", "B"], 2)


def test_all_mistakes_come_in_one_run_those_of_the_head_too():
    said = refusal("""\
titel: x
axes: up
sigma: {direction: 0,
  distance: far}
confidence: 95
points: {A: {x: 1}}
stations:
  A:
    distanses: {B: 1}
    sets: [{B: 0 61 0}]
levelling:
  - readings:
    - {point: A, bs: x}
    - {point: B, fs: y}
""")
    assert [line for line in range(1, 15) if f"line {line}:" in said] == [1, 2, 3, 4, 5, 6, 9, 10, 13, 14]


@pytest.mark.parametrize("head", ["units: {angle: grad}", "unit: {angle: gon}", "units: gon"])
def test_a_mistake_in_the_units_does_not_blame_every_angle(head):
    assert "line 2" not in refusal(head + "\nstations: {A: {sets: [{B: 12.3456}]}}")


@pytest.mark.parametrize(
    ("covariances", "words"),
    [
        ("[{of: [a, c], matrix: [[1, 0], [1]]}]", "no observation has the label c"),
        ("[{of: [a, a], matrix: [[1, 0], [1]]}]", "has its mean error already"),
        ("[{of: [a, b], matrix: [[1], [1]]}]", "2 rows and 2 columns"),
        ("[{of: [a, b], matrix: [[1, 0.5], [0.4, 1]]}]", "not symmetric"),
        ("[{of: [a, b], matrix: [[1, 1], [1]]}]", "not positive definite"),
        ("[{of: [a], matrix: [[1]]}]", "has no mean error"),
    ],
)
def test_a_faulty_covariance_is_refused(covariances, words):
    book = "levelling: [{from: A, to: B, dh: 1, label: a}]\ncoordinates: [{point: A, z: 1, label: b}]\ncovariances: "
    assert words in refusal(book + covariances)


def test_a_point_observed_twice_takes_the_weighted_mean():
    book = """
    coordinates: [{point: A, z: 1.000, sigma: 1}, {point: A, z: 1.010, covariance: [[4]]}]
    levelling: [{from: A, to: B, dh: 1}]
    """
    assert adjusted(book)["points"]["B"]["z"] == pytest.approx(2.002)


@pytest.mark.parametrize(
    ("book", "words"),
    [
        ("stations: {A: {zeniths: {B: -5 0 0}}}", "elevation"),
        ("stations: {A: {sets: [{B: 1 . 2}]}}", "not an angle"),
        ("stations: {A: {sets: [{'': 0 0 0}]}}", "no name"),
        ("stations: {A: {distances: {B: 12.5 m}}}", "Leave out the unit"),
        ("stations: {A: {distances: {B: [{value: 1}, 2]}}}", "mixes numbers and records"),
        ("points: {A: {x: 1, y: 2, sigma: {x: 1, north: 2}}}", "two sigmas"),
        ("points: {A: {x: one, y: two}}", "y of A"),
        ("points: {A: {ex: 1, fixd: true}}", "'fixd'"),
        ("surface: {radius: 6381000, refraction: 13}", "0.13"),
    ],
)
def test_a_slip_is_named(book, words):
    assert words in refusal(book)


@pytest.mark.parametrize(
    ("book", "warned"),
    [
        ("sigma: {distance: 0.002}\nstations: {A: {distances: {B: 5}}}", True),
        (GON + "sigma: {direction: 0.0003}\nstations: {A: {sets: [{B: 5}]}}", True),
        ("vectors: [{from: A, to: B, dz: 1, covariance: [[9e-6]]}]", True),
        ("sigma: {levelling: 0.1}\nlevelling: [{from: A, to: B, dh: 1, km: 0.005, weight: 100}]", False),
    ],
)
def test_a_sigma_in_the_large_unit_gets_a_warning(book, warned):
    assert any("sigma of only" in warning for warning in survey_of(book).warnings) == warned


def test_an_endless_value_is_refused():
    assert "200 characters" in refusal("stations: {A: {sets: [{B: " + "1" * 100_000 + "x}]}}")
