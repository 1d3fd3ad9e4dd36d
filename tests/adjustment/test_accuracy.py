"""The kinds of mean error, against Jordan (1904, §§ 75, 110, 111) and Wittstein's formulas (1867)."""

import itertools
import math

import numpy as np
import pytest
from support import CASES, adjusted, cli
from support.simulation import Net

from geocalc.adjustment.parts.accuracy import quadrilaterals_of


def accuracy(name):
    return adjusted((CASES / "net" / f"{name}.yaml").read_text(encoding="utf-8"))["accuracy"]


def test_hannover():
    kinds = accuracy("hannover")
    assert [kinds["ferrero"], kinds["quadrilaterals"]] == pytest.approx([1.44, 1.40], abs=0.006)
    assert kinds["uncertainty"]["ferrero"] == pytest.approx(0.38, abs=0.006)
    assert [kinds["redundancy"][key] for key in ("ferrero", "quadrilaterals", "net")] == [7, 6, 8]
    assert (kinds["reading"], kinds["station"]) == (None, None)
    assert [kinds["net"], kinds["total"]] == pytest.approx([1.04, 1.04], abs=0.01)


def test_nidden():
    """Jordan's 2.02" for an angle counts one ray at Gilge, which has two: his sum of 10 rays is 11."""
    kinds = accuracy("nidden")
    assert kinds["reading"] == pytest.approx(math.sqrt(70.2 / 53), abs=0.002)
    assert kinds["net"] * math.sqrt(2) == pytest.approx(2.02 * math.sqrt(10 / 11), abs=0.01)


def test_a_direction_of_mean_weight():
    """§ 111 for the Belgian-German net, with 0.81" from weights that leave the junction's peculiarities aside."""
    assert accuracy("belgian-german")["net"] == pytest.approx(0.81, abs=0.05)


def test_wittsteins_own_formulas_for_full_sets():
    net, rng, repeats = Net({"A": 0j, "B": 900 + 100j, "C": 800 + 700j, "D": 600j}), np.random.default_rng(5), 4
    for name in net.truth:
        for _ in range(repeats):
            net.observe_set(name, [other for other in net.truth if other != name], rng)
    result = adjusted(net.book())
    v = np.reshape([row["v"] for row in result["observations"]], (4, repeats, 3))
    of_net = v.mean(axis=1, keepdims=True)
    of_stations, conditions = np.sum((v - of_net) ** 2), 4 * (repeats - 1) * 2
    expected = {
        "reading": math.sqrt(of_stations / conditions),
        "station": math.sqrt(of_stations / conditions / repeats),
        "net": math.sqrt(np.sum(of_net**2) / 4),
        "total": math.sqrt(np.sum(v**2) / (conditions + 4)),
    }
    assert {key: result["accuracy"][key] for key in expected} == pytest.approx(expected)


def test_a_net_without_angles_has_none():
    result = adjusted("levelling: [{from: A, to: B, dh: 1}, {from: B, to: A, dh: -1.002}]")["accuracy"]
    assert [result[key] for key in ("reading", "station", "net", "total", "ferrero", "quadrilaterals")] == [None] * 6


@pytest.mark.parametrize("points", [3, 4, 5, 8])
def test_a_complete_figure_counts_as_its_independent_triangles(points):
    counts = 3 / (3 + quadrilaterals_of(np.array(list(itertools.combinations(range(points), 3)))))
    assert counts.sum() == pytest.approx(math.comb(points, 2) - points + 1)


@pytest.mark.parametrize("seed", range(5))
def test_the_quadrilaterals_are_those_that_a_plain_search_finds(seed):
    rng = np.random.default_rng(seed)
    triangles = [corners for corners in itertools.combinations(range(9), 3) if rng.random() < 0.6]
    whole = [
        set(four) for four in itertools.combinations(range(9), 4) if {*itertools.combinations(four, 3)} <= {*triangles}
    ]
    assert quadrilaterals_of(np.array(triangles)).tolist() == [
        sum({*one} < four for four in whole) for one in triangles
    ]


@pytest.mark.parametrize(("seconds", "words"), [(2, "in 32% of nets"), (40, "errors that no station can see")])
def test_the_net_is_blamed_only_beyond_chance(seconds, words):
    """One condition at the station gives [pvv] = 1 / 4, one in the net w^2 / 5. For F with 1 and 1, the chance of more
    is 1 - 2 atan(sqrt F) / pi."""
    text = f"""
    stations:
      A: {{sets: [{{B: 0 0 0, C: 60 0 0}}, {{B: 0 0 0, C: 60 0 1}}]}}
      B: {{sets: [{{C: 0 0 0, A: 60 0 0}}]}}
      C: {{sets: [{{A: 0 0 0, B: 60 0 {seconds - 0.5}}}]}}
    """
    assert words in " ".join(cli("net", "-", input=text).stdout.split())
