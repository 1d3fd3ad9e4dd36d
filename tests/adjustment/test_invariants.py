"""What must not change a result: the order of the book, the frame, the units, the datum."""

import cmath
import random

import numpy as np
import pytest
import yaml
from support import CASES, adjusted
from support.simulation import grid_net

HANNOVER = (CASES / "net" / "hannover.yaml").read_text(encoding="utf-8")


def by_sight(result, key, factor=1.0):
    return {
        (row["kind"], row["from"], row["to"]): row[key] * factor for row in result["observations"] if "fixed" not in row
    }


def assert_same_fit(first, second):
    assert second["summary"]["pvv"] == pytest.approx(first["summary"]["pvv"], rel=1e-5)
    for key in ("v", "m", "redundancy"):
        assert by_sight(second, key) == pytest.approx(by_sight(first, key), rel=1e-4, abs=2e-5)


def shuffled(node, rng):
    if isinstance(node, dict):
        return {key: shuffled(node[key], rng) for key in rng.sample(list(node), len(node))}
    is_records = isinstance(node, list) and node and isinstance(node[0], dict)
    return [shuffled(item, rng) for item in rng.sample(node, len(node))] if is_records else node


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("book", ["net/hannover", "net/belgian-german", "point/jordan-97-koenigsworth"])
def test_the_order_of_the_book_changes_nothing(book, seed):
    text = (CASES / f"{book}.yaml").read_text(encoding="utf-8")
    first = adjusted(text)
    second = adjusted(yaml.safe_dump(shuffled(yaml.load(text, yaml.BaseLoader), random.Random(seed)), sort_keys=False))
    assert_same_fit(first, second)
    for name, quantity in first.get("derived", {}).items():
        assert second["derived"][name] == pytest.approx(quantity, abs=1e-5)


@pytest.mark.parametrize(("turn", "shift"), [(0, 5_800_000 + 32_500_000j), (2.5, 0), (-1, -40_000j)])
@pytest.mark.parametrize("surface", ["plane", "{radius: 6381000}"])
def test_a_shift_or_turn_of_the_frame_only_moves_the_points(turn, shift, surface):
    net = grid_net(1, spacing=3000)
    first = adjusted(f"surface: {surface}\n{net.book()}")
    net.truth = {name: place * cmath.rect(1, turn) + shift for name, place in net.truth.items()}
    second = adjusted(f"surface: {surface}\n{net.book()}")
    assert_same_fit(first, second)
    for name, point in first["points"].items():
        other = second["points"][name]
        moved = complex(point["x"], point["y"]) * cmath.rect(1, turn) + shift
        assert complex(other["x"], other["y"]) == pytest.approx(moved, abs=1e-6)
        assert other["ellipse"]["a"] == pytest.approx(point["ellipse"]["a"], rel=1e-4)
        if not point["fixed"]:
            swing = (other["ellipse"]["bearing"] - point["ellipse"]["bearing"]) * np.pi / 200 - turn
            assert np.sin(swing) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(("unit", "per_degree", "per_second"), [("gon", 400 / 360, 4e6 / 1296000), ("deg", 1, 1)])
def test_another_angle_unit_changes_nothing(unit, per_degree, per_second):
    book = yaml.load(HANNOVER, yaml.BaseLoader)
    for station in book["stations"].values():
        for target, text in station["sets"][0].items():
            degrees = sum(float(part) / 60**k for k, part in enumerate(text.split()))
            station["sets"][0][target] = repr(degrees * per_degree)
    first, second = adjusted(HANNOVER), adjusted(yaml.safe_dump(book | {"units": {"angle": unit}}, sort_keys=False))
    assert by_sight(second, "v") == pytest.approx(by_sight(first, "v", per_second), abs=1e-4)
    assert second["summary"]["m0"] == pytest.approx(first["summary"]["m0"] * per_second, rel=1e-6)
    assert second["derived"]["diagonal"] == pytest.approx(first["derived"]["diagonal"], abs=1e-6)


@pytest.mark.parametrize("axes", ["en", "sw", "ws", "nw", "wn", "se", "es"])
def test_other_axes_give_the_same_points(axes):
    net, sizes = grid_net(2), {"n": 1, "s": -1, "e": 1j, "w": -1j}

    def in_axes(place):
        return complex(*((place / sizes[way]).real for way in axes))

    first = adjusted(net.book())
    net.truth = {name: in_axes(place) for name, place in net.truth.items()}
    second = adjusted(f"axes: {axes}\n{net.book()}")
    for name, point in first["points"].items():
        other = second["points"][name]
        assert complex(other["x"], other["y"]) == pytest.approx(in_axes(complex(point["x"], point["y"])), abs=1e-7)
        assert other["mx"] == pytest.approx(point["mx" if axes[0] in "ns" else "my"], rel=1e-6)
        assert other["ellipse"] == pytest.approx(point["ellipse"], rel=1e-5)


@pytest.mark.parametrize(("fixed", "approximate", "defect"), [([], True, 3), (["P5"], True, 1), (["P5"], False, 1)])
def test_the_datum_of_a_free_net_changes_no_correction(fixed, approximate, defect):
    net = grid_net(3)
    net.fixed = []
    local = adjusted(net.book())
    net.fixed = fixed
    free = adjusted(net.book(approximate))
    assert (local["summary"]["defect"], free["summary"]["defect"]) == (3, defect)
    assert_same_fit(local, free)


def test_a_free_net_moves_its_points_least():
    net = grid_net(4)
    net.fixed = []
    points = adjusted(net.book(approximate=True))["points"]
    given = np.array([complex(round(place.real, 1), round(place.imag, 1)) for place in net.truth.values()])
    shifts = np.array([complex(points[name]["x"], points[name]["y"]) for name in net.truth]) - given
    assert shifts.sum() == pytest.approx(0, abs=1e-7)
    assert np.vdot(given - given.mean(), shifts).imag == pytest.approx(0, abs=1e-4)


def test_redundancy_numbers_add_up_to_the_redundancy():
    result = adjusted((CASES / "net" / "belgian-german.yaml").read_text(encoding="utf-8"))
    assert sum(row["redundancy"] for row in result["observations"]) == pytest.approx(11)


def test_mean_errors_agree_with_the_scatter_of_simulated_nets():
    squares = []
    for seed in range(40):
        net = grid_net(seed, side=3)
        for name, point in adjusted(net.book(), apriori=True)["points"].items():
            if name not in net.fixed:
                error = complex(point["x"], point["y"]) - net.truth[name]
                squares += [(error.real / point["mx"]) ** 2, (error.imag / point["my"]) ** 2]
    assert np.mean(squares) == pytest.approx(1, abs=0.25)
