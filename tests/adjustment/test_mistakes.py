"""Mistakes planted in simulated books must be named, with their sizes and causes."""

import cmath
import math
import subprocess
import sys

import numpy as np
import pytest
from support import CASES, ROOT, adjusted, cli, refusal, survey_of
from support.simulation import GON, Net, grid_net

from geocalc import running
from geocalc.adjustment.options import Options
from geocalc.results.suspects import Suspects


def named(suspect):
    return suspect["point"] if suspect["kind"] == "point" else (suspect["kind"], suspect["from"], suspect["to"])


def report(tmp_path, text, *words):
    (tmp_path / "book.yaml").write_text(text)
    done = cli(*words, tmp_path / "book.yaml")
    return done.exit_code, " ".join(done.stdout.split())


def traverse(seed=1, stations=6):
    rng = np.random.default_rng(seed)
    places = np.cumsum(rng.uniform(100, 250, stations + 2) * np.exp(1j * rng.uniform(-0.9, 0.9, stations + 2)))
    names = [f"T{k}" for k in range(stations + 2)]
    net = Net(dict(zip(names, places.tolist())), names[:2] + names[-2:])
    for k in range(1, stations + 1):
        net.observe_set(names[k], [names[k - 1], names[k + 1]], rng)
        if k < stations:
            net.observe_distance(names[k], names[k + 1], rng)
    return net


def levelling(*sections, sigma="sigma: {levelling: 1}"):
    lines = [f"  - {{from: {start}, to: {end}, dh: {dh}, km: 1}}" for start, end, dh in sections]
    return "\n".join([sigma, "points: {A: {z: 10, fixed: true}}", "levelling:", *lines, ""])


def test_a_gross_mistake_gets_its_true_size_and_nothing_is_removed(tmp_path):
    net = grid_net(1)
    net.sets[5][1]["P6"] += 100
    result = adjusted(net.book())
    (suspect,) = result["suspects"]
    assert (named(suspect), suspect["set_aside"]) == (("direction", "P5", "P6"), False)
    assert suspect["estimate"] == pytest.approx(1e6, abs=15)
    assert "P6" in net.book().splitlines()[suspect["line"] - 1]
    assert result["summary"]["observations"] == 126 and result["summary"]["m0"] > 1000
    status, text = report(tmp_path, net.book(), "net", "--strict")
    assert status == 3
    assert f"the direction from P5 to P6, line {suspect['line']}, is about 100 gon too large; without it m0" in text
    del net.sets[5][1]["P6"]
    assert suspect["m0_without"] == pytest.approx(adjusted(net.book())["summary"]["m0"])


@pytest.mark.parametrize("solver", ["gauss", "blocks"])
def test_robust_gives_the_ordinary_adjustment_of_the_rest(solver):
    net = grid_net(2, side=5)
    net.sets[1][1]["P0"] += 57.3
    net.sets[12][1]["P13"] += 0.004
    net.distances["P0", "P1"] *= 1.3
    net.distances["P17", "P18"] -= 0.03
    result = adjusted(net.book(), robust=True, solver=solver)
    planted = {("direction", "P1", "P0"), ("direction", "P12", "P13"), ("distance", "P0", "P1")}
    assert {named(one) for one in result["suspects"]} == planted | {("distance", "P17", "P18")}
    del net.sets[1][1]["P0"], net.sets[12][1]["P13"], net.distances["P0", "P1"], net.distances["P17", "P18"]
    rest = adjusted(net.book())
    assert result["summary"]["pvv"] == pytest.approx(rest["summary"]["pvv"])
    for name, point in rest["points"].items():
        assert [result["points"][name][key] for key in ("x", "y", "mx")] == pytest.approx(
            [point[key] for key in ("x", "y", "mx")], abs=1e-6
        )


def test_dozens_of_mistakes_cost_a_few_adjustments(monkeypatch):
    from geocalc.adjustment.blunders import omissions

    survey, rng, fits = survey_of(grid_net(3, side=16).book(approximate=True)), np.random.default_rng(3), []
    rows, values = rng.choice(survey.observations.size, 30, replace=False), survey.observations.value.copy()
    values[rows] += np.where(survey.observations.angular[rows], 1e-4, 0.04) * np.tile([1, 1, -3000], 10)
    given = survey.points.given.copy()
    given[0, :2] += 0.2
    survey = survey.with_observations(value=values)._replace(points=survey.points._replace(given=given))
    fit_net = omissions.fit_net
    monkeypatch.setattr(omissions, "fit_net", lambda *words: fits.append(1) or fit_net(*words))
    found = running.run("net", survey, Options(robust=True)).part(Suspects).found
    assert {(one.row, one.point) for one in found} == {(row, -1) for row in rows} | {(-1, 0)}
    assert len(fits) <= 3


