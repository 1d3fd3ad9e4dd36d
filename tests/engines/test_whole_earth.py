"""Nets on the ellipsoid against their truth: a continent, the poles, the date line, and mountains."""

import json
import math

import numpy as np
import pyproj
import pytest
from support import adjusted, cli, refusal, survey_of
from support.globe import GEOD, GlobeBook, Mark, misses, neighbours, one_way, scattered, sight

from geocalc import running
from geocalc.adjustment.options import Options
from geocalc.report.drawing.scene import drawing_of
from geocalc.report.media.json import entries as entries_of

EXACT = 2e-5  # metres
LANDS = {
    "alps": (46.5, 8.0),
    "date line": (-17.0, 179.99),
    "north pole": (89.99, 25.0),
    "south pole": (-90.0, 0.0),
    "equator": (0.0, -78.0),
}
every_land = pytest.mark.parametrize("land", LANDS.values(), ids=LANDS)
both_solvers = pytest.mark.parametrize("solver", ["gauss", "blocks"])


def rugged(latitude, longitude):
    """N, xi and eta, which need not agree with each other."""
    return 48 + 3 * math.sin(40 * latitude), 20 * math.sin(70 * longitude), 20 * math.cos(90 * latitude)


def assert_true(result, marks, within=EXACT):
    assert np.abs(misses(result["points"], marks)).max() < within
    assert [warning for warning in result["warnings"] if "sea level" not in warning] == []


@both_solvers
@pytest.mark.parametrize("reach", [2e3, 2.5e6, 1.9e7], ids=["town", "continent", "world"])
@every_land
def test_vectors_from_one_fixed_point(land, reach, solver):
    marks = scattered(*land, reach, 25, seed=1)
    book = GlobeBook(marks, ["A3"]).vectors(one_way(neighbours(marks, 5)))
    assert_true(adjusted(book.text, solver=solver), marks)


@both_solvers
@every_land
def test_mountains_with_deflections(land, solver):
    marks = scattered(*land, 9000, 12, seed=2, heights=(500, 3500), geoid=rugged)
    lines = neighbours(marks, 4)
    book = GlobeBook(marks, ["A5"]).with_geoid().directions(lines).spatial(lines).levelling(lines[::7])
    result = adjusted(book.azimuths(lines[::9]).text, solver=solver)
    assert_true(result, marks)
    assert [result["points"][name]["z"] for name in marks] == pytest.approx(
        [one.z for one in marks.values()], abs=EXACT
    )


@every_land
def test_a_continent_of_triangles_with_no_approximate_coordinates(land):
    marks = scattered(*land, 1.2e6, 120, seed=3, heights=(0, 0))
    lines = neighbours(marks, 6)
    book = GlobeBook(marks, ["A119"], height=0).directions(lines).arcs(one_way(lines)[::3], "ellipsoid_arcs")
    assert_true(adjusted(book.azimuths(lines[::40], "true_azimuths").text), marks, within=2e-4)


def test_a_traverse_of_azimuths_across_the_pole():
    marks = {f"T{k}": Mark(*GEOD.fwd(30, 89.9, 2, 1500 * k)[1::-1], 0) for k in range(16)}
    legs = list(zip(marks, list(marks)[1:]))
    assert_true(adjusted(GlobeBook(marks, ["T0"], height=0).azimuths(legs).arcs(legs).text), marks)


@pytest.mark.parametrize("key", ["distances", "ellipsoid_arcs", "ellipsoid_chords", "sea_level_arcs"])
@pytest.mark.parametrize("crs", ["EPSG:4979", "EPSG:32632"])
def test_each_kind_of_length(key, crs):
    marks = scattered(46.5, 8, 60_000, 8, seed=4, heights=(500, 3500), geoid=rugged)
    book = GlobeBook(marks, ["A0", "A1", "A2"], crs).with_geoid().arcs(one_way(neighbours(marks, 7)), key)
    for name, mark in marks.items():
        book.book["points"][name].setdefault("z", mark.z)
    assert_true(adjusted(book.text), marks)


