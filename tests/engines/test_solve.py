"""`geocalc solve`, against computations written out here with numpy and scipy."""

import json
import re
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import least_squares
from support import SAMPLES, adjusted, cli, refusal, survey_of

from geocalc.formats.writing import write


def book(**problem):
    return "problem: " + json.dumps(problem, default=lambda array: array.tolist())


def solve(**problem):
    return adjusted(book(**problem), "solve")


def each(records, key):
    return [record[key] for record in (records.values() if isinstance(records, dict) else records)]


def close(wanted, share=1e-7):
    return pytest.approx(np.asarray(wanted), rel=share, abs=share * np.abs(wanted).max())


def dms(degrees):
    whole, part = divmod(round(degrees % 360 * 3600e6), 10**6)
    return f"{whole // 3600} {whole // 60 % 60} {whole % 60}.{part:06}"


def sum_of(coefficients, names):
    return " + ".join(f"{float(c)!r} * {name}" for c, name in zip(coefficients, names))


@pytest.mark.parametrize("conditions", [0, 2])
@pytest.mark.parametrize("decades", [0, 6])
@pytest.mark.parametrize("seed", range(3))
def test_linear_equations_in_unknowns_of_any_size(seed, decades, conditions):
    rng, names = np.random.default_rng(seed), list("abcde")
    a, l, sigma = rng.normal(size=(12, 5)), rng.normal(size=12), rng.uniform(0.3, 3, 12)
    c, w, f = rng.normal(size=(conditions, 5)), rng.normal(size=conditions), rng.normal(size=5)
    p, size = sigma**-2, 10 ** rng.uniform(-decades, decades, 5)
    bordered = np.linalg.inv(np.block([[a.T * p @ a, c.T], [c, np.zeros((conditions, conditions))]]))
    x, q = (bordered @ np.append(a.T * p @ l, w))[:5], bordered[:5, :5]
    v, redundancy = a @ x - l, 7 + conditions
    m0, q_adjusted = np.sqrt(p @ v**2 / redundancy), np.diag(a @ q @ a.T)
    result = solve(
        unknowns=names,
        observations=[{"model": sum_of(row * size, names), "value": y, "sigma": s} for row, y, s in zip(a, l, sigma)],
        conditions=[f"{sum_of(row * size, names)} = {y}" for row, y in zip(c, w)],
        derive={"f": sum_of(f * size, names)},
    )
    assert (result["summary"]["redundancy"], result["summary"]["m0"]) == (redundancy, pytest.approx(m0))
    assert each(result["unknowns"], "value") * size == close(x)
    assert each(result["unknowns"], "m") * size == close(m0 * np.sqrt(np.diag(q)))
    assert result["cofactors"] * np.outer(size, size) == close(q)
    assert each(result["observations"], "v") == close(v)
    assert each(result["observations"], "m") == close(m0 * np.sqrt(q_adjusted))
    assert each(result["observations"], "redundancy") == close(1 - p * q_adjusted)
    assert each(result["observations"], "test") == close(v / np.sqrt(1 / p - q_adjusted))
    assert [result["derived"]["f"][key] for key in ("value", "m")] == close([f @ x, m0 * np.sqrt(f @ q @ f)])


@pytest.mark.parametrize("seed", range(3))
def test_conditions_by_correlates(seed):
    rng, names = np.random.default_rng(seed), [f"l{k}" for k in range(7)]
    b, l, p = rng.normal(size=(3, 7)) * [[1e-4], [1], [1e4]], rng.normal(size=7), rng.uniform(0.3, 3, 7)
    k = np.linalg.solve(b / p @ b.T, -b @ l)
    v, free = k @ b / p, null_space(b)
    q = free @ np.linalg.inv(free.T * p @ free) @ free.T
    result = solve(
        observations=[{"name": name, "value": y, "weight": weight} for name, y, weight in zip(names, l, p)],
        conditions=[f"{sum_of(row, names)} = 0" for row in b],
    )
    assert each(result["observations"], "v") == close(v)
    assert each(result["observations"], "m") == close(np.sqrt(p @ v**2 / 3 * np.diag(q)))
    assert each(result["conditions"], "k") == pytest.approx(k)
    assert each(result["conditions"], "w") == pytest.approx(b @ l)