@pytest.mark.parametrize("shift", [0.04 - 0.03j, -300 + 400j])
def test_a_moved_fixed_point_is_one_suspect(shift):
    net = grid_net(4)
    net.truth["P3"] -= shift
    (suspect,) = adjusted(net.book())["suspects"]
    assert (named(suspect), suspect["cause"]) == ("P3", "moved-point")
    assert complex(suspect["shift"]["x"], suspect["shift"]["y"]) == pytest.approx(shift, abs=0.006)


def swap(net):
    readings = net.sets[5][1]
    readings["P6"], readings["P9"] = readings["P9"], readings["P6"]


def rename_target(net):
    net.sets[5][1]["P15"] = net.sets[5][1].pop("P6")
    net.distances["P5", "P15"] = net.distances.pop(("P5", "P6"))


def rename_station(net):
    """A second set-up on P5 is booked under P15."""
    net.observe_set("P5", ["P0", "P1", "P2", "P4", "P8"], np.random.default_rng(0))
    net.sets[-1] = "P15", net.sets[-1][1]
    for target in ("P0", "P1"):
        net.distances["P15", target] = abs(net.truth[target] - net.truth["P5"])


def transpose(net):
    text = f"{net.distances['P5', 'P6']:.4f}"
    net.distances["P5", "P6"] = float(text[0] + text[2] + text[1] + text[3:])


def turned(gon):
    return lambda net: net.sets[5][1].update(P6=(net.sets[5][1]["P6"] + gon) % 400)


@pytest.mark.parametrize(
    ("spoil", "causes"),
    [
        (swap, ["swapped-targets"] * 2),
        (rename_target, ["wrong-name"] * 2),
        (rename_station, ["wrong-name"] * 6),
        (transpose, ["transposed-digits"]),
        (turned(200), ["wrong-face"]),
        (turned(-1), ["whole-degree"]),
        (turned(1.2345), [None]),
        (lambda net: net.distances.update({("P5", "P6"): net.distances["P5", "P6"] + 10}), ["whole-metre"]),
    ],
)
def test_causes_in_plan(spoil, causes):
    net = grid_net(5)
    spoil(net)
    assert [one["cause"] for one in adjusted(net.book())["suspects"]] == causes


def spatial(spoil):
    """Five points that all sight each other, without noise. `spoil` changes the keys of a sight."""
    truth = {"A": (0, 0, 10), "B": (150, 20, 45), "C": (90, 130, 3), "D": (-30, 110, 30), "E": (60, 50, 22)}
    lines = ["units: {angle: gon}", "sigma: {direction: 3, distance: 1}", "points:"]
    lines += [f"  {name}: {{x: {x}, y: {y}, z: {z}, fixed: true}}" for name, (x, y, z) in list(truth.items())[:4]]
    lines.append("stations:")
    for station, here in truth.items():
        slopes, zeniths, directions = [], [], []
        for target in sorted(truth.keys() - {station}):
            north, east, up = np.subtract(truth[target], here) + np.array([0, 0, 1.3 - 1.5])
            booked = {"height": 1.3, "instrument": 1.5, "zenith": math.atan2(math.hypot(north, east), up) * GON}
            booked |= spoil(station, target, booked) or {}
            height = f"target_height: {booked['height']}"
            slopes.append(f"{target}: {{value: {math.hypot(north, east, up):.4f}, {height}}}")
            zeniths.append(f"{target}: {{value: {booked['zenith']:.4f}, {height}}}")
            directions.append(f"{target}: {math.atan2(east, north) * GON % 400:.4f}")
        lines += [f"  {station}:", f"    instrument_height: {booked['instrument']}"]
        lines += [f"    sets: [{{{', '.join(directions)}}}]", f"    slopes: {{{', '.join(slopes)}}}"]
        lines.append(f"    zeniths: {{{', '.join(zeniths)}}}")
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("spoil", "cause", "words"),
    [
        (lambda a, b, _: a + b == "AE" and {"height": 1.8}, "wrong-target-height", "target height of 1.300 m"),
        (lambda a, b, _: a == "A" and {"instrument": 1.65}, "wrong-instrument-height", "instrument height of 1.500"),
        (lambda a, b, sight: a + b == "AE" and {"zenith": 200 - sight["zenith"]}, "reversed-sign", "rise and fall"),
    ],
)
def test_causes_in_space(spoil, cause, words, tmp_path):
    assert {one["cause"] for one in adjusted(spatial(spoil))["suspects"]} == {cause}
    assert words in report(tmp_path, spatial(spoil), "net")[1]


