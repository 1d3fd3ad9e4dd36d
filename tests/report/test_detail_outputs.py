"""A detail survey in each medium: its list, the point file and the DXF for CAD, and its plot."""

import csv
import json
import re
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pyproj
import pytest
from markdown_it import MarkdownIt
from support import cli
from support.detail_books import STATIONS, detail_book, site
from support.output_books import written

from geocalc.report.drawing.features import feature_of

SITE = site(450)
BOOK = detail_book(SITE, "apriori: true")
SVG = "{http://www.w3.org/2000/svg}"


def list_of(codes, head=""):
    points = {f"P{k}": {"x": 100 + k, "y": -200.5, "z": -1.25, "code": code} for k, code in enumerate(codes)}
    return f"{head}\npoints: {json.dumps(points, ensure_ascii=False)}\n"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def drawn(folder, book):
    document = ezdxf.readfile(written(folder, book, "plan.dxf"))
    audit = document.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    return document


def texts_on(document, layer):
    return [text.plain_text() for text in document.modelspace().query(f"TEXT[layer=='{layer}']")]


def test_the_report_lists_every_shot_with_its_code_and_no_ellipse():
    report = cli("net", "-", "--brief", input=BOOK).stdout
    listing, ellipses = report.split("\nCoordinates\n")[1].split("\nError ellipses\n")
    rows = {line.split()[0]: line.split(maxsplit=4)[1:] for line in listing.splitlines() if line[:1].isdigit()}
    assert rows.keys() == SITE.keys()
    for name, (*place, code) in SITE.items():
        assert [float(cell) for cell in rows[name][:3]] == pytest.approx(place, abs=0.00051)
        assert "".join(rows[name][3:]) == code
    assert re.findall(r"^(\w+) +[0-9.]+ +[0-9.]+ ", ellipses, re.MULTILINE) == ["S2", "S3"]


def test_a_long_code_goes_on_beneath_itself():
    code = "Oak with a split trunk, " * 5 + "x" * 60
    lines = cli("net", "-", input=list_of([code, "GND"])).stdout.split("Coordinates")[1].splitlines()
    assert max(map(len, lines)) <= 80
    start = next(line for line in lines if line.startswith("point")).index("code")
    assert "".join(line[start:] for line in lines).replace(" ", "") == f"code{code}GND".replace(" ", "")


def test_a_code_is_text_in_markdown_and_geojson_and_no_formula_in_the_csv(tmp_path):
    codes = ["<b>*a*|b", "=1+1", "001"]
    page = MarkdownIt("commonmark").enable("table").render(written(tmp_path, list_of(codes), "r.md").read_text())
    assert "&lt;b&gt;*a*|b</td>" in page
    features = json.loads(written(tmp_path, list_of(codes), "r.geojson").read_text())["features"]
    assert [feature["properties"]["code"] for feature in features] == codes
    assert [row[-1] for row in rows_of(written(tmp_path, list_of(codes), "r.csv"))][1:] == ["<b>*a*|b", "'=1+1", "001"]


def test_the_code_is_the_last_column_also_on_a_grid(tmp_path):
    book = "surface: {crs: EPSG:25832}\npoints: {A: {north: 5500000, east: 500000, code: NAIL}}"
    assert rows_of(written(tmp_path, book, "r.csv"))[0][-3:] == ["latitude", "longitude", "code"]


def test_letters_give_a_bare_point_file(tmp_path):
    path = written(tmp_path, list_of(["Bäum, alt", "-EP", "=A1", ""]), "p.csv", "net", "--columns", "penzd")
    assert path.read_bytes().decode().split("\r\n") == [
        'P0,-200.5000,100.0000,-1.2500,"Bäum, alt"',
        "P1,-200.5000,101.0000,-1.2500,-EP",
        "P2,-200.5000,102.0000,-1.2500,'=A1",
        "P3,-200.5000,103.0000,-1.2500,",
        "",
    ]


def test_names_give_a_header_and_north_is_north_in_any_axes(tmp_path):
    path = written(tmp_path, list_of(["A"], "axes: sw"), "p.csv", "net", "--columns", "Point,east,north,x,m_north,code")
    assert rows_of(path) == [
        ["Point", "east", "north", "x", "m_north", "code"],
        ["P0", "200.5", "-100", "100", "", "A"],
    ]


def test_a_point_file_tells_what_it_lacks(tmp_path):
    book = "points: {A: {x: 1, y: 2}, BM: {z: 3}}"
    done = cli("net", "-", "-o", tmp_path / "p.csv", "--columns", "PNEZD", input=book)
    assert rows_of(tmp_path / "p.csv") == [["A", "1.0000", "2.0000", "", ""]]
    assert "not in the point file: BM" in done.stderr and "Z is blank for 1 point" in done.stderr
    done = cli("net", "-", "-o", tmp_path / "p.csv", "--columns", "PNEZD", input="points: {BM: {z: 3}}")
    assert done.exit_code == 1 and "--columns PZD" in done.stderr


@pytest.mark.parametrize(
    ("columns", "file", "said"),
    [
        ("PNEZD", "a.dxf", "add -o points.csv"),
        ("PNQ", "a.csv", "'pnq'"),
        ("PNN", "a.csv", "twice"),
        ("", "a.csv", "''"),
    ],
)
def test_columns_that_cannot_be_written_are_refused(columns, file, said, tmp_path):
    done = cli("net", "-", "-o", tmp_path / file, "--columns", columns, input=BOOK)
    assert done.exit_code == 2 and said in done.stderr


