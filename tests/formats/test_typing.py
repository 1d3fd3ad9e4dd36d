"""A book gives the same survey however it was typed and saved, or a message that names the cause."""

import json
import unicodedata

import pytest
from support import adjusted, refusal, survey_of

from geocalc.formats.reading import read_bytes
from geocalc.formats.writing import write
from geocalc.model.errors import GeocalcError

BOOK = """\
points:
  A: {x: 1000.5, y: -1000.25, fixed: true}
  Mühle 2: {x: 1000.5, y: -600.25, fixed: true}
stations:
  A:
    sets:
      - {Mühle 2: 0 0 0.5, P: 323 7 48.4}
    distances: {P: 250.001}
  Mühle 2:
    sets:
      - {A: 0 0 0, P: 36 52 11.6}
"""
SAME = {
    "tab after a colon": (": ", ":\t"),
    "tab after a dash": ("- {", "-\t{"),
    "tabs in an angle with a decimal comma": ("323 7 48.4", "323\t7\t48,4"),
    "tab in a name": ("{Mühle 2", "{Mühle\t2"),
    "tab on an empty line": ("stations:", "\t\nstations:"),
    "tab before a comment": ("    distances", "\t# taped\n    distances"),
    "page break": ("stations:", "\f\nstations:"),
    "end-of-file mark": ("11.6}\n", "11.6}\n\x1a"),
    "no-break spaces": (" ", "\xa0"),
    "invisible marks": ("{Mühle", "{\u200eMüh\xadle"),
    "separate accent": ("{Mühle", unicodedata.normalize("NFD", "{Mühle")),
    "curly quotes": ("{Mühle 2: 0 0 0.5", "{“Mühle 2”: „0 0 0.5“"),
    "the second's mark before its decimals": ("323 7 48.4", "323°7′48″.4"),
    "decimal commas": (".", ","),
    "typographic minus": ("-1", "−1"),
    "a comment like a list's header": ("points:", "# name, north, east\nPoints:"),
}


def tidy(data):
    return write(read_bytes(data, "book"), ".yaml")[0]


@pytest.mark.parametrize("change", SAME.values(), ids=SAME)
def test_a_way_of_typing_changes_nothing(change):
    typed = BOOK.replace(*change).replace("stations", "STATIONS")
    assert typed.replace("STATIONS", "stations") != BOOK
    assert tidy(typed.encode()) == tidy(BOOK.encode())


def test_a_line_from_another_editor_names_the_same_point():
    assert tidy(BOOK.encode().replace("{Mühle".encode(), "{Mühle".encode("cp1252"))) == tidy(BOOK.encode())


def test_names_stay_different_in_a_foreign_code_page():
    survey = read_bytes("points: {Ťa: {z: 1}, ťa: {z: 2}, Źa: {z: 3}}".encode("cp1250"), "book")
    assert len(survey.points.names) == 3
    assert "Windows-1252" in survey.warnings[0]


@pytest.mark.parametrize(
    ("change", "line", "cause"),
    [
        (("    distances", "\tdistances"), 8, "indented with a tab"),
        (("0.5, P", "0.5 P"), 7, "comma is missing"),
        (("{P: 250", "{P #1: 250"), 8, "begins a comment"),
        (("{P: 250", "{!old P: 250"), 8, "begins with !"),
        (("-600", "- 600"), 3, "from its sign"),
        (("- {M", "– {M"), 7, "hyphen"),
        (("points:", "```yaml\npoints:"), 1, "copied example"),
        (("{P: 250.001}", "\n      - P: 250.001"), 9, "without a dash"),
        (("{P: 250.001}", "\n      P:250.001"), 8, "space after the colon"),
        (("250.001", "{value: 250.001, sigma: 0}"), 8, "greater than zero"),
        (("-600.25", "-1000.25"), 7, "same place"),
        *((("250.001", word), 8, "not a number") for word in ("nan", ".NaN", "inf", "-Infinity")),
        (("250.001", "1e999"), 8, "too large"),
    ],
)
def test_the_cause_is_named(change, line, cause):
    message = refusal(BOOK.replace(*change))
    assert f"line {line}:" in message
    assert cause in message


@pytest.mark.parametrize(
    ("change", "warning"),
    [(("250.001", "1,250"), "Line 8: 1,250 is read as 1.250"), (("0.5, P", "0.5}\n      - {P"), "A dash begins")],
)
def test_what_is_legal_but_unlikely_gets_a_warning(change, warning):
    assert survey_of(BOOK.replace(".", ",")).warnings == survey_of(BOOK).warnings == []
    assert warning in survey_of(BOOK.replace(*change)).warnings[0]


def test_a_spreadsheet_is_not_taken_for_text():
    with pytest.raises(GeocalcError, match="spreadsheet"):
        read_bytes(b"PK\x03\x04\x14\x00", "control.xlsx")


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LAUGHS, "aliases add"),
        (f"note: &a {'x' * 10**5}\npoints: [{', '.join(['*a'] * 6000)}]", "aliases add"),
        ("points: " + "[" * 50 + "]" * 50, "nested"),
        ("points: " + "[" * 5000, "nested"),
    ],
    ids=range(4),
)
def test_a_book_beyond_a_limit_is_refused(text, cause):
    assert cause in refusal(text)


def test_a_book_may_be_one_line_of_json():
    book = {"problem": {"unknowns": {"x": 0}, "observations": [{"model": "x", "value": value} for value in (1, 2, 6)]}}
    assert adjusted(json.dumps(book), "solve")["unknowns"]["x"]["value"] == pytest.approx(3)


def test_a_set_that_is_a_bare_name_is_shown_its_brackets():
    assert "[[B, C]]" in refusal("stations: {A: {sets: [B, C]}}", "plan")


@pytest.mark.parametrize(
    ("book", "command", "advice"),
    [
        ("series: {values: [1, 2]}", "level", "geocalc errors"),
        ("stations: {A: {distances: {B: 5}}}", "station", "geocalc net"),
        ("stations: {A: {distances: [B]}}", "solve", "geocalc plan"),
        ("title: Nothing", "level", "geocalc sample levelling"),
    ],
)
def test_a_book_for_another_command_is_sent_there(book, command, advice):
    assert advice in refusal(book, command)
