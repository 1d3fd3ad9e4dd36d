"""GVX, SINEX and Trimble's data exchange files, held against the figures that they were made from."""

import json
import os
import random
import re
from urllib.parse import quote

import numpy as np
import pyproj
import pytest
from support import cli, survey_of
from support.gnss_files import (
    LINES,
    PLACES,
    POSITIONS,
    TRUE,
    VECTORS,
    covariance,
    exchange,
    exchange_place,
    gvx,
    gvx_file,
    gvx_point,
    gvx_session,
    gvx_system,
    gvx_vector,
    in_blocks,
    parameters_of,
    position_of,
    sinex,
    sinex_block,
    tags,
)

from geocalc.formats.reading import read_bytes
from geocalc.formats.writing import write
from geocalc.model.crs import grid_of
from geocalc.model.errors import GeocalcError

OF_VECTORS = covariance(15)
OF_POSITIONS = covariance(12)
SESSIONS = gvx_session(OF_VECTORS, [0, 1, 2]) + gvx_session(OF_VECTORS, [3, 4])
# Each file, its observed values and their covariance.
FILES = {
    "gvx": (gvx(more=SESSIONS), VECTORS, in_blocks(OF_VECTORS, [0, 1, 2], [3, 4])),
    "snx": (sinex(), POSITIONS, OF_POSITIONS),
    "asc": (exchange(), VECTORS, in_blocks(OF_VECTORS)),
}
GVX, SINEX, EXCHANGE = (text for text, _, _ in FILES.values())
CONTROL = "points:\n  ALFA: {{latitude: {}, longitude: {}, h: {}, fixed: true}}\n".format(*PLACES["ALFA"])


def read(text, encoding="utf-8"):
    return read_bytes(text.encode(encoding), "job")


def warned(text):
    return " ".join(read(text).warnings)


def refused(text):
    """The error, which has a line and a mend."""
    with pytest.raises(GeocalcError) as caught:
        read(text)
    assert caught.value.line and caught.value.mend
    return caught.value


def changed(text, old, new):
    """With the first match of the pattern replaced."""
    text, count = re.subn(old, new, text, count=1)
    assert count
    return text


def matrix_of(survey):
    """The covariance of all its rows, in m^2."""
    matrix = np.diag(survey.observations.sigma**2)
    for rows, block in survey.covariances:
        matrix[np.ix_(rows, rows)] = block
    return matrix / 1e6


def assert_observed(survey, values, matrix, within=1e-14):
    assert survey.observations.value == pytest.approx(values, abs=1e-6)
    assert matrix_of(survey) == pytest.approx(matrix, abs=within)


def place_of(survey, name):
    given = survey.points.given[[survey.points.names.index(name)]]
    latitude, longitude = grid_of(survey.head).geographic(given)
    return round(latitude[0], 8), round(longitude[0], 8), round(given[0, 2], 3)


def net(folder, book, **files):
    """The JSON of a book, beside files whose names are their suffixes."""
    for suffix, text in files.items():
        (folder / f"job.{suffix}").write_text(text, encoding="utf-8")
    (folder / "book.yaml").write_text(book, encoding="utf-8")
    done = cli("net", folder / "book.yaml", "--json")
    assert done.exit_code in (0, 3), done.stderr
    return json.loads(done.stdout)


def adjusted_positions(result):
    points = (result["points"][name] for name in PLACES)
    return np.concatenate([position_of(point["latitude"], point["longitude"], point["z"]) for point in points])


def least_squares(values, matrix, is_vectors):
    """All positions, with ALFA fixed where it truly is; and pvv."""
    ends = [[(name == end) - (name == start) for name in PLACES] for start, end in LINES]
    design = np.kron(ends if is_vectors else np.eye(4), np.eye(3))
    misfit = values - design @ POSITIONS
    free, weights = design[:, 3:], np.linalg.inv(matrix)
    shifts = np.linalg.solve(free.T @ weights @ free, free.T @ weights @ misfit)
    v = free @ shifts - misfit
    return POSITIONS + np.append(np.zeros(3), shifts), v @ weights @ v


