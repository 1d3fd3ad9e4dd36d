"""`geocalc errors`, against Jordan's printed figures, scipy, and simulation."""

import json
import math
import re

import numpy as np
import pytest
from scipy import stats
from support import CASES, SAMPLES, adjusted, cli, refusal, survey_of

from geocalc.formats.writing import write

TRENK = (SAMPLES / "series.yaml").read_text(encoding="utf-8")


def book(**series):
    return "series: " + json.dumps(series, default=lambda array: array.tolist())


def errors(**series):
    return adjusted(book(**series), "errors")


def estimates(result):
    return {each["from"]: each["m"] for each in result["series"]["estimates"]}


@pytest.mark.parametrize("size", [1.0, 1e-9, 1e9])
def test_a_weighted_mean(size):
    rng = np.random.default_rng(0)
    p = rng.uniform(0.5, 4, 9)
    l = (5400 + rng.normal(0, 0.01, 9)) * size
    members = [{"value": value, "weight": weight} for value, weight in zip(l, p)]
    found = errors(values=[*members, {"value": 0, "use": False}])["series"]
    mean = np.average(l, weights=p)
    m = math.sqrt(p @ (l - mean) ** 2 / 8)
    wanted = {"count": 9, "m": m, "m_mean": m / math.sqrt(p.sum()), "m_of_m": m / 4}
    wanted |= {"probable_error": stats.norm.ppf(0.75) * m, "average_error": np.mean(np.abs(l - mean) * np.sqrt(p))}
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, rel=1e-7, abs=0)
    assert found["mean"] == pytest.approx(mean, rel=1e-14, abs=0)


def test_pairs_are_means_with_one_m():
    rng = np.random.default_rng(0)
    pairs, p = rng.uniform(0, 900, (8, 1)) + rng.normal(0, 0.01, (8, 2)), rng.uniform(0.5, 4, 8)
    found = errors(pairs=[{"values": pair, "weight": weight} for pair, weight in zip(pairs, p)])["series"]
    m = math.sqrt(np.mean(p * pairs.var(axis=1, ddof=1)))
    assert (found["count"], found["m"], found["m_mean"]) == pytest.approx((8, m, m / math.sqrt(2)))


def test_misclosures_give_the_error_of_one_angle():
    angles = np.random.default_rng(0).normal(0, 2.0, (3000, 3))
    found = errors(misclosures=angles.sum(axis=1))
    assert found["series"]["m"] == pytest.approx(2.0, abs=3 * found["series"]["m_of_m"])
    assert list(estimates(found).values()) == pytest.approx([2.0] * 4, rel=0.05)
    assert errors(misclosures=["0 0 3", "-0 0 3"])["series"]["m"] == pytest.approx(math.sqrt(3))


def test_a_sum_of_angles_is_no_misclosure():
    assert "not a misclosure" in refusal(book(misclosures=["180 0 1.5", "179 59 58"]), "errors")


@pytest.mark.parametrize(
    ("values", "mean", "m", "warned"),
    [
        (["359 59 58", "0 0 4", "0 0 1"], 1 / 3600, 3, False),
        (["0 0 1", "359 59 55", "359 59 58"], 360 - 2 / 3600, 3, False),
        (["-0 0 5", "0 0 1", "-0 0 2"], -2 / 3600, 3, False),
        ([399.9998, 0.0004, 0.0001], 0.0001, 0.0003, True),
        ([0.001, 359.995, 359.998], 359.998, 0.003, True),
        ([0, 200, 400], 200, 200, False),
    ],
)
def test_readings_on_both_sides_of_zero(values, mean, m, warned):
    result = errors(values=values)
    assert (result["series"]["mean"], result["series"]["m"]) == pytest.approx((mean, m), rel=1e-8)
    assert bool(result["warnings"]) == warned


def test_pairs_on_both_sides_of_zero():
    assert errors(pairs=[["359 59 59", "0 0 1"], ["10 0 2", "10 0 0"]])["series"]["m"] == pytest.approx(math.sqrt(2))
    assert errors(pairs=[[399.99, 0.01], [10.02, 10]])["series"]["m"] == pytest.approx(0.01 * math.sqrt(2))


def test_the_formulas_of_peters_and_fechner():
    """Jordan 1904, § 135 (7) and (16)."""
    l = np.random.default_rng(0).normal(size=11)
    total, found = np.abs(l - l.mean()).sum(), estimates(errors(values=l))
    assert found["first powers (Peters)"] == pytest.approx(1.2533 * total / math.sqrt(11 * 10), rel=1e-4)
    assert found["first powers (Fechner)"] == pytest.approx(1.77245 * total / math.sqrt(11 * 21), rel=1e-5)


def test_jordans_largest_errors():
    """§ 143: M of the 22 triangles; none for Trenk, until its sixth value is left out."""
    triangles = adjusted((CASES / "errors" / "jordan-3-ostpreussen.yaml").read_text(encoding="utf-8"), "errors")
    assert triangles["series"]["largest"]["maximal"] / triangles["series"]["m"] == pytest.approx(1.568, abs=0.005)
    assert adjusted(TRENK, "errors")["series"]["largest"]["maximal"] is None
    rest = adjusted(TRENK.replace("83 30 30.25", "{value: 83 30 30.25, use: false}"), "errors")["series"]
    assert (rest["m"], rest["largest"]["maximal"]) == pytest.approx((1.236, 2.70), abs=0.01)


