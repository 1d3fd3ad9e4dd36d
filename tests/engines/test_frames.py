"""Figures in other frames. The truth is carried by the published parameters, and not by PROJ."""

import json

import numpy as np
import pyproj
import pytest
from support import adjusted, cli, refusal
from support.globe import GlobeBook, Mark, misses, neighbours, one_way, scattered

from geocalc.model.crs_names import offline
from geocalc.model.epochs import parse_epoch

MAS = np.radians(1 / 3_600_000)
MARKS = scattered(-36, 146, 300_000, 5, seed=1)
LINES = one_way(neighbours(MARKS, 3))


def in_itrf2014(mark, year):
    """From GDA2020, by the rotation of the Australian plate (GDA2020 Technical Manual, table 3.3)."""
    position = mark.position + np.cross(MAS * np.array([1.50379, 1.18346, 1.20716]), mark.position) * (year - 2020)
    return Mark(*pyproj.Transformer.from_crs(4978, 4979).transform(*position))


def moved(year):
    return {name: in_itrf2014(mark, year) for name, mark in MARKS.items()}


@pytest.mark.parametrize("crs", ["EPSG:7843", "EPSG:7855"])
@pytest.mark.parametrize("frame", ["ITRF2014", "EPSG:7789", "igb14"])
def test_vectors_are_carried_at_their_own_dates(frame, crs):
    book = GlobeBook(MARKS, ["A0"], crs)
    for year in (1995.0, 2026.5):
        book.marks = moved(year)
        book.vectors(LINES, frame=frame, epoch=year)
    result = adjusted(book.text)
    assert np.abs(misses(result["points"], MARKS)).max() < 2e-4
    assert result["summary"]["pvv"] < 1e-4
    assert "ITRF2014 to GDA2020 (1)" in result["frames"][0]["operation"]
    assert adjusted(cli("convert", "-", input=book.text).stdout)["frames"] == result["frames"]


@pytest.mark.parametrize("crs", ["EPSG:7843", "EPSG:7855"])
@pytest.mark.parametrize("form", ["fixed", "weighted", "observed", "position"])
def test_positions_and_points_are_carried(form, crs):
    book = GlobeBook(MARKS, crs=crs).vectors(LINES)
    mark = in_itrf2014(MARKS["A1"], 2005.0)
    stated = {"frame": "ITRF2014", "epoch": "2005-01-01"}
    place = {"latitude": mark.latitude, "longitude": mark.longitude, "h": mark.h} | stated
    xyz = dict(zip("xyz", mark.position.tolist()), geocentric=True) | stated
    if form in ("fixed", "weighted"):
        book.book["points"]["A1"] = place | ({"fixed": True} if form == "fixed" else {"sigma": 5})
    else:
        book.book["coordinates"] = {"point": "A1", "sigma": 5} | (xyz if form == "position" else place)
    assert np.abs(misses(adjusted(book.text)["points"], MARKS)).max() < 2e-4


def test_figures_fixed_to_the_plate_are_carried_to_the_books_date():
    book = GlobeBook(MARKS, crs="EPSG:7912", epoch=2030).vectors(LINES, frame="GDA2020", epoch=2020)
    book.book["points"]["A0"] = MARKS["A0"].booked(fixed=True, frame="GDA2020")
    result = adjusted(book.text)
    assert np.abs(misses(result["points"], moved(2030))).max() < 2e-4
    assert result["warnings"] == []


def test_an_include_names_the_frame_of_its_file_and_a_book_brings_its_own(tmp_path):
    other = GlobeBook(moved(2000), ["A0"], "EPSG:7912", epoch=2000).vectors(LINES)
    (tmp_path / "dated.yaml").write_text(other.text)
    (tmp_path / "vague.yaml").write_text(GlobeBook(moved(2000), ["A0"]).vectors(LINES).text)
    for entry in ("dated.yaml", "{file: vague.yaml, frame: ITRF2014, epoch: 2000}"):
        for crs in (7843, 7855):
            (tmp_path / "job.yaml").write_text(f"surface: {{crs: 'EPSG:{crs}'}}\ninclude: [{entry}]")
            result = json.loads(cli("net", tmp_path / "job.yaml", "--json").stdout)
            assert np.abs(misses(result["points"], MARKS)).max() < 2e-4
    (tmp_path / "job.yaml").write_text("surface: {crs: 'EPSG:7843'}\ninclude: vague.yaml")
    assert (
        "taken as they stand in GDA2020"
        in json.loads(cli("net", tmp_path / "job.yaml", "--json").stdout)["warnings"][0]
    )