@pytest.mark.parametrize("suffix", FILES)
def test_a_file_gives_its_figures_and_so_does_its_book(suffix):
    text, values, matrix = FILES[suffix]
    survey = read(text)
    assert survey.warnings == []
    for one in (survey, survey_of(write(survey, ".yaml")[0].decode())):
        assert_observed(one, values, matrix)
        assert one.points.names == list(PLACES)
        assert not one.points.fixed.any()
        assert place_of(one, "ALFA") == PLACES["ALFA"]
        assert one.points.on_earth[0].ellipsoidal
        assert [one.realisations[row].epoch for row in range(len(values))] == pytest.approx([2021.5] * len(values))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("suffix", FILES)
def test_a_file_may_be_saved_in_any_way(suffix, encoding):
    text, values, matrix = FILES[suffix]
    assert_observed(read(text.replace("\n", "\r\n") + "\x1a", encoding), values, matrix)


@pytest.mark.parametrize("crs", ["EPSG:6319", "EPSG:6342"], ids=["ellipsoid", "grid"])
@pytest.mark.parametrize("suffix", FILES)
def test_a_job_and_its_book_adjust_as_least_squares_do(tmp_path, suffix, crs):
    _, values, matrix = FILES[suffix]
    values = values + np.random.default_rng(2).normal(0, 0.003, len(values)).round(6)
    if suffix == "snx":
        text = sinex(parameters=parameters_of(dict(zip(PLACES, values.reshape(4, 3)))))
    else:
        text = gvx(more=SESSIONS, values=values) if suffix == "gvx" else exchange(values=values)
    book = f"surface: {{crs: {crs}}}\n{CONTROL}include: [job.{suffix}]\n"
    positions, pvv = least_squares(values, matrix, suffix != "snx")
    first = net(tmp_path, book, **{suffix: text})
    second = net(tmp_path, cli("convert", tmp_path / "book.yaml").stdout)
    for result in (first, second):
        assert result["summary"]["pvv"] == pytest.approx(pvv, rel=1e-3)
        if crs == "EPSG:6319":
            assert adjusted_positions(result) == pytest.approx(positions, abs=2e-5)
        else:
            true = pyproj.Transformer.from_crs(6317, pyproj.CRS(crs).to_3d()).transform(*positions[-3:])
            assert [result["points"]["DELT"][axis] for axis in "yxz"] == pytest.approx(true, abs=2e-5)


@pytest.mark.parametrize("suffix", FILES)
def test_an_include_fixes_a_point_where_the_file_has_it(tmp_path, suffix):
    book = f"surface: {{crs: EPSG:6319}}\ninclude:\n  - {{file: job.{suffix}, fixed: [ALFA]}}\n"
    result = net(tmp_path, book, **{suffix: FILES[suffix][0]})
    assert adjusted_positions(result) == pytest.approx(POSITIONS, abs=2e-5)


@pytest.mark.parametrize(("suffix", "known_from"), [("gvx", "<GVX "), ("snx", "%=SNX "), ("asc", "GPSVectors=")])
def test_a_file_that_is_cut_is_refused_or_gives_its_whole_records(suffix, known_from):
    text, values, matrix = FILES[suffix]
    for length in range(text.index(known_from) + len(known_from), len(text)):
        cut = text[:length]
        try:
            survey = read(cut)
        except GeocalcError as error:
            assert error.line in (cut.count("\n") + 1, cut.rstrip().count("\n") + 1), cut
            continue
        size = 3 * len(re.findall("Vector=.*\n", cut)) if suffix == "asc" else len(values)
        assert_observed(survey, values[:size], matrix[:size, :size])
        assert size == len(values) or "cut short" in survey.warnings[0]


PIECES = "0 -1 1 3 1e999 1e14 1e-320 nan inf 99999999999999999999 ? D E S : , < > * + - V0 P.ALFA ALFA STAX %".split()


@pytest.mark.parametrize("seed", range(6 * int(os.environ.get("GEOCALC_FUZZ", "1"))))
def test_any_file_gives_a_survey_or_an_error(seed):
    rng = random.Random(seed)
    notes = [" GEOCALC NAME ALFA Z%C3%BCrich", " GEOCALC FRAME ITRF2014", " GEOCALC SCALE 2.5"]
    forms = (sinex(comments=notes), sinex(form="U CORR"), sinex(form="L INFO"), sinex(form=""))
    words = re.findall(r"[\w.+-]+|\s+|.", (GVX, EXCHANGE, *forms)[seed % 6])
    figures = [k for k, word in enumerate(words) if re.search("[0-9]", word)]
    for _ in range(80):
        spoilt = list(words)
        for _ in range(rng.randint(1, 2)):
            at = rng.choice(figures) if rng.random() < 0.6 else rng.randrange(len(words))
            spoilt[at] = rng.choice([*PIECES, "", "\n"] if rng.random() < 0.6 else words)
        lines = "".join(spoilt).split("\n")
        if rng.random() < 0.3:
            lines[rng.randrange(len(lines))] = rng.choice(["", rng.choice(lines)])
        try:
            survey = read("\n".join(lines))
        except GeocalcError as error:
            assert error.source
            continue
        assert np.isfinite(survey.observations.value).all() and np.isfinite(matrix_of(survey)).all()
        book = write(survey, ".yaml")[0].decode()
        try:
            assert survey_of(book).observations.size == survey.observations.size
        except GeocalcError as error:
            assert "frame:" in error.quote  # one that is not known is written as it stands


