"""DynAdjust's DNA and DynaML. The files are made from a known net, and are held against it."""

import json
import math
import os
import random
import re
from functools import partial

import numpy as np
import pyproj
import pytest
from support import cli, survey_of
from support.dynadjust_files import (
    TRUE,
    Pillar,
    Round,
    Single,
    dna,
    dna_lines,
    dynaml,
    every_measurement,
    every_station,
    horizon,
    job,
    mark,
    position,
    positions,
    single,
    vectors,
)

from geocalc.formats.reading import read_bytes, read_file
from geocalc.formats.writing import write
from geocalc.model.crs import grid_of
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import Kind

RHO = 180 * 3600 / math.pi
BOTH = pytest.mark.parametrize("syntax", [dna, dynaml])
ALL = pytest.mark.parametrize(
    "syntax",
    [dna, partial(dna, version="3.00"), partial(dna, version="1.00"), dynaml],
    ids=["3.01", "3.00", "1.00", "xml"],
)


def read(text):
    return read_bytes(text.encode(), "no folder/job.msr")


def refusal(text):
    with pytest.raises(GeocalcError) as caught:
        read(text)
    assert caught.value.source
    assert caught.value.line
    assert caught.value.mend
    return caught.value


def places(survey):
    given = survey.points.given
    return np.column_stack([*grid_of(survey.head).geographic(given), given[:, 2]])


def figures(survey):
    """All that a file's records give, in a form that can be compared."""
    rows = [np.nan_to_num(column).tolist() for column in survey.observations]
    matrices = [covariance.matrix.tolist() for covariance in survey.covariances]
    return rows, matrices, survey.points.names, np.nan_to_num(survey.points.given).tolist(), dict(survey.externs)