@pytest.mark.parametrize(
    ("land", "crs", "stated", "words"),
    [
        ((-36, 146), 7843, {"frame": "ITRF2014"}, "needs a date"),
        ((-36, 146), 7843, {"frame": "WGS84", "epoch": 2020}, "defined only to 2 m"),
        ((50, 9), 7843, {"frame": "ITRF2014", "epoch": 2020}, "knows no transformation"),
        ((-41, 174), 4959, {"frame": "ITRF2014", "epoch": 2020}, "from ITRF2014 to NZGD2000"),
        ((-36, 146), 7843, {"frame": "ITRF2041"}, "Did you mean ITRF2014?"),
        ((-36, 146), 7843, {"epoch": "31.02.2020"}, "is not a date"),
    ],
)
def test_where_proj_would_guess_the_line_is_refused(land, crs, stated, words):
    marks = scattered(*land, 5000, 2, seed=1)
    said = refusal(GlobeBook(marks, ["A0"], f"EPSG:{crs}").vectors([("A0", "A1")], **stated).text)
    assert words in said and "line" in said


def test_itrf_reaches_etrs89_by_way_of_etrf2000():
    marks = scattered(50, 9, 5000, 2, seed=1)
    book = GlobeBook(marks, ["A0"], "EPSG:25832").vectors([("A0", "A1")], frame="ITRF2014", epoch=2024)
    assert adjusted(book.text)["frames"][0]["operation"].startswith("taking ETRS89 as ETRF2000, ITRF2014 to ETRF2000")


def test_rough_coordinates_in_a_frame_that_has_no_way_are_only_warned_of():
    book = GlobeBook(MARKS, ["A0"], "EPSG:7843").vectors(LINES)
    book.book["points"]["A1"] = MARKS["A1"].booked(frame="WGS 84")
    assert "are taken as they stand" in adjusted(book.text)["warnings"][0]


def test_positions_of_different_dates_in_a_frame_that_moves_are_warned_of():
    book = GlobeBook(MARKS, ["A0", "A1"], "EPSG:7912").vectors(LINES)
    book.book["points"]["A0"]["epoch"] = 2010
    book.book["points"]["A1"]["epoch"] = 2015
    assert "dates from 2010.00 to 2015.00" in adjusted(book.text)["warnings"][0]


def test_proj_is_kept_off_the_network_and_the_users_setting_comes_back():
    pyproj.network.set_network_enabled(True)
    try:
        with offline():
            assert not pyproj.network.is_network_enabled()
        assert pyproj.network.is_network_enabled()
    finally:
        pyproj.network.set_network_enabled(False)


def test_dates():
    assert [parse_epoch(text) for text in ("2020", "2020.25", "2020-07-02", "02.07.2020")] == [
        2020,
        2020.25,
        2020.5,
        2020.5,
    ]


@pytest.mark.parametrize("own", ["height", "place"])
def test_a_place_and_a_height_from_two_files_each_keep_their_frame(tmp_path, own):
    marks = scattered(36, -111, 30_000, 3, seed=1)
    to_itrf = pyproj.Transformer.from_crs(6319, 7912)
    there = Mark(*to_itrf.transform(marks["A0"].latitude, marks["A0"].longitude, marks["A0"].h, 2010.0)[:3])
    places = [{"latitude": one.latitude, "longitude": one.longitude, "fixed": "xy"} for one in (marks["A0"], there)]
    heights = [{"h": one.h, "fixed": "z"} for one in (marks["A0"], there)]
    ours, theirs = (heights[0], places[1]) if own == "height" else (places[0], heights[1])
    other = {"surface": {"crs": "EPSG:7912", "epoch": 2010}, "points": {"A0": theirs}}
    (tmp_path / "other.yaml").write_text(json.dumps(other))
    book = GlobeBook(marks, crs="EPSG:6319").vectors([("A0", "A1"), ("A1", "A2")])
    book.book |= {"points": {"A0": ours}, "include": str(tmp_path / "other.yaml")}
    assert abs(there.h - marks["A0"].h) > 0.5
    for text in (book.text, cli("convert", "-", input=book.text).stdout):
        assert np.abs(misses(adjusted(text)["points"], marks)).max() < 2e-4


