"""A long book, read many records at a time, gives what the ordinary readers give: its survey, or its mistakes."""

import json
import random
import re

import numpy as np
import pytest
import yaml
from support import CASES, SAMPLES, survey_of

from geocalc.formats.book import reader, stations, tree
from geocalc.formats.book.bulk import reading, sections, sorts
from geocalc.formats.book.bulk.sections import parse_long
from geocalc.model.errors import GeocalcError, Source

BOOKS = [path.read_text("utf-8", "replace") for path in [*SAMPLES.glob("*.yaml"), *CASES.glob("*/*.yaml")]]


@pytest.fixture(params=[1, 60, 10**6], ids="{} characters".format)
def portion(request, monkeypatch):
    """Every section counts as long."""
    monkeypatch.setattr(sections, "FEW", 1)
    monkeypatch.setattr(sections, "SHORT", 0)
    monkeypatch.setattr(sections, "PORTION", request.param)
    monkeypatch.setattr(sections, "AT_A_TIME", request.param)
    monkeypatch.setattr(reading, "SMALL_PORTION", 2)
    monkeypatch.setattr(sorts, "FEWEST_ALIKE", 1)


def spelt_out(node):
    if isinstance(node, str):
        return node
    return getattr(node, "keys", None), [spelt_out(value) for value in node.values], node.lines


def tree_of(text, parse):
    faults = []
    try:
        return spelt_out(parse(Source("book.yaml", text), faults)), sorted(map(str, faults))
    except GeocalcError as error:
        return str(error)


def assert_same_tree(text):
    in_portions = tree_of(text, lambda source, faults: parse_long(source, faults, {"a", *reading.TAKERS}))
    assert in_portions == tree_of(text, tree.parse), text


@pytest.mark.parametrize(
    "text",
    [
        "a:\n  b: {c: -2 3 4.5, Süd 1: +.5}  # it's (so)\n\n  'd': [x, \"y z\", {e: 2}]\nf: g\n",
        "a:\n- b: 1\n  c:\n  - - 2\n    - -3\n-\n  b: 4\n# the end\n",
        "a: # heading\n\n# first\n    b: {c: 1}\n    d: {c: 2}",
        "a:\n  b: |\n    c: {d: 1}\n  e: {f: 2}\n",
        "a:\n  b: 'one\n  c: {d: 1}\n  two'\n  e: {f: 2}\n",
        'title: "one\na:\n  b: {c: 1}\ntwo"\n',
        "a:\n  b: {c: 1,\n  d: 2\n  }\n  e: {f: 2}\n",
        "a:\n  b: one\n    two\n  c: three  four\n",
        "a:\n  b: {c: 1, c: 2}\n  d: {c: 1, e: 2}\n",
        "a:\n  b: {c: 1}\n  d: {c: 1}\n  b: {c: 2}\n",
        "a:\n  b: {c: 1,5, d: 2}\n  e: {f: 1, g }\n  h: {c : 1, }\n",
        "a:\n  b: &x {c: 1}\n  d: {e: 2}\n  f: *x\n  g: {<<: *x, e: 2}\n",
        "z: &x {b: {c: 1}}\na:\n  <<: *x\n  b: {c: 2}\n",
        "a:\n  b: _portion_0\n  c: {d: 1}\n",
        "a:\n  b: {c: 1}x\n",
        "a:\n  b: {c: - 1, d: 1 - 2, e: 1.-, f: -}\n",
        "a:\n  b: {c: 1}\n---\nd: {e: 2}\n",
        "a:\n  b: {c: 1}\n    d: 2\n",
        "a:\n    b: {c: 1}\n  d: {c: 1}\n",
        "a:\n  b: {c: 1}\n  - d\n",
        "a:\n  b: {c: “d”, e: f\u2028g}\n",
        "a:\n  b: {c: !d 1}\n",
        "a:\n  b: {c: 1\0}\n",
        "a:\n  b: {c: 1\1}\n",
        "a:\n  b: {c: EPSG:1, d: e#f, g: 12°3'4\"}\n",
        "a:\n  b: {c: \"\\n\", d: 'e''f', g: \"\"}\n",
        "a:\n  " + "b" * 2000 + ": {c: 1}\n",
    ],
)
def test_the_tree_is_the_one_that_yaml_gives(text, portion):
    assert_same_tree(text)


def survey_or_mistakes(text):
    try:
        survey = survey_of(text)
    except GeocalcError as error:
        return str(error)
    whole = survey._asdict() | {"covariances": list(survey.covariances), "sources": None, "head": survey.head.units}
    return whole | {"problem": None, "series": None, "points": survey.points._asdict()}


def assert_same_survey(text, monkeypatch):
    monkeypatch.setattr(reader, "LONG", 10**9)
    expected = survey_or_mistakes(text)
    monkeypatch.setattr(reader, "LONG", 0)
    found = survey_or_mistakes(text)
    if isinstance(expected, dict) and isinstance(found, dict):  # numpy's roots and sines may round otherwise
        np.testing.assert_allclose(found["points"].pop("given"), expected["points"].pop("given"), rtol=0, atol=1e-7)
        np.testing.assert_allclose(found["observations"].sigma, expected["observations"].sigma, rtol=1e-14)
        found["observations"] = found["observations"]._replace(sigma=expected["observations"].sigma)
    np.testing.assert_equal(found, expected, text)


def test_every_book_is_read_alike(portion, monkeypatch):
    for text in BOOKS:
        assert_same_survey(text, monkeypatch)