def result_of(path):
    done = cli("net", path, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


# Stations


@ALL
def test_stations_of_every_type_lie_where_they_should(syntax):
    survey = read(syntax([mark(name, type=type) for name, type in zip(TRUE, ("LLh", "LLH", "UTM", "XYZ"))]))
    assert survey.points.names == list(TRUE)
    assert np.abs((places(survey) - list(TRUE.values())) * [1e5, 1e5, 1]).max() < 2e-4
    assert [own.ellipsoidal for own in survey.points.on_earth.values()] == [True, False, False, True]
    assert {own.realisation for own in survey.points.on_earth.values()} == {("GDA2020", 2020.0)}
    assert survey.points.codes[1] == "Pillar B 2"
    assert (survey.head.surface.crs, survey.warnings) == ("EPSG:7843", [])


@pytest.mark.parametrize(
    ("frame", "zone", "grid"),
    [("GDA94", "55", 28355), ("GDA94", "S56", 28356), ("ETRS89", "N33", 25833), ("AGD66", "55", 20255)],
)
def test_utm_is_on_the_ellipsoid_of_the_frame_and_in_the_hemisphere_of_its_letter(frame, zone, grid):
    survey = read(dna([Pillar("A", "FFF", "UTM", (320236.275, 5813988.84, 31.0), zone)], frame=frame))
    longitude, latitude = pyproj.Proj(grid)(320236.275, 5813988.84, inverse=True)
    assert places(survey)[0] == pytest.approx([latitude, longitude, 31.0], abs=1e-10)
    assert ("taken as south" in survey.source.remark) == zone.isdigit()


@pytest.mark.parametrize("zone", ["", "55H", "33S", "H55", "0", "61"])
def test_a_zone_that_could_mislead_is_refused(zone):
    assert "zone" in refusal(dna([mark("A", type="UTM", zone=zone)])).message


@BOTH
@pytest.mark.parametrize(
    ("type", "letters", "fixed", "held"),
    [
        ("LLH", "CCC", [True, True], []),
        ("UTM", "CCF", [True, False], []),
        ("LLh", "FFC", [False, True], []),
        ("LLH", "CFF", [False, False], [Kind.LATITUDE]),
        ("LLH", "FCC", [False, True], [Kind.LONGITUDE]),
        ("UTM", "CFF", [False, False], [Kind.LONGITUDE]),
        ("UTM", "FCF", [False, False], [Kind.LATITUDE]),
        ("XYZ", "CCC", [True, True], []),
        ("XYZ", "CCF", [False, False], [Kind.PX, Kind.PY]),
        ("XYZ", "FFC", [False, False], [Kind.PZ]),
    ],
)
def test_constraints(syntax, type, letters, fixed, held):
    survey = read(syntax([mark("A", letters, type)]))
    true = dict(zip((Kind.PX, Kind.PY, Kind.PZ), position("A")))
    true |= {Kind.LATITUDE: math.radians(TRUE["A"][0]), Kind.LONGITUDE: math.radians(TRUE["A"][1])}
    for one in (survey, survey_of(write(survey, ".yaml")[0].decode())):
        assert one.points.fixed[0].tolist() == fixed
        assert one.observations.kind.tolist() == held
        assert one.observations.held.all()
        assert one.observations.value == pytest.approx([true[kind] for kind in held], rel=1e-10)


@BOTH
def test_a_station_may_be_listed_twice_only_alike(syntax):
    assert read(syntax([mark("A", "CFF"), mark("C"), mark("A", "CFF")])).observations.size == 1
    for other in (mark("A", off=1e-6), mark("A", "CCC")):
        error = refusal(syntax([mark("A"), other]))
        assert "listed in line 3 too" in error.message
        assert error.line > 3


@pytest.mark.parametrize(
    ("text", "degrees"), [("-0.3", -0.5), ("89.590", 89 + 59 / 60), ("7", 7), ("1.00015", 1 + 1.5 / 3600)]
)
def test_a_packed_angle_is_split_as_text(text, degrees):
    file = dynaml([mark("A")]).replace("-37.480000000", text)
    assert places(read(file))[0, 0] == pytest.approx(degrees, abs=1e-12)


# Measurements

KINDS = {
    "B": Kind.TRUE_AZIMUTH,
    "K": Kind.ASTRONOMIC_AZIMUTH,
    "S": Kind.SLOPE,
    "C": Kind.ELLIPSOID_CHORD,
    "E": Kind.ELLIPSOID_ARC,
    "M": Kind.SEA_LEVEL_ARC,
    "V": Kind.ZENITH,
    "Z": Kind.ZENITH,
    "L": Kind.LEVELLING,
    "A": Kind.ANGLE,
    "H": Kind.Z,
    "R": Kind.H,
    "P": Kind.LATITUDE,
    "Q": Kind.LONGITUDE,
    "I": Kind.ASTRONOMIC_LATITUDE,
    "J": Kind.ASTRONOMIC_LONGITUDE,
}


@ALL
def test_every_single_measurement(syntax):
    records = [record for record in every_measurement() if isinstance(record, Single)]
    records = [one._replace(ignored=k % 3 == 0, key=str(900 + k)) for k, one in enumerate(records)]
    assert {record.type for record in records} == set(KINDS)
    survey = read(syntax(records))
    rows = survey.observations
    for row, record in enumerate(records):
        kind = KINDS[record.type]
        value = 90 - record.value if record.type == "Z" else record.value
        ends = [survey.points.names[point] for point in (rows.start[row], rows.back[row], rows.end[row]) if point >= 0]
        assert (rows.kind[row], rows.used[row], survey.externs[row]) == (kind, not record.ignored, record.key)
        assert tuple(dict.fromkeys(ends)) == record.stations
        assert rows.value[row] == pytest.approx(
            math.radians(value) if kind.angular else value, abs=3e-9 if kind.angular else 1e-5
        )
        assert rows.sigma[row] == pytest.approx(2.5 if kind.angular else 4.0)
        assert (rows.instrument_height[row], rows.target_height[row]) == (record.heights or (0, 0))
    assert (survey.head.surface.refraction, survey.warnings) == (0, [])
    assert "no refraction" in survey.source.remark


@BOTH
def test_signs_and_faces(syntax):
    values = [("Z", -0.5), ("Z", 359.5), ("V", 269.5), ("K", -0.5), ("Q", 359.5)]
    survey = read(syntax([Single(type, ("A", "B")[: 2 - (type == "Q")], value, 1.0) for type, value in values]))
    assert np.degrees(survey.observations.value) == pytest.approx([90.5, 90.5, 90.5, 359.5, -0.5])


def test_a_latitude_may_stand_in_the_columns_of_an_angle():
    text = dna([Single("K", ("A", ""), -37.8, 1.0)]).replace("\nK", "\nP")
    assert np.degrees(read(text).observations.value) == pytest.approx([-37.8])


@ALL
def test_sets_keep_every_reading_and_what_is_ignored(syntax):
    first = [single("D", "C", target, ignored=target == "D") for target in ("A", "D", "B 2", "A")]
    second = [single("D", "C", "A", ignored=True), single("D", "C", "D")]
    survey = read(syntax([Round(first), Round(second)]))
    rows = survey.observations
    assert np.degrees(rows.value) == pytest.approx([one.value for one in first + second], abs=2e-7)
    assert rows.set.tolist() == [0, 0, 0, 0, 1, 1]
    assert rows.used.tolist() == [True, False, True, True, False, False]
    assert [(setup.station, setup.first_set) for setup in survey.setups] == [(0, 0)]


def test_sights_of_one_instrument_height_share_a_set_up_in_a_file_sorted_by_type():
    records = [single(type, "A", "C")._replace(heights=(height, 1.0)) for type in "SV" for height in (1.5, 1.6)]
    survey = read(dna([single("A", "A", "C", "D"), single("S", "C", "D"), *records, single("L", "A", "C")]))
    assert survey.observations.setup.tolist() == [0, 1, 0, 2, 0, 2, -1]


@ALL
@pytest.mark.parametrize(
    ("session", "kinds"),
    [
        (vectors(("A", "C")), [Kind.GX, Kind.GY, Kind.GZ]),
        (vectors(("A", "C"), ("A", "D"), ("D", "B 2"), ignored=True), [Kind.GX, Kind.GY, Kind.GZ]),
        (positions("A", "C", "D"), [Kind.PX, Kind.PY, Kind.PZ]),
        (positions("A", "C", coordinates="LLH"), [Kind.LATITUDE, Kind.LONGITUDE, Kind.Z]),
        (positions("A", coordinates="LLh"), [Kind.LATITUDE, Kind.LONGITUDE, Kind.H]),
    ],
    ids=["G", "X", "XYZ", "LLH", "LLh"],
)
def test_clusters_with_their_covariances(syntax, session, kinds):
    survey = read(syntax([session._replace(scalars=(4, 0, "", 1))]))
    rows = survey.observations
    assert rows.kind.tolist() == kinds * len(session.members)
    assert (rows.used != session.ignored).all()
    values = np.where(rows.angular, np.degrees(rows.value), rows.value)
    assert values == pytest.approx(np.concatenate([figures for _, figures in session.members]), abs=1e-5)
    small = np.where(rows.angular, RHO, 1000.0)
    ((members, matrix),) = survey.covariances
    assert members.tolist() == list(range(rows.size))
    np.testing.assert_allclose(matrix, 4 * session.covariance * np.outer(small, small), rtol=1e-9)


@ALL
def test_a_record_has_its_own_frame_and_epoch_or_else_the_files(syntax):
    stated = [{"frame": "ITRF2008", "epoch": "02.07.2016"}, {"frame": "ITRF1997"}, {}]
    survey = read(syntax([vectors(("A", "C"), **own) for own in stated]))
    expected = [("ITRF2008", 2016.5), ("ITRF97", 2020.0), ("GDA2020", 2020.0)]
    assert [survey.realisations[row] for row in (0, 4, 8)] == expected


def test_database_keys_of_a_vector():
    head, *lines = dna_lines(vectors(("A", "C")))
    text = "\n".join(["!#=DNA 3.01 MSR", f"{head}{1201:>10}{77:>10}", *lines, ""])
    xml = dynaml([vectors(("A", "C"))]).replace("<X>", "<MeasurementID>1201</MeasurementID><X>")
    for file in (text, xml.replace("<First>", "<ClusterID>77</ClusterID><First>")):
        assert read(file).externs == dict.fromkeys(range(3), "1201/77")


@BOTH
@pytest.mark.parametrize("scalars", [(1, 4, 4, 9), (2, 3, 5, 7)])
@pytest.mark.parametrize("session", [vectors(("A", "C"), ("D", "C")), positions("A", "D")], ids=["X", "Y"])
def test_scalars_multiply_the_variances_in_the_horizon_of_each_first_station(tmp_path, syntax, scalars, session):
    survey = read_file(
        job(tmp_path, [mark("A"), mark("C"), mark("D", type="UTM")], [session._replace(scalars=scalars)], syntax)
    )
    turn = np.block([[horizon("A"), np.zeros((3, 3))], [np.zeros((3, 3)), horizon("D")]])
    roots = np.sqrt(scalars[1:] * 2)
    expected = scalars[0] * np.outer(roots, roots) * (turn @ session.covariance @ turn.T) * 1e6
    assert turn @ survey.covariances[0].matrix @ turn.T == pytest.approx(expected, abs=1e-6)
    assert ("act at the places in job" in survey.sources[2].remark) == (session.type == "X")


def test_scalars_of_latitudes_and_of_a_file_with_its_own_stations():
    session = positions("A", coordinates="LLH", scalars=(1, 4, 9, 16))
    expected = session.covariance.diagonal() * [4 * RHO**2, 9 * RHO**2, 16e6]
    assert read(dna([session])).covariances[0].matrix.diagonal() == pytest.approx(expected)
    session = vectors(("A", "C"), scalars=(1, 1, 1, 9))
    up = horizon("A")[2]
    matrix = read(dynaml([session, mark("A")])).covariances[0].matrix
    assert up @ matrix @ up == pytest.approx(9e6 * up @ session.covariance @ up)


def test_unequal_scalars_without_a_place_are_refused():
    assert "List A in job.stn" in refusal(dna([vectors(("A", "C"), scalars=(1, 1, 1, 9))])).mend


# Whole jobs


@BOTH
def test_a_job_of_every_type_adjusts_to_the_truth_and_so_does_its_book(tmp_path, syntax):
    path = job(tmp_path, every_station(), every_measurement(), syntax)
    assert cli("convert", path, "-o", tmp_path / "book.yaml").exit_code == 0
    for result in (result_of(path), result_of(tmp_path / "book.yaml")):
        assert result["summary"]["redundancy"] == 13 + 4 + 6 + 3 * 9 - 3 * 3 - 1
        assert result["summary"]["pvv"] < 0.2
        for name, true in TRUE.items():
            found = [result["points"][name][key] for key in ("latitude", "longitude", "z")]
            assert np.abs(np.subtract(found, true) * [1e5, 1e5, 1]).max() < 2e-4


def test_a_book_weighs_as_its_job_does(tmp_path):
    rng = np.random.default_rng(1)
    records = every_measurement()
    for number, one in enumerate(records):
        if isinstance(one, Single):
            records[number] = one._replace(value=one.value + rng.normal() * one.sigma / (3600 if one.sigma > 1 else 1))
        elif not isinstance(one, Round):
            noise = 0.002 * np.array([1, 1, 1] if one.coordinates == "XYZ" else [1e-6, 1e-6, 1])
            records[number] = one._replace(members=[(a, b + noise * rng.normal(size=3)) for a, b in one.members])
    path = job(tmp_path, every_station(), records)
    assert cli("convert", tmp_path / "job.stn", tmp_path / "job.msr", "-o", tmp_path / "book.yaml").exit_code == 0
    pvv = result_of(path)["summary"]["pvv"]
    assert pvv > 10
    assert result_of(tmp_path / "book.yaml")["summary"]["pvv"] == pytest.approx(pvv, rel=1e-4)


# Files as they come


@pytest.mark.parametrize("records", [every_station(), every_measurement()], ids=["stn", "msr"])
def test_line_ends_marks_blanks_and_tabs_change_nothing(records):
    text = dna(records)
    plain = figures(read(text))
    head, _, body = text.partition("\n")
    tabbed = re.sub(r".{8}", lambda eight: re.sub("  +$", "\t", eight[0]), body)
    for other in ("\ufeff" + text.replace("\n", "\r\n"), text.replace("\n", " \t \n") + "\n\x1a", f"{head}\n{tabbed}"):
        assert figures(read(other)) == plain
    assert "tabs are taken" in read(f"{head}\n{tabbed}").warnings[0]


@pytest.mark.parametrize(
    "records",
    [
        every_station(),
        every_measurement(),
        [vectors(("B 2", "C"), scalars=(5, "", "", ""))],
        [Single("L", ("B 2", "Cross"), 1.5, 0.002)],
    ],
)
@pytest.mark.parametrize("padded", ["Bé2", "Bé"])
def test_accented_names_may_be_padded_by_letters_or_by_bytes(records, padded):
    rows, matrices, names, *_ = figures(read(dna(records)))
    survey = read(dna(records).replace("B 2", padded))
    assert figures(survey)[:2] == (rows, matrices)
    assert survey.points.names == [name.replace("B 2", padded) for name in names]


SLOPE = [single("S", "A", "C")._replace(value=123.456)]
SET = [Round([single("D", "C", target) for target in "AD"]), single("L", "A", "C")]
CLUSTER = [vectors(("A", "C"), ("A", "D"))]


@pytest.mark.parametrize(
    ("records", "old", "new", "line", "words"),
    [
        (SLOPE, "3.01", "4.00", 1, "version cannot be '4.00'"),
        (SLOPE, "MSR", "REN", 1, "MSR or STN"),
        (SLOPE, "GDA2020", "GDA2021", 1, "not a known reference frame"),
        (SLOPE, "01.01.2020", "31.02.2020", 1, "not a date"),
        (SLOPE, "    24.12.2026", " GDA94", 1, "date cannot be"),
        (SLOPE, "\nS ", "\nW ", 3, "type of measurement cannot be 'W'"),
        (SLOPE, "\nS ", "\nSx", 3, "* or nothing"),
        (SLOPE, "123.45600", "      nan", 3, "columns 63-76"),
        (SLOPE, "123.45600", "    1e999", 3, "cannot be '1e999'"),
        (SLOPE, "123.45600", "  1_0.000", 3, "cannot be"),
        (SLOPE, "123.45600", "-23.45600", 3, "slope distance cannot be"),
        (SLOPE, "123.45600 ", " 123.45600", 3, "column 77"),
        (SLOPE, "0.0040", "0.0000", 3, "above zero"),
        (SLOPE, "0.0040", "-0.004", 3, "above zero"),
        (SLOPE, "0.0040", "      ", 3, "standard deviation is missing"),
        (SLOPE, "0.0040  1.652  2.108", " 0.0045", 3, "does not keep to its columns"),
        (SLOPE, " C    ", "Cross ", 3, "does not keep to its columns"),
        (SLOPE, " C ", " A ", 3, "names A twice"),
        (SLOPE, "2.108\n", "2.108\n!#=DNA 3.01 STN\n", 4, "second file"),
        ([Single("V", ("A", "C"), 90.5, 1)], "9030", "9060", 3, "below 60"),
        ([Single("V", ("A", "C"), 90.5, 1)], "3000.", "3061.", 3, "from 0 to 60"),
        ([Single("V", ("A", "C"), 90.5, 1)], "  9030", "  -030", 3, "its type is Z"),
        ([Single("V", ("A", "C"), 90.5, 1)], "\nV", "\nZ", 3, "its type is V"),
        (SET, " 1  ", " 2  ", 5, "fewer further directions"),
        (SET, " 1  ", " 0  ", 4, "belongs to no measurement"),
        (CLUSTER, " 2  ", " 1  ", 7, "belongs to no measurement"),
        (CLUSTER, " 2        ", " 999999999", 10, "lacks a line"),
        (CLUSTER, "e-06\n", "e+06\n", 3, "not positive definite"),
        ([mark("A")], "FFF", "FXF", 3, "three letters"),
        ([mark("A")], "LLh", "llh", 3, "LLH, LLh, UTM or XYZ"),
        ([mark("A")], "-37.48", "-37.80", 3, "ddd.mmssss"),
        ([mark("A")], "-37.48", "-97.48", 3, "nowhere on the earth"),
    ],
)
def test_a_mistake_in_dna_is_refused_at_its_line(records, old, new, line, words):
    text = dna(records)
    assert old in text
    error = refusal(text.replace(old, new))
    assert (error.line, words in str(error)) == (line, True), str(error)


@pytest.mark.parametrize(
    ("records", "old", "new", "words"),
    [
        (SLOPE, "123.45600", "inf", "<Value> cannot be 'inf'"),
        (SLOPE, "<StdDev>0.004</StdDev>", "", "<StdDev> is missing"),
        (SLOPE, "<First>", "<First>B</First><First>", "<First> twice"),
        (SLOPE, "<First>", "<First><b/>", "holds the element <b>"),
        (SLOPE, "DnaMeasurement", "DnaMeasure", "no record of DynaML"),
        (SET, "<Total>1", "<Total>2", "1 element <Directions>, and should have 2"),
        (CLUSTER, "<Total>2", "<Total>999999999", "should have 999,999,999"),
        (CLUSTER, "GPSCovariance", "Covariance", "0 elements <GPSCovariance>"),
        (CLUSTER, "<Vscale>1", "<Vscale>-1", "above zero"),
    ],
)
def test_a_mistake_in_dynaml_is_refused(records, old, new, words):
    assert words in str(refusal(dynaml(records).replace(old, new)))


def test_what_is_not_used_is_named():
    assert "<InstHieght> has no meaning" in read(dynaml(SLOPE).replace("InstHeight", "InstHieght")).warnings[0]
    assert "only for the types S, V and Z" in read(dna(SLOPE).replace("\nS", "\nM")).warnings[0]
    survey = read(re.sub(r"\nX (?!.*\nX)", "\nX*", dna(CLUSTER), flags=re.DOTALL))
    assert survey.observations.used.all()
    assert "this member is used" in survey.warnings[0]


@pytest.mark.parametrize(
    "records",
    [
        [mark("A"), mark("C", type="UTM", zone="S55"), mark("D", type="XYZ")],
        [single("S", "A", "C"), single("L", "A", "C", key="1201"), SET[0], vectors(("A", "C"), ("A", "D")), *SLOPE],
    ],
    ids=["stn", "msr"],
)
def test_a_cut_file_is_refused_or_gives_its_whole_records_and_a_warning(records):
    text = dna(records)
    wholes = {len(dna(records[:count])): figures(read(dna(records[:count]))) for count in range(1, len(records) + 1)}
    for size in range(len("!#=DNA "), len(text) - 1):
        try:
            survey = read(text[:size])
        except GeocalcError as error:
            assert error.line, size
            continue
        assert "cut off" in " ".join(survey.warnings), size
        end = size if text[size - 1] == "\n" else text.index("\n", size) + 1
        found = figures(survey)
        if found != wholes.get(end):  # only a database key, of which no digit was left, may be lost
            assert (found[:-1], found[-1]) == (wholes[end][:-1], {}), size


def test_cut_dynaml_is_refused():
    text = dynaml([mark("A"), *SLOPE])
    for size in range(text.index("<DnaXmlFormat ") + 14, len(text) - 1):
        refusal(text[:size])


PIECES = "0 -1 1e999 1e14 1e-320 nan * - . 999999999 LLH XYZ UTM CFF D X Y G S V Z H é \t \0 ITRF2014 1.1.1800".split(
    " "
)


@pytest.mark.parametrize("seed", range(4 * int(os.environ.get("GEOCALC_FUZZ", "1"))))
def test_any_file_gives_a_survey_or_an_error(seed):
    rng = random.Random(seed)
    syntax = dynaml if seed % 2 else dna
    everything = every_station() if seed % 4 < 2 else every_measurement()
    for _ in range(150):
        words = re.findall(r"<[^>]*>|[^\s<]+| +|\s", syntax(rng.sample(everything, 3)))
        for _ in range(rng.randint(1, 2)):
            at = rng.choice([k for k, word in enumerate(words) if word[:1] != "<" or rng.random() < 0.1])
            piece = rng.choice([*PIECES, "", "\n"] if rng.random() < 0.7 else words)
            words[at] = piece.rjust(len(words[at])) if rng.random() < 0.8 else piece
        try:
            survey = read("".join(words))
        except GeocalcError as error:
            assert error.source
            continue
        book = survey_of(write(survey, ".yaml")[0].decode())
        assert book.observations.size == survey.observations.size
