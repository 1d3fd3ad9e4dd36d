"""Each kind of output file, read back by something that did not write it."""

import csv
import json
import math
import re
import textwrap
from xml.etree import ElementTree

import numpy as np
import pytest
from markdown_it import MarkdownIt
from PIL import Image
from support import CASES, SAMPLES, cli
from support.output_books import AWKWARD, awkward_book, slanted_net, with_mistake, written
from support.simulation import grid_net

from geocalc.report.drawing.labels import place_labels
from geocalc.report.media.markdown import escaped

SVG = "{http://www.w3.org/2000/svg}"
STATIONS = (SAMPLES / "fieldbook.yaml").read_text(encoding="utf-8")
EXACT = grid_net(1, side=3, noise=0)
ACROSS = 2e-4 * math.pi / 200 * math.sqrt(2) * 1000  # the minor semi-axis of the slanted net: two directions at 1 km


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def in_axes(net, axes):
    """The same net on the ground, booked in other axes."""

    def turned(match):
        north, east = float(match[1]), float(match[2])
        x, y = ({"n": north, "s": -north, "e": east, "w": -east}[way] for way in axes)
        return f"x: {x}, y: {y},"

    return f"axes: {axes}\n" + re.sub(r"x: (\S+), y: (\S+),", turned, net.book())


@pytest.mark.parametrize(("axes", "headings"), [("ne", "north east"), ("en", "east north"), ("sw", "south west")])
def test_csv_names_its_axes_by_the_compass(tmp_path, axes, headings):
    rows = rows_of(written(tmp_path, in_axes(EXACT, axes), "jobs.csv"))
    assert list(rows[0])[:3] == ["point", *headings.split()]
    assert len(rows) == 9
    for row in rows:
        place = EXACT.truth[row["point"]]
        truth = {"north": place.real, "east": place.imag, "south": -place.real, "west": -place.imag}
        assert [float(row[way]) for way in headings.split()] == pytest.approx(
            [truth[way] for way in headings.split()], abs=1e-5
        )
        assert (row["fixed"] == "yes") == (row["point"] in EXACT.fixed)


@pytest.mark.parametrize("name", ["observations.csv", "job.obs.csv", "job-Observations.CSV"])
def test_csv_of_observations(tmp_path, name):
    rows = rows_of(written(tmp_path, EXACT.book(), name))
    distances = {(row["from"], row["to"]): float(row["adjusted"]) for row in rows if row["kind"] == "distance"}
    assert distances == pytest.approx(EXACT.distances, abs=1e-5)
    assert {(row["kind"], row["unit"], row["v_unit"]) for row in rows} == {
        ("direction", "gon", "cc"),
        ("distance", "m", "m"),
    }


def test_csv_of_a_station_has_its_directions(tmp_path):
    book = "stations: {S: {sets: [{A: 0 0 0, B: 30 0 0}, {A: 10 0 0, B: 40 0 36}]}}"
    rows = rows_of(written(tmp_path, book, "s.csv", "station"))
    assert [(row["station"], row["target"], float(row["value"])) for row in rows] == [("S", "A", 0), ("S", "B", 30.005)]


def test_csv_holds_no_formula(tmp_path):
    path = written(tmp_path, awkward_book(), "p.csv")
    assert sorted(row["point"] for row in rows_of(path)) == sorted("'=1+1" if n == "=1+1" else n for n in AWKWARD)
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")


def markdown_texts(text):
    """The text of each cell, heading and paragraph, as a renderer shows it; bold is the only markup allowed."""
    inline = [token for token in MarkdownIt().enable(["table", "strikethrough"]).parse(text) if token.type == "inline"]
    assert {child.type for token in inline for child in token.children} <= {"text", "strong_open", "strong_close"}
    return ["".join(child.content for child in token.children) for token in inline]


