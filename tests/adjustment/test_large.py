"""Nets too large for Gauss's table, against the truth of their simulation and against invariants."""

import json
import math

import numpy as np
import pytest
from support import adjusted, case_runs, check_case, cli, refusal

from benchmarks import nets
from benchmarks.gnss import GnssNet
from benchmarks.truth import faults
from geocalc.adjustment.blunders import robust
from geocalc.adjustment.fit import fitting
from geocalc.adjustment.parts import coordinates
from geocalc.geometry.network import error_equations
from geocalc.geometry.surfaces import horizons
from geocalc.lsq import blocks
from geocalc.lsq.blocks import BlockFactor, dissection, fronts, orthogonal
from geocalc.lsq.blocks.graph import graph_of
from geocalc.lsq.factorise import factorise
from geocalc.lsq.gauss import GaussFactor
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import Equations
from geocalc.lsq.weights import Weights
from geocalc.report.forms import verdict
from geocalc.results import CommandResult
from geocalc.results.verdict import Verdict


def text(net):
    return "\n".join(net.book()) + "\n"


@pytest.mark.parametrize(
    ("case", "words"),
    case_runs(
        "station", "net", "point", "level", "modern", wanted=lambda words: not {"conditions", "solve"} & set(words)
    ),
)
def test_case_by_blocks(case, words, monkeypatch):
    monkeypatch.setenv("GEOCALC_SOLVER", "blocks")
    monkeypatch.setattr(dissection, "LEAF", 4)
    check_case(case, words)


SHAPES = [nets.grid, nets.free, nets.held, nets.tied, nets.traverse, nets.hubs, nets.levelling]


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_finds_its_truth(shape):
    net = shape(400)
    assert faults(adjusted(text(net), "level" if shape is nets.levelling else "net"), net.truth) == []


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("eigenvalue", [blocks.FIRM_EIGENVALUE, np.inf])
def test_blocks_agree_with_gauss(shape, eigenvalue, monkeypatch):
    monkeypatch.setattr(blocks, "FIRM_EIGENVALUE", eigenvalue)
    command, keys = ("level", ("z", "mz")) if shape is nets.levelling else ("net", ("x", "y", "mx", "my"))
    one, other = (adjusted(text(shape(64)), command, solver=solver) for solver in ("blocks", "gauss"))
    for name, point in one["points"].items():
        assert [point[key] for key in keys] == pytest.approx([other["points"][name][key] for key in keys], abs=1e-6)
    for key in ("redundancy", "m"):
        got, want = ([row[key] for row in result["observations"]] for result in (one, other))
        assert got == pytest.approx(want, rel=1e-5, abs=1e-8)


@pytest.mark.parametrize("form", ["grid", "ellipsoid", "dna"])
def test_a_gnss_net_finds_its_truth_in_each_form(form, tmp_path):
    net = GnssNet(300, form)
    net.write(tmp_path / "net.yaml")
    result = json.loads(cli("net", tmp_path / "net.yaml", "--json").stdout)
    assert faults(result, net.truth) == []
    result["points"]["P77"]["y" if form == "grid" else "longitude"] += 0.1 if form == "grid" else 1e-6
    assert len(faults(result, net.truth)) == 1


@pytest.mark.parametrize("correlation", [0.2, -0.5])
def test_a_banded_levelling_finds_its_truth(correlation):
    net = nets.banded(401, correlation)
    assert faults(adjusted(text(net), "level"), net.truth) == []


def test_the_points_of_a_gnss_net_are_unprojected_once_in_each_round(monkeypatch):
    unprojected = []
    of_places = horizons._horizons
    monkeypatch.setattr(horizons, "_horizons", lambda head, at: unprojected.append(len(at)) or of_places(head, at))
    monkeypatch.setattr(error_equations, "STRETCH", 100)
    result = adjusted(text(GnssNet(200, "ellipsoid")))
    assert sum(unprojected) <= 200 * (result["summary"]["iterations"] + 2)


def test_the_benchmark_notices_a_wrong_result():
    net = nets.grid(25)
    result = adjusted(text(net))
    result["points"]["P7"]["x"] += 0.05
    result["observations"][3]["redundancy"] += 0.01
    result["summary"]["m0"] *= 1.5
    assert len(faults(result, net.truth)) == 3