@pytest.mark.parametrize(("key", "deflected"), [("true_azimuths", False), ("astronomic_azimuths", True)])
@pytest.mark.parametrize("crs", ["EPSG:4979", "EPSG:32632"])
def test_each_kind_of_azimuth_orients_a_net(key, deflected, crs):
    marks = scattered(46.5, 11.5, 5000, 6, seed=5, heights=(500, 3000), geoid=rugged)
    lines = neighbours(marks, 3)
    book = GlobeBook(marks, ["A0"], crs).with_geoid().directions(lines).spatial(lines)
    for method in ("observations", "conditions"):
        assert_true(adjusted(book.azimuths(lines[::5], key, deflected).text, method=method), marks)


@pytest.mark.parametrize("crs", ["EPSG:4979", "EPSG:32632"])
def test_an_astronomic_azimuth_to_a_mark_orients_its_station(crs):
    marks = scattered(60, 11.9, 3000, 5, seed=6, heights=(100, 100), geoid=rugged)
    lines = neighbours(marks, 3)
    mast = {"Mast": Mark(60.2, 12.1, 140)}
    book = GlobeBook(marks, ["A0"], crs).with_geoid().directions(lines).spatial(lines)
    book.marks = marks | mast
    result = adjusted(book.directions([("A2", "Mast")]).azimuths([("A2", "Mast")], "astronomic_azimuths").text)
    assert np.abs(misses(result["points"], marks)).max() < EXACT


def test_an_oriented_set_counts_from_true_north():
    marks = scattered(70, 20, 20_000, 5, seed=7)
    book = GlobeBook(marks, ["A0"]).spatial(neighbours(marks, 4))
    for name in ("A0", "A4"):
        directions = {other: sight(marks[name], marks[other])[0] for other in marks if other != name}
        book.station(name)["sets"] = {"directions": directions, "oriented": True}
    assert_true(adjusted(book.text), marks)


@pytest.mark.parametrize("crs", ["EPSG:32632", "+proj=lcc +lat_1=44 +lat_2=49 +lon_0=3 +datum=WGS84"])
def test_a_net_that_fits_one_grid_gives_the_same_both_ways(crs):
    marks = scattered(46.5, 11, 15_000, 12, seed=8, heights=(500, 3500), geoid=rugged)
    lines = neighbours(marks, 4)

    def result(crs):
        book = GlobeBook(marks, ["A0", "A9"], crs, seed=9).with_geoid().directions(lines).spatial(lines)
        book.vectors(lines[::6]).levelling(lines[::7]).arcs(lines[::5])
        return adjusted(book.azimuths(lines[::11], "astronomic_azimuths").text)

    on_grid, on_ellipsoid = result(crs), result("EPSG:4979")
    assert misses(on_grid["points"], marks) == pytest.approx(misses(on_ellipsoid["points"], marks), abs=1e-6)
    assert on_grid["summary"]["pvv"] == pytest.approx(on_ellipsoid["summary"]["pvv"], rel=1e-6)


def linear_adjustment(book, marks, fixed):
    """Vectors alone are linear in X, Y and Z. The positions, and their a priori covariance; free ones move least."""
    names = [name for name in marks if name not in fixed]
    design, misfit = [], []
    for vector in book.book["vectors"]:
        row = np.array([(name == vector["to"]) - (name == vector["from"]) for name in names], float)
        true = marks[vector["to"]].position - marks[vector["from"]].position
        root = np.linalg.inv(np.linalg.cholesky(np.array(vector["covariance"]) / 1e6))
        design.append(root @ np.kron(row, np.eye(3)))
        misfit.append(root @ ([vector[key] for key in ("dx", "dy", "dz")] - true))
    inverse = np.linalg.pinv(np.vstack(design), rtol=1e-9)
    return names, (inverse @ np.concatenate(misfit)).reshape(-1, 3), inverse @ inverse.T


