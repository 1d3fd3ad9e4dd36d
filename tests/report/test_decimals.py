"""Figures that would mislead: mean errors rounded to nothing, and detectable mistakes where nothing can be tested."""

import re

import pytest
from support import SAMPLES, adjusted, cli, survey_of

# P lies at (3, 4). Its two distances are at right angles, so each coordinate has the mean error of one of them.
BOOK = """units: {length: %(unit)s}
sigma: {distance: %(sigma)s}
apriori: true
points: {A: {x: 0, y: 4, fixed: true}, B: {x: 3, y: 0, fixed: true}, P: {x: 3, y: 4}}
stations: {A: {distances: {P: 3.000012}}, B: {distances: {P: 4}}}
derive: {side: {distance: [A, P]}}
"""


@pytest.mark.parametrize(
    ("unit", "sigma", "x", "m"),
    [
        ("m", "2 mm", "3.0000", "2.0"),
        ("m", "0.008 mm", "3.000012", "0.008"),
        ("km", "5 mm", "3.0000120", "0.0050"),
        ("ft", "0.00002 ft", "3.000012", "0.020"),
    ],
)
def test_every_table_shows_its_mean_errors(unit, sigma, x, m, tmp_path):
    book = BOOK % {"unit": unit, "sigma": sigma}
    report = cli("net", "-", input=book).stdout
    assert re.search(rf"^P +{x} +\S+ +{m} +{m}$", report, re.MULTILINE)
    assert re.search(rf"^P +{m} +{m} ", report, re.MULTILINE)
    assert re.search(rf"^A +P +{x} +\S+ +{x} +{m} ", report, re.MULTILINE)
    assert re.search(rf"^side +A +P +{x} +{m} ", report, re.MULTILINE)
    cli("net", "-", "-o", tmp_path / "points.csv", "--columns", "PNE", input=book)
    assert f"P,{x}," in (tmp_path / "points.csv").read_text()


@pytest.mark.parametrize(("sigma", "warned"), [("0.01 mm", False), ("0.005 mm + 1 ppm", False), ("0.002", True)])
def test_only_a_bare_sigma_is_doubted(sigma, warned):
    in_head = BOOK % {"unit": "m", "sigma": sigma}
    own = (BOOK % {"unit": "m", "sigma": 2}).replace("{P: 4}", f"{{P: {{value: 4, sigma: {sigma}}}}}")
    for book in (in_head, own):
        assert any("bare sigma" in warning for warning in survey_of(book).warnings) == warned


def test_no_mistake_is_called_detectable_where_nothing_can_be_tested():
    book = (SAMPLES / "point.yaml").read_text(encoding="utf-8")
    report = cli("resect", "-", input=book).stdout
    assert "redundancy is too small" in report and "detectable" not in report
    assert all(one["detectable"] for one in adjusted(f"{book}\nsigma: {{direction: 4}}", "resect")["observations"])
