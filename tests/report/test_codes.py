"""A point's code, from the book to every medium."""

import json

import pytest
import yaml
from support import adjusted, cli, refusal, survey_of

from geocalc.formats.writing import write

SIGHTS = """
units: {angle: gon}
stations:
  S:
    sets: [{B: 0, 12: 100, 2: 200, 3: 300}]
    distances: {B: 50, 12: 10, 2: 20, 3: 30}
"""
CONTROL = "points:\n  S: {x: 100, y: 200, z: 7, fixed: true}\n  B: {x: 150, y: 200, fixed: true}\n"
ODD = ["001", "true", "1e3", "a, b: #c", "null", "2024-01-02", "“TREE”", "1,5", " x ", "<b>&amp;", "a\nb", "~", "*1"]


def coded(code):
    return f"{CONTROL}  12: {{code: {json.dumps(code, ensure_ascii=False)}}}\n{SIGHTS}"


def converted(text):
    return write(survey_of(text), ".yaml")[0].decode()


def test_a_point_with_a_code_alone_is_as_an_unlisted_one():
    """In a local frame, which starts from the first point."""
    plain = adjusted(SIGHTS)
    with_codes = adjusted(SIGHTS + "points: {3: {code: TREE}}")
    ahead = adjusted("points: {3: {code: TREE}}" + SIGHTS)
    for result in (with_codes, ahead):
        assert [point.pop("code") for point in result["points"].values()] == [None, None, None, None, "TREE"]
        assert result == plain


@pytest.mark.parametrize("code", ODD)
def test_a_code_stays_text_through_convert(code):
    once, warnings = write(survey_of(coded(code)), ".yaml")
    assert warnings == []
    assert adjusted(once.decode())["points"]["12"]["code"] == code
    assert yaml.safe_load(once)["points"][12]["code"] == code
    assert converted(once.decode()) == once.decode()


def test_converting_twice_changes_nothing_where_the_sections_change_their_order():
    book = (
        "points: {C: {code: c}, D: {code: d}}\nlevelling: {from: D, to: C, dh: 1}\nstations: {C: {distances: {D: 5}}}"
    )
    assert converted(converted(book)) == converted(book)


def test_gama_is_said_to_lose_the_codes():
    assert "Gama has no codes: those of 1 point are lost." in write(survey_of(coded("KERB")), ".gkf")[1]


def test_a_code_for_a_name_that_nothing_else_has_is_warned_of():
    assert "for 13." in adjusted(f"{CONTROL}  13: {{code: KERB}}\n{SIGHTS}")["warnings"][0]


def test_a_list_is_no_code_and_a_blank_is_none():
    assert "must be a single value" in refusal(coded(["a"]))
    assert "code" not in adjusted(coded(""))["points"]["12"]


def test_a_long_book_is_read_at_one_stroke_as_it_is_point_by_point():
    shapes = ["x: 1, y: {0}", "code: C{0}", "x: 1, y: 2, z: {0}, fixed: true, code: 00{0}", "y: {0}, x: 3, fixed: true"]
    rows = [f"  P{k}: {{{shapes[k % 4].format(k)}}}\n" for k in range(900)]
    quick = survey_of("points:\n" + "".join(rows)).points
    slow = survey_of("points:\n" + "".join(rows).replace("}", ", note: n}")).points
    assert (quick.names, quick.codes, len(quick.codes)) == (slow.names, slow.codes, 450)
    assert all(str(a.tolist()) == str(b.tolist()) for a, b in zip(quick[1:7], slow[1:7]))


def test_the_books_code_stands_against_an_included_one(tmp_path):
    (tmp_path / "day.yaml").write_text(coded("OLD"))
    (tmp_path / "job.yaml").write_text("units: {angle: gon}\ninclude: day.yaml\npoints: {12: {code: NEW}}")
    assert json.loads(cli("net", tmp_path / "job.yaml", "--json").stdout)["points"]["12"]["code"] == "NEW"
