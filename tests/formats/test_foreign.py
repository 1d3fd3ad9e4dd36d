"""Files are known by their content: those that are read, and those that can only be named."""

import random

import pytest
from support import raw_files as raw
from support import refusal

from geocalc.formats.reading import opened, read_bytes
from geocalc.model.errors import GeocalcError

NOISE = random.Random(1).randbytes(2000)
BINARY = {
    "ZIP archive": b"PK\x03\x04",
    "compressed": b"7z\xbc\xaf\x27\x1c",
    "an image": b"\x89PNG\r\n\x1a\n",
    "Trimble job": b"Trimble General Survey Journal\0\0",
    "DWG": b"AC1032\0\0",
    "shapefile": b"\0\0\x27\x0a" + bytes(20),
    "point cloud": b"LASF\0\0",
    "SQLite": b"SQLite format 3\0",
    "binary data of no known kind": b"\x07\x01",
}
TEXT = [
    ("Nikon DTM", "1 , 0 , MD , 7 , 21.340 , 12.3015 , 91.0210 , 1.500\n" * 3),
    ("Trimble DC", "00NMSC V10-70   000001-Jan-20 09:00 113111\n08KI" + "S".rjust(16) + "10.0".ljust(32) + "\n"),
    ("IDEX", "HEADER\n\tVERSION 1.31\nDATABASE\n\tPOINTS(PointNo, PointID, East, North, Code)\n"),
    ("a Leica instrument", "JOB YARD\nINS. TYPE. TC\n7 10.000 20.000\n"),
    ("R4 or R5", "For R5|Adr 0001|KR 7|\n"),
    ("Rec 500", "   0001 " + "7".rjust(20).ljust(28) + "X       10.000 Y        20.000 Z     5.000\n"),
    ("DynAdjust", "DYNADJUST ADJUSTMENT OUTPUT FILE\n"),
    ("RINEX", "     3.04           OBSERVATION DATA    M".ljust(60) + "RINEX VERSION / TYPE\n"),
    ("NMEA", "$GNGGA,091402.00,5000.0,N,00900.0,E,4,12,0.8,100.0,M,48.0,M,,*00\n" * 3),
    ("DXF", "  0\nSECTION\n  2\nHEADER\n"),
    ("GeoJSON", '{"type": "FeatureCollection", "features": []}'),
    ("KML", '<?xml version="1.0"?>\n<!-- a map -->\n<kml/>'),
    ("GPX", '<gpx version="1.1"/>'),
    ("web page", "<!DOCTYPE html>\n<html></html>"),
    ("its root is <plan>", "<x:plan/>"),
    ("Git LFS", "version https://git-lfs.github.com/spec/v1\nsize 5\n"),
]


def message(data, name="file"):
    with pytest.raises(GeocalcError) as caught:
        read_bytes(data, name)
    return str(caught.value)


@pytest.mark.parametrize("kind", BINARY)
def test_binary_files_are_named(kind):
    assert kind in message(BINARY[kind] + NOISE)


def test_a_database_without_a_mark_is_named_by_its_ending():
    assert "Leica DBX" in message(NOISE, "SITE_1234.X01")


@pytest.mark.parametrize(("kind", "text"), TEXT, ids=[kind for kind, _ in TEXT])
def test_text_files_are_named(kind, text):
    assert kind in message(text.encode()).partition("\n")[0]


@pytest.mark.parametrize(
    "text",
    [
        "Dear Ann,\n\nNote: the pegs are in: all but one.\n\t- Tom\n",
        "[job]\nname = yard\n",
        "Instrument: one\nOperator: two\n",
        '{"job": [1, 2]}',
        '@ twelve % "\n',
    ],
)
def test_other_text_gets_one_plain_message(text):
    first, mend = message(text.encode()).split("\n")
    assert first.endswith("not a field book, nor any other file that geocalc reads")
    assert "JobXML" in mend


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("points:\n  A: {x: 1, y: 2\n", "bracket"),
        ("ponits:\n  A: [1, 2]\n", "points"),
        ('title: "open\n', "quotation mark"),
        ("# nothing yet\n", "empty"),
        ("1,10.0,20.0,5.0\n2,11.0,21.0,5.0\n", "header"),
        ("A 10.0 20.0\nB 11.0 21.0\nC 12.0 22.0\nD 13.0 23.0\n", "header"),
    ],
)
def test_books_and_lists_keep_their_own_errors(text, said):
    assert said in refusal(text)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Job: yard\n# Monday\n" + raw.gsi(), "Leica GSI"),
        ("Job: yard\n" + raw.m5(), "M5"),
        (raw.sdr().partition("00NMSDR")[2].partition("\n")[2], "Sokkia SDR"),
        ("-- by Ann\n" + raw.rw5(), "RW5"),
        ("BP,PN1,LA50.0,LN9.0,EL100\nGPS,PN2,LA50.1,LN9.1,EL100\n--GS,PN2,N 10,E 20,EL5\n", "RW5"),
        ('<?xml version="1.0"\n  encoding="UTF-8"?>\n<!-- by\nAnn -->\n' + raw.landxml(), "LandXML"),
        ("Points from STAR*NET\nname,north,east\nA,1,2\n", "Control list"),
        ("name,north,east\n210315-1,1,2\n", "Control list"),
    ],
    ids=range(8),
)
def test_what_is_read_is_recognised(text, name):
    assert opened(text.encode(), "file").job.format.startswith(name)