@pytest.mark.parametrize(
    ("text", "old", "new", "said"),
    [
        (GVX, "meters", "US survey feet", "allows only meters"),
        (GVX, "decimal degrees", "radians", "allows only decimal degrees"),
        (GVX, "<DX>[^<]*", "<DX>NaN", "DX is 'NaN'"),
        (GVX, "<DY>[^<]*", "<DY>1e999", "DY is '1e999'"),
        (GVX, "<DZ>[^<]*</DZ>", "", "DZ is missing"),
        (GVX, "<SDX>", "<SDX>-", "not above zero"),
        (GVX, "<LATITUDE>40", "<LATITUDE>140", "nowhere on the earth"),
        (GVX, "<EPOCH>2010", "<EPOCH>10", "not a year"),
        (GVX, "<START>2021-07", "<START>2021-13", "not a time"),
        (GVX, "<START>2021", "<START>0001", "between the years"),
        (GVX, "<ID>P.BRAV", "<ID>P.ALFA", "has the ID P.ALFA too"),
        (GVX, "<ID>V1", "<ID>V0", "has the ID V0 too"),
        (GVX, "<TERMINAL_POINT_ID>P.BRAV", "<TERMINAL_POINT_ID>P.X", "no POINT has the ID P.X"),
        (GVX, "<TERMINAL_POINT_ID>P.BRAV", "<TERMINAL_POINT_ID>P.ALFA", "begins and ends at ALFA"),
        (GVX, "_ID>126", "_ID>127", "no REFERENCE_SYSTEM has the ID 127"),
        (GVX, 'COL="V1"', 'COL="V9"', "no GNSS_VECTOR has the ID V9"),
        (GVX, 'COL="V1"', 'COL="V0"', "with itself"),
        (GVX, 'ROW="V1" VECTOR_ID_COL="V2"', 'ROW="V2" VECTOR_ID_COL="V0"', "other correlations"),
        (GVX, 'ORDER="XYZ"', 'ORDER="NEU"', "ORDER NEU"),
        (GVX, "<CORRELATIONS>", "<CORRELATIONS>0,", "10 correlations"),
        (gvx(), "<PXY>[^<]*", "<PXY>1.5", "not positive definite"),
        (SINEX, "L COVA", "L", "what the matrix holds"),
        (SINEX, "     2     1 ", "     1     2 ", "outside the triangle"),
        (SINEX, "    12    10 ", " 99999    10 ", "no estimate has"),
        (SINEX, "    12    10 ", " " + "9" * 30 + " 10 ", "not a row"),
        (SINEX, "    12     4 ", "    12     1 ", "given before"),
        (SINEX, r"(?<=     1     1 ) \S+", "nan", "not a number"),
        (SINEX, r"(?<=     1     1 ) \S+", "1e999", "not a number"),
        (SINEX, r"(?<=     1     1 ) \S+", "1e-9", "not positive definite"),
        (SINEX, "     2 STAY", "     1 STAY", "index 1 too"),
        (SINEX, "STAY   ALFA", "STAX   ALFA", "STAX of ALFA too"),
        (SINEX, "21:183:43200", "21:400:43200", "not an epoch"),
        (SINEX, "(STAY.*)21:183", r"\g<1>21:184", "different epochs"),
        (SINEX, " m    2", " mm   2", "unit"),
        (SINEX, r"E\+06", "E+07", "nowhere on the earth"),
        (SINEX, "-SOLUTION/ESTIMATE\n", "", "has not ended"),
        (SINEX, "\n$", "\n" + SINEX, "further solution"),
        (SINEX, r"\*a comment", " GEOCALC SCALE 0", "not above zero"),
        (SINEX, r"\*a comment", " GEOCALC FRAME Atlantis", "not a known reference frame"),
        (SINEX, r"\*a comment", " GEOCALC NAME ALFA %FF", "cannot be decoded"),
        (SINEX, r"\*a comment", " GEOCALC FIXED ALFA", "is called fixed"),
        (EXCHANGE, "MarkToMark", "APCToAPC", "only MarkToMark"),
        (EXCHANGE, "DistanceUnits=meters", "DistanceUnits=US survey feet", "only meters"),
        (EXCHANGE, "=degrees", "=gons", "only degrees"),
        (EXCHANGE, "Separator=:", "Separator=.", "cannot part"),
        (EXCHANGE, "0N:", "0:", "not a latitude"),
        (EXCHANGE, "(?<=ALFA:BRAV:)[^:]*", "?", "dX is missing"),
        (EXCHANGE, "(?<=ALFA:BRAV:)[^:]*", "inf", "dX is 'inf'"),
        (EXCHANGE, "ALFA:BRAV", "ALFA:1:2", "not a time"),
        (EXCHANGE, ":E:Fixed", ":X:Fixed", "not the status"),
        (EXCHANGE, "Vector=", "Vector ", "neither"),
    ],
    ids=lambda one: one if len(one) < 50 else "",
)
def test_a_fault_is_refused_at_its_line(text, old, new, said):
    spoilt = changed(text, old, new)
    error = refused(spoilt)
    assert said in error.message
    pairs = enumerate(zip(text.split("\n"), spoilt.split("\n")), 1)
    assert error.line == next(line for line, (before, after) in pairs if before != after)


