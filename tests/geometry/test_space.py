"""Whole nets against a second adjustment that shares no formula with geocalc: places, errors, v, m and r."""

import numpy as np
import pytest
from support import adjusted, cli, refusal
from support.space import Earth, Field, Flat, R, gaps, least_squares

OFFSETS = {"A": (0, 0, 0), "B": (80, 900, 60), "C": (850, 1010, -45), "D": (990, -70, 130), "E": (420, 380, 210)}
LINES = ("AB", "BC", "CD", "DA", "AE", "EC")
PLANE = Flat()
GAUSS = Earth({"radius": R, "projection": "gauss"}, f"+proj=tmerc +R={R}", "en", 1, 1.2)
SOLDNER = Earth({"radius": R, "projection": "soldner", "refraction": -0.4}, f"+proj=cass +R={R}", "en", 1, -0.9)


def grid(code, axes, latitude, longitude, unit="m", **surface):
    return Earth({"crs": code, **surface}, code, axes, latitude, longitude, unit=unit)


def times(factors):
    return {name: np.multiply(offset, factors) for name, offset in OFFSETS.items()}


def sight_all(field, stations, height, *kinds):
    for station in stations:
        others = [name for name in OFFSETS if name != station]
        field.setup(station, height, **{kind: [others] if kind == "sets" else others for kind in kinds})


def assert_agrees(field, defect=0, rests_on=None, mm=0.01, share=0.002):
    answer = least_squares(field, defect, rests_on)
    for solver in ("gauss", "blocks"):
        result = adjusted(field.text(), apriori=True, solver=solver)
        found = gaps(field, answer, result)
        assert result["summary"]["defect"] == defect
        assert found.pop("mm") < mm
        assert max(found.values()) < share, found


def mixed(world):
    """Every kind of observation, on fixed and weighted points. F has no height, and M no place in plan."""
    field = Field(world, OFFSETS | {"F": (500, -300, 0), "M": (0, 0, 7)}, seed=1)
    field.point("A", fixed=True)
    field.point("B", "xy", fixed="xy")
    field.point("C", off=0.004, sigma=4)
    sight_all(field, "ADE", 1.5, "sets", "slopes", "zeniths")
    field.setup("A", 1.7, sets=["BE", "CD"], distances="BD", azimuths="C", angles=["BD"])
    field.setup("B", azimuths="F")
    field.setup("D", sets=["FA"])
    field.level("AM", "MD", "DB")
    field.session("AC", "AD", "EE")
    return field


@pytest.mark.parametrize("world", [PLANE, GAUSS, SOLDNER], ids=["plane", "gauss", "soldner"])
def test_every_kind_of_observation_in_one_net(world):
    assert_agrees(mixed(world))


@pytest.mark.parametrize(
    "place",
    [
        ("EPSG:32756", "en", -33.9, 151.2),  # UTM, south
        ("EPSG:2056", "en", 46.4, 9.9),  # oblique
        ("EPSG:5513", "sw", 50.1, 14.4),
        ("EPSG:2263", "en", 40.8, -73.2, "us-ft"),
        ("EPSG:3460", "en", -16.8, 179.999),  # across the 180th meridian
    ],
    ids=lambda place: place[0],
)
def test_every_kind_of_observation_on_a_map_grid(place):
    field = mixed(grid(*place, undulation=48.0))
    field.session("BC", "BE", geocentric=True)
    # The skew of the normals is not reduced. At 800 m it is up to 0.09": 0.4 mm, and 0.09 of the least sigma.
    assert_agrees(field, mm=0.4, share=0.09)