PLAIN = """units: {angle: gon}
surface: {crs: EPSG:25832}
instruments: {T2: {direction: 2}, T3: {direction: 1}}
points:
  A: {x: 5400001, y: 500002, z: 3, fixed: true}
  B: {x: 5400003, y: 500004, z: 5, fixed: true}
  C: {east: 500004, north: 5400003, h: 50, code: tree, undulation: 47.1}
  D: {east: 500104, north: 5400203, h: 51, code: old oak, undulation: 47.2}
  E: {latitude: 48.7, longitude: 9.1, frame: ETRS89, note: on a roof}
  F: {latitude: 48 42 10.5 N, longitude: 9.2, frame: ETRS89, note: in a field}
  G: {x: 4157000.1, y: 671000.2, z: 4774700.3, geocentric: true, datum: xy}
  H: {x: 4157100.1, y: 671100.2, z: 4774600.3, geocentric: true, datum: xy}
  I: {code: peg}
stations:
  A: {distances: {D: 5}, sets: [{B: 0, K: 7.5}, {K: 1, B: 2}], zeniths: {B: 99}}
  L:
    instrument: T2
    instrument_height: 1.5
    sets:
      - {directions: {A: 3, House: {value: 4, weight: 3}, I: {value: 5, sigma: 2}}, weight: 2, sigma: 5}
    slopes: {A: {value: 7, target_height: 1.3, sigma: 2 mm}, M: {value: 8, use: false, instrument: T3}, B: 9}
baselines:
  - {from: A, to: B, length: 10}
  - {from: N, to: B, length: 11, sigma: 1 mm + 2 ppm}
  - {from: A, to: O, length: 12, sigma: 3}
vectors:
  - {from: A, to: P, geocentric: true, dx: 1, dy: 2, dz: 3, covariance: [[9, 1, 2], [1, 8, 3], [2, 3, 7]], epoch: 2020}
  - {to: Q, from: R, geocentric: true, dx: 4, dy: 5, dz: 6, covariance: [[6, 2, 1], [2, 5, 1], [1, 1, 4]], epoch: 2020}
  - {from: A, to: S, dx: 700, dy: 800, sigma: 5 mm + 1 ppm, factor: 2, extern: v1}
  - {from: B, to: S, dx: 900, dy: 100, sigma: 4, factor: 2, extern: v2}
levelling:
  - {from: A, to: T, dh: -1.5, km: 0.4, weight: 2}
  - {from: U, to: B, dh: 2.25, km: 2, weight: 0.5}
  - {from: U, to: T, dh: 1, setups: 4, use: false}
"""
AS_JSON = json.dumps(yaml.load(PLAIN, yaml.BaseLoader), indent=1)
IN_BLOCKS = yaml.dump(yaml.load(PLAIN, yaml.BaseLoader), sort_keys=False)
TRIANGLES = PLAIN.replace("[1, 8, 3], [2, 3, 7]", "[8, 3], [7]").replace("[2, 5, 1], [1, 1, 4]", "[5, 1], [4]")
IN_DMS = re.sub(r"\b([ABK]: |value: )([0-5]|99|7\.5)(?=[,}])", r"\g<1>12 7 59.25", PLAIN.replace("gon", "dms"))


@pytest.mark.parametrize("text", [PLAIN, AS_JSON, IN_BLOCKS, TRIANGLES, IN_DMS], ids=range(5))
def test_plain_records_are_all_taken_at_once(text, portion, monkeypatch):
    assert survey_of(text).observations.size == 28
    monkeypatch.setattr(reading, "SMALL_PORTION", None)
    assert_same_survey(text, monkeypatch)


def test_yaml_reads_one_record_of_each_skeleton(monkeypatch):
    seen = []
    monkeypatch.setattr(tree, "_Loader", lambda text: seen.append(text) or yaml.BaseLoader(text))
    lines = [f"       - {{to: P{k + 1}, from: P{k}, dh: {k}.5, km: 1}}" for k in range(1000)]
    assert survey_of("\n".join(["levelling:", *lines])).observations.value.tolist() == [k + 0.5 for k in range(1000)]
    assert sum(text.count("{") for text in seen) == 1


def test_one_station_with_many_targets_is_taken_at_once(monkeypatch):
    monkeypatch.setattr(stations, "_SetupReader", None)
    targets = ", ".join(f"P{k}: {k + 1}" for k in range(2000))
    assert survey_of(f"stations:\n  A:\n    distances: {{{targets}}}").observations.value.tolist() == [*range(1, 2001)]


ODD_WORDS = ["0", "-1", "401", "301", "1e16", "nan", "inf", "1_0", "٣", "2,5", "", "' '", "[1, 2]", "{}", "A", "note"]
ODD_WORDS += ["sigma", "false", "3 ppm", "EPSG:25833", "1 60 0", "100", "directions", "x"]


@pytest.mark.parametrize("odd", ODD_WORDS)
def test_any_word_may_be_odd(odd, monkeypatch):
    monkeypatch.setattr(sections, "FEW", 1)
    monkeypatch.setattr(sections, "SHORT", 0)
    monkeypatch.setattr(sorts, "FEWEST_ALIKE", 1)
    head, rest = PLAIN.split("points:")
    for section in re.split(r"(?m)^(?=\w)", "points:" + rest)[1:]:
        for word in list(re.finditer(r"-?[\w.]+(?: [\w.+]+)*", section))[1:]:
            assert_same_survey(head + section[: word.start()] + odd + section[word.end() :], monkeypatch)


def test_any_sign_may_be_odd(portion):
    rng = random.Random(1)
    for text in [PLAIN, IN_BLOCKS] * 150:
        at = rng.randrange(len(text))
        assert_same_tree(
            text[:at] + rng.choice([*" \n:,-[]{}'\"#&*|>?", "", "- ", ": "]) + text[at + rng.randrange(2) :]
        )
