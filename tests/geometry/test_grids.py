"""Map grids, against error-free observations made in geocentric space and on the ellipsoid."""

import numpy as np
import pyproj
import pytest
from support import adjusted, refusal

# The grid, the book's length unit and axes (those of the CRS itself), and a place in it.
GRIDS = [
    ("EPSG:25832", "m", "en", 52.4, 11.6),
    ("EPSG:31467", "m", "ne", 49.0, 7.9),  # Gauss-Krüger, north first
    ("EPSG:2065", "m", "sw", 50.1, 14.4),  # Křovák, from Ferro
    ("EPSG:27572", "m", "en", 47.0, 4.0),  # Lambert, in grads from Paris
    ("EPSG:2263", "us-ft", "en", 40.8, -73.2),
    ("EPSG:2053", "m", "ws", -26.0, 28.4),
    ("EPSG:3031", "m", "en", -74.0, 120.0),  # polar
    ("EPSG:3068", "m", "ne", 52.5, 13.2),  # Soldner, not quite conformal
]
OFFSETS = {"A": (0, 0), "B": (0.002, 0.05), "C": (0.04, 0.03), "D": (0.03, -0.02)}


def on_ellipsoid(code, latitude, longitude):
    """Each point's longitude and latitude, and its coordinates in the grid's own axes."""
    crs = pyproj.CRS(code)
    unit = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)
    meridian = np.degrees(crs.prime_meridian.longitude * crs.prime_meridian.unit_conversion_factor)
    project = pyproj.Transformer.from_crs(crs.geodetic_crs, crs).transform
    angles = {name: (longitude + east, latitude + north) for name, (north, east) in OFFSETS.items()}
    return angles, {name: project(lat / unit, (lon - meridian) / unit) for name, (lon, lat) in angles.items()}


@pytest.mark.parametrize(("code", "unit", "axes", "latitude", "longitude"), GRIDS)
def test_geodesic_observations_give_the_true_grid_coordinates(code, unit, axes, latitude, longitude):
    angles, truth = on_ellipsoid(code, latitude, longitude)
    geod, metres = pyproj.CRS(code).get_geod(), pyproj.CRS(code).axis_info[0].unit_conversion_factor
    book = f"units: {{angle: deg, length: {unit}}}\naxes: {axes}\nsurface: {{crs: {code}}}\npoints:\n"
    book += "".join(f"  {name}: {{x: {truth[name][0]}, y: {truth[name][1]}, fixed: true}}\n" for name in "AB")
    book += "stations:\n"
    for name, here in angles.items():
        sights = {other: geod.inv(*here, *there) for other, there in angles.items() if other != name}
        book += f"  {name}:\n    sets: [{ {other: sight[0] % 360 for other, sight in sights.items()} }]\n"
        book += f"    distances: { {other: sight[2] / metres for other, sight in sights.items()} }\n"
    result = adjusted(book)
    assert result["summary"]["m0"] < 0.01
    for name, point in result["points"].items():
        assert (point["x"], point["y"]) == pytest.approx(truth[name], abs=1e-4)
        assert (point["longitude"], point["latitude"]) == pytest.approx(angles[name], abs=1e-8)


HEIGHTS = {"A": 1210.0, "B": 1650.0, "C": 980.0, "D": 2105.0}


def in_space(undulation):
    angles, truth = on_ellipsoid("EPSG:25832", 47.4, 11.0)
    to_xyz = pyproj.Transformer.from_crs("EPSG:4937", "EPSG:4936").transform
    space = {name: np.array(to_xyz(lat, lon, HEIGHTS[name] + undulation)) for name, (lon, lat) in angles.items()}
    head = f"units: {{angle: deg}}\naxes: en\nsurface: {{crs: EPSG:25832, refraction: 0, undulation: {undulation}}}\n"
    return angles, {name: (*truth[name], HEIGHTS[name]) for name in truth}, space, head


def listed(truth, names, status="fixed"):
    lines = (f"  {n}: {{x: {truth[n][0]}, y: {truth[n][1]}, z: {truth[n][2]}, {status}: true}}\n" for n in names)
    return "points:\n" + "".join(lines)


def assert_true(result, truth, within):
    for name, point in result["points"].items():
        assert (point["x"], point["y"], point["z"]) == pytest.approx(truth[name], abs=within)


@pytest.mark.parametrize("undulation", [0.0, 48.0])
def test_sights_in_the_mountains_give_the_true_points(undulation):
    angles, truth, space, head = in_space(undulation)
    book = head + listed(truth, "AB") + "stations:\n"
    for name in "AB":
        lon, lat = np.radians(angles[name])
        up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        east = np.array([-np.sin(lon), np.cos(lon), 0])
        lines = {other: space[other] - space[name] for other in space if other != name}
        sizes = {other: float(np.linalg.norm(line)) for other, line in lines.items()}
        ways = {
            o: float(np.degrees(np.arctan2(line @ east, line @ np.cross(up, east))) % 360) for o, line in lines.items()
        }
        zeniths = {other: float(np.degrees(np.arccos(line @ up / sizes[other]))) for other, line in lines.items()}
        book += f"  {name}: {{sets: [{ways}], slopes: {sizes}, zeniths: {zeniths}}}\n"
    # The skew of the normals, which is not reduced, turns these directions by up to 0.1": 2.5 mm.
    assert_true(adjusted(book), truth, 0.003)


