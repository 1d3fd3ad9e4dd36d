"""The quick ways of reading and writing a large book give what the plain ways give."""

import json
import re

import numpy as np
import pytest
import yaml
from support import CASES, ROOT, SAMPLES, adjusted, survey_of

from geocalc.formats.book import levelling, points, stations, tree
from geocalc.formats.book import plain as bare
from geocalc.geometry import equations
from geocalc.model.errors import GeocalcError, Source
from geocalc.report.media import json_bulk
from geocalc.report.media.json import plain
from geocalc.report.records import Records
from geocalc.threads import shared_out, side_by_side


def outcome(text):
    def spelt_out(node):
        if isinstance(node, str):
            return node
        return getattr(node, "keys", None), [spelt_out(value) for value in node.values], node.lines

    faults = []
    try:
        return spelt_out(tree.parse(Source("book.yaml", text), faults)), [str(fault) for fault in faults]
    except GeocalcError as error:
        return str(error)


def assert_same_tree(text, monkeypatch):
    monkeypatch.setattr(tree, "LONG", 10**9)
    expected = outcome(text)
    monkeypatch.setattr(tree, "LONG", 0)
    assert outcome(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "a: {b: 1, c: -2 3 4.5, Süd 1: +.5}\nd:\n  - {e: f}\n  - {g: h}  # remark\n",
        "a: {b: {c: 1}, d: [x, {e: 2}]}\r\nf: {g: 3}\r\n",
        "# a: {b: 1}\nc: {d: 2}\n",
        "note: |\n  a: {b: 1}\nc: {d: 2}\n",
        "title: 'a: {b: 1}'\nc: {d: 2}\n",
        "title: one - {b}\n  two - {b: 1}\nc: {d: 2}\n",
        "a: {b: 1, b: 2}\n",
        "a: {b: 1,5, c: 2}\nd: {e: 1}\n",
        "a: &x {b: 1}\nc: *x\nd: {<<: *x, e: 2}\nf: {g: 1}\n",
        "a: &_run_ {b: 1}\nc: *_run_\n# d: {e: 1}\n",
        "a: {b: 1}x\n",
        "a: {b: 1}}\n",
        "- {b: 1}: c\n",
        "a: {b: - 1}\n",
        "a: {b: 1 - 2, c: 1.-}\n",
        "a: {b: 1}\n---\nc: {d: 2}\n",
        "a: {b: 1}\n  c: 2\n",
    ],
)
def test_runs_are_read_as_yaml_reads_them(text, monkeypatch):
    assert_same_tree(text, monkeypatch)


def test_every_book_has_the_same_tree_both_ways(monkeypatch):
    for path in [*SAMPLES.glob("*.yaml"), *CASES.glob("*/*.yaml")]:
        assert_same_tree(path.read_text(encoding="utf-8", errors="replace"), monkeypatch)


def test_runs_do_not_pass_through_yaml(monkeypatch):
    seen = []
    monkeypatch.setattr(tree, "LONG", 0)
    monkeypatch.setattr(tree, "_Loader", lambda text: seen.append(text) or yaml.BaseLoader(text))
    assert outcome("a: {b: 1 2 3.5, c: -4}\n")[0] == (["a"], [(["b", "c"], ["1 2 3.5", "-4"], [1, 1])], [1])
    assert seen == ["a: *_run_\n"]


def read(text):
    try:
        survey = survey_of(text)
    except GeocalcError as error:
        return str(error)
    return [*survey.points, *survey.observations, *survey.sets, survey.setups, survey.warnings, survey.past_circle]


BARE = """units: {angle: gon}
points:
  A: {x: 1, y: 2}
  B: {x: 3, y: 4}
stations:
  A: {distances: {D: 5}, sets: [{B: 0, C: 7.5}, {C: 1, B: 2}], zeniths: {B: 99}}
  C: {azimuths: {A: 3}}
levelling:
  - {from: A, to: E, dh: -1.5, km: 0.4}
  - {from: F, to: B, dh: 2.25, km: 2}
"""
CHANGES = [
    ("C: 7.5", other) for other in ("A: 7", "C: 400", "C: -1", "C: nan", "C: 1_0", "C: [1, 2]", "sigma: 3", "C: ٣")
]
CHANGES += [("D: 5", other) for other in ("D: 0", "note: text", "' ': 5", "A: 5", "", "D: 1e16", "D: 5, note: 3")]
CHANGES += [("x: 1", "x: 1e16"), ("x: 1", "x: a"), ("B: {x", "'': {x"), ("B: 99", "B: 301"), ("gon", "dms"), ("", "")]
CHANGES += [("to: E", other) for other in ("to: A", "to: ''", "to: [E]", "to: ' E'", "to: E, use: false")]
CHANGES += [("km: 2", "km: 0"), ("km: 2", "km: [2]"), ("2.25", "1e16"), ("2.25", "inf"), ("2.25", "2,25"), ("2.25", "")]


