"""Formulas: their grammar, their derivatives, their limits. GEOCALC_FUZZ=N makes the fuzzing N times as long."""

import math
import os
import random
import re

import numpy as np
import pytest
from support import SAMPLES, adjusted, cli, refusal

from geocalc.model.calculus import Value, evaluate, fault
from geocalc.model.errors import GeocalcError
from geocalc.model.formula import ARGUMENTS, DEEPEST, LONGEST, parse_formula

SEEDS = range(2 * int(os.environ.get("GEOCALC_FUZZ", "1")))
PYTHON = {name: getattr(math, name, None) for name in ARGUMENTS} | {"abs": abs, "cot": lambda x: 1 / math.tan(x)}
PYTHON |= {f"{name}d": lambda x, f=PYTHON[name]: f(math.radians(x)) for name in ("sin", "cos", "tan", "cot")}
PYTHON |= {f"{name}d": lambda *x, f=PYTHON[name]: math.degrees(f(*x)) for name in ("asin", "acos", "atan", "atan2")}
PIECES = [
    *"""0 -1 1e999 1e15 1e-300 nan inf 1_0 ٣ ² . , - + * / ** ^ = == ( ) [ ] { } ° ' " : x y pi sqrt log tan""".split(),
    *("", " ", "\n", "\0", "0 0 0", "359 59 59", "1 60 0", "9" * 400, "use: false", "fixed: true", "atan2(0, 0)"),
]


def variables(**numbers):
    return {name: Value(np.float64(number), {name: 1.0}) for name, number in numbers.items()}


def random_formula(rng, depth, leaves=("x", "y", "x", "y", "0.7", "2", "3")):
    if not depth or rng.random() < 0.15:
        return rng.choice(leaves)
    a, b = (random_formula(rng, depth - 1, leaves) for _ in range(2))
    if rng.random() < 0.35:
        name = rng.choice(list(ARGUMENTS))
        return f"{name}({a}, {b})" if ARGUMENTS[name] == 2 else f"{name}({a})"
    return rng.choice(["{} + {}", "{} - {}", "{} * {}", "{} / {}", "({}) ** {}", "-{} * ({})"]).format(a, b)


def by_python(text, x, y):
    return eval(text, PYTHON | {"x": x, "y": y})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2 ** 2", -4),
        ("2 ** 3 ** 2", 512),
        ("2 ^ -1", 0.5),
        ("12 / 3 / 2 - 1 - 1", 0),
        ("2,5 × 2 − 1", 4),
        ("hypot(3,4)", 5),
        ("SIND(30)", 0.5),
        ("10 30 36", 10.51),
        ("-0 30 0", -0.5),
        ("10°30′36″ + 1°", 11.51),
        ("atan2d(-1, -1)", -135),
        ("1e3 + .5", 1000.5),
        ("cos(pi)", -1),
    ],
)
def test_the_value_of_a_formula(text, value):
    assert evaluate(parse_formula(text), {}).value == pytest.approx(value, abs=1e-13)


def check_against_python(text, x, y):
    found = evaluate(parse_formula(text), variables(x=x, y=y))
    assert found.value == pytest.approx(by_python(text, x, y), rel=1e-9, abs=1e-12), text
    for name, (dx, dy) in {"x": (1e-6, 0), "y": (0, 1e-6)}.items():
        difference = (by_python(text, x + dx, y + dy) - by_python(text, x - dx, y - dy)) / 2e-6
        assert found.slopes.get(name, 0.0) == pytest.approx(difference, rel=1e-5, abs=1e-6), text


@pytest.mark.parametrize("name", ARGUMENTS)
def test_each_function_and_its_derivatives(name):
    check_against_python(f"{name}(x * y, -x)" if ARGUMENTS[name] == 2 else f"{name}(x * y)", 0.43, 1.37)


