"""Approximate coordinates against a simulation's truth, and what is said where none can be found."""

import cmath
import re

import numpy as np
import pytest
from support import ROOT, adjusted, refusal, shapes, survey_of
from support.shapes import SHAPES, Site, make

from geocalc.geometry.approximate import approximate
from geocalc.geometry.approximate.links import LinkGraph
from geocalc.geometry.approximate.passes import place
from geocalc.geometry.involvement import involved_coordinates
from geocalc.geometry.network.undetermined import lacks_observations
from geocalc.model.errors import GeocalcError


def start_error(site):
    survey = survey_of(site.book())
    return site.largest_error(survey.points.names, approximate(survey).places)


def columns(points, keys):
    return np.array([[point[key] for key in keys] for point in points.values()], float)


def final_error(site, **options):
    points = adjusted(site.book(), **options)["points"]
    return site.largest_error(list(points), columns(points, "xyz"))


def twins_in(message):
    return [complex(float(x), float(y)) for x, y in re.findall(r"x ([\d.]+), y ([\d.]+)", message.splitlines()[0])]


def two_known_points():
    return make("intersections", 1, count=2)


def trilateration():
    site = Site(1)
    site.trilaterate(site.grid(3, 3))
    return site


@pytest.mark.parametrize("name", SHAPES)
def test_a_hard_shape_is_started_near_its_truth(name):
    assert start_error(make(name, 1)) < 1.0


@pytest.mark.parametrize(
    "name", ["hansen", "junction_without_angles", "trilateration_on_far_corners", "slope_distances_alone"]
)
def test_the_adjustment_goes_on_from_the_start_to_the_truth(name):
    assert final_error(make(name, 2)) < 0.05


@pytest.mark.parametrize("seed", range(16))
def test_a_random_net_is_right_unless_it_is_twofold_or_loose(seed):
    for site in (shapes.random_net(seed), shapes.random_spatial_net(seed), shapes.random_block(seed)):
        survey = survey_of(site.book())
        if np.count_nonzero(survey.points.fixed[:, 0] & involved_coordinates(survey)[:, 0]) < 2:
            continue  # a free net
        try:
            points = adjusted(site.book(), apriori=True)["points"]
        except GeocalcError as error:
            assert "twofold" in str(error) or site.has_loose_points()
            continue
        assert not site.has_loose_points()
        assert site.largest_error(list(points), columns(points, "xyz")) <= 5 * np.nanmax(
            columns(points, ["mx", "my", "mz"])
        )


@pytest.mark.parametrize("seed", range(12))
def test_one_gross_mistake_does_not_spoil_the_start_of_a_random_net(seed):
    site = shapes.random_dense_net(seed)
    site.spoil()
    assert start_error(site) < 25


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        ("mixed_net_on_far_corners", 11),  # a distance ten times too long
        ("chain_of_free_stations", 2),  # a direction in the other face
        ("triangulation_on_far_corners", 1),
        ("trilateration_on_far_corners", 1),
        ("free_trilateration", 2),
        ("traverse_with_orientation", 1),
        ("traverses_with_junctions", 1),
    ],
)
def test_one_gross_mistake_does_not_spoil_the_start_of_a_hard_shape(name, seed):
    site = make(name, seed)
    site.spoil()
    assert start_error(site) < 10


def test_a_wrong_angle_in_a_free_ring_is_left_out_of_the_start():
    site = make("free_ring_traverse", 1, count=12)
    book = re.sub(r"(to: N5, value: )([\d.]+)", lambda m: f"{m[1]}{(float(m[2]) + 30) % 400}", site.book())
    survey = survey_of(book)
    assert site.largest_error(survey.points.names, approximate(survey).places) < 1.0


@pytest.mark.parametrize(
    "name", ["triangulation_on_far_corners", "trilateration_on_far_corners", "mixed_net_on_far_corners"]
)
def test_neither_errors_nor_work_pile_up_across_a_large_net(name):
    efforts = []
    for side in (12, 24):
        site = make(name, 3, side=side)
        survey = survey_of(site.book())
        web, given = LinkGraph(survey), survey.points.given
        placed = place(web, given, np.full(given.shape, np.nan), np.tile([True, True, False], (len(given), 1)), True)
        assert site.largest_error(survey.points.names, placed.places) < 0.5
        efforts.append(web.tally.effort / side**2)
    assert efforts[1] <= 1.5 * efforts[0]