@pytest.mark.parametrize("crs", ["EPSG:7855", "EPSG:7843"])
@pytest.mark.parametrize("where", ["point", "list"])
def test_a_frame_that_is_a_map_grid_says_where_x_and_y_lie(tmp_path, where, crs):
    book = GlobeBook(MARKS, crs=crs).vectors(LINES)
    east, north = pyproj.Transformer.from_crs(7844, 7854).transform(MARKS["A1"].latitude, MARKS["A1"].longitude)
    if where == "point":
        book.book["points"]["A1"] = {"x": north, "y": east, "z": MARKS["A1"].z, "fixed": True, "frame": "EPSG:7854"}
    else:
        (tmp_path / "list.csv").write_text(f"name,north,east,height\nA1,{north},{east},{MARKS['A1'].z}\n")
        book.book["include"] = {"file": str(tmp_path / "list.csv"), "frame": "EPSG:7854"}
    for text in (book.text, cli("convert", "-", input=book.text).stdout):
        assert np.abs(misses(adjusted(text)["points"], MARKS)).max() < 2e-4


def test_a_point_on_another_plate_is_warned_of():
    marks = MARKS | {"Tahiti": Mark(-17.6, -149.6, 90)}
    book = GlobeBook(marks, ["A0"], "EPSG:7843").vectors([*LINES, ("Tahiti", "A0")], frame="ITRF2014", epoch=2020)
    assert "is not meant for the place of Tahiti" in adjusted(book.text)["warnings"][0]


@pytest.mark.parametrize(
    ("crs", "unit"),
    [("EPSG:7854", 1.0), ("EPSG:28355", 1.0), ("+proj=utm +zone=54 +south +ellps=GRS80 +units=ft", 0.3048)],
)
def test_a_book_on_another_grid_is_carried(tmp_path, crs, unit):
    """The last has no known datum, and so needs the book's frame."""
    mark = MARKS["A1"]
    to_own = pyproj.Transformer.from_crs(7843, 4939 if crs == "EPSG:28355" else 7843)
    latitude, longitude, h = to_own.transform(mark.latitude, mark.longitude, mark.h)
    point = {"latitude": latitude, "longitude": longitude, "h": h / unit, "fixed": True}
    other = {"units": {"length": "m" if unit == 1 else "ft"}, "surface": {"crs": crs}, "points": {"A1": point}}
    (tmp_path / "other.yaml").write_text(json.dumps(other))
    entry = {"file": str(tmp_path / "other.yaml")} | ({} if unit == 1 else {"frame": "GDA2020"})
    book = GlobeBook(MARKS, crs="EPSG:7855").vectors(LINES).book | {"include": entry}
    assert np.abs(misses(adjusted(json.dumps(book))["points"], MARKS)).max() < 2e-4


def test_a_list_on_a_grid_of_another_unit(tmp_path):
    marks = scattered(39.7, -105, 2000, 3, seed=1)
    east, north = pyproj.Transformer.from_crs(6318, 6428).transform(marks["A0"].latitude, marks["A0"].longitude)
    (tmp_path / "list.csv").write_text(f"name,north [usft],east [usft],height [m]\nA0,{north},{east},{marks['A0'].h}\n")
    book = GlobeBook(marks, crs="EPSG:6342").vectors([("A0", "A1"), ("A1", "A2")]).book
    book["include"] = {"file": str(tmp_path / "list.csv"), "frame": "EPSG:6428"}
    assert np.abs(misses(adjusted(json.dumps(book))["points"], marks)).max() < 2e-4


def test_a_frame_on_an_include_keeps_the_date_of_its_book(tmp_path):
    (tmp_path / "dated.yaml").write_text(GlobeBook(moved(2000), ["A0"], epoch=2000).vectors(LINES).text)
    book = {"surface": {"crs": "EPSG:7855"}, "include": {"file": str(tmp_path / "dated.yaml"), "frame": "ITRF2014"}}
    assert np.abs(misses(adjusted(json.dumps(book))["points"], MARKS)).max() < 2e-4


def test_a_book_on_a_grid_whose_datum_has_no_way_is_taken_as_it_stands(tmp_path):
    marks = scattered(50, 9, 2000, 3, seed=1)
    other = GlobeBook(marks, ["A0"], "+proj=utm +zone=32 +ellps=GRS80").vectors([("A0", "A1"), ("A1", "A2")])
    (tmp_path / "other.yaml").write_text(other.text)
    result = adjusted(json.dumps({"surface": {"crs": "EPSG:25832"}, "include": str(tmp_path / "other.yaml")}))
    assert np.abs(misses(result["points"], marks)).max() < 2e-4
    assert "taken as they stand in ETRS89" in result["warnings"][0]