CURVES = {
    "a * exp(-b * t) + c": (lambda t, a, b, c: a * np.exp(-b * t) + c, (250, 0.4, 20)),
    "a * t / (b + t) + c": (lambda t, a, b, c: a * t / (b + t) + c, (5e6, 2, 1e6)),
    "a / (1 + exp(b - c * t))": (lambda t, a, b, c: a / (1 + np.exp(b - c * t)), (3e-6, 4, 0.9)),
}


@pytest.mark.parametrize(("model", "start"), [*zip(CURVES, [1.3] * 3), *zip(CURVES, [0, 10, None])])
def test_a_curve_that_is_not_linear(model, start):
    (curve, truth), t = CURVES[model], np.linspace(0.5, 10, 15)
    truth = np.array(truth, float)
    l = curve(t, *truth) + np.random.default_rng(0).normal(0, truth[0] / 300, 15)
    fit = least_squares(lambda x: (curve(t, *x * truth) - l) / truth[0], np.ones(3), "cs", xtol=1e-14, ftol=1e-14)
    m = np.sqrt(2 * fit.cost / 12 * np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))
    result = solve(
        unknowns=list("abc") if start is None else dict(zip("abc", truth * start)),
        model=model,
        observations=[{"t": when, "value": y} for when, y in zip(t, l)],
    )
    assert each(result["unknowns"], "value") / truth == close(fit.x, 1e-6)
    assert each(result["unknowns"], "m") / truth == close(m, 1e-5)


def test_a_circle_through_points_measured_in_both_coordinates():
    """Unknowns and conditions at once. With equal weights it is the fit of the distances from the circle."""
    rng = np.random.default_rng(0)
    places = 5_400_000 + 500_000j + 30 * np.exp(1j * np.linspace(0, 2, 8)) + rng.normal(0, 0.02, (8, 2)) @ [1, 1j]
    near = places - (5_400_000 + 500_000j)
    fit = least_squares(lambda x: np.abs(near - complex(*x[:2])) - x[2], [0, 0, 30], "3-point", xtol=1e-14, ftol=1e-14)
    result = solve(
        unknowns={"X": 5_400_002, "Y": 499_999, "R": 28},
        observations=[
            {"name": f"{axis}{k}", "value": c} for k, z in enumerate(places) for axis, c in zip("xy", (z.real, z.imag))
        ],
        conditions=[f"(x{k} - X) ** 2 + (y{k} - Y) ** 2 = R ** 2" for k in range(8)],
    )
    assert (result["summary"]["redundancy"], result["summary"]["pvv"]) == (5, pytest.approx(2 * fit.cost, rel=1e-6))
    assert each(result["unknowns"], "value") == pytest.approx(np.add(fit.x, [5_400_000, 500_000, 0]), abs=1e-6, rel=0)
    q = np.diag(np.linalg.inv(fit.jac.T @ fit.jac))
    assert each(result["unknowns"], "m") == close(np.sqrt(2 * fit.cost / 5 * q), 1e-5)


def test_the_table_of_a_problem_that_is_not_linear_closes_on_its_pvv():
    """A line through points measured in both coordinates: [vv] is the least eigenvalue of their scatter."""
    points = np.array([[0.1, 0.0], [1.0, 1.2], [2.1, 1.9]])
    text = book(
        unknowns={"a": 0, "b": 1},
        observations=[{"name": f"{'xy'[axis]}{k}", "value": value} for (k, axis), value in np.ndenumerate(points)],
        conditions=[f"y{k} = a + b * x{k}" for k in range(3)],
    )
    printed = re.search(r"= (\S+) as \[ll.5\] of the table, and (\S+)", cli("solve", "-", input=text).stdout).groups()
    assert [*map(float, printed)] == pytest.approx([2e4 * np.linalg.eigvalsh(np.cov(points.T))[0]] * 2, rel=1e-4)