def test_two_distances_give_two_places_and_a_rough_one_chooses():
    site = two_known_points()
    site.distances(site.point("X", 1500), "AB")
    a, b, x = (site.plan[name] for name in "ABX")
    image = a + (b - a) * ((x - a) / (b - a)).conjugate()
    message = refusal(site.book())
    assert "X has a twofold solution" in message
    assert sorted(twins_in(message), key=lambda z: abs(z - x)) == pytest.approx([x, image], abs=0.02)
    site.rough("X", 300)
    assert final_error(site) < 0.05


def test_a_far_twin_of_a_whole_part_is_found():
    assert "twofold" in refusal(shapes.random_block(42).book())


def test_the_manual_shows_the_message_of_its_twofold_book():
    page = (ROOT / "docs" / "approximate-coordinates.md").read_text(encoding="utf-8")
    book, shown = re.search(r"```yaml\n(.*?)```\s+```\n(.*?)```", page, re.DOTALL).groups()
    assert set(shown.splitlines()) <= set(refusal(book).splitlines())


def test_a_rough_place_of_a_later_point_chooses_too():
    site = two_known_points()
    site.distances(site.point("X", 1500), "AB")
    site.polar("X", ["A", site.point("Y", 1900)])
    assert "Y cannot be placed without it" in refusal(site.book())
    site.rough("Y", 100)
    assert final_error(site) < 0.05


def test_a_trilateration_on_two_points_is_twofold_in_plan_alone():
    site = trilateration()
    site.fix("P0_0", "P2_2")
    message = refusal(site.book())
    assert "twofold" in message
    assert ", z " not in message
    site.rough("P0_2", 100)
    assert final_error(site) < 0.05


def test_a_trilateration_on_a_point_and_one_azimuth_is_twofold():
    site = trilateration()
    site.fix("P0_0")
    site.azimuths("P0_0", ["P0_1"])
    assert "twofold" in refusal(site.book())
    site.rough("P2_2", 50)
    assert final_error(site) < 0.05


def test_a_free_trilateration_says_that_it_may_be_mirrored():
    site = trilateration()
    assert "mirror image" in adjusted(site.book())["warnings"][0]
    for name in ("P0_0", "P2_2", "P2_0"):
        site.rough(name, 5)
    assert adjusted(site.book())["warnings"] == []
    assert final_error(site) < 20


def test_a_slope_distance_gives_two_heights():
    site = make("free_stations_in_space", 1)
    site.points(X=(500 + 500j, 200))
    site.set("A", "BX")
    site.set("B", "AX")
    site.slopes("A", "X")
    message = refusal(site.book())
    assert sorted(map(float, re.findall(r", z (-?[\d.]+)", message))) == pytest.approx([0, 200], abs=0.1)
    assert "a rough height" in message


@pytest.mark.parametrize(("seed", "point"), [(26, "N2"), (282, "N2"), (358, "N3")])
def test_a_twin_in_space_is_found_though_it_lies_near_the_truth(seed, point):
    site = shapes.random_spatial_net(seed)
    message = refusal(site.book())
    assert f"{point} has a twofold solution" in message
    assert min(abs(place - site.plan[point]) for place in twins_in(message)) < 0.5


def test_twins_that_nearly_agree_in_plan_are_each_a_solution():
    site = shapes.random_spatial_net(26)
    twins = re.findall(r"x ([\d.]+), y ([\d.]+), z ([\d.]+)", refusal(site.book()))
    assert len(twins) == 2
    for x, y, z in twins:
        point = adjusted(site.book().replace("points:\n", f"points:\n  N2: {{x: {x}, y: {y}, z: {z}}}\n"))["points"][
            "N2"
        ]
        assert [point[axis] for axis in "xyz"] == pytest.approx([float(x), float(y), float(z)], abs=0.1)


@pytest.mark.parametrize("rough", [False, True])
def test_a_point_on_one_ray_is_named_and_may_be_skipped(rough):
    site = two_known_points()
    site.set("A", ["B", site.point("X", 1500)])
    if rough:
        site.rough("X", 5)
    assert "X is not determined: it has only 1 direction" in refusal(site.book())
    assert lacks_observations(survey_of(site.book()))
    result = adjusted(site.book(), skip_undetermined=True)
    assert result["warnings"] == ["Not determined, and left out with 1 observation: X."]
    assert complex(*(result["points"]["N0"][axis] for axis in "xy")) == pytest.approx(site.plan["N0"], abs=0.05)