def with_covariances(book):
    rng = np.random.default_rng(3)
    for vector in book.book["vectors"]:
        root = rng.normal(0, 3, (3, 4))
        vector["covariance"] = (root @ root.T + np.eye(3)).tolist()
        del vector["sigma"]
    return book


@both_solvers
@pytest.mark.parametrize("fixed", [["A2"], []], ids=["held", "free"])
@pytest.mark.parametrize("land", [(40, -100), (88, 10)], ids=["continent", "pole"])
def test_places_and_mean_errors_are_those_of_the_linear_adjustment_in_space(land, fixed, solver):
    marks = scattered(*land, 3e6, 10, seed=10)
    book = with_covariances(GlobeBook(marks, fixed, seed=11).vectors(one_way(neighbours(marks, 4))))
    book.book["points"] = {name: mark.booked(fixed=name in fixed) for name, mark in marks.items()}
    result = adjusted(book.text, apriori=True, solver=solver)
    names, shifts, covariance = linear_adjustment(book, marks, fixed)
    assert result["summary"]["defect"] == (0 if fixed else 3)
    for number, name in enumerate(names):
        point, axes, own = result["points"][name], marks[name].axes, slice(3 * number, 3 * number + 3)
        assert misses(result["points"], {name: marks[name]})[0] == pytest.approx(axes @ shifts[number], abs=1e-6)
        local = axes @ covariance[own, own] @ axes.T
        assert [point["mx"], point["my"], point["mz"]] == pytest.approx(np.sqrt(local.diagonal()), rel=1e-5)
        way = np.radians(point["ellipse"]["bearing"])
        along = np.array([np.cos(way), np.sin(way)])
        assert along @ local[:2, :2] @ along == pytest.approx(np.linalg.eigvalsh(local[:2, :2])[1], rel=1e-5)
    for line in result["relative_ellipses"]:
        signs = [(name == line["to"]) - (name == line["from"]) for name in names]
        f = marks[line["from"]].axes[:2] @ np.kron(signs, np.eye(3))
        assert line["a"] ** 2 == pytest.approx(np.linalg.eigvalsh(f @ covariance @ f.T)[1], rel=1e-5)


def test_a_free_terrestrial_net_keeps_its_shape():
    marks = scattered(-33, 151, 8000, 8, seed=12, heights=(0, 900))
    lines = neighbours(marks, 4)
    book = GlobeBook(marks).directions(lines).spatial(lines)
    book.book["points"] = {name: mark.booked() for name, mark in marks.items()}
    book.book["points"]["A1"]["latitude"] += 1e-5
    result = adjusted(book.text)
    assert result["datum"]["free"] == ["north", "east", "height", "rotation"]
    assert result["summary"]["pvv"] < 1e-6
    assert np.abs(misses(result["points"], marks).sum(axis=0)[:2]) == pytest.approx([1.109, 0], abs=2e-3)


def test_the_corrections_of_a_vector_in_north_east_and_up():
    marks = scattered(-45, 170, 30_000, 2, seed=13)
    book = GlobeBook(marks, marks).vectors([("A0", "A1")])
    for key, error in zip(("dx", "dy", "dz"), np.array([0.003, -0.004, 0.012]) @ marks["A0"].axes):
        book.book["vectors"][0][key] += error
    (v,) = adjusted(book.text)["horizon_corrections"]
    assert [v["north"], v["east"], v["up"]] == pytest.approx([-0.003, 0.004, -0.012], abs=1e-7)