@pytest.mark.parametrize("columns", ["PNEZD", "PENZD", "point,east,north,height,code", "name,description,x,y,z", None])
@pytest.mark.parametrize("code", ["E", "EDGE N E", "a;1;2", "note: 5", 'Ø 12" oak, dead', "=1+1", "0012", "1 234.5"])
def test_a_written_list_reads_back(columns, code, tmp_path):
    path = written(tmp_path, list_of([code, code, ""]), "p.csv", "net", *(["--columns", columns] if columns else []))
    book = cli("convert", path, *(["--columns", columns] if columns and columns.isupper() else [])).stdout
    points = json.loads(cli("net", "-", "--json", input=book).stdout)["points"]
    assert [[point[key] for key in ("x", "y", "z", "code")] for point in points.values()] == [
        [100, -200.5, -1.25, code],
        [101, -200.5, -1.25, code],
        [102, -200.5, -1.25, None],
    ]


@pytest.mark.parametrize(
    ("code", "feature"),
    [
        ("Kerb2 start", "KERB"),
        ("EP-1", "EP"),
        ("201 7", "201"),
        ("*TREE/0.3", "TREE"),
        ("Bö", "BÖ"),
        ("?", ""),
        ("", ""),
    ],
)
def test_a_feature_is_the_first_word_less_its_string_number(code, feature):
    assert feature_of(code) == feature


def test_the_dxf_has_each_shot_on_the_layer_of_its_code(tmp_path):
    document = drawn(tmp_path, BOOK)
    space = document.modelspace()
    layer_of = {"KERB1": "KERB", "kerb2 start": "KERB", "TREE oak 0.4": "TREE", "": "NEW"}
    points = dict(zip(texts_on(document, "NAMES"), space.query("POINT")))
    for name, (north, east, height, code) in SITE.items():
        assert points[name].dxf.layer == layer_of.get(code, code)
        assert tuple(points[name].dxf.location) == pytest.approx((east, north, height), abs=1e-5)
    assert sorted(texts_on(document, "CODES")) == sorted(["STN", *filter(None, (point[3] for point in SITE.values()))])
    assert (len(space.query("LINE")), len(space.query("ELLIPSE"))) == (3, 2)
    assert all(entity.dxf.layer in document.layers for entity in space)


def test_a_code_makes_no_illegal_layer_and_takes_none_of_geocalcs_own(tmp_path):
    codes = ["new", "Names 1", "0", "defpoints", 'a<b>:"c', "%%d ^J", "x" * 3000, "**"]
    document = drawn(tmp_path, list_of(codes))
    layers = [point.dxf.layer for point in document.modelspace().query("POINT")]
    assert layers == ["CODE-NEW", "CODE-NAMES", "CODE-0", "CODE-DEFPOINTS", "A", "D", "X" * 31, "NEW"]
    assert max(map(len, (tmp_path / "plan.dxf").read_bytes().splitlines())) <= 2049


def test_the_dxf_names_a_crs_that_is_given_as_wkt(tmp_path):
    wkt = json.dumps(pyproj.CRS("EPSG:2263").to_wkt())
    book = f"units: {{length: us-ft}}\nsurface: {{crs: {wkt}}}\npoints: {{A: {{north: 200000, east: 1000000}}}}"
    document = drawn(tmp_path, book)
    assert "NAD83 / New York Long Island (ftUS)" in texts_on(document, "NOTES")
    assert document.header["$MEASUREMENT"] == 0


def test_the_geojson_has_only_the_rays_of_the_net(tmp_path):
    features = [one["properties"] for one in json.loads(written(tmp_path, BOOK, "p.geojson").read_text())["features"]]
    rays = {(one["from"], one["to"]) for one in features if one["kind"] == "ray"}
    assert rays == {("S1", "Church"), ("S1", "S2"), ("S2", "S3")}


def plotted(folder, book):
    """The picture's texts; and by group, the places of its marks."""
    root = ElementTree.parse(written(folder, book, "p.svg")).getroot()
    marks = {
        group.get("id"): np.array([[float(use.get(axis)) for axis in "xy"] for use in group.iter(f"{SVG}use")])
        for group in root.iter(f"{SVG}g")
    }
    return [text.text for text in root.iter(f"{SVG}text")], marks


def test_the_plot_shows_the_site_by_its_codes(tmp_path):
    texts, marks = plotted(tmp_path, BOOK)
    assert {"KERB (150)", "CL (75)", "to Church", *STATIONS} <= set(texts)
    assert len(marks["new"]) == 2
    dots = np.vstack([places for name, places in marks.items() if str(name).startswith("details")])
    assert len(dots) == len(SITE) and np.ptp(dots[:, 0]) > 600


def test_many_unobserved_points_are_dots_and_a_stray_one_does_not_shrink_the_site(tmp_path):
    rows = [f"{name},{north},{east},{code}" for name, (north, east, _, code) in SITE.items()]
    texts, marks = plotted(tmp_path, "\n".join(["name,north,east,code", *rows, "BASE,0,0,GNSS\n"]))
    assert "fixed" not in marks and np.ptp(marks["details-0"][:, 0]) > 600
    assert any("Beyond the frame: 1 detail point." in text for text in texts)