@pytest.mark.parametrize("free", [False, True])
def test_geocentric_vectors_give_the_true_points(free):
    _, truth, space, head = in_space(48.0)
    book = head + (listed(truth, "ABCD", "datum") if free else listed(truth, "A")) + "vectors:\n"
    for start, end in ("AB", "BC", "CD", "DA", "AC"):
        dx, dy, dz = space[end] - space[start]
        book += f"  - {{from: {start}, to: {end}, geocentric: true, dx: {dx}, dy: {dy}, dz: {dz}, sigma: 5}}\n"
    result = adjusted(book)
    assert (result["summary"]["defect"], result["summary"]["redundancy"]) == (3 * free, 6)
    assert_true(result, truth, 1e-5)


LINE = """
surface: {crs: %s}
points: {A: {x: %s, y: %s, fixed: true%s}}
stations: {A: {azimuths: {B: 0 0 0}, distances: {B: 1000}}}
"""


@pytest.mark.parametrize(("surface", "height"), [("EPSG:25832, height: 638", ""), ("EPSG:25832", ", z: 638")])
def test_a_ground_distance_shrinks_by_its_height_and_the_scale(surface, height):
    point = adjusted(LINE % (surface, 5_800_000, 500_000, height))["points"]["B"]
    assert point["x"] - 5_800_000 == pytest.approx(1000 * (1 - 638 / 6_376_000) * 0.9996, abs=1e-4)


@pytest.mark.parametrize("sight", ["distances: {B: 1000}", "slopes: {B: 1000}, zeniths: {B: 90 0 16}"])
def test_local_heights_count_from_the_surfaces_height(sight):
    book = LINE.replace("distances: {B: 1000}", sight) + "levelling: [{from: A, to: C, dh: 1}]"
    result = adjusted(book % ("EPSG:25832, height: 638", 5_800_000, 500_000, ""))
    assert result["points"]["A"]["z"] == 0
    assert result["points"]["B"]["x"] - 5_800_000 == pytest.approx(1000 * (1 - 638 / 6_376_000) * 0.9996, abs=1e-4)


def test_geocentric_vectors_with_local_heights_lie_at_the_surfaces_height():
    _, truth, space, head = in_space(48.0)
    dx, dy, dz = space["B"] - space["A"]
    book = f"points: {{A: {{x: {truth['A'][0]}, y: {truth['A'][1]}, fixed: true}}}}\n"
    book += f"vectors: [{{from: A, to: B, geocentric: true, dx: {dx}, dy: {dy}, dz: {dz}, sigma: 5}}]"
    result = adjusted(head.replace("refraction", f"height: {HEIGHTS['A']}, refraction") + book)
    assert_true(result, {name: (x, y, z - HEIGHTS["A"]) for name, (x, y, z) in truth.items()}, 1e-4)
    assert "sea level is assumed" in adjusted(head + book)["warnings"][0]


@pytest.mark.parametrize(
    ("surface", "height", "warned"), [("", "", True), (", height: 0", "", False), ("", ", z: 0", False)]
)
def test_a_distance_with_no_height_is_not_put_at_sea_level_in_silence(surface, height, warned):
    result = adjusted(LINE % (f"EPSG:25832{surface}", 5_800_000, 500_000, height))
    assert any("sea level is assumed" in warning for warning in result["warnings"]) == warned


@pytest.mark.parametrize(("code", "warned"), [("EPSG:27700", True), ("EPSG:25830", False)])
def test_geocentric_vectors_on_an_old_datum_get_a_warning(code, warned):
    result = adjusted(f"""
surface: {{crs: {code}}}
points: {{A: {{latitude: 52, longitude: -2, z: 100, fixed: true}}}}
vectors: [{{from: A, to: B, geocentric: true, dx: 10, dy: 900, dz: 20, sigma: 5}}]
""")
    assert any("not that of GNSS" in warning for warning in result["warnings"]) == warned


@pytest.mark.parametrize(
    ("code", "x", "y", "cause"),
    [
        ("EPSG:5703", 52, 9, "neither a map projection nor geographic"),
        ("EPSG:999999", 52, 9, "not a known CRS"),
        ("EPSG:32600", 5_800_000, 500_000, "cannot compute"),
        ("EPSG:3857", 6_800_000, 1_000_000, "not conformal"),
        ("EPSG:3035", 2_000_000, 2_900_000, "not conformal"),
        ("EPSG:25832", 500_000, 5_800_000, "axes"),
        ("EPSG:25832", 5_800_000, 32_500_000, "zone"),
        ("EPSG:25832", 1000, 1000, "far from"),
        ("EPSG:2263", 200_000, 1_000_000, "us-ft"),
    ],
)
def test_a_crs_that_cannot_serve_is_refused_with_the_reason(code, x, y, cause):
    message = refusal(LINE % (code, x, y, ""))
    assert cause in message
    assert "line 2" in message


def test_a_net_with_no_place_on_the_map_is_refused():
    assert "no place on the map" in refusal("surface: {crs: EPSG:25832}\nstations: {A: {distances: {B: 10}}}")


def test_a_zone_number_in_gausss_coordinates_is_refused():
    book = LINE.replace("crs: %s", "%s") % ("radius: 6383000, projection: gauss", 5_800_000, 3_500_000, "")
    assert "central meridian" in refusal(book)