def test_a_cubic_in_the_year_keeps_its_digits():
    years, l = np.arange(1990, 2021), np.random.default_rng(0).integers(0, 100, 31)
    powers = np.array([[Fraction(int(year)) ** k for k in range(4)] for year in years])
    table = np.column_stack([powers.T @ powers, powers.T @ l.astype(object)])
    for k in range(4):  # exact elimination, in fractions
        row = table[k] / table[k, k]
        table -= np.outer(table[:, k], row)
        table[k] = row
    observations = [{"t": year, "value": y} for year, y in zip(years, l)]
    result = solve(unknowns=list("abcd"), model="a + b*t + c*t**2 + d*t**3", observations=observations)
    assert each(result["unknowns"], "value") == pytest.approx(table[:, 4].astype(float), rel=1e-6)


@pytest.mark.parametrize("conditions", [[], ["x + y + z = 1"]])
def test_normal_equations_give_what_their_error_equations_give(conditions):
    rng = np.random.default_rng(0)
    a, l = rng.normal(size=(9, 3)) * [1, 100, 0.01], rng.normal(size=9)
    normal = {"matrix": [row[k:] for k, row in enumerate(a.T @ a)], "constants": -a.T @ l, "ll": l @ l, "count": 9}
    observations = [{"model": sum_of(row, "xyz"), "value": y} for row, y in zip(a, l)]
    ready = solve(unknowns=list("xyz"), normal=normal, conditions=conditions)
    full = solve(unknowns=list("xyz"), observations=observations, conditions=conditions)
    assert ready["summary"] == pytest.approx(full["summary"])
    for key in ("value", "m", "weight"):
        assert each(ready["unknowns"], key) == pytest.approx(each(full["unknowns"], key))


def test_propagation_keeps_the_correlation_of_earlier_quantities():
    def area(base, alpha, gamma):
        alpha, gamma = np.radians([alpha, gamma])
        return base**2 * np.sin(alpha) * np.sin(alpha + gamma) / np.sin(gamma) / 2

    values = np.array([1000, 71 + 20 / 60 + 15 / 3600, 38 + 4 / 60 + 50 / 3600])
    parts = [(area(*values + step) - area(*values - step)) / 2 for step in np.diag([0.02, 10 / 3600, 10 / 3600])]
    derived = adjusted((SAMPLES / "propagation.yaml").read_text(encoding="utf-8"), "solve")["derived"]
    assert (derived["area"]["value"], derived["area"]["m"]) == pytest.approx((area(*values), np.linalg.norm(parts)))
    assert derived["beta"]["m"] == pytest.approx(np.hypot(10, 10))


def test_an_angle_turned_into_gon_is_a_plain_number():
    observations = [{"name": "a", "value": "90 0 0", "sigma": 3.24}]
    derived = solve(observations=observations, derive={"gon": "a * 10 / 9", "half": "a / 2"})["derived"]
    assert each(derived, "m") == pytest.approx([0.001, 1.62])
    assert [record.get("angle") for record in derived.values()] == [None, True]


def test_readings_on_both_sides_of_zero():
    result = solve(unknowns=["x"], model="x", observations=["359 59 58", "0 0 4"])
    assert result["unknowns"]["x"]["value"] * 3600 == pytest.approx(1)
    assert (each(result["observations"], "v"), result["warnings"]) == (pytest.approx([3, -3]), [])


@pytest.mark.parametrize("degrees", [1 / 3600, 100], ids=["across zero", "written past 360"])
def test_a_drifting_angle_is_not_taken_for_a_spinning_one(degrees):
    values = ["359 59 58", "359 59 59", "0 0 0", "0 0 1"] if degrees < 1 else ["200°", "300°", "400°", "500°"]
    observations = [{"t": t, "value": value} for t, value in enumerate(values)]
    result = solve(unknowns=["x", "y"], model="x + y * t", observations=observations)
    assert result["unknowns"]["y"]["value"] == pytest.approx(degrees)


def test_a_ring_of_many_angles_closes_on_the_full_circle():
    """A turn, spread over so many, would look like mere errors."""
    names = [f"r{k}" for k in range(50)]
    observations = [{"model": f"{names[k]} - {names[k - 1]}", "value": "7 12 1"} for k in range(50)]
    result = solve(unknowns=names, observations=observations, conditions=["r0 = 0"])
    assert each(result["observations"], "v") == pytest.approx([-1] * 50)
    assert each(result["unknowns"], "value") == pytest.approx(7.2 * np.arange(50), abs=1e-9)