def test_random_formulas_agree_with_python_and_with_differences():
    rng, checked = random.Random(1), 0
    for _ in range(400):
        text, x, y = random_formula(rng, 3), rng.uniform(0.2, 0.9), rng.uniform(1.1, 2)
        try:
            around = [by_python(text, x + step, y + step / 2) for step in (-1e-3, 0, 1e-3)]
        except (ArithmeticError, ValueError, TypeError):
            continue
        smooth = all(isinstance(each, float) and 1e-3 < abs(each) < 1e3 for each in around) and np.ptp(around) < 0.1
        if smooth and not re.search(r"(\w) [-/] \1", text):  # x - x and x / x land on the edges of functions
            check_against_python(text, x, y)
            checked += 1
    assert checked > 200


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("1 / (1 / (x - 1))", "1 / 0 is not defined"),
        ("sqrt(-x) ** 0", "sqrt(-1) is not defined"),
        ("tand(90 * x)", "tand(90) is not defined"),
        ("exp(1000 * x)", "exp(1000) is too large"),
        ("sqrt(x - 1)", "sqrt(0) has no finite derivative"),
    ],
)
def test_what_is_undefined_is_no_number_and_is_named(text, why):
    formula = parse_formula(text)
    found = evaluate(formula, variables(x=1))
    assert not np.isfinite([found.value, found.slopes["x"]]).all()
    assert fault(formula, variables(x=1)) == why


@pytest.mark.parametrize(
    ("text", "linear"),
    [("x * h - y / sin(h)", True), ("-(x + y) * 2", True), ("x * y", False), ("h / x", False), ("abs(x)", False)],
)
def test_linearity(text, linear):
    assert parse_formula(text).is_linear({"x", "y"}) == linear


