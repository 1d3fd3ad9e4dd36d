"""`geocalc plan`: against the a priori errors of measured nets, and its best weights against other methods."""

import math
import re
from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from scipy.sparse import csgraph
from support import SAMPLES, adjusted, cli, refusal, survey_of
from support.simulation import GON, grid_net

from geocalc import running
from geocalc.adjustment.options import Options
from geocalc.formats.writing import write
from geocalc.lsq import schreiber
from geocalc.report.media.json import entries, plain

BRIDGE = (SAMPLES / "plan.yaml").read_text(encoding="utf-8")
DERIVE = "derive: {d: {distance: [P5, P11]}, a: {angle: [P5, P6, P14]}}\n"


def each(records, key):
    return [record.get(key) for record in (records.values() if isinstance(records, dict) else records)]


def of_survey(survey, command="plan", **options):
    return plain(entries(running.run(command, survey, Options(**options))))


def unmeasured(book):
    """Each mapping of targets to values becomes a list of the targets."""
    return re.sub(r"\{P\d+: .*\}", lambda found: f"[{', '.join(re.findall('P[0-9]+', found[0]))}]", book)


def assert_agree(plan, net, share):
    assert [plan["summary"][key] for key in ("redundancy", "defect", "m0")] == [
        *(net["summary"][key] for key in ("redundancy", "defect")),
        None,
    ]
    wanted = {"points": ("mx", "my", "mz"), "observations": ("m", "redundancy", "detectable"), "derived": ("m",)}
    for section, keys in wanted.items():
        for key in keys if section in net else ():
            planned, found = (np.array(each(result[section], key), float) for result in (plan, net))
            assert planned == pytest.approx(found, rel=share, abs=1e-7, nan_ok=True), key


@pytest.mark.parametrize("fixed", [["P0", "P3", "P15"], ["P0"], []], ids=["fixed", "one point", "free"])
def test_a_plan_foretells_the_errors_of_the_net(fixed):
    net = grid_net(1)
    net.fixed = fixed
    book = net.book(approximate=True)
    assert "." not in unmeasured(book).split("stations:")[1]
    assert_agree(adjusted(unmeasured(book) + DERIVE, "plan"), adjusted(book + DERIVE, apriori=True), 2e-3)


@pytest.mark.parametrize("name", ["hannover", "free-station", "gnss", "levelling", "traverse", "point"])
def test_the_plan_of_a_measured_book_is_its_adjustment_a_priori(name):
    book = (SAMPLES / f"{name}.yaml").read_text(encoding="utf-8")
    book += "\nsigma: {direction: 2}" * ("\nsigma:" not in book)
    assert_agree(adjusted(book, "plan"), adjusted(book, apriori=True), 2e-3)


def test_with_no_sigmas_the_defaults_are_taken_at_their_word():
    book = "levelling: [{from: A, to: B, km: 1}, {from: B, to: A, km: 1}]"
    result, test = adjusted(book, "plan"), stats.norm.isf((1 - math.sqrt(0.99)) / 2)
    assert each(result["observations"], "detectable") == pytest.approx([(test + 0.8416) * 0.001 * math.sqrt(2)] * 2)
    assert "rests on defaults" in result["warnings"][0]


def test_a_polar_point_in_space():
    book = """
    sigma: {azimuth: 3, zenith: 5, distance: 2 mm + 10 ppm}
    points: {A: {x: 0, y: 0, z: 0, fixed: true}, B: {x: 400, y: 0, z: 300}}
    stations: {A: {azimuths: [B], zeniths: [B], slopes: [B]}}"""
    point, second = adjusted(book, "plan")["points"]["B"], math.radians(1 / 3600)
    wanted = math.hypot(0.8 * 0.007, 300 * 5 * second), 400 * 3 * second, math.hypot(0.6 * 0.007, 400 * 5 * second)
    assert (point["mx"], point["my"], point["mz"]) == pytest.approx(wanted)
    assert "Nothing will be checked" in cli("plan", "-", input=book).stdout