@pytest.mark.parametrize("at_a_time", [1, 200])
def test_bare_records_are_read_as_the_others_are(at_a_time, monkeypatch):
    paths = [*SAMPLES.glob("*.yaml"), *CASES.glob("*/*.yaml")]
    books = [path.read_text(encoding="utf-8", errors="replace") for path in paths]
    books += [BARE.replace(*change) for change in CHANGES]
    monkeypatch.setattr(bare, "AT_A_TIME", at_a_time)
    quickly = list(map(read, books))
    monkeypatch.setattr(bare, "AT_A_TIME", 10**9)
    monkeypatch.setattr(levelling, "take_sections", lambda *_: False)
    monkeypatch.setattr(points, "take_points", lambda *_: False)
    monkeypatch.setattr(stations, "take_stations", lambda *_: False)
    monkeypatch.setattr(stations, "plain_values", lambda *_: None)
    np.testing.assert_equal(quickly, list(map(read, books)))


@pytest.mark.parametrize("sample", ["hannover", "free-station", "gnss"])
def test_equations_in_pieces_are_the_equations_at_once(sample, monkeypatch):
    text = (SAMPLES / f"{sample}.yaml").read_text(encoding="utf-8")
    at_once = [row["v"] for row in adjusted(text)["observations"]]
    monkeypatch.setattr(equations, "PIECE", 2)
    assert [row["v"] for row in adjusted(text)["observations"]] == pytest.approx(at_once, abs=1e-7)


def test_shared_work_keeps_its_order_and_passes_on_an_error():
    assert shared_out(lambda number: -number, range(20)) == [-number for number in range(20)]
    with pytest.raises(ZeroDivisionError):
        side_by_side(lambda number: 1 / number, [1, 2], [3, 0])


@pytest.mark.parametrize("named", [False, True])
def test_records_by_columns_are_the_records_by_rows(named, monkeypatch):
    monkeypatch.setattr(json_bulk, "PIECE", 2)
    texts = ["a", 'b",', '","', "Süd\\", ""]
    numbers = np.array([1.5, np.nan, -np.inf, 1e-300, 0.1 + 0.2])
    columns = {
        "some": numbers,
        "text": texts,
        "objects": np.array([None, "x", 3, True, 2.5], object),
        "words": np.array(texts),
        "strided": np.arange(10)[::2],
        "flag": numbers > 0,
        "pair": np.column_stack([np.array(texts, object), np.array(texts[::-1], object)]),
        "inner": Records({"a": numbers, "b": np.ones((5, 3))}),
        "lists": [[], [1], ["a", "b"], [], [None]],
        "none": texts,
    }
    only = {"some": np.array([True, True, False, True, False]), "none": np.zeros(5, bool), "inner": numbers > 0}
    records = Records(columns, texts if named else None, only)
    assert json.loads(b"".join(json_bulk.streamed(records))) == plain(records)


@pytest.mark.parametrize(
    "text", ["a: {from: B, to: C , dh: 1}\n", "a: {C: 80.02, }\n", "a: {C: 1, D }\n", "a: {C : 1}\n"]
)
def test_a_run_that_breaks_off_is_left_to_yaml(text, monkeypatch):
    assert_same_tree(text, monkeypatch)


def test_no_pattern_of_the_book_or_of_gama_has_a_possessive_or_atomic_group():
    """Python misreads them up to 3.11.4, and the tests may run on a later one."""
    formats = ROOT / "geocalc" / "formats"
    for path in [*formats.glob("book/*.py"), *formats.glob("gama/*.py"), formats / "markup.py"]:
        assert not re.search(r"\)[*+?]\+|\(\?>", path.read_text(encoding="utf-8")), path.name