def test_the_scale_and_the_rotations_of_vectors_are_estimated():
    marks = scattered(51, 7, 20_000, 9, seed=14)
    book = GlobeBook(marks, ["A5", "A6", "A7", "A8"]).vectors(one_way(neighbours(marks, 4)))
    middle = Mark(*np.mean([(mark.latitude, mark.longitude) for mark in marks.values()], axis=0), 0)
    turn = np.radians(np.array([3.0, -2.0, 1.5]) / 3600) @ middle.axes
    for vector in book.book["vectors"]:
        true = np.array([vector[key] for key in ("dx", "dy", "dz")])
        vector.update(zip(("dx", "dy", "dz"), (true - np.cross(turn, true) - 4e-6 * true).tolist()))
    book.book["estimate"] = ["vector_scale", "vector_rotation_north", "vector_rotation_east", "vector_rotation_up"]
    result = adjusted(book.text)
    assert [one["value"] for one in result["parameters"].values()] == pytest.approx([4, 3, -2, 1.5], abs=1e-3)
    assert_true(result, marks)
    book.book["points"] = {"A5": marks["A5"].booked(fixed=True)}
    assert "vector_scale cannot be estimated" in refusal(book.text)


@pytest.mark.parametrize("crs", ["EPSG:4979", "EPSG:32755"])
@pytest.mark.parametrize("form", ["position", "weighted", "observed", "apart", "astronomic", "geocentric point"])
def test_each_way_to_say_where_a_point_is(form, crs):
    marks = scattered(-36, 146, 9000, 4, seed=15, geoid=rugged)
    book = GlobeBook(marks, crs=crs).with_geoid().vectors(one_way(neighbours(marks, 3)))
    mark, own = marks["A1"], book.book["points"]["A1"]
    place = {"latitude": mark.latitude, "longitude": mark.longitude, "h": mark.h}
    xyz = dict(zip("xyz", mark.position.tolist()), geocentric=True)
    sky = dict(zip(("astronomic_latitude", "astronomic_longitude"), np.degrees(mark.astronomic).tolist()))
    entries = {
        "position": [xyz],
        "observed": [place],
        "apart": [{key: value} for key, value in place.items()],
        "astronomic": [sky, {"z": mark.z}],
    }.get(form, [])
    book.book["coordinates"] = [{"point": "A1", "sigma": 0.3} | entry for entry in entries]
    own |= {"weighted": place | {"sigma": 8}, "geocentric point": xyz | {"fixed": True}}.get(form, {})
    assert_true(adjusted(book.text), marks)
    assert_true(adjusted(cli("convert", "-", input=book.text).stdout), marks)


@pytest.mark.parametrize("axes", ["ne", "ws"])
@pytest.mark.parametrize("latitude", [5, 89.99])
def test_the_mean_errors_of_an_observed_place_are_lengths(latitude, axes):
    head = f"axes: {axes}\nsurface: {{crs: 'EPSG:4979'}}\n"
    place = f"point: A, latitude: {latitude}, longitude: 9, h: 800"
    matrix = "[[16, 6, 0], [9, 0], [25]]"
    for rest in (f"covariance: {matrix}}}", f"label: a}}\ncovariances: {{of: [a], matrix: {matrix}}}"):
        result = adjusted(f"{head}coordinates: {{{place}, {rest}", covariance=("all",))
        assert np.array(result["covariance"]["matrix"]) * 1e6 == pytest.approx(
            np.array([[16, 6, 0], [6, 9, 0], [0, 0, 25]]), abs=1e-6
        )


def test_one_coordinate_held_alone_is_a_latitude_or_a_longitude():
    marks = scattered(75, 10, 400_000, 4, seed=16)
    book = GlobeBook(marks, ["A0"], seed=17).vectors(one_way(neighbours(marks, 3)), sigma=50)
    book.book["points"] |= {"A2": marks["A2"].booked(fixed="x"), "A3": marks["A3"].booked(fixed="yz")}
    off = misses(adjusted(book.text)["points"], marks)
    assert (np.abs(off[2:]) < 1e-6).tolist() == [[True, False, False], [False, True, True]]