def test_a_point_that_moved_in_space_is_one_suspect():
    (suspect,) = adjusted(spatial(lambda *_: None).replace("x: 90, y: 130, z: 3", "x: 90.04, y: 130, z: 3.03"))[
        "suspects"
    ]
    assert (named(suspect), suspect["estimate"]) == ("C", pytest.approx(0.05, abs=0.001))
    assert suspect["shift"] == pytest.approx({"x": -0.04, "y": 0, "z": -0.03}, abs=0.001)


def test_the_sections_of_one_loop_are_named_together(tmp_path):
    book = levelling(("A", "B", 1.234), ("B", "C", 0.5), ("C", "D", -0.777), ("D", "A", -0.907))
    (suspect,) = adjusted(book, "level")["suspects"]
    assert [one["from"] for one in (suspect, *suspect["inseparable"])] == ["A", "B", "C", "D"]
    assert [one["estimate"] for one in (suspect, *suspect["inseparable"])] == pytest.approx([0.05] * 4)
    assert "cannot tell it from" in report(tmp_path, book, "level")[1]
    assert "may be wrong too" in report(tmp_path, book, "level", "--robust")[1]


def test_a_reversed_sign_decides_within_a_loop():
    book = levelling(("A", "B", 1.234), ("B", "C", 0.5), ("C", "D", 0.777), ("D", "A", -0.956))
    result = adjusted(book, "level", robust=True)
    (suspect,) = result["suspects"]
    assert (suspect["from"], suspect["cause"], len(suspect["inseparable"])) == ("C", "reversed-sign", 3)
    assert result["points"]["D"]["z"] == pytest.approx(10.956)


@pytest.mark.parametrize("gon", [0.05, 31.4, 200])
def test_the_wrong_angle_of_a_traverse_is_found(gon):
    net = traverse()
    net.sets[2][1]["T4"] = (net.sets[2][1]["T4"] + gon) % 400
    result = adjusted(net.book(), robust=True)
    (suspect,) = result["suspects"]
    assert {named(one)[1:] for one in (suspect, *suspect["inseparable"])} == {("T3", "T2"), ("T3", "T4")}
    assert net.largest_error(result) < 0.01


def test_a_mistake_in_a_correlated_vector_is_found_in_its_own_component():
    """At 6 mm it is two sigmas of that component; only the correlation shows it."""
    truth, covariance = {"A": (0, 0, 0), "B": (100, 0, 5), "C": (0, 90, 2), "D": (70, 80, 9)}, 8.8 + 0.2 * np.eye(3)
    lines = ["points: {A: {x: 0, y: 0, z: 0, fixed: true}}", "vectors:"]
    for start, end in ("AB", "AC", "AD", "BC", "BD", "CD"):
        dx, dy, dz = np.subtract(truth[end], truth[start]) + np.array([0, 0.006 * (start + end == "BD"), 0])
        lines.append(
            f"  - {{from: {start}, to: {end}, dx: {dx}, dy: {dy}, dz: {dz}, covariance: {covariance.tolist()}}}"
        )
    (suspect,) = adjusted("\n".join(lines))["suspects"]
    assert (named(suspect), suspect["estimate"]) == (("dy", "B", "D"), pytest.approx(0.006))


def test_without_sigmas_the_test_is_tau():
    net = grid_net(6)
    net.distances, net.sets[5][1]["P6"] = {}, net.sets[5][1]["P6"] + 0.005
    result = adjusted(net.book().replace("sigma:", "# "))
    assert (result["verdict"]["outcome"], result["verdict"]["statistic"]) == ("untested", "tau")
    assert [named(one) for one in result["suspects"]] == [("direction", "P5", "P6")]
    assert max(abs(row["test"]) for row in result["observations"]) < math.sqrt(result["summary"]["redundancy"])


