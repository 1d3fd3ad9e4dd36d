"""Files that are not Unicode, and headers of lists that can be read in two ways."""

import json

import pytest
from support import cli

import geocalc
from geocalc.formats.reading import read_bytes, read_file

BOOK = "points: {Репер: {z: 10, fixed: true}}\nlevelling: [{from: Репер, to: B, dh: 1.0}]\n"


def test_a_book_names_its_code_page_and_may_be_saved_anew():
    for saved_as in ("cp1251", "utf-8", "utf-16"):
        survey = read_bytes(f"{BOOK}encoding: Windows-1251  # of old\n".encode(saved_as), "book.yaml")
        assert (survey.points.names, survey.warnings) == (["Репер", "B"], [])


def test_the_warning_tells_how():
    (warning,) = read_bytes(BOOK.encode("cp1251"), "book.yaml").warnings
    assert "`encoding: " in warning and "--encoding" in warning


@pytest.mark.parametrize("word", ["klingon", "rot13", "cp037", "unicode_escape", "", "[a]"])
def test_a_word_that_is_no_code_page_is_refused_with_its_line(word):
    with pytest.raises(geocalc.GeocalcError, match="not a code page") as caught:
        geocalc.parse(f"{BOOK}encoding: {word}")
    assert caught.value.line == 3
    assert cli("level", "-", "--encoding", word, input=BOOK).exit_code == 2


def test_bytes_that_the_code_page_lacks_are_refused_with_their_line():
    with pytest.raises(geocalc.GeocalcError, match="cannot be read as") as caught:
        read_bytes(f"encoding: utf-8\n{BOOK}".encode("cp1251"), "book.yaml")
    assert caught.value.line == 2


def test_included_files_take_the_books_code_page_or_their_own(tmp_path):
    (tmp_path / "a.csv").write_bytes("name,height\nРепер,10\n".encode("cp1251"))
    (tmp_path / "b.csv").write_bytes("name,height\nМарка,11\n".encode("cp866"))
    (tmp_path / "book.yaml").write_text("encoding: 1251\ninclude: [a.csv, {file: b.csv, encoding: cp866}]")
    survey = read_file(tmp_path / "book.yaml")
    assert (survey.points.names, survey.warnings) == (["Репер", "Марка"], [])


def test_a_file_without_a_book_takes_the_flag(tmp_path):
    path = tmp_path / "list.csv"
    path.write_bytes("name,north,east\nŁódź,1,2\n".encode("cp1250"))
    assert list(json.loads(cli("net", path, "--json", "--encoding", "cp1250").stdout)["points"]) == ["Łódź"]
    assert "Łódź" in cli("convert", path, "--encoding", "windows-1250").stdout
    assert list(geocalc.adjust(geocalc.read(path, encoding="cp1250")).points) == ["Łódź"]


def test_columns_count_the_bytes_of_the_code_page():
    fields = ["测站".encode("gbk"), b"1000.125", b"2000.250", b"30.500"]
    data = b"00NMSDR33 V04-04.02     01-Jan-20 00:00 111111\n08KI" + b"".join(field.ljust(16) for field in fields)
    points = read_bytes(data, "job.sdr", "gbk").points
    assert (points.names, points.given.tolist()) == (["测站"], [[1000.125, 2000.25, 30.5]])


@pytest.mark.parametrize(
    ("unit", "heading", "factor", "warned"),
    [
        ("us-ft", "ft", 1, False),
        ("us-ft", "feet", 1, False),
        ("us-ft", "intl ft", 0.999998, False),
        ("ft", "ft", 1, False),
        ("ft", "US survey feet", 1 / 0.999998, False),
        ("m", "ftUS", 1200 / 3937, False),
        ("m", "ft", 0.3048, True),
    ],
)
def test_the_foot_of_a_heading(unit, heading, factor, warned, tmp_path):
    (tmp_path / "list.csv").write_text(f"Point,Northing ({heading}),Easting ({heading})\nA,2000000,6000000\n")
    (tmp_path / "book.yaml").write_text(f"units: {{length: {unit}}}\ninclude: list.csv")
    survey = read_file(tmp_path / "book.yaml")
    assert survey.points.given[0, :2] == pytest.approx([2e6 * factor, 6e6 * factor], abs=1e-4)
    assert bool(survey.warnings) == warned


@pytest.mark.parametrize(
    ("headings", "cells", "warned"),
    [
        ("h,H", "97.1,50", True),
        ("Height,Ortho Height (m)", "97.1,50", True),
        ("Elevation,h_ell", "50,97.1", True),
        ("Z,Northing", "50,1000.4", True),
        ("Z,Elevation", "50,50", False),
        ("Elevation,Level", "50,roads", False),
        ("Elevation,Antenna height", "50,2", False),
        ("H,sigma H", "50,0.01", False),
    ],
)
def test_two_columns_that_may_mean_one_coordinate(headings, cells, warned):
    text = f"Point,N,E,{headings}\nA,1000,2000,{cells}\n"
    assert any("may be meant" in warning for warning in read_bytes(text.encode(), "list.csv").warnings) == warned
    assert "may be meant" not in cli("convert", "-", "--columns", "name,north,east,height,skip", input=text).stderr