def test_markdown_and_text_keep_names_and_figures(tmp_path):
    cells = markdown_texts(written(tmp_path, awkward_book(), "r.md").read_text(encoding="utf-8"))
    text = written(tmp_path, awkward_book(), "r.txt").read_text(encoding="utf-8")
    corner = grid_net(1, side=3).truth["P0"]
    at = cells.index(AWKWARD[0], cells.index("Coordinates"))
    assert cells[at + 1 : at + 3] == [f"{corner.real:.4f}", f"{corner.imag:.4f}"]
    assert re.search(rf"<script> +{corner.real:.4f} +{corner.imag:.4f}", text)
    assert [name for name in AWKWARD if name not in cells or name not in text] == []


@pytest.mark.parametrize(
    "text", ["- a", "1. a", "12) a", "# a", "> a", "---", "===", "    a", "![a](b)", "&amp;", "~~a~~"]
)
def test_markdown_makes_no_block_of_a_name(text):
    assert [token.type for token in MarkdownIt().parse(escaped(text))] == [
        "paragraph_open",
        "inline",
        "paragraph_close",
    ]
    assert markdown_texts(escaped(text)) == [text.strip()]


def dxf_entities(path):
    """A DXF file is lines in pairs: a group code and its value. Code 0 begins an entity, and 8 is its layer."""
    lines, entities = path.read_text(encoding="utf-8").splitlines(), []
    for code, value in zip(map(int, lines[::2]), lines[1::2]):
        if code == 0:
            entities.append({})
        entities[-1].setdefault(code, value)
    return entities


def on_layer(entities, layer, kind, *codes):
    return [[float(e[code]) for code in codes] for e in entities if e[0] == kind and e.get(8) == layer]


@pytest.mark.parametrize("axes", ["ne", "en", "sw"])
def test_dxf_has_east_for_x_and_true_ellipses(tmp_path, axes):
    net = slanted_net()
    entities = dxf_entities(written(tmp_path, in_axes(net, axes), "n.dxf"))
    assert on_layer(entities, "FIXED", "POINT", 10, 20) == [[2000, 1000], [3000, 1000]]
    assert on_layer(entities, "NEW", "POINT", 10, 20) == [pytest.approx([net.truth["N"].imag, net.truth["N"].real])]
    assert len(on_layer(entities, "RAYS", "LINE")) == 2
    note = next(e[1] for e in entities if e.get(8) == "NOTES" and "times" in e[1])
    times = float(re.search(r"drawn ([\d ]+) times", note)[1].replace(" ", ""))
    ((east, north, ratio),) = on_layer(entities, "ELLIPSES", "ELLIPSE", 11, 21, 40)
    assert [east / times, north / times, ratio] == pytest.approx([0.6 * 0.02, 0.8 * 0.02, ACROSS / 0.02], rel=1e-3)
    assert {e[8] for e in entities if e.get(8)} <= {e[2] for e in entities if e[0] == "LAYER"}


def test_dxf_keeps_names_and_marks_the_suspect(tmp_path):
    names = [e[1] for e in dxf_entities(written(tmp_path, awkward_book(), "n.dxf")) if e.get(8) == "NAMES"]
    assert sorted(name.replace("%%%", "%").replace("^ ", "^") for name in names) == sorted(AWKWARD)
    assert "%%%%%%d ^ J \\P" in names
    net = with_mistake()
    lines = on_layer(dxf_entities(written(tmp_path, net.book(), "n.dxf")), "SUSPECTS", "LINE", 20, 10, 21, 11)
    ends = [part for name in ("P5", "P6") for part in (net.truth[name].real, net.truth[name].imag)]
    assert lines == [pytest.approx(ends, abs=0.05)]


