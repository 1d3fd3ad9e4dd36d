"""The quick ways of computing and writing a large net give what the plain ways give."""

import json
import re

import numpy as np
import pytest
from support import ROOT, SAMPLES, adjusted

from geocalc import threads
from geocalc.geometry import equations
from geocalc.geometry.network import error_equations
from geocalc.geometry.surfaces import horizons
from geocalc.report.media import json_bulk
from geocalc.report.media.json import plain
from geocalc.report.records import Lookup, Records
from geocalc.threads import shared_out, side_by_side


@pytest.mark.parametrize("sample", ["hannover", "free-station", "gnss"])
def test_equations_in_pieces_are_the_equations_at_once(sample, monkeypatch):
    text = (SAMPLES / f"{sample}.yaml").read_text(encoding="utf-8")
    at_once = [row["v"] for row in adjusted(text)["observations"]]
    monkeypatch.setattr(equations, "PIECE", 2)
    monkeypatch.setattr(error_equations, "STRETCH", 5)
    monkeypatch.setattr(horizons, "PIECE", 1)
    assert [row["v"] for row in adjusted(text)["observations"]] == pytest.approx(at_once, abs=1e-7)


def test_shared_work_keeps_its_order_and_passes_on_an_error():
    assert shared_out(lambda number: -number, range(20)) == [-number for number in range(20)]
    with pytest.raises(ZeroDivisionError):
        side_by_side(lambda number: 1 / number, [1, 2], [3, 0])


@pytest.mark.parametrize("count", [0, 3, 4, 50])
def test_a_long_output_is_written_whole_and_in_order(count, monkeypatch):
    monkeypatch.setattr(threads, "PART", 8)
    pieces = [b"%d," % number for number in range(count)]
    written = []
    threads.written_while_made(pieces, written.append)
    assert b"".join(written) == b"".join(pieces)
    with pytest.raises(ZeroDivisionError):
        threads.written_while_made((b"%d," % (99 // number) for number in range(count, -1, -1)), written.append)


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
        "looked up": Lookup(texts, np.array([4, 1, 1, 2, 3])),
        "corners": Lookup(texts, np.arange(15).reshape(5, 3) % 4),
        "alike": np.array([np.nan, np.nan, 0.0, -0.0, 2.0]),
    }
    only = {"some": np.array([True, True, False, True, False]), "none": np.zeros(5, bool), "inner": numbers > 0}
    records = Records(columns, texts if named else None, only)
    assert json.loads(b"".join(json_bulk.streamed(records))) == plain(records)


def test_no_pattern_of_the_book_or_of_gama_has_a_possessive_or_atomic_group():
    """Python misreads them up to 3.11.4, and the tests may run on a later one."""
    formats = ROOT / "geocalc" / "formats"
    for path in [
        *formats.glob("book/**/*.py"),
        *formats.glob("gama/*.py"),
        formats / "markup.py",
        formats / "columns.py",
    ]:
        assert not re.search(r"\)[*+?]\+|\(\?>", path.read_text(encoding="utf-8")), path.name