def test_a_gross_mistake_in_a_large_net_is_named_and_set_aside():
    net = nets.mistaken(400)
    assert "Suspect: the direction from P210 to P211" in cli("net", "-", "--brief", input=text(net)).stdout
    assert faults(adjusted(text(net), robust=True), net.truth) == []


def test_mean_errors_do_not_depend_on_the_approximate_coordinates():
    one, other = adjusted(text(nets.grid(144))), adjusted(text(nets.bare(144)))
    got, want = ({name: point["mx"] for name, point in result["points"].items()} for result in (one, other))
    assert got == pytest.approx(want, rel=1e-5)


def bending(count, both_ends):
    """A straight traverse across its line: each angle is a second difference. Two points are fixed at an end."""
    columns = np.arange(count + 2 * both_ends)[:, None] + [-2, -1, 0]
    columns[columns >= count] = -1
    design = SparseRows.padded(np.maximum(columns, -1), np.tile([1.0, -2.0, 1.0], (len(columns), 1)), count)
    places = np.column_stack([np.arange(count), np.zeros(count)]).astype(float)
    return Equations(design, -np.ones(len(design)), Weights(np.ones(len(design))), 0, np.arange(count), places)


def test_an_open_traverse_of_fifty_thousand_legs_is_neither_refused_nor_wrong():
    equations = bending(50_000, both_ends=False)
    factor, k = factorise(equations), np.arange(1.0, 50_001)
    assert not len(factor.singular)
    np.testing.assert_allclose(factor.x, k * (k + 1) / 2, rtol=1e-6)
    points = SparseRows.units(np.arange(len(k)), len(k))
    np.testing.assert_allclose(factor.pairs(points, points), np.cumsum(k**2), rtol=1e-6)
    np.testing.assert_allclose(factor.pairs(equations.design, equations.design), 1, atol=1e-8)


@pytest.mark.parametrize("count", [200, 300, 400, 500, 700, 1_500, 20_000])
def test_redundancy_numbers_of_a_closed_traverse_are_those_of_its_two_conditions(count):
    equations = bending(count, both_ends=True)
    from_middle = np.arange(count + 2) - (count + 1) / 2
    expected = 1 / (count + 2) + from_middle**2 / (from_middle @ from_middle)
    np.testing.assert_allclose(1 - factorise(equations).pairs(equations.design, equations.design), expected, rtol=1e-4)


def test_a_point_on_one_ray_in_a_large_net_is_named():
    net = nets.grid(400)
    net.truth["Lonely"] = tuple(c + 100 for c in net.truth["P210"])
    net.observe_set("P210", ["P211", "Lonely"])
    assert "Lonely" in refusal(text(net))
    assert "Lonely" not in adjusted(text(net), skip_undetermined=True)["points"]


@pytest.mark.parametrize("pivot_shows_it", [True, False])
def test_half_a_net_that_hangs_on_one_point_is_refused(pivot_shows_it, monkeypatch):
    if not pivot_shows_it:  # as in a net a thousand times the size
        monkeypatch.setattr(orthogonal, "SHORT", 0)
        monkeypatch.setattr(orthogonal, "ROUNDING", 1e-30)
    net, half = nets.grid(400), nets.grid(400, seed=2)
    shift = [a - b for a, b in zip(net.truth["P399"], half.truth["P0"])]
    name = {old: "P399" if old == "P0" else f"Q{old}" for old in half.truth}
    net.truth |= {name[old]: tuple(np.add(place, shift)) for old, place in half.truth.items() if old != "P0"}
    for old, (readings,) in half.sets.items():
        net.observe_set(name[old], [name[target] for target in readings])
        net.observe_distances(name[old], [name[target] for target in half.distances.get(old, ())])
    assert "more are not determined" in refusal(text(net))


def test_the_factor_is_kept_once_the_equations_have_settled(monkeypatch):
    made = []
    monkeypatch.setattr(blocks, "phase", made.append)
    assert adjusted(text(nets.grid(400)))["summary"]["iterations"] == 3
    assert made == ["dividing the net into blocks", "eliminating", "eliminating"]


@pytest.mark.parametrize(
    ("options", "said"), [({"steps": True}, "1,020 new points is too large"), ({"method": "conditions"}, "too many")]
)
def test_what_is_too_large_is_refused_before_any_adjustment(options, said, monkeypatch):
    monkeypatch.delattr(fitting, "adjust")
    monkeypatch.delattr(robust, "culprit")
    assert said in refusal(text(nets.grid(1_024)), **options)