def test_geojson_is_in_wgs84_where_the_book_has_a_crs(tmp_path):
    """In UTM zone 32, east 500 km is 9° E; north 0 is the equator, and 45° is 0.9996 of the meridian's arc."""
    book = f"""
surface: {{crs: "EPSG:32632"}}
axes: en
points:
  A: {{x: 500000, y: {0.9996 * 4984944.378}, fixed: true}}
  B: {{x: 501000, y: {0.9996 * 4984944.378}, fixed: true}}
stations:
  A: {{sets: [{{B: 0 0 0, N: 90 0 0}}], distances: {{N: 1111.32}}}}
"""
    features = json.loads(written(tmp_path, book, "n.geojson").read_bytes())["features"]
    points = {
        f["properties"]["name"]: f["geometry"]["coordinates"] for f in features if f["geometry"]["type"] == "Point"
    }
    assert points["A"] == pytest.approx([9, 45], abs=1e-7)
    assert points["N"] == pytest.approx([9, 44.99], abs=1e-6)
    rays = [f["geometry"]["coordinates"] for f in features if f["properties"]["kind"] == "ray"]
    assert rays == [[points["A"], points["B"]], [points["A"], points["N"]]]


def test_geojson_without_a_crs_says_so(tmp_path):
    done = cli("net", "-", "-o", tmp_path / "n.geojson", input=awkward_book())
    assert "no CRS" in done.stderr
    features = json.loads((tmp_path / "n.geojson").read_bytes())["features"]
    points = {
        f["properties"]["name"]: f["geometry"]["coordinates"] for f in features if f["geometry"]["type"] == "Point"
    }
    corner = grid_net(1, side=3).truth["P0"]
    assert sorted(points) == sorted(AWKWARD)
    assert points[AWKWARD[0]] == pytest.approx([corner.imag, corner.real])


def svg_texts(root):
    return ["".join(text.itertext()) for text in root.iter(f"{SVG}text")]


def vertices(group):
    return np.array(re.findall(r"[ML] (\S+) (\S+)", next(group.iter(f"{SVG}path")).get("d")), float)


def layer(root, name):
    return root.find(f".//{SVG}g[@id='{name}']")


def marks(root, name):
    return np.array([[use.get("x"), use.get("y")] for use in layer(root, name).iter(f"{SVG}use")], float)


@pytest.mark.parametrize(
    ("axes", "caption", "tick"), [("ne", "x (north, m)", "2 500"), ("ws", "x (west, m)", "-2 500")]
)
def test_svg_has_north_up_and_true_scale_bars(tmp_path, axes, caption, tick):
    root = ElementTree.parse(written(tmp_path, in_axes(slanted_net(), axes), "n.svg")).getroot()
    (a, b), (new,), texts = marks(root, "fixed"), marks(root, "new"), svg_texts(root)
    km = b[0] - a[0]
    assert new - a == pytest.approx([0.6 * km, -0.8 * km], abs=0.1)
    assert {caption, "N"} <= set(texts)
    assert any(text[:-4] == tick[:-4] and len(text) == len(tick) for text in texts)
    metres, millimetres = (float(t.split()[0]) for t in texts if t.endswith(("(net)", "(ellipses)")))
    bar, small_bar = (np.ptp(vertices(layer(root, name))[:, 0]) for name in ("scale", "magnified-scale"))
    assert bar / metres == pytest.approx(km / 1000)
    offsets = (vertices(layer(root, "ellipses")) - new) * millimetres / small_bar
    assert np.abs(offsets @ [[0.6, 0.8], [-0.8, 0.6]]).max(axis=0) == pytest.approx([20, 1000 * ACROSS], rel=0.01)


def test_plots_keep_names_as_text(tmp_path):
    assert set(AWKWARD) <= set(svg_texts(ElementTree.parse(written(tmp_path, awkward_book(), "n.svg")).getroot()))
    pdf = written(tmp_path, awkward_book(), "n.pdf").read_bytes()
    assert pdf.startswith(b"%PDF-") and pdf.rstrip().endswith(b"%%EOF")
    assert re.findall(rb"/Count (\d+)", pdf) == [b"1"]