def test_side_shots_and_derived_quantities():
    marks = scattered(89.9, 100, 3000, 4, seed=18, geoid=rugged)
    station, shot = marks["A3"], Mark(*GEOD.fwd(marks["A3"].longitude, marks["A3"].latitude, 70, 150)[1::-1], 300)
    book = GlobeBook(marks, ["A0"]).with_geoid().vectors(one_way(neighbours(marks, 3)))
    azimuth, zenith, slope = sight(station, shot, 1.5)
    book.station("A3")["side_shots"] = {"to": "S", "azimuth": azimuth, "zenith": zenith, "slope": slope}
    book.book["derive"] = {"line": {"azimuth": ["A1", "A2"]}}
    result = adjusted(book.text)
    assert np.abs(misses(result["points"], {"S": shot})).max() < 1e-4
    assert result["derived"]["line"]["value"] == pytest.approx(sight(marks["A1"], marks["A2"])[0], abs=1e-7)


def test_lengths_in_feet():
    marks = scattered(39, -105, 9000, 4, seed=19)
    book = GlobeBook(marks, ["A0"]).vectors(one_way(neighbours(marks, 3))).book
    book["units"]["length"] = "ft"
    for record, key in [
        (book["points"]["A0"], "z"),
        *((one, key) for one in book["vectors"] for key in ("dx", "dy", "dz")),
    ]:
        record[key] /= 0.3048
    points = adjusted(json.dumps(book))["points"]
    assert np.abs(misses({name: one | {"h": one["h"] * 0.3048} for name, one in points.items()}, marks)).max() < EXACT


@pytest.mark.parametrize("land", [(-17, 180), (90, 0)], ids=["date line", "pole"])
def test_x_and_y_and_the_drawings_are_on_the_map_that_is_named(land, tmp_path):
    marks = scattered(*land, 200_000, 6, seed=20)
    (tmp_path / "net.yaml").write_text(GlobeBook(marks, ["A0"], seed=1).vectors(one_way(neighbours(marks, 3))).text)
    outputs = [word for suffix in ("json", "dxf", "txt", "geojson") for word in ("-o", tmp_path / f"out.{suffix}")]
    assert cli("net", tmp_path / "net.yaml", *outputs).exit_code == 0
    result = json.loads((tmp_path / "out.json").read_text())
    for point in result["points"].values():
        east, north = pyproj.Proj(result["surface"]["map"])(point["longitude"], point["latitude"])
        assert (point["x"], point["y"]) == pytest.approx((north, east), abs=1e-3)
    for suffix in ("dxf", "txt"):
        assert "stereographic map of WGS 84 about" in " ".join((tmp_path / f"out.{suffix}").read_text().split())
    features = json.loads((tmp_path / "out.geojson").read_text())["features"]
    first = next(one["geometry"]["coordinates"] for one in features if one["geometry"]["type"] == "Point")
    assert first[:2] == pytest.approx([marks["A0"].longitude, marks["A0"].latitude], abs=1e-7)


def test_two_epochs_are_compared_in_each_points_horizon(tmp_path):
    marks = scattered(85, 10, 900_000, 7, seed=21)
    lines = one_way(neighbours(marks, 4))
    (tmp_path / "1.yaml").write_text(GlobeBook(marks, ["A0", "A1", "A2"]).vectors(lines, sigma=1).text)
    marks["A6"].position += np.array([0.05, -0.02, 0.01]) @ marks["A6"].axes
    (tmp_path / "2.yaml").write_text(GlobeBook(marks, ["A0", "A1", "A2"]).vectors(lines, sigma=1).text)
    done = cli("compare", tmp_path / "1.yaml", tmp_path / "2.yaml", "--json", "--apriori")
    moved = json.loads(done.stdout)["displacements"]["A6"]
    assert [moved[key] for key in ("dx", "dy", "dz")] == pytest.approx([0.05, -0.02, 0.01], abs=1e-6)


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("points: {A: {x: 5000, y: 7000}}", "is no map grid"),
        ("vectors: {from: A, to: B, dx: 1, dy: 2, sigma: 3}", "geocentric: true"),
        (
            "vectors: {from: A, to: B, dx: 1, dy: 2, dz: 3, sigma: 3, geocentric: true}",
            "nothing says where on the earth",
        ),
        ("points: {A: {x: 4000, y: 500, z: 4900, geocentric: true}}", "not on the earth"),
        ("points: {A: {latitude: 90, longitude: 0, sigma: 3}}", "no north or east"),
        ("points: {A: {latitude: 9, longitude: 0, z: 1, h: 3}}", "twice"),
        ("points: {A: {deflection: 3}}", "[xi, eta]"),
        ("points: {A: {undulation: 4700}}", "no geoid lies so far"),
        ("coordinates: {point: A, latitude: 5, z: 4, sigma: 1}", "cannot share the sigma"),
    ],
)
def test_what_the_ellipsoid_refuses(rest, words):
    assert words in refusal(f"surface: {{crs: 'EPSG:4979'}}\n{rest}")