@pytest.mark.parametrize(
    ("name", "code", "frame"),
    [
        ("NAD83(2011)", None, "NAD83(2011)"),
        ("NAD 83 (2011) epoch 2010.00", None, "NAD83(2011)"),
        ("NAD_83(2011)(EPOCH:2010.0000)", None, "NAD83(2011)"),
        ("North American Datum of 1983 (2011)", "126", "NAD83(2011)"),
        ("IGS14", None, "IGS14"),
        ("ITRF2014 @ 2021.5", None, "ITRF2014"),
        ("ITRF 2020", None, "ITRF2020"),
        ("WGS84(G1762)", None, "WGS 84 (G1762)"),
        ("Our datum", "EPSG:6319", "NAD83(2011)"),
        ("Our datum", "epsg 7789", "ITRF2014"),
    ],
)
def test_gvx_names_its_frame_as_makers_do(name, code, frame):
    survey = read(gvx(systems=gvx_system(name=name, code=code)))
    assert pyproj.CRS(survey.head.surface.crs).name == frame
    assert survey.realisations[0].frame == frame
    assert survey.points.on_earth[0].realisation == (frame, 2010.0)
    assert survey.warnings == []


def test_gvx_takes_a_code_against_a_name_and_an_epoch_from_a_name():
    text = gvx(systems=gvx_system(name="ITRF2008 epoch 2005.0", code="EPSG:7789"))
    survey = read(changed(text, "<EPOCH>[^<]*</EPOCH>", ""))
    assert survey.points.on_earth[0].realisation == ("ITRF2014", 2005.0)
    assert "The CODE is taken" in survey.warnings[0]


def test_gvx_vectors_are_in_the_frame_of_their_orbits(tmp_path):
    to_itrf = pyproj.Transformer.from_crs(6317, 7789)
    moved = {name: np.array(to_itrf.transform(*position, 2021.5)[:3]) for name, position in TRUE.items()}
    values = np.concatenate([moved[end] - moved[start] for start, end in LINES])
    assert np.abs(values - VECTORS).max() > 1e-3
    text = gvx(systems=gvx_system() + gvx_system("153", "IGS14"), orbit="153", values=values)
    assert read(text).source.remark == "Read as GVX: 5 vectors in IGS14 and 4 points in NAD83(2011)."
    result = net(tmp_path, "include:\n  - {file: job.gvx, fixed: [ALFA]}\n", gvx=text)
    assert adjusted_positions(result) == pytest.approx(POSITIONS, abs=2e-5)