@pytest.mark.parametrize(
    ("words", "shape", "fits", "too_large"),
    [("net", nets.grid, 25, 36), ("net --method conditions", nets.grid, 9, 16), ("station", nets.hubs, 60, 61)],
)
def test_steps_says_when_it_has_no_table(words, shape, fits, too_large):
    small, large = (cli(*words.split(), "-", "--steps", input=text(shape(size))).stdout for size in (fits, too_large))
    assert "too large to print" not in small
    assert "too large to print" in large


def test_the_relative_ellipses_of_a_large_net_wait_for_full(monkeypatch):
    monkeypatch.setattr(coordinates, "MOST_RELATIVE", 4)
    book = text(nets.grid(9))
    assert "only with --full" in cli("net", "-", input=book).stdout
    assert "Relative ellipses" in cli("net", "-", "--full", input=book).stdout


@pytest.mark.parametrize(
    ("ratio", "limits", "said"),
    [
        (1.17, (0.784, 1.215), "1.17 times the expected; chance allows 0.78 to 1.22"),
        (1.0021, (0.99533, 1.00467), "1.002 times the expected; chance allows 0.995 to 1.005"),
        (1.00491, (0.99533, 1.00467), "1.0049 times the expected; chance allows 0.9953 to 1.0047"),
        (486.5, (0.99919, 1.00081), "486.5 times the expected; chance allows 0.9992 to 1.0008"),
    ],
)
def test_the_verdict_has_the_decimals_that_decide_it(ratio, limits, said):
    (paragraph,) = verdict.lead(Verdict("passed", 0.95, ratio, limits), CommandResult("net", None, "", None, [], []))
    assert said in paragraph.text


def test_every_result_of_a_net_comes_from_the_pattern(monkeypatch):
    """North and east of a point never meet in these rows. By reduction, each pair would cross the whole net."""
    monkeypatch.delattr(blocks, "pairs_by_reduction")
    net = nets.grid(144)
    lines = [(start, end, *net.offset(start, end)) for start, ends in net.distances.items() for end in ends]
    net.sets, net.distances = {}, {}
    net.sections["vectors"] = [f"from: {a}, to: {b}, dx: {x:.4f}, dy: {y:.4f}, sigma: 5" for a, b, x, y in lines]
    assert len(adjusted(text(net))["relative_ellipses"]) == len(lines) - 4 * 3


def differences(edges, places=None):
    count = edges.max() + 1
    design = SparseRows.padded(edges, np.tile([-1.0, 1.0], (len(edges), 1)), count)
    return Equations(design, np.zeros(len(edges)), Weights(np.ones(len(edges))), 0, np.arange(count), places)


def test_the_solver_is_chosen_by_size():
    def chosen(unknowns, repeats):
        edges = np.column_stack([np.arange(unknowns) - 1, np.arange(unknowns)])
        return type(factorise(differences(np.tile(edges, (repeats, 1)))))

    assert [chosen(60, 3), chosen(200, 1), chosen(60, 500)] == [GaussFactor, BlockFactor, BlockFactor]


@pytest.mark.parametrize("shape", ["mesh", "tree", "chain", "hubs", "stars"])
@pytest.mark.parametrize("places", ["none", "one spot"])
def test_fronts_stay_small_with_no_useful_coordinates(shape, places):
    count, k = 10_000, np.arange(1, 10_000)
    edges = {
        "mesh": np.vstack([np.column_stack([k, k - 1])[k % 100 > 0], np.column_stack([k, k - 100])[k >= 100]]),
        "tree": np.column_stack([k, (k - 1) // 2]),
        "chain": np.column_stack([k, k - 1]),
        "hubs": np.column_stack([np.tile(k[1:], 2), np.repeat([0, 1], count - 2)]),
        "stars": np.column_stack([k, np.where(k % 200, k // 200 * 200, k - 200)]),
    }[shape]
    shuffled = np.random.default_rng(0).permutation(count)[edges]
    equations = differences(shuffled, None if places == "none" else np.zeros((count, 2)))
    widest = fronts.Fronts(graph_of(equations, equations.design, [])).columns.max()
    assert widest <= (3 if shape == "mesh" else 1) * math.sqrt(count)