def test_png_shows_a_suspect_in_red_and_only_then(tmp_path):
    def red(net):
        with Image.open(written(tmp_path, net.book(), "n.png")) as image:
            pixels = np.asarray(image.convert("RGB"), int)
        return int((pixels[..., 0] - pixels[..., 1] > 120).sum())

    assert red(with_mistake()) > 500
    assert red(grid_net(2)) == 0


def test_a_station_gets_a_chart_and_no_drawing(tmp_path):
    done = cli("station", "-", "-o", tmp_path / "s.svg", "-o", tmp_path / "s.dxf", input=STATIONS)
    assert done.exit_code == 1
    assert "no .dxf file is written, since this result has no coordinates in plan" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["s.svg"]
    assert any("from Schanze to Burg" in text for text in svg_texts(ElementTree.parse(tmp_path / "s.svg").getroot()))


def test_a_levelling_gets_a_chart(tmp_path):
    book = (CASES / "level" / "jordan-11-railway.yaml").read_text(encoding="utf-8")
    texts = svg_texts(ElementTree.parse(written(tmp_path, book, "l.svg", "level")).getroot())
    assert "mean error of the height, mm" in texts


def test_no_name_covers_another_or_leaves_the_page():
    rng = np.random.default_rng(1)
    anchors, sizes = rng.uniform(0, 400, (500, 2)), np.column_stack([rng.uniform(10, 50, 500), np.full(500, 8)])
    placed = place_labels(anchors, sizes, np.arange(500), np.arange(500) < 10, (400, 400), 3, 0)
    centres, halves = np.array(list(placed.values())), sizes[list(placed)] / 2
    overlap = (np.abs(centres[:, None] - centres) < halves[:, None] + halves).all(axis=2)
    assert overlap.sum() == len(placed) > 100  # each with itself alone
    assert (centres - halves).min() >= 0 and (centres + halves).max() <= 400
    assert set(range(10)) <= set(placed)


def test_errors_get_a_histogram(tmp_path):
    book = (CASES / "errors" / "jordan-3-ostpreussen.yaml").read_text(encoding="utf-8")
    texts = svg_texts(ElementTree.parse(written(tmp_path, book, "e.svg", "errors")).getroot())
    assert {"counted", "expected", "number of errors"} <= set(texts)


def test_compare_draws_the_points_that_moved(tmp_path):
    first, second = (CASES / "quality" / f"epoch-{number}.yaml" for number in (1, 2))
    outputs = [word for name in ("c.dxf", "c.csv", "c.svg") for word in ("-o", tmp_path / name)]
    assert cli("compare", first, second, *outputs).exit_code == 0
    entities = dxf_entities(tmp_path / "c.dxf")
    names = {(float(e[10]), float(e[20])): e[1] for e in entities if e.get(8) == "NAMES"}
    starts = on_layer(entities, "MOVED", "LWPOLYLINE", 10, 20)
    expected = json.loads((CASES / "quality" / "three-moved.expect.json").read_bytes())["expect"]
    moved = next(item["value"] for item in expected if item["path"] == "moved")
    assert sorted(names[min(names, key=lambda place: math.dist(place, start))] for start in starts) == moved
    assert len(vertices(layer(ElementTree.parse(tmp_path / "c.svg").getroot(), "moved"))) == 5 * len(moved)
    assert {"point", "d_north", "d_east"} <= set(rows_of(tmp_path / "c.csv")[0])


def test_csv_of_a_series_keeps_its_mean_error_apart_from_that_of_its_bias(tmp_path):
    (row,) = rows_of(written(tmp_path, "series: {true_errors: [1, -1, 3, -3, 5]}", "e.csv", "errors"))
    assert float(row["m"]) == pytest.approx(math.sqrt(45 / 5))