def test_a_loose_part_is_named_with_its_hinge():
    site = two_known_points()
    for name, others in site.grid(3, 3, at=2000).items():
        site.polar(name, others)
    assert "and 1 more hang on nothing" in refusal(site.book())
    site.polar("A", ["B", "P0_0"])
    assert "tied too loosely, to P0_0" in refusal(site.book())


def test_a_loose_point_in_a_free_net_is_named_alone():
    site = trilateration()
    site.distances("P0_0", [site.point("X", 3000)])
    assert re.findall(r": (.*) (?:is|are) not determined", refusal(site.book())) == ["X"]


def test_a_levelling_line_that_hangs_on_nothing_is_named():
    site = make("levelling_net", 1, side=2)
    site.points(X=(0, 5), Y=(0, 7))
    site.level("X", "Y")
    assert "X and Y hang on nothing: no observation ties them to the rest in height" in refusal(site.book())


def test_a_misspelling_is_suggested_but_never_of_a_point_measured_to():
    site = two_known_points()
    site.plan["Kirche"] = site.plan["Kirhce"] = site.plan["N0"] + 300
    site.polar("A", ["B", "Kirche"])
    site.distances("B", ["Kirhce"])
    assert "Kirhce a misspelling of Kirche?" in refusal(site.book())
    site = two_known_points()
    site.distances("N0", [site.point("N0a", 1500)])
    assert "misspelling" not in refusal(site.book())


def test_the_danger_circle_is_named():
    site = Site(1)
    for name, turn in zip("ABCX", (0, 1, 2, 4)):
        site.point(name, cmath.rect(1000, turn), fixed="true" * (name != "X"), jitter=0)
    site.set("X", "ABC")
    assert "X lies on or near the danger circle" in refusal(site.book())


def test_rays_that_run_apart_are_a_mistake_and_no_lack():
    site = make("intersections", 1, count=1)
    site.sets["A"][0]["N0"] = (site.sets["A"][0]["N0"] + 200) % 400
    assert "the rays to N0 run apart" in refusal(site.book())
    assert not lacks_observations(survey_of(site.book()))


@pytest.mark.parametrize("name", ["traverse_with_orientation", "three_stations_two_targets_each"])
def test_swapped_axes_are_named_and_the_mend_works(name):
    book = re.sub(r"\{x: ([\d.]+), y: ([\d.]+)", r"{x: \2, y: \1", make(name, 2).book())
    message = refusal(book)
    assert "fit only with the axes swapped" in message
    assert "likely cause" not in message
    assert adjusted(re.search(r"`(axes: ..)`", message)[1] + "\n" + book)["summary"]["m0"] < 3


def test_angles_that_run_anticlockwise_are_named_and_the_mend_works():
    site = make("traverse_with_orientation", 2)
    for readings in (one for sets in site.sets.values() for one in sets):
        readings.update({target: 400 - value for target, value in readings.items()})
    mend = re.search(r"`(clockwise: \w+)`", refusal(site.book()))[1]
    points = adjusted(f"{mend}\n{site.book()}")["points"]
    assert site.largest_error(list(points), columns(points, "xyz")) < 0.05


@pytest.mark.parametrize("name", ["traverse_with_orientation", "free_stations_in_space"])
def test_gon_in_a_book_of_degrees_are_named(name):
    assert "fit only as gon" in refusal(make(name, 2).book().replace("angle: gon", "angle: deg"))


def test_robust_does_not_set_fixed_points_aside_to_make_swapped_axes_fit():
    book = re.sub(r"\{x: ([\d.]+), y: ([\d.]+)", r"{x: \2, y: \1", make("mixed_net_on_far_corners", 2, side=3).book())
    assert "fit only with the axes swapped" in refusal(book, robust=True)


def test_degrees_in_a_book_of_gon_are_named():
    site = make("traverse_with_orientation", 2)
    for readings in (one for sets in site.sets.values() for one in sets):
        readings.update({target: 0.9 * value for target, value in readings.items()})
    assert "fit only as degrees" in refusal(site.book())


def test_a_reading_past_360_degrees_gets_a_warning_where_nothing_checks_it():
    result = adjusted(make("resection", 2).book().replace("angle: gon", "angle: deg"))
    assert "more than 360 degrees" in result["warnings"][0]


def test_a_twofold_net_is_not_taken_for_one_with_swapped_axes():
    assert "twofold" in refusal(shapes.random_block(6).book())