def test_a_frame_that_is_not_known_can_be_replaced(tmp_path):
    text = gvx(systems=gvx_system(name="County datum"))
    survey = read(text)
    assert (survey.head.surface.crs, survey.realisations[0].frame) == ("EPSG:4979", "County datum")
    book = "surface: {crs: EPSG:6319}\ninclude:\n  - {file: job.gvx, fixed: [ALFA], frame: NAD83(2011)}\n"
    assert adjusted_positions(net(tmp_path, book, gvx=text)) == pytest.approx(POSITIONS, abs=2e-5)
    (tmp_path / "book.yaml").write_text(book.replace(", frame: NAD83(2011)", ""))
    done = cli("net", tmp_path / "book.yaml")
    assert done.exit_code == 1 and "County datum" in done.stderr


def test_gvx_points_of_one_name_are_one_mark_and_the_keyed_one_places_it():
    keyed = (40.10001, -105.2, 1651.0)
    again = gvx_point("P2", "ALFA", keyed, "Keyed-in") + gvx_vector("W", "P2", "P.BRAV", VECTORS, OF_VECTORS[:3, :3])
    survey = read(gvx(more=again))
    assert (survey.points.names, survey.observations.start[-1], survey.warnings) == (list(PLACES), 0, [])
    assert place_of(survey, "ALFA") == keyed
    assert "those of ALFA lie more than 10 m apart" in warned(gvx(more=gvx_point("P2", "ALFA", PLACES["DELT"])))


def test_a_gvx_point_may_lack_a_name_or_a_latitude():
    x, y, z = TRUE["ALFA"]
    text = changed(GVX, "<GEODETIC_.*</GEODETIC_COORDINATES>", tags(GEOCENTRIC_COORDINATES=tags(X=x, Y=y, Z=z)))
    survey = read(text.replace("<NAME>ALFA</NAME>", "<NAME/><CODE>pin</CODE>"))
    assert place_of(survey, "P.ALFA@4") == PLACES["ALFA"]
    assert survey.points.codes == {0: "pin"}
    assert "without a NAME" in survey.warnings[0]


def test_a_session_may_have_its_vectors_and_its_axes_in_any_order():
    survey = read(gvx(more=gvx_session(OF_VECTORS, [4, 0, 2], "ZXY")))
    for one in (survey, survey_of(write(survey, ".yaml")[0].decode())):
        order = [row for value in VECTORS for row in np.flatnonzero(np.abs(one.observations.value - value) < 1e-6)]
        assert matrix_of(one)[np.ix_(order, order)] == pytest.approx(in_blocks(OF_VECTORS, [0, 2, 4]), abs=1e-14)


def test_sessions_that_lack_blocks_or_share_vectors_are_named():
    assert "taken as uncorrelated" in warned(GVX.replace('TOTAL_VECTORS="3"', 'TOTAL_VECTORS="99999999999"'))
    assert "taken as uncorrelated" in warned(changed(GVX, "<CCM_BLOCK.*\n", ""))
    assert (
        "V2 is in the SESSION on line 13 too" in refused(gvx(more=SESSIONS + gvx_session(OF_VECTORS, [2, 3]))).message
    )
    assert "no GNSS_VECTOR" in refused(gvx_file(gvx_system())).message


@pytest.mark.parametrize("form", [f"{triangle} {content}" for triangle in "LU" for content in ("COVA", "CORR", "INFO")])
def test_every_form_of_matrix_gives_the_covariance_of_the_positions_alone(form):
    positions = parameters_of()
    others = [(kind, "ALFA", "A", 1, "21:183:43200", "m/y", 0.01) for kind in ("VELX", "VELY", "VELZ")]
    pole = ("XPO", "----", "--", 1, "21:183:43200", "mas", 120.5)
    whole = covariance(16)
    wanted = [1, 2, 3, *range(7, 16)]
    survey = read(sinex(whole, form, [pole, *positions[:3], *others, *positions[3:]]))
    assert_observed(survey, POSITIONS, whole[np.ix_(wanted, wanted)])
    assert survey.warnings == ["The velocities are not used, so each position stays at its own epoch."]
    assert "4 other parameters" in survey.source.remark and "does not name" in survey.source.remark


def test_a_matrix_falls_into_its_independent_blocks():
    survey = read(sinex(in_blocks(OF_POSITIONS, [0, 1])))
    assert [len(rows) for rows, _ in survey.covariances] == [6, 3, 3]
    assert_observed(survey, POSITIONS, in_blocks(OF_POSITIONS, [0, 1]))


def test_sinex_is_read_as_fortran_writes_it():
    text = re.sub(r"E(?=[-+][0-9])", "D", SINEX).replace("  A    1 ", "       1 ")
    padded = "".join(f"{line:80}\n" for line in text.splitlines())
    assert_observed(read(padded), POSITIONS, OF_POSITIONS)


