"""The combined scale factor, against error-free observations made on the ground."""

import math

import numpy as np
import pytest
from support import adjusted, cli, refusal

RADIUS = 6381000.0
CORNER = np.array([5_400_000.0, 480_000.0, 0.0])
GROUND = {"A": (0, 0, 100), "B": (40, 420, 160), "C": (390, 510, 75), "D": (620, 180, 130), "E": (330, -140, 95)}
SCALES = [0.9996, 1.008]


def on_grid(name, scale):
    return CORNER + np.array(GROUND[name]) * [scale, scale, 1]


def sight(station, target):
    """The bearing and the zenith angle in degrees, and the level and the slope length."""
    north, east, up = np.subtract(GROUND[target], GROUND[station]).tolist()
    level = math.hypot(north, east)
    bearing = math.degrees(math.atan2(east, north)) % 360
    return bearing, math.degrees(math.atan2(level, up)), level, math.hypot(level, up)


def book(scale, spatial=False, surface=None):
    """A traverse B - C - D - E, which is oriented on A at both ends."""
    lines = ["units: {angle: deg}", "sigma: {direction: 1, zenith: 1, distance: 1}"]
    lines += [f"surface: {surface or {'scale': scale}}", "points:"]
    for name in "ABE":
        x, y, z = on_grid(name, scale)
        height = f"z: {z}, " if spatial else ""
        lines.append(f"  {name}: {{x: {x}, y: {y}, {height}fixed: true}}")
    lines.append("stations:")
    for station, targets in {"B": "AC", "C": "BD", "D": "CE", "E": "DA"}.items():
        bearings, zeniths, levels, slopes = (
            {target: sight(station, target)[part] for target in targets} for part in range(4)
        )
        lines += [f"  {station}:", f"    sets: [{bearings}]"]
        lines += [f"    zeniths: {zeniths}", f"    slopes: {slopes}"] if spatial else [f"    distances: {levels}"]
    return "\n".join(lines) + "\n"


def assert_true(result, scale, axes="xy"):
    assert result["summary"]["m0"] < 0.01
    for name in "CD":
        found = [result["points"][name][axis] for axis in axes]
        assert found == pytest.approx(on_grid(name, scale)[: len(axes)], abs=1e-5)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("method", ["coordinates", "conditions"])
@pytest.mark.parametrize("axes", ["xy", "xyz"])
def test_ground_observations_give_the_grid_coordinates(scale, method, axes):
    options = {"method": method} if method == "conditions" else {}
    assert_true(adjusted(book(scale, spatial="z" in axes), **options), scale, axes)


@pytest.mark.parametrize("scale", SCALES)
def test_on_the_sphere_the_factor_scales_the_plan_and_leaves_the_heights(scale):
    plain = adjusted(book(1.0, spatial=True, surface={"radius": RADIUS}))
    scaled = adjusted(book(scale, spatial=True, surface={"radius": RADIUS, "scale": scale}))
    for name in "CD":
        on_ground, found = (np.array([one["points"][name][axis] for axis in "xyz"]) for one in (plain, scaled))
        assert found - CORNER == pytest.approx((on_ground - CORNER) * [scale, scale, 1], abs=1e-5)


@pytest.mark.parametrize("spatial", [False, True])
def test_a_traverse_closes_with_the_factor_and_not_without(tmp_path, spatial):
    for surface, status in (({"scale": 0.9996}, 0), ("plane", 3)):
        (tmp_path / "a.yaml").write_text(book(0.9996, spatial, surface))
        assert cli("check", tmp_path / "a.yaml", "--strict").exit_code == status


def test_a_derived_distance_is_on_the_ground():
    result = adjusted(book(0.9996) + "derive: {across: {distance: [B, D]}}\n")
    assert result["derived"]["across"]["value"] == pytest.approx(sight("B", "D")[2], abs=1e-5)


def test_the_report_states_the_factor_and_the_grid_lengths(tmp_path):
    (tmp_path / "a.yaml").write_text(book(0.9996))
    report = " ".join(cli("net", tmp_path / "a.yaml").stdout.split())
    assert "On the plane, with the combined scale factor 0.9996." in report
    assert f"{0.9996 * sight('B', 'C')[2]:.4f}" in report


def test_a_written_book_keeps_the_factor_and_gama_refuses_it(tmp_path):
    (tmp_path / "a.yaml").write_text(book(0.99961234))
    assert cli("convert", tmp_path / "a.yaml", "-o", tmp_path / "b.yaml").exit_code == 0
    assert_true(adjusted((tmp_path / "b.yaml").read_text()), 0.99961234)
    assert "Gama has no scale factor" in cli("convert", tmp_path / "a.yaml", "-o", tmp_path / "b.gkf").stderr


def test_epochs_with_different_factors_are_not_compared(tmp_path):
    (tmp_path / "a.yaml").write_text(book(0.9996))
    (tmp_path / "b.yaml").write_text(book(0.9997))
    assert "scale factor" in cli("compare", tmp_path / "a.yaml", tmp_path / "b.yaml").stderr


@pytest.mark.parametrize(
    ("surface", "message"),
    [
        ("{scale: 0.9996, crs: EPSG:25832}", "has its own scale"),
        ("{scale: 0.9996, radius: 6381000, projection: gauss}", "has its own scale"),
        ("{scale: 0.9996, projection: gauss}", "has its own scale"),
        ("{scale: -400}", "too far from 1"),
        ("{scale: 0}", "too far from 1"),
        ("{scale: 0.3048}", "too far from 1"),
    ],
)
def test_an_impossible_factor_is_refused(surface, message):
    assert message in refusal(book(1.0, surface=surface))