def test_a_repeated_angle_takes_its_turns_from_the_single_one():
    observations = [{"model": "6 * x", "value": "60 0 6"}, {"model": "x", "value": "70 0 1"}]
    assert solve(unknowns=["x"], observations=observations)["unknowns"]["x"]["value"] == pytest.approx(70 + 1 / 3600)


def test_a_condition_among_angles_holds_to_within_whole_turns():
    values = {"bearing": "350 0 0", "turn": "30 0 3", "onward": "20 0 0"}
    observations = [{"name": name, "value": value} for name, value in values.items()]
    result = solve(observations=observations, conditions=["bearing + turn = onward"])
    assert each(result["observations"], "v") == pytest.approx([-1, -1, 1])
    assert result["conditions"][0]["w"] == pytest.approx(3)


@pytest.mark.parametrize("start", [{"x": 90, "y": 210, "o": 0}, ["x", "y", "o"]], ids=["start", "search"])
@pytest.mark.parametrize("unit", ["dms", "gon"])
def test_a_resection_with_atan2(unit, start):
    """Readings all round the circle, and an orientation half a turn from its start."""
    known, circle = np.array([900 + 50j, 300 + 1100j, -700 + 500j, -400 - 600j, 500 - 800j]), {"dms": 360, "gon": 400}
    turns = (np.angle(known - (100 + 200j)) / 2 / np.pi - 0.4999 + np.random.default_rng(0).normal(0, 1e-6, 5)) % 1

    def misfit(x):
        return np.angle((known - complex(*x[:2])) / np.exp(2j * np.pi * (turns + x[2]))) * 1e6

    fit = least_squares(misfit, [100, 200, 0.4999], "3-point", xtol=1e-15, ftol=1e-15)
    values = [dms(360 * turn) if unit == "dms" else 400 * turn for turn in turns]
    result = solve(
        unknowns=start,
        model="atan2d(e - y, n - x) - o" if unit == "dms" else "atan2(e - y, n - x) * 200 / pi - o",
        observations=[{"n": z.real, "e": z.imag, "value": value} for z, value in zip(known, values)],
    )
    assert each(result["unknowns"], "value") == pytest.approx(fit.x * [1, 1, circle[unit]], abs=1e-6, rel=0)
    m = np.sqrt(fit.cost * np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))
    assert each(result["unknowns"], "m")[:2] == pytest.approx(m[:2], rel=1e-4)


def test_held_and_unused_observations():
    observations = [{"model": "x", "value": 1, "fixed": True}, {"model": "y", "value": 9, "use": False}]
    observations += [{"model": "x + y", "value": value} for value in (3, 5)]
    result = solve(unknowns=["x", "y"], observations=observations)
    assert each(result["observations"], "v") == pytest.approx([0, -6, 1, -1])
    assert (each(result["unknowns"], "m"), result["summary"]["redundancy"]) == (pytest.approx([0, 1]), 1)


def test_without_redundancy_the_errors_are_a_priori_and_the_report_says_so():
    text = book(unknowns=["x"], model="2 * x", observations=[{"value": 5, "sigma": 0.2}])
    result = adjusted(text, "solve")
    assert (result["summary"]["m0"], result["unknowns"]["x"]["m"]) == (None, pytest.approx(0.1))
    assert "nothing is checked" in cli("solve", "-", input=text).stdout


def test_a_planted_mistake_is_named_with_its_size():
    l = np.arange(12) * 0.5 + np.random.default_rng(0).normal(0, 0.01, 12) + 0.3 * (np.arange(12) == 4)
    text = book(unknowns=["x", "y"], model="x + y * t", observations=[{"t": t, "value": y} for t, y in enumerate(l)])
    (suspect,) = adjusted(text, "solve")["suspects"]
    line = np.polyfit(np.delete(np.arange(12), 4), np.delete(l, 4), 1)
    assert (suspect["observation"], suspect["estimate"]) == (4, pytest.approx(l[4] - np.polyval(line, 4)))
    assert cli("solve", "-", "--strict", input=text).exit_code == 3


