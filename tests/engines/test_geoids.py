"""The geoid, from the book and from each kind of file; and the diagnosis of its slope and of the wrong north."""

import json
import math

import numpy as np
import pyproj
import pytest
from support import adjusted, cli, refusal
from support.globe import GEOD, GlobeBook, geotiff, gtx, misses, neighbours, ntv2, one_way, scattered

from geocalc.formats.geoids import read_geoid
from geocalc.model.errors import GeocalcError

SOUTH, WEST, STEP = 46.0, 7.5, 0.125
LATITUDES, LONGITUDES = np.meshgrid(SOUTH + STEP * np.arange(9), WEST + STEP * np.arange(10), indexing="ij")


def tilted(latitude, longitude):
    """A geoid that rises evenly, with the deflections of its slope."""
    w = np.sqrt(1 - GEOD.es * np.sin(np.radians(latitude)) ** 2)
    north, east = np.radians(GEOD.a) * (1 - GEOD.es) / w**3, np.radians(GEOD.a) / w * np.cos(np.radians(latitude))
    return 50 + 8 * (latitude - SOUTH) - 4 * (longitude - WEST), -8 / north * 206264.8, 4 / east * 206264.8


NODES = np.stack(tilted(LATITUDES, LONGITUDES), axis=2)
MARKS = scattered(46.5, 8.1, 9000, 8, seed=1, heights=(500, 3000), geoid=tilted)
LINES = neighbours(MARKS, 4)
LISTED = "".join(f"{name:40}{one.undulation:10.6f}{one.xi:19.4f}{one.eta:10.4f}\n" for name, one in MARKS.items())
FILES = {
    "a.gtx": gtx(SOUTH, WEST, STEP, NODES[:, :, 0]),
    "a.tif": geotiff(SOUTH, WEST, STEP, NODES[:, :, 0]),
    "a.gsb": ntv2([(SOUTH, WEST, STEP, NODES)]),
    "big-endian.gsb": ntv2([(SOUTH, WEST, STEP, NODES)], order=">"),
    "nested.gsb": ntv2([(40.0, 0.0, 5.0, np.zeros((4, 4, 3))), (SOUTH, WEST, STEP, NODES)]),
    "a.geo": f"# DNA geoid file.\n{LISTED}".encode(),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in FILES.items():
        (tmp_path / name).write_bytes(data)
    return tmp_path


def mixed(name, crs="EPSG:4979"):
    book = GlobeBook(MARKS, ["A0"], crs, geoid=name).vectors(one_way(LINES)[::2])
    return book.directions(LINES).spatial(LINES).levelling(LINES[::5])


@pytest.mark.parametrize("crs", ["EPSG:4979", "EPSG:32632"])
@pytest.mark.parametrize("name", FILES)
def test_each_file_gives_the_true_heights_of_both_kinds(folder, name, crs):
    result = adjusted(mixed(name, crs).text)
    assert np.abs(misses(result["points"], MARKS)).max() < 5e-5
    for point, mark in MARKS.items():
        found = [result["points"][point][key] for key in ("z", "undulation", "xi", "eta")]
        assert found[:2] == pytest.approx([mark.z, mark.undulation], abs=5e-5)
        assert found[2:] == pytest.approx([mark.xi, mark.eta], abs=1e-3)


def test_a_gtx_is_read_as_proj_reads_it_round_the_whole_earth(tmp_path):
    rng = np.random.default_rng(1)
    path = tmp_path / "world.gtx"
    path.write_bytes(gtx(-90, -180, 10, rng.uniform(-80, 80, (19, 36))))
    latitude, longitude = np.append(
        rng.uniform([-90, -180], [90, 180], (300, 2)), [[90, 0], [3, 180], [3, 179]], axis=0
    ).T
    proj = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1')
    expected = proj.transform(longitude, latitude, 0 * latitude)[2]
    assert read_geoid(path).at(latitude, longitude)[:, 0] == pytest.approx(expected, abs=1e-9)


def test_a_points_own_figures_go_before_the_file(folder):
    book = GlobeBook(MARKS, ["A0"], geoid="a.gsb").vectors(one_way(LINES))
    book.book["points"] |= {"A1": {"undulation": 45.0}, "A2": {"deflection": [1, 2]}}
    points = adjusted(book.text)["points"]
    assert points["A1"]["z"] == pytest.approx(MARKS["A1"].h - 45, abs=1e-5)
    assert (points["A1"]["xi"], points["A2"]["xi"]) == pytest.approx((MARKS["A1"].xi, 1), abs=1e-3)


@pytest.mark.parametrize("rough", [{}, {"latitude": 46.3, "longitude": 8.3}], ids=["no place", "20 km off"])
def test_a_fixed_h_stays_so_while_its_place_is_adjusted(folder, rough):
    book = GlobeBook(MARKS, geoid="a.gtx").vectors(one_way(LINES))
    place = {"latitude": MARKS["A0"].latitude, "longitude": MARKS["A0"].longitude, "fixed": True}
    book.book["points"] = {"A0": place, "A4": {"h": MARKS["A4"].h, "fixed": "z", **rough}}
    assert np.abs(misses(adjusted(book.text)["points"], MARKS)).max() < 2e-5


@pytest.mark.parametrize("name", ["a.gtx", "a.tif", "a.gsb", "a.geo"])
def test_a_point_outside_the_file_is_refused_unless_it_is_only_levelled(folder, name):
    book = GlobeBook(MARKS | {"Far": scattered(48, 8, 1, 1, seed=1)["A0"]}, ["A0"], geoid=name).vectors(one_way(LINES))
    assert adjusted(book.levelling([("A1", "Far")]).text)["points"]["Far"]["h"] is None
    assert f"Far is not covered by the geoid {name}" in refusal(book.vectors([("A1", "Far")]).text)


def test_a_hole_in_a_grid_is_no_height(folder):
    heights = NODES[:, :, 0].copy()
    heights[4, 5] = -88.8888
    (folder / "a.gtx").write_bytes(gtx(SOUTH, WEST, STEP, heights))
    assert "is not covered" in refusal(mixed("a.gtx").text)


def test_levelling_between_a_point_with_an_undulation_and_one_without_is_refused():
    book = GlobeBook(MARKS, ["A0"]).with_geoid().vectors(one_way(LINES)).levelling([("A0", "A3")])
    del book.book["points"]["A3"]
    assert "A3 is levelled and has no undulation" in refusal(book.text)


@pytest.mark.parametrize("name", ["a.gtx", "a.gsb", "a.tif"])
def test_a_grid_that_is_cut_or_damaged_is_refused_or_read(folder, name):
    data = FILES[name]
    for size in range(0, len(data) - 4, 37):
        (folder / f"{size}{name}").write_bytes(data[:size])
        with pytest.raises(GeocalcError):
            read_geoid(folder / f"{size}{name}")
    rng = np.random.default_rng(1)
    for trial in range(60):
        damaged = bytearray(data)
        damaged[rng.integers(min(len(data), 352))] = rng.integers(256)
        (folder / f"d{trial}{name}").write_bytes(damaged)
        try:
            assert read_geoid(folder / f"d{trial}{name}").at(np.array([46.5]), np.array([8.0])).shape == (1, 3)
        except GeocalcError as error:
            assert error.mend


def test_what_is_no_geoid_is_refused(folder):
    (folder / "shift.gsb").write_bytes(ntv2([(SOUTH, WEST, STEP, NODES)], systems=("GDA94", "GDA2020")))
    (folder / "cut.geo").write_text("A0 50.1 1 2\nA1 50.2")
    assert "is no geoid" in refusal(mixed("shift.gsb").text)
    assert "cut.geo, line 2" in refusal(mixed("cut.geo").text)
    assert "there is no file" in refusal(mixed("absent.gtx").text)


def test_a_converted_book_finds_its_geoid_from_another_folder(folder):
    (folder / "net.yaml").write_text(mixed("a.gsb").text)
    (folder / "out").mkdir()
    assert cli("convert", "net.yaml", "-o", "out/net.yaml").exit_code == 0
    assert np.abs(misses(json.loads(cli("net", "out/net.yaml", "--json").stdout)["points"], MARKS)).max() < 5e-5


@pytest.mark.parametrize(
    ("surface", "words"),
    [
        (
            {"geoid": "a.gtx"},
            "z is the levelled height, and h = z + N the height above the ellipsoid. The undulations N are from a.gtx",
        ),
        ({}, "the book has no geoid, so z is taken as the height above the ellipsoid"),
        ({"crs": "EPSG:32632+5773"}, "The height part of the CRS, EGM96 height, is not applied"),
    ],
)
def test_the_report_says_which_height_is_which(folder, surface, words):
    book = GlobeBook(MARKS, ["A0"], **surface).vectors(one_way(LINES))
    assert words in " ".join(cli("net", "-", "--brief", input=book.text).stdout.split())


@pytest.mark.parametrize("crs", ["EPSG:4979", "EPSG:32632"])
@pytest.mark.parametrize("tie", ["control", "levelling"])
def test_a_slope_of_the_geoid_is_blamed_and_not_the_sound_observations(tie, crs):
    book = GlobeBook(MARKS, list(MARKS)[: 5 if tie == "control" else 1], crs, undulation=MARKS["A0"].undulation)
    book.vectors(one_way(LINES)).levelling(one_way(LINES) if tie == "levelling" else [])
    (suspect,) = adjusted(book.text)["suspects"]
    assert suspect["cause"] == "geoid-slope"
    assert suspect["slip"]["amount"] == pytest.approx(math.hypot(MARKS["A0"].xi, MARKS["A0"].eta) / 0.2062648, rel=0.01)


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("longitude", [9.01, 11.5], ids=["26 seconds", "2 degrees"])
def test_true_azimuths_among_grid_bearings_are_named_and_mended(longitude, count):
    marks = scattered(46.5, longitude, 400, 6, seed=3, heights=(100, 120))
    lines = neighbours(marks, 3)
    book = GlobeBook(marks, ["A0"], "EPSG:32632").vectors(one_way(lines), sigma=1).directions(lines).spatial(lines)
    book.azimuths(lines[::3][:count])
    assert [one["cause"] for one in adjusted(book.text)["suspects"]] == ["wrong-north"]
    assert np.abs(misses(adjusted(book.text, robust=True)["points"], marks)).max() < 2e-5
    assert "book them under `true_azimuths`" in " ".join(cli("net", "-", input=book.text).stdout.split())


def test_grid_bearings_booked_as_true_azimuths_are_named():
    marks = scattered(46.5, 11.5, 400, 6, seed=3, heights=(100, 120))
    lines = neighbours(marks, 3)
    book = GlobeBook(marks, ["A0"], "EPSG:32632").vectors(one_way(lines)).azimuths(lines[::4], "true_azimuths")
    for name, station in book.book["stations"].items():
        turn = pyproj.Proj("EPSG:32632").get_factors(marks[name].longitude, marks[name].latitude).meridian_convergence
        station["true_azimuths"] = {target: value - turn for target, value in station["true_azimuths"].items()}
    assert "They fit as grid bearings" in " ".join(cli("net", "-", input=book.text).stdout.split())


def test_one_wrong_azimuth_is_not_put_down_to_the_north():
    marks = scattered(46.5, 11.5, 400, 6, seed=3, heights=(100, 120))
    lines = neighbours(marks, 3)
    book = GlobeBook(marks, ["A0"], "EPSG:32632").vectors(one_way(lines)).azimuths(lines[::4], "true_azimuths")
    book.station("A0")["true_azimuths"][lines[0][1]] += 0.3
    (suspect,) = adjusted(book.text)["suspects"]
    assert (suspect["kind"], suspect["from"], "slip" in suspect) == ("true_azimuth", "A0", False)


def test_a_capital_h_is_asked_about():
    assert "either height" in refusal("surface: {crs: 'EPSG:25832'}\npoints: {A: {x: 5500000, y: 500000, H: 200}}")


@pytest.mark.parametrize(("heading", "is_h"), [("Ellipsoidal height [m]", True), ("z", False), ("h", False)])
def test_the_heading_of_a_list_says_which_height_it_has(folder, heading, is_h):
    mark = MARKS["A0"]
    east, north = pyproj.Transformer.from_crs(4326, 32632).transform(mark.latitude, mark.longitude)
    (folder / "list.csv").write_text(f"name,north,east,{heading}\nA0,{north},{east},{mark.h if is_h else mark.z}\n")
    book = GlobeBook(MARKS, crs="EPSG:32632", geoid="a.gtx").vectors(one_way(LINES))
    result = adjusted(json.dumps(book.book | {"include": "list.csv"}))
    assert np.abs(misses(result["points"], MARKS)).max() < 5e-5
    assert ["read as the levelled height" in one for one in result["warnings"]] == [True] * (heading == "h")


@pytest.mark.parametrize(
    ("item", "words"),
    [(b'"TYPE">VERTICAL_OFFSET_VERTICAL_TO_VERTICAL', "no geoid"), (b'"UNITTYPE" sample="0">US survey foot', "metres")],
)
def test_a_geotiff_of_another_kind_or_unit_is_refused(folder, item, words):
    (folder / "other.tif").write_bytes(FILES["a.tif"] + b"<GDALMetadata><Item name=%b</Item></GDALMetadata>" % item)
    said = refusal(mixed("other.tif").text)
    assert words in said and "CRS" not in said


def test_heights_of_a_compound_crs_in_another_unit_are_warned_of(folder):
    book = GlobeBook(MARKS, ["A0"], "EPSG:32632+6360", geoid="a.gtx").vectors(one_way(LINES))
    assert "Every z is read in m" in adjusted(book.text)["warnings"][0]


def test_a_rough_place_is_named_beside_the_slope_that_it_feigns():
    marks = scattered(46.5, 8, 3000, 8, seed=2)
    lines = one_way(neighbours(marks, 4))
    book = GlobeBook(marks, ["A0"]).vectors(lines).levelling(lines)
    book.book["points"]["A0"]["latitude"] += 0.0036
    assert "the place that the net rests on were 400 m out" in " ".join(cli("net", "-", input=book.text).stdout.split())


def test_a_lost_minus_sign_is_warned_of():
    marks = scattered(36, -111, 30_000, 5, seed=2)
    book = GlobeBook(marks, ["A0"]).vectors(one_way(neighbours(marks, 3)))
    book.book["points"] = {name: mark.booked(fixed=name == "A0") for name, mark in marks.items()}
    book.book["points"]["A0"]["longitude"] *= -1
    said = " ".join(adjusted(book.text)["warnings"])
    assert "the fixed point A0 is not" in said and "where there is no ground" in said


def test_books_with_and_without_a_geoid_do_not_meet_in_silence(folder):
    (folder / "bare.yaml").write_text(GlobeBook(MARKS, ["A0"], seed=1).vectors(one_way(LINES)).text)
    (folder / "full.yaml").write_text(GlobeBook(MARKS, ["A0"], seed=2, geoid="a.gtx").vectors(one_way(LINES)).text)
    outer = "surface: {crs: 'EPSG:4979', geoid: a.gtx}\ninclude: bare.yaml"
    assert "the z of A0 counts as levelled" in adjusted(outer)["warnings"][0]
    assert "in its geoid" in cli("compare", "bare.yaml", "full.yaml").stderr
    assert "the other ellipsoidal ones" in " ".join(cli("transform", "bare.yaml", "full.yaml").stdout.split())


@pytest.mark.parametrize("form", ["h", "position"])
def test_a_levelling_rests_on_control_from_gnss(folder, form):
    """Two heights of 3 mm and a section of 1 mm share a misclosure of 19 mm as 9 : 9 : 1."""
    book = GlobeBook(MARKS, geoid="a.gtx").levelling([("A0", "A1")])
    book.book["levelling"][0]["dh"] += 0.019
    book.book["coordinates"] = entries = []
    for name in ("A0", "A1"):
        mark = MARKS[name]
        matrix = (mark.axes.T @ np.diag([100.0, 4.0, 9.0]) @ mark.axes).round(9).tolist()
        position = dict(zip("xyz", mark.position.tolist()), geocentric=True, covariance=matrix)
        place = {"latitude": mark.latitude, "longitude": mark.longitude, "h": mark.h, "sigma": 3}
        entries.append({"point": name} | (place if form == "h" else position))
    points = adjusted(book.text, "level")["points"]
    assert [points[name]["z"] - MARKS[name].z for name in ("A0", "A1")] == pytest.approx([-0.009, 0.009], abs=1e-5)