def levelling(side):
    """A mesh with no heights, and the length of the line between each two of its points."""
    rng, km = np.random.default_rng(0), np.zeros((side**2, side**2))
    lines = [(k, k + step) for k in range(side**2) for step in (1, side) if k + step < side**2]
    km[tuple(np.transpose(lines))] = rng.uniform(0.5, 3, len(lines)).round(2)
    book = "sigma: {levelling: 0.8}\npoints: {P0: {z: 0, fixed: true}}\nlevelling:\n"
    book += "".join(f"  - {{from: P{a}, to: P{b}, km: {km[a, b]}}}\n" for a, b in lines)
    return book + f"derive: {{rise: {{dh: [P0, P{side**2 - 1}]}}}}\n", km + km.T


def test_a_levelling_needs_no_heights():
    book, km = levelling(4)
    p = np.divide(1, km, out=np.zeros(km.shape), where=km > 0)
    q = np.linalg.inv((np.diag(p.sum(axis=0)) - p)[1:, 1:])
    points = adjusted(book, "plan")["points"]
    assert [points[f"P{k}"]["mz"] for k in range(1, 16)] == pytest.approx(0.0008 * np.sqrt(np.diag(q)))
    assert points["P7"].get("z") is None


@pytest.mark.parametrize("side", [5, 45], ids=["simplex", "interior points"])
def test_the_best_levelling_takes_the_shortest_way(side):
    """All effort goes along the path with the least sum of the roots of the lengths."""
    book, km = levelling(side)
    result, count = adjusted(book, "plan", optimise="rise"), np.count_nonzero(km) // 2
    assert (count > schreiber.MOST_FOR_SIMPLEX) == (side == 45)
    least = 0.0008 * csgraph.dijkstra(np.sqrt(km), indices=0)[-1] / math.sqrt(count)
    assert result["derived"]["rise"]["m"] == pytest.approx(least, rel=schreiber.CLOSE)
    assert sum(each(result["observations"], "weight")) == pytest.approx(count)


def least_by_reweighting(net, ends):
    """Bounds on the least mean error of a distance, from error equations written here.

    Weights in proportion to |g| never do worse than those that gave g; and any change of the unknowns sets a limit.
    """
    new = [name for name in net.truth if name not in net.fixed]

    def row(station, target, slope):
        terms = np.zeros(2 * len(new) + len(net.sets))
        for name, sign in ((station, -1), (target, 1)):
            if name in new:
                terms[2 * new.index(name) :][:2] = sign * slope.real, sign * slope.imag
        return terms

    def along(station, target):
        return row(station, target, (ray := net.truth[target] - net.truth[station]) / abs(ray))

    rows = [along(*pair) * 1000 / net.sigma_distance for pair in net.distances]
    for k, (station, targets) in enumerate(net.sets):
        for target in targets:
            across = 1j / (net.truth[target] - net.truth[station]).conjugate()
            rows.append(row(station, target, across * GON * 1e4 / net.sigma_direction))
            rows[-1][2 * len(new) + k] = 1
    a, f, w = np.array(rows), along(*ends), np.ones(len(rows))
    for _ in range(3000):
        changes = a @ (y := np.linalg.solve(a.T * w @ a, f))
        w = np.abs(w * changes) / np.abs(w * changes).mean() + 1e-9
    return f @ y / np.abs(changes).max() / math.sqrt(len(w)), math.sqrt(f @ y)


@pytest.mark.parametrize("most", [3000, 0], ids=["simplex", "interior points"])
@pytest.mark.parametrize("seed", [1, 2, 1001])
def test_the_best_weights_of_a_net(seed, most, monkeypatch):
    monkeypatch.setattr(schreiber, "MOST_FOR_SIMPLEX", most)
    net = grid_net(seed, noise=0)
    net.truth = {name: complex(round(z.real, 1), round(z.imag, 1)) for name, z in net.truth.items()}
    low, high = least_by_reweighting(net, ("P5", "P11"))
    found = adjusted(unmeasured(net.book(approximate=True)) + DERIVE, "plan", optimise="d")["derived"]["d"]["m"]
    assert high < 1.01 * low and low <= found <= high * (1 + schreiber.CLOSE)