TWO = "observations: [{name: a, value: 3}, {name: b, value: 4}]"


@pytest.mark.parametrize(
    ("problem", "said"),
    [
        ("unknowns: [x, y], model: x + y, observations: [5, 6, 7]", "x and y are not determined"),
        ("unknowns: [x, y], model: x, observations: [5, 6, 7]", "y is not determined"),
        ("unknowns: [x, y], model: x + y, observations: [5]", "fewer equations than unknowns"),
        ("unknowns: [x], model: x * sind(t), observations: [{t: 180, value: 1}]", "x is not determined"),
        ("unknowns: [x], model: x ** 2, observations: [4, 4]", "{x: 2} and {x: -2}"),
        ("unknowns: [x], model: x / t, observations: [{t: 0, value: 1}]", "is not defined"),
        ("unknowns: [x], model: x * t, observations: [{t: 1, value: 1}, 2]", "no. 2 lacks t"),
        ("unknowns: [x], model: x, observations: [{value: 1, sigma: 2 mm}]", "in the unit of the value"),
        ("unknowns: [x], model: x, observations: [{sigma: 2}]", "geocalc plan"),
        ("unknowns: [x, y], normal: {matrix: [[1, 2], [1]], constants: [0, 0]}", "cannot be normal equations"),
        ("unknowns: [x, y], normal: {matrix: [[1, -1], [1]], constants: [1, -1]}", "x and y are not determined"),
        (f"{TWO}, conditions: [a = b, a = b + 1]", "cannot be met together"),
        (f"{TWO}, conditions: [a * a + b * b = -1]", "does not converge"),
        (f"{TWO}, derive: {{c: sqrt(a - b)}}", "sqrt(-1) is not defined"),
        ("observations: [{name: a, value: 1, use: false}, 2], derive: {c: a}", "left out by `use: false`"),
    ],
)
def test_refusals(problem, said):
    assert said in refusal(f"problem: {{{problem}}}", "solve")


@pytest.mark.parametrize(
    ("problem", "said"),
    [
        (f"{TWO}, conditions: [a = b, 2 * a = 2 * b]", "follows from the others"),
        (f"{TWO}, derive: {{c: a}}", "No formula uses the observation b"),
        ("observations: [{name: a, value: 90}, {name: b, value: 90 0 3}], conditions: [a = b]", "in degrees: a."),
        ("unknowns: [x], model: x, observations: [0 0 3, 0]", "in degrees: no. 2."),
        ("unknowns: [x], model: x, observations: [10 0 0, 100 0 0]", "by many degrees"),
    ],
)
def test_warnings(problem, said):
    (warning,) = adjusted(f"problem: {{{problem}}}", "solve")["warnings"]
    assert said in warning


@pytest.mark.parametrize("name", ["barometer", "graduation", "normals", "propagation", "triangle", "vial"])
def test_a_problem_is_the_same_after_writing(name):
    text = (SAMPLES / f"{name}.yaml").read_text(encoding="utf-8")
    before, after = (adjusted(each, "solve") for each in (text, write(survey_of(text), ".yaml")[0].decode()))
    for section in ("unknowns", "derived"):
        assert after[section] == {name: pytest.approx(record) for name, record in before[section].items()}


@pytest.mark.parametrize("command", ["solve", "errors"])
def test_the_verdict_does_not_pass_beside_a_suspect(command):
    values = [0.8 * (-1) ** k + 5.5 * (k == 7) for k in range(60)]
    rows = ", ".join(f"{{value: {value}, sigma: 1{', model: x' * (command == 'solve')}}}" for value in values)
    book = (
        f"problem: {{unknowns: {{x: 0}}, observations: [{rows}]}}"
        if command == "solve"
        else f"series: {{values: [{rows}]}}"
    )
    done = cli(command, "-", "--strict", input=book)
    assert (done.exit_code, "Verdict: failed" in done.stdout, "Suspect: no. 8" in done.stdout) == (3, True, True)