@pytest.mark.parametrize("world", [PLANE, GAUSS], ids=["plane", "gauss"])
@pytest.mark.parametrize(
    ("kinds", "levelled", "defect"),
    [
        (["sets"], LINES, 5),
        (["distances"], LINES, 4),
        (["sets", "slopes", "zeniths"], [], 4),
        (["sets", "zeniths"], [], 5),
        (["sets", "zeniths"], ["AE"], 4),
        (["slopes"], [], 6),
        (["slopes"], ["AB"], 5),
    ],
    ids=lambda value: "+".join(value) if isinstance(value, list) else None,
)
def test_neither_curvature_nor_instrument_heights_hold_a_free_net(world, kinds, levelled, defect):
    field = Field(world, OFFSETS, seed=2)
    for name in OFFSETS:
        field.point(name, off=0.02, datum=name in "ABD")
    sight_all(field, OFFSETS, 1.5, *kinds)
    field.level(*levelled)
    assert_agrees(field, defect, "ABD")


@pytest.mark.parametrize(
    ("fixed", "defect"), [({"A": True}, 1), ({"B": "z"}, 3), ({"A": "xy", "B": "z"}, 1), ({"A": "xy", "B": "xy"}, 1)]
)
def test_plan_and_height_have_each_their_own_datum(fixed, defect):
    field = Field(PLANE, OFFSETS, seed=3)
    for name in OFFSETS:
        field.point(name, off=0.003, fixed=fixed.get(name, False))
    sight_all(field, "ACE", 1.5, "sets", "slopes", "zeniths")
    assert_agrees(field, defect)


def test_a_free_gnss_net_of_100_km():
    field = Field(grid("EPSG:25832", "en", 47.4, 11.6), times([100, 100, 5]), seed=4)
    for name in OFFSETS:
        field.point(name, off=0.3)
    field.session(*LINES, geocentric=True)
    assert_agrees(field, defect=3)


def test_sights_of_15_km_in_the_mountains():
    field = Field(GAUSS, times([15, 15, 5]), seed=5)
    field.point("A", fixed=True)
    field.point("B", fixed=True)
    sight_all(field, "ACE", 1.5, "sets", "slopes", "zeniths")
    assert_agrees(field)


def test_a_local_sphere_lies_at_the_middle_and_the_mean_height_of_its_net():
    offsets = times([3, 3, 1])
    middle = np.mean(list(offsets.values()), axis=0)
    sphere = Earth({"radius": R}, f"+proj=stere +R={R}", "en", 0, 0, height=0.0)
    field = Field(sphere, {name: offset - middle for name, offset in offsets.items()}, seed=6)
    field.point("A", fixed=True)
    field.point("B", fixed=True)
    sight_all(field, "ACE", 1.5, "sets", "slopes", "zeniths")
    assert_agrees(field)


def test_eccentric_stations_and_signals_in_three_dimensions():
    field = Field(GAUSS, OFFSETS, seed=7)
    field.point("A", fixed=True)
    field.point("B", fixed=True)
    field.setup("A", 1.5, sets=["BCDE"], slopes="CDE", zeniths="CDE", distances="D", signals={"E": (2.0, 70.0)})
    sights = {"sets": ["ABDE", "BD"], "slopes": "AE", "zeniths": "AE", "azimuths": "D", "angles": ["AD"]}
    field.setup("C", 1.5, eccentric=(2.0, 33.0), signals={"E": (1.0, 200.0)}, **sights)
    field.setup("B", 1.5, eccentric=(2.0, 133.0), sets=["ACDE"], distances="D")
    # The coefficients are those between the centres, and so are off by e / s = 2 / 500.
    assert_agrees(field, mm=0.05, share=0.01)


def test_slope_distances_alone_do_not_say_where_up_is():
    on_marks, on_tripods = Field(PLANE, OFFSETS), Field(PLANE, OFFSETS)
    sight_all(on_marks, OFFSETS, 0.0, "slopes")
    sight_all(on_tripods, OFFSETS, 1.5, "slopes")
    assert "z need not be a height" in " ".join(cli("net", "-", "--brief", input=on_marks.text()).stdout.split())
    assert "nothing says where up is" in refusal(on_tripods.text())