@pytest.mark.parametrize("stated", ["direction: 0.5, distance: 0.3", "direction: 3, distance: 0.3"])
def test_sigmas_that_are_too_small_bring_no_flood(stated, tmp_path):
    books = [grid_net(seed, side=6).book().replace("direction: 3.0, distance: 2.0", stated) for seed in range(7, 12)]
    counts = [len(adjusted(book, robust=True)["suspects"]) for book in books]
    assert sum(counts) <= 1  # one net in a hundred raises an alarm by chance
    status, text = report(tmp_path, books[counts.index(0)], "net", "--strict", "--brief")
    assert status == 3 and "No single observation is to blame" in text


def test_an_m0_that_is_too_small_is_told_but_does_not_fail(tmp_path):
    status, text = report(tmp_path, grid_net(8, noise=0.3).book(), "net", "--strict", "--brief")
    assert status == 0 and "smaller than expected" in text


def test_without_redundancy_the_verdict_names_a_check():
    verdict = adjusted(levelling(("A", "B", 1), ("B", "C", 2)), "level")["verdict"]
    assert (verdict["outcome"], verdict["check"]) == ("unchecked", "a levelling from C to A")


def test_an_observation_that_nothing_checks_is_told(tmp_path):
    book = levelling(("A", "B", 1), ("B", "A", -1.001), ("B", "C", 2))
    assert [row["detectable"] is None for row in adjusted(book, "level")["observations"]] == [False, False, True]
    assert "Nothing checks the height difference from B to C" in report(tmp_path, book, "level")[1]


def test_the_error_of_a_net_that_cannot_be_adjusted_names_the_culprit():
    rng = np.random.default_rng(1)
    targets = {f"F{k}": cmath.rect(600 + 200 * k, 0.35 * k) for k in range(6)}
    net = Net(targets | {"N": 0j}, list(targets))
    net.observe_set("N", list(targets), rng)
    net.sets[0][1]["F2"] = (net.sets[0][1]["F2"] + 200) % 400
    assert "the direction from N to F2, line 13, is about 200 gon" in refusal(net.book(), "resect")
    assert net.largest_error(adjusted(net.book(), "resect", robust=True)) < 0.05


@pytest.mark.parametrize("kind", ["distance", "direction"])
def test_the_effect_is_the_shift_that_the_detectable_mistake_makes(kind):
    """Along a distance; across a direction, against the mean of its set."""
    net = grid_net(9)
    before, readings = adjusted(net.book()), net.sets[5][1]
    row = next(row for row in before["observations"] if named(row) == (kind, "P5", "P6"))
    if kind == "distance":
        net.distances["P5", "P6"] += row["detectable"]
    else:
        readings["P6"] += row["detectable"] / 1e4
    old, new = (
        np.array([complex(*(points[target][axis] - points["P5"][axis] for axis in "xy")) for target in readings])
        for points in (before["points"], adjusted(net.book())["points"])
    )
    change = np.log(new / old)
    shift = (change.real if kind == "distance" else change.imag - change.imag.mean()) * np.abs(old)
    assert row["effect"] == pytest.approx(shift[list(readings).index("P6")], rel=1e-3)


def test_a_relative_ellipse_gives_the_mean_error_of_its_side():
    result = adjusted(grid_net(10).book() + "derive: {side: {distance: [P5, P6]}}", confidence=0.99)
    (ellipse,) = (one for one in result["relative_ellipses"] if {one["from"], one["to"]} == {"P5", "P6"})
    turn = (grid_net(10).bearing("P5", "P6") - ellipse["bearing"]) / GON
    along = math.hypot(ellipse["a"] * math.cos(turn), ellipse["b"] * math.sin(turn))
    assert along == pytest.approx(result["derived"]["side"]["m"], rel=1e-4)
    assert result["ellipses"] == {"confidence": 0.99, "factor": pytest.approx(3.12, abs=0.01)}  # F(2, 86) = 4.86


def test_a_sound_net_loads_neither_the_causes_nor_scipy():
    code = "import sys, geocalc.cli.main as m; m.geocalc(sys.argv[1:], standalone_mode=False)"
    code = f"import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr)); {code}"
    words = [sys.executable, "-c", code, "net", CASES / "mistakes" / "none.yaml"]
    loaded = set(subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=True).stderr.split())
    assert "geocalc.lsq.snooping" in loaded
    assert not loaded & {"scipy", "geocalc.adjustment.blunders.causes", "geocalc.adjustment.blunders.robust"}