def test_a_distant_target_does_not_shrink_the_site(tmp_path):
    net = grid_net(1, side=3, spacing=20)
    net.truth["Church"] = 5000 + 20j
    net.fixed.append("Church")
    net.observe_set("P4", ["P0", "Church"], np.random.default_rng(0))
    root = ElementTree.parse(written(tmp_path, net.book(), "n.svg")).getroot()
    assert {"to Church", *(f"P{number}" for number in range(9))} <= set(svg_texts(root))
    assert np.ptp(marks(root, "new"), axis=0).max() > 200  # points of type


def test_a_levelling_has_a_plan_only_if_every_point_has_a_place(tmp_path):
    book = """
points: {A: {x: 0, y: 0, z: 1, fixed: true}, B: {x: 100, y: 30}}
levelling: [{from: A, to: B, dh: 1.5, km: 1}]
"""
    entities = dxf_entities(written(tmp_path, book, "l.dxf", "level"))
    assert on_layer(entities, "NEW", "POINT", 10, 20, 30) == [pytest.approx([30, 100, 2.5])]
    unplaced = written(tmp_path, book.replace(", B: {x: 100, y: 30}", ""), "l.svg", "level")
    assert "mean error of the height, mm" in svg_texts(ElementTree.parse(unplaced).getroot())


def test_csv_of_check_has_the_misclosures(tmp_path):
    book = """
        sigma: {levelling: 1, direction: 3}
        stations: {S: {sets: [{A: [0 0 0, 180 0 4], B: [30 0 0, 210 0 4]}]}}
        levelling: [{from: A, to: B, dh: 1, km: 1}, {from: B, to: C, dh: 1, km: 1}, {from: C, to: A, dh: -2.05, km: 1}]
    """
    rows = rows_of(written(tmp_path, textwrap.dedent(book), "c.csv", "check"))
    (loop,) = (row for row in rows if row["kind"] == "loop")
    assert (abs(float(loop["w"])), loop["unit"], loop["exceeded"]) == (0.05, "m", "yes")
    assert set(loop["points"].split(" - ")) == set("ABC")
    assert {(row["points"], row["unit"]) for row in rows if row["kind"] == "faces"} == {
        ("S - A", "arcsec"),
        ("S - B", "arcsec"),
    }


def test_csv_of_observations_has_no_noise_and_no_blank_flag(tmp_path):
    book = "stations: {S: {sets: [{A: 0 0 0.1, B: 30 7 0.3}, {A: 0 0 0, B: {value: 30 0 0, use: false}}]}}"
    rows = rows_of(written(tmp_path, book, "obs.csv", "station"))
    assert [(row["v"], row["use"]) for row in rows] == [("0", "yes")] * 3 + [("420.2", "no")]


@pytest.mark.parametrize("medium", ["dxf", "geojson", "svg", "html"])
def test_a_point_with_a_height_alone_is_not_left_out_in_silence(tmp_path, medium):
    book = EXACT.book() + "\nlevelling: [{from: P1, to: Bolt, dh: 1, km: 1}]"
    done = cli("net", "-", "-o", tmp_path / f"n.{medium}", input=book)
    said = done.stderr if medium in ("dxf", "geojson") else (tmp_path / f"n.{medium}").read_text(encoding="utf-8")
    assert "Heights only, and not drawn: Bolt." in said


def test_a_plot_shortens_a_long_name(tmp_path):
    name = "Boundary stone at the north-east corner of the lower paddock, found in 1987"
    book = EXACT.book().replace("P4:", f'"{name}":')
    assert ">Boundary stone at th…dock, found in 1987<" in written(tmp_path, book, "n.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("placed", [True, False])
def test_a_comparison_claims_north_only_if_the_books_know_it(tmp_path, placed):
    book = grid_net(1, side=3).book()
    path, plot = tmp_path / "epoch.yaml", tmp_path / "shifts.svg"
    path.write_text(book if placed else re.sub(r"points:\n(  .*\n)+", "", book), encoding="utf-8")
    assert cli("compare", path, path, "-o", plot).exit_code == 0
    assert ("north is not known" in plot.read_text(encoding="utf-8")) != placed