@pytest.mark.parametrize(
    ("text", "summands", "period"),
    [
        ("180 - (2 * a + b) / 3", "ab", 0),
        ("a * 10 / 9 + b * pi / 180 + c * 3600 + d * t + sind(e)", "", 0),
        ("atan2d(a, b) - c", "c", 360),
        ("-atan2(a, b) * 200 / pi", "", 400),
        ("atan2d(a, b) / 2", "", 180),
        ("t * atan2(a, b) + sin(atan2(a, b))", "", 0),
    ],
)
def test_the_terms_and_the_period_of_a_formula(text, summands, period):
    formula = parse_formula(text)
    assert (formula.summands(), formula.period()) == (set(summands), pytest.approx(period))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("2 x", "each product with *"),
        ("x²", "x ** 2"),
        ("ln(x)", "Did you mean 'log'"),
        ("arcsin(x)", "Did you mean 'asin'"),
        ("atan2(x)", "takes 2 arguments"),
        ("(x + 1", "does not close"),
        ("x +", "ends too early"),
        ("x = 1", "Only a condition"),
        ("x.real", "cannot stand here"),
        ("open(x)", "not a function"),
        ("x + 1e999", "too large"),
        ("x + 10 61 0", "minutes"),
        ("(" * DEEPEST + "x" + ")" * DEEPEST, "nested more than 50"),
        ("-" * 5000 + "x", "nested more than 50"),
        ("x" + " ** x" * 1000, "nested more than 50"),
        ("x" + "+x" * (LONGEST // 2), "longer than 20,000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_formula_is_refused_with_its_line(text, said):
    message = refusal(f"problem:\n  unknowns: [x]\n  model: '{text}'\n  observations: [1, 2]", "solve")
    assert "line 3" in message and said in message


def test_formulas_at_the_limits_are_solved():
    deep, terms = "(" * (DEEPEST - 1) + "x" + ")" * (DEEPEST - 1), LONGEST // 2
    book = f"problem: {{unknowns: [x], model: {deep}, observations: [1, 2], derive: {{s: {'+'.join('x' * terms)}}}}}"
    total = adjusted(book, "solve")["derived"]["s"]
    assert (total["value"], total["m"]) == pytest.approx((1.5 * terms, 0.5 * terms))


def mutated(text, rng):
    words = re.findall(r"[\w.]+|.", text, re.DOTALL)
    places = [k for k, word in enumerate(words) if word.strip()]
    for _ in range(rng.randint(1, 2)):
        place = rng.choice(places)
        numbers = [word for word in words if word[:1].isdigit()] or words
        words[place] = rng.choice(rng.choice([PIECES, words, numbers]))
    return "".join(words)


def check_book(command, book, *flags):
    """A report without NaN or infinity, or the project's own error."""
    done = cli(command, "-", *flags, input=book)
    assert done.exit_code in (0, 1) and "bug" not in done.stderr, book
    if done.exit_code == 0:
        assert set(re.findall(r"\b(?:nan|inf)\b", done.stdout.lower())) <= set(re.findall("nan|inf", book)), book
    if done.exit_code == 0 and command == "solve":
        result = adjusted(book, command)
        quantities = [*result["unknowns"].values(), *result["derived"].values()]
        figures = [each[key] for each in quantities for key in ("value", "m")]
        assert None not in figures and np.isfinite(figures).all(), book


@pytest.mark.parametrize(
    "problem",
    [
        "observations: [{name: x, value: 1e-200}], derive: {f: x * x}",
        "unknowns: {x: 1e-200}, model: -x ** x * 1e-15 ** x, observations: [0, 1e-200], derive: {f: 1 / x}",
    ],
)
def test_figures_at_the_ends_of_the_range(problem):
    check_book("solve", f"problem: {{{problem}}}")


@pytest.mark.parametrize("seed", SEEDS)
def test_fuzzed_text_gives_a_formula_or_an_error(seed):
    rng = random.Random(seed)
    for _ in range(1000):
        try:
            formula = parse_formula(mutated(random_formula(rng, 3), rng), equation=rng.random() < 0.1)
        except GeocalcError as error:
            assert error.message and error.mend
            continue
        values = variables(**{name: rng.choice([0, 1, -1, 0.5, 1e15]) for name in formula.names})
        assert math.isfinite(formula.period()) and formula.summands() <= set(formula.names)
        if not np.isfinite(evaluate(formula, values).value):
            assert re.search("is not defined|is too large|no finite derivative", fault(formula, values))


@pytest.mark.parametrize("seed", SEEDS)
def test_fuzzed_formulas_give_a_result_or_an_error(seed):
    rng = random.Random(seed)
    shapes = [
        "observations: [{name: x, value: A, sigma: 0.1}, {name: y, value: B, sigma: 2}], derive: {f: 'F'}",
        "observations: [{name: x, value: A}, {name: y, value: B}], conditions: ['F = A'], derive: {f: x * y}",
        "unknowns: {x: A}, model: 'F', observations: [{y: 1, value: B}, {y: 2, value: A}], derive: {f: 1 / x}",
    ]
    for shape in rng.choices(shapes, (12, 3, 1), k=25):
        formula = random_formula(rng, 2, ("x", "y", "x", "y", "0", "1", "1e15", "1e-15"))
        a, b = rng.choices(["0", "1", "-1", "0.5", "90 0 0", "1e15", "1e-200"], k=2)
        book = "problem: {" + shape.replace("A", a).replace("B", b).replace("F", formula) + "}"
        check_book(*rng.choice([["solve", book]] * 3 + [["plan", book, "--optimise", "f"]]))


@pytest.mark.parametrize("seed", SEEDS)
def test_fuzzed_books_give_a_result_or_an_error(seed):
    rng = random.Random(seed)
    for name in ["barometer", "normals", "propagation", "triangle", "series"] * 8:
        book = re.sub(r"#.*|title:.*", "", (SAMPLES / f"{name}.yaml").read_text(encoding="utf-8"))
        if name == "series":
            book = book.replace("values", rng.choice(["values", "true_errors", "misclosures"]))
        check_book("errors" if name == "series" else "solve", mutated(book, rng), "--steps")