@pytest.mark.parametrize(
    "rest",
    [
        "stations: {A: {true_azimuths: {B: 10 0 0}}}",
        "stations: {A: {ellipsoid_arcs: {B: 100}}}",
        "points: {A: {h: 3}}",
        "points: {A: {z: 3, undulation: 40}}",
        "coordinates: {point: A, astronomic_latitude: 50, sigma: 1}",
        "surface: {radius: 6381000, geoid: a.gtx}",
    ],
)
def test_what_needs_a_crs(rest):
    said = refusal(rest)
    assert "line 1" in said and "needs a CRS" in said


def test_an_ellipse_is_drawn_towards_the_north_of_its_own_point():
    """Each is long to the north, and so all point at the pole."""
    entries = [f"{{point: P{k}, latitude: 89, longitude: {70 * k}, covariance: [[81, 0], [1]]}}" for k in range(5)]
    survey = survey_of(f"surface: {{crs: 'EPSG:4979'}}\ncoordinates: [{', '.join(entries)}]")
    result = running.run("net", survey, Options())
    drawing = drawing_of(result)
    east, north = pyproj.Proj(entries_of(result)["surface"]["map"])(0, 90)
    to_pole = np.arctan2(*([east, north] - drawing.places).T)
    assert np.sin(drawing.ellipses[:, 2] - to_pole) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("cause", ["moved-point", "wrong-name"])
def test_a_fixed_point_that_is_out_is_told_in_its_own_horizon(cause):
    marks = scattered(80, 30, 500_000, 7, seed=22)
    book = GlobeBook(marks, ["A0", "A1", "A2", "A3", "A6"]).vectors(one_way(neighbours(marks, 4)))
    wrong = Mark(*GEOD.fwd(marks["A6"].longitude, marks["A6"].latitude, 0, 0.3)[1::-1], marks["A6"].h)
    book.book["points"]["A6"] = wrong.booked(fixed=True)
    if cause == "wrong-name":
        book.book["points"]["Twin"] = marks["A6"].booked()
        book.book["points"]["A6"]["latitude"] += 0.01
    (suspect,) = adjusted(book.text)["suspects"]
    assert (suspect["point"], suspect["cause"]) == ("A6", cause)
    assert suspect["shift"]["x"] < -0.299 and suspect["shift"]["y"] == pytest.approx(0, abs=1e-4)


def test_one_azimuth_that_fits_two_orientations_near_the_pole_is_refused():
    marks = {"A": Mark(89.98, 0, 0), "B": Mark(89.98, 100, 0), "C": Mark(89.99, 200, 0)}
    lines = neighbours(marks, 2)
    book = GlobeBook(marks, ["A"], height=0).directions(lines).arcs(lines).azimuths([("B", "C")])
    assert "more than one orientation" in refusal(book.text)
    book.book["points"]["C"] = {"latitude": 89.9901, "longitude": 200.5}
    assert_true(adjusted(book.text), marks)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("land", "reach"), [((78, 15), 1e5), ((-20, 130), 6e5)], ids=["arctic", "continent"])