@pytest.mark.parametrize("most", [3000, 0], ids=["simplex", "interior points"])
@pytest.mark.parametrize("held", ["", "baselines: [{from: P5, to: P6, length: 300}]\n"], ids=["", "held"])
@pytest.mark.parametrize("fixed", [["P0", "P15"], []], ids=["fixed", "free"])
def test_the_best_weights_give_the_mean_error_that_is_promised(fixed, held, most, monkeypatch):
    monkeypatch.setattr(schreiber, "MOST_FOR_SIMPLEX", most)
    net = grid_net(2)
    net.fixed = fixed
    survey = survey_of(unmeasured(net.book(approximate=True)) + DERIVE + held)
    survey = survey.with_observations(weight=np.random.default_rng(0).uniform(1, 5, survey.observations.size))
    best, measured = of_survey(survey, optimise="a"), survey.observations.measured
    weights = np.array(each(best["observations"], "weight"), float)
    assert weights[measured].sum() == pytest.approx(survey.observations.weight[measured].sum())
    again = of_survey(survey.with_observations(weight=np.nan_to_num(weights) + 1e-6))
    assert again["derived"]["a"]["m"] == pytest.approx(best["derived"]["a"]["m"], rel=1e-4)
    assert best["optimum"]["m"] < best["optimum"]["m_before"]


def test_the_best_weights_of_a_problem_are_the_best_of_all_necessary_sets():
    rng = np.random.default_rng(0)
    t, sigma = np.arange(8.0), rng.uniform(0.5, 2, 8)
    a, f = np.vander(t, 3) / sigma[:, None], np.array([100, 10, 1])
    least = min(np.abs(np.linalg.solve(a[list(rows)].T, f)).sum() for rows in combinations(range(8), 3))
    observations = ", ".join(f"{{t: {when}, sigma: {s}}}" for when, s in zip(t, sigma))
    book = f"problem: {{unknowns: [a, b, c], model: a*t*t + b*t + c, observations: [{observations}], "
    result = adjusted(book + "derive: {later: 100*a + 10*b + c}}", "plan", optimise="later")
    assert result["optimum"]["m_before"] == pytest.approx(math.sqrt(f @ np.linalg.solve(a.T @ a, f)))
    assert result["derived"]["later"]["m"] == pytest.approx(least / math.sqrt(8))
    assert result["derived"]["later"]["value"] is None


def test_the_report_of_a_planned_problem_has_mean_errors_but_no_values():
    book = "problem: {observations: [{name: a, sigma: 3}, {name: b, sigma: 4}], derive: {s: a - b}}"
    assert "quantity m weight s 5.00 0.04000" in " ".join(cli("plan", "-", input=book).stdout.split())


def test_a_planned_angle_is_known_by_the_mark_on_its_sigma():
    book = """problem:
      unknowns: {x: 1000, y: 0}
      observations: [{model: "atan2d(y, x)", sigma: 2"}, {model: "hypot(x, y)", sigma: 0.005}]"""
    for text in (book, write(survey_of(book), ".yaml")[0].decode()):
        assert each(adjusted(text, "plan")["unknowns"], "m") == pytest.approx([0.005, 1000 * math.radians(2 / 3600)])


@pytest.mark.parametrize(
    ("book", "optimise", "said"),
    [
        (BRIDGE, "spam", "Did you mean span?"),
        (BRIDGE.replace("[C, D]}", "[A, B]}"), "span", "has no error"),
        (BRIDGE.replace("  E: {x: 560, y: 480}\n", ""), None, "rough coordinates for E"),
        (BRIDGE.replace("420, fixed: true", "420, sigma: 5"), "span", "cannot move effort"),
        ("problem: {unknowns: [x], model: x * x, observations: [{sigma: 1}]}", None, "rough value for x"),
        ("series: {values: [1, 2]}", None, "geocalc errors"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_refusals(book, optimise, said):
    assert said in refusal(book, "plan", optimise=optimise)