def test_correlations_with_ones_on_the_diagonal_take_the_sigmas_of_the_estimates():
    text = re.sub(r"(?m)^( +([0-9]+) +\2 ) *\S+", r"\1 1.0", sinex(form="U CORR"))
    assert_observed(read(text), POSITIONS, OF_POSITIONS, 1e-9)


def test_without_a_matrix_each_coordinate_has_its_sigma():
    survey = read(sinex(form=""))
    assert_observed(survey, POSITIONS, np.diag(OF_POSITIONS.diagonal()), 1e-9)
    assert "no covariance matrix," in survey.warnings[0]
    assert "no covariance matrix for DELT" in warned(re.sub(r"(?m)^    1[012] +[0-9]+ .*\n", "", SINEX))
    assert "row 12, of DELT" in refused(changed(SINEX, "    12    10 .*\n", "")).message


def test_a_sinex_that_disagrees_with_itself_gets_warnings():
    assert "ALFA are not those of the matrix" in warned(changed(SINEX, "E-03\n", "E-02\n"))
    assert "announces 15 estimates" in warned(SINEX.replace("P 00012", "P 00015"))


@pytest.mark.parametrize(
    ("time", "epoch"),
    [("00:000:00000", None), ("00:001:00000", 2000.0), ("99:001:00000", 1999.0), ("20:184:00000", 2020.5)],
)
def test_the_epoch_of_an_estimate(time, epoch):
    assert read(sinex(parameters=parameters_of(time=time))).points.on_earth[0].realisation == ("", epoch)


def test_point_codes_and_solution_numbers_are_points_of_their_own():
    alfa, brav = ({name: TRUE[name]} for name in ("ALFA", "BRAV"))
    parameters = parameters_of(alfa | brav) + parameters_of(alfa, solution=2) + parameters_of(brav, point="B")
    survey = read(sinex(parameters=parameters))
    assert survey.points.names == ["ALFA_1", "BRAV_A", "ALFA_2", "BRAV_B"]
    assert "a point of its own" in survey.warnings[0]


def test_normal_equations_alone_are_refused():
    normals = sinex_block("SOLUTION/NORMAL_EQUATION_MATRIX L", ["     1     1 1.0"])
    error = refused(f"{SINEX.splitlines()[0]}\n{normals}%ENDSNX\n")
    assert (error.line, "normal equations" in error.message) == (2, True)


def test_the_notes_of_geocalc_give_names_a_frame_fixed_points_and_the_scale():
    name = "Zürich Süd, Pfeiler 100% " * 3 + "Ω"
    text = quote(name, safe=" ")
    comments = [f" GEOCALC NAME BRAV {text[at : at + 7]}" for at in range(0, len(text), 7)]
    comments += [" GEOCALC FRAME EPSG%3", " GEOCALC FRAME A7843", " GEOCALC FIXED ALFA", " GEOCALC SCALE 2.5"]
    matrix = OF_POSITIONS.copy()
    matrix[:3] = matrix[:, :3] = 0
    survey = read(sinex(2.5 * matrix, comments=comments))
    assert_observed(survey, POSITIONS[3:], OF_POSITIONS[3:, 3:])
    assert survey.points.names == ["ALFA", name, "CHAR", "DELT"]
    assert survey.points.fixed.tolist() == [[True, True]] + [[False, False]] * 3
    assert (survey.head.surface.crs, survey.realisations[0].frame, survey.warnings) == ("EPSG:7843", "GDA2020", [])
    assert "divided by the variance factor 2.5" in survey.source.remark
    foreign = read(sinex(matrix))
    assert foreign.points.fixed[0].all() and foreign.warnings == [
        "A station whose standard deviations are zero is fixed: ALFA."
    ]
    assert "is called CHAR too" in refused(sinex(comments=[" GEOCALC NAME ALFA CHAR"])).message


SHIFTS = np.tile(np.eye(3), (4, 1))


def test_loose_constraints_get_a_warning_and_rough_positions_none():
    assert "uncertain by 2.00 m" in warned(sinex(OF_POSITIONS + 4 * SHIFTS @ SHIFTS.T))
    assert warned(sinex(OF_POSITIONS * 1e5)) == ""