def test_two_azimuths_choose_between_a_trilateration_and_its_mirror_image(land, reach, seed):
    marks = scattered(*land, reach, 8, seed=seed, heights=(0, 0))
    lines = one_way(neighbours(marks, 6))
    book = GlobeBook(marks, ["A7"], height=0).arcs(lines, "ellipsoid_arcs")
    assert_true(adjusted(book.azimuths([("A1", "A2"), ("A5", "A3")], "true_azimuths").text), marks)


def held_in_plan(reach, off):
    """Three points, whose heights are not given, or are `off`."""
    marks = scattered(46, 9, reach, 8, seed=23, heights=(900, 1100))
    book = GlobeBook(marks).vectors(one_way(neighbours(marks, 4)))
    for name in ("A5", "A6", "A7"):
        place = {"latitude": marks[name].latitude, "longitude": marks[name].longitude, "fixed": "xy"}
        book.book["points"][name] = place | ({} if off is None else {"z": marks[name].z + off})
    return marks, adjusted(book.text)


@pytest.mark.parametrize(("reach", "off"), [(1e5, None), (1e5, 25), (5e3, None)])
def test_control_in_plan_gives_the_heights_where_it_can_or_must(reach, off):
    marks, result = held_in_plan(reach, off)
    assert np.abs(misses(result["points"], marks)).max() < 1e-3
    assert (result["summary"]["defect"], result["suspects"]) == (0, [])
    assert "how the plumb lines of the control diverge" in result["warnings"][0]


def test_in_a_town_rough_heights_stand_and_wrong_ones_are_named():
    _, near = held_in_plan(5e3, 0.5)
    _, far = held_in_plan(5e3, 200)
    assert (near["datum"]["free"], near["warnings"]) == (["height"], [])
    assert "if all heights are 200 m lower" in " ".join(far["warnings"])


@pytest.mark.parametrize(("start", "leg"), [((-30, 115), 30_000), ((89.9, 0), 2000)], ids=["continent", "pole"])
def test_a_sound_traverse_closes_in_the_compass_rule_and_in_the_checks(start, leg):
    marks = {f"T{k}": Mark(*GEOD.fwd(start[1], start[0], 30 + k % 2, leg * k)[1::-1], 0) for k in range(30)}
    legs = list(zip(marks, list(marks)[1:]))
    book = GlobeBook(marks, ["T0", "T29"], height=0).azimuths(legs).arcs(legs)
    (traverse,) = adjusted(book.text, "traverse")["traverses"].values()
    assert traverse["misclosure"] < 1e-3
    assert cli("check", "-", "--strict", input=book.text).exit_code == 0


def test_an_area_is_on_the_ground_however_far_from_the_middle_of_the_map():
    corners = {
        name: Mark(*place, 0) for name, place in zip("ABCD", [(10, 10), (10, 10.02), (10.01, 10.02), (10.01, 10)])
    }
    book = GlobeBook(corners | {f"F{k}": Mark(40, 50 + k, 0) for k in range(5)}, ["A"])
    book.vectors([("A", name) for name in book.marks if name != "A"]).book["derive"] = {"lot": {"area": list("ABCD")}}
    lot = adjusted(book.text)["derived"]["lot"]
    area, perimeter = GEOD.polygon_area_perimeter(*zip(*((one.longitude, one.latitude) for one in corners.values())))
    assert (lot["value"], lot["perimeter"]) == pytest.approx((area, perimeter), rel=1e-5)


def test_the_two_places_of_a_twofold_point_are_told_by_latitude_and_longitude():
    marks = {"A": Mark(50, 8, 0), "B": Mark(50, 8.1, 0), "C": Mark(50.05, 8.04, 0)}
    said = refusal(GlobeBook(marks, ["A", "B"]).arcs([("A", "C"), ("B", "C")]).text)
    assert "latitude 50.0500" in said and "longitude 8.0400" in said