def test_the_counts_against_the_normal_law():
    e = np.random.default_rng(0).normal(size=400)
    found = errors(true_errors=e)["series"]
    edges = np.array([-np.inf, *found["histogram"]["edges"][1:-1], np.inf])
    counts, expected = np.histogram(e, edges)[0], 400 * np.diff(stats.norm.cdf(edges, scale=found["m"]))
    assert found["histogram"]["counts"] == counts.tolist()
    assert found["histogram"]["expected"] == pytest.approx(expected)
    joined = [np.add.reduceat(each, [0, *range(3, 11)]) for each in (counts, expected)]  # the tails expect 16
    assert found["histogram"]["chance"] == pytest.approx(stats.chisquare(*joined, ddof=1).pvalue)
    assert (2 * stats.norm.cdf(found["largest"]["expected"] / found["m"]) - 1) ** 400 == pytest.approx(0.5)


def test_the_counts_tell_other_laws_but_do_not_judge_coarse_readings():
    rng = np.random.default_rng(0)
    assert errors(values=rng.uniform(size=500))["series"]["histogram"]["chance"] < 1e-4
    assert errors(values=rng.normal(50, 1, 500).round())["series"]["histogram"]["chance"] is None


def test_the_bars_are_as_long_as_the_counts():
    rows = re.findall(r" (\d+) +\d+\.\d  ([#| ]+)$", cli("errors", SAMPLES / "series.yaml").stdout, re.MULTILINE)
    bars = [(int(count), bar.count("#")) for count, bar in rows]
    assert sum(count for count, _ in bars) == 18 and all(length == 4 * count for count, length in bars)


def test_a_constant_error_is_found_by_students_test():
    e = np.random.default_rng(0).normal(1, 1, 30)
    bias = errors(true_errors=e)["series"]["bias"]
    assert (bias["value"], bias["m"], bias["significant"]) == (pytest.approx(e.mean()), pytest.approx(stats.sem(e)), 1)
    assert not errors(true_errors=e - 1)["series"]["bias"]["significant"]


def test_coarse_readings_that_agree_by_luck_raise_no_alarm():
    assert errors(values=[10.1] * 9 + [10.2])["suspects"] == []
    assert not errors(pairs=[[1.1, 1], [2.1, 2], [3.1, 3]])["series"]["bias"]["significant"]


def test_the_limit_of_a_suspect_is_grubbss():
    t = stats.t.isf((1 - 0.99 ** (1 / 18)) / 2, 16)
    grubbs = 17 / math.sqrt(18) * math.sqrt(t**2 / (16 + t**2))  # for |v| / m
    found = adjusted(TRENK, "errors")["series"]
    assert found["largest"]["limit"] * math.sqrt(17 / 18) == pytest.approx(grubbs * found["m"], rel=1e-5)


def test_a_suspect_is_named_with_the_mean_of_the_rest():
    text = book(values=[10.101, 10.103, 19.102, 10.102, 10.104, 10.100])
    (suspect,) = adjusted(text, "errors")["suspects"]
    assert (suspect["observation"], suspect["estimate"]) == (2, pytest.approx(9))
    done = cli("errors", "-", "--strict", input=text)
    assert done.exit_code == 3 and "the mean 10.1020" in " ".join(done.stdout.split())


def test_stated_sigmas_find_a_mistake_among_three():
    result = errors(values=[{"value": value, "sigma": 0.1} for value in (1.0, 5.0, 1.1)])
    assert [(each["observation"], each["estimate"]) for each in result["suspects"]] == [(1, pytest.approx(3.95))]
    assert result["verdict"]["outcome"] == "too large"


def test_a_sound_series_seldom_has_a_suspect():
    rng = np.random.default_rng(0)
    assert sum(bool(errors(values=rng.normal(size=12))["suspects"]) for _ in range(200)) <= 7  # 2 are due


def test_one_value_has_no_mean_error_but_its_sigma():
    assert errors(values=[5])["series"]["m_mean"] is None
    found = errors(values=[{"value": 5, "sigma": 0.1}])["series"]
    assert (found["m"], found["m_mean"]) == (None, pytest.approx(0.1))


@pytest.mark.parametrize(
    ("series", "said"),
    [
        ("values: [1, 10 0 0]", "mixes angles"),
        ("values: [35,2, 34,8]", "decimal comma"),
        ("values: [1], pairs: [[1, 2]]", "one list"),
        ("pairs: [[1, 2, 3]]", "3 values"),
        ("values: [{value: 1, use: false}]", "left out"),
        ("values: [1, .nan]", "not a number"),
    ],
)
def test_refusals(series, said):
    assert said in refusal(f"series: {{{series}}}", "errors")


def test_a_series_is_the_same_after_writing():
    text = book(pairs=[["1 2 3.5", "1 2 4"], {"values": ["7 0 0", "7 0 2"], "weight": 3, "name": "b: 2"}])
    again = write(survey_of(text), ".yaml")[0].decode()
    assert adjusted(again, "errors")["series"]["m"] == pytest.approx(math.sqrt((0.25 + 3 * 4) / 4))