def test_a_free_net_keeps_its_shape_and_follows_a_fixed_point(tmp_path):
    centring = np.eye(12) - SHIFTS @ SHIFTS.T / 4
    free = centring @ OF_POSITIONS @ centring
    text = sinex(free, parameters=parameters_of({name: position + 0.3 for name, position in TRUE.items()}))
    assert "singular" in warned(text)
    assert centring @ matrix_of(read(text)) @ centring == pytest.approx(free, abs=1e-13)
    result = net(tmp_path, f"surface: {{crs: EPSG:6319}}\n{CONTROL}include: [job.snx]\n", snx=text)
    assert adjusted_positions(result) == pytest.approx(POSITIONS, abs=2e-5)


def test_a_matrix_that_is_singular_in_another_way_is_refused():
    without_one = np.eye(12) - np.full((12, 12), 1 / 12)
    singular = without_one @ OF_POSITIONS @ without_one
    assert "not positive definite" in refused(sinex(singular)).message
    assert "no inverse" in refused(sinex(singular).replace("COVA", "INFO")).message


def test_a_chain_of_too_many_stations_is_refused_before_its_matrix_is_made():
    text = sinex(np.eye(3), "", parameters_of({"ALFA": TRUE["ALFA"]}))
    three = re.findall(r"(?m)^ +[0-9] (STA.*)", text)
    estimates = [f" {k + 1:5} {three[k % 3].replace('ALFA', f'{k // 3:04}')}" for k in range(4200)]
    chain = [f" {k + 2:5} {k + 1:5} 1e-7 1e-6" for k in range(4199)]
    blocks = sinex_block("SOLUTION/ESTIMATE", estimates) + sinex_block("SOLUTION/MATRIX_ESTIMATE L COVA", chain)
    assert "ties 4,200 observations" in refused(f"%=SNX 2.02\n{blocks}%ENDSNX\n").message


@pytest.mark.parametrize("separator", [";", ",", "\t", "|"])
def test_trimble_s_separator_and_missing_value_are_the_file_s_own(separator):
    assert_observed(read(EXCHANGE.replace(":", separator).replace("?", "NULL")), *FILES["asc"][1:])


def test_keyed_in_coordinates_win_unless_they_are_disabled():
    high = {name: (latitude, longitude, height + 3) for name, (latitude, longitude, height) in PLACES.items()}
    assert place_of(read(EXCHANGE), "BRAV") == high["BRAV"]
    assert place_of(read(EXCHANGE.replace("U:E:W", "U:D:W")), "ALFA") == high["ALFA"]
    without_height = read(EXCHANGE.replace(":1650.0:", ":?:"))
    assert place_of(without_height, "ALFA") == high["ALFA"]
    assert "Only a part of the coordinates of ALFA" in without_height.warnings[0]
    south_east = f"LLCoord=1:{exchange_place('ALFA', -36.5, 146.25, 20)}:?:C:C:U:E:W\nLLCoord"
    twice = read(EXCHANGE.replace("LLCoord", south_east))
    assert place_of(twice, "ALFA") == (-36.5, 146.25, 20)
    assert "Different coordinates are keyed in for ALFA" in twice.warnings[0]


def test_a_station_may_have_no_coordinates():
    survey = read(changed(EXCHANGE, "(?<=DELT:)[^:]*N:[^:]*:[^:]*", "?:?:?"))
    assert survey.points.listed.tolist() == [True, True, True, False]
    assert "no latitude and longitude for DELT" in survey.warnings[0]


def test_a_disabled_vector_is_not_used():
    survey = read(changed(EXCHANGE, ":E:Fixed", ":D:Fixed"))
    assert survey.observations.used.tolist() == [False] * 3 + [True] * 12
    assert "5 vectors (1 disabled)" in survey.source.remark


def test_what_is_not_read_of_an_exchange_file_or_not_stated_in_it_is_named():
    text = EXCHANGE.replace("[Terrestrial]\n", "[Terrestrial]\n" + "TerrObs=1:?:ALFA:BRAV:CHAR:10.5\n" * 2)
    assert warned(text) == "Not read: 2 records TerrObs under [Terrestrial], from line 28."
    assert "it is taken that GPSVectors=MarkToMark" in warned(EXCHANGE.replace("GPSVectors=MarkToMark\n", ""))


def test_a_cut_within_a_covariance_is_refused_though_an_editor_has_ended_the_line():
    assert "cut off" in refused(EXCHANGE[: EXCHANGE.rindex("e-0")] + "\n").message
