"""The kinds of file that are not read, each with the mark by which it is known and what to do about it."""

import re

from geocalc.formats.registry import INSTRUMENTS_IN_WORDS, READERS_IN_WORDS, XML_IN_WORDS
from geocalc.model.errors import GeocalcError, Source

LOOKED_AT = 65536  # characters
WHAT_IS_READ = (
    f"geocalc reads field books in YAML, {READERS_IN_WORDS}, lists of points, "
    "tables of observations in CSV or xlsx, "
    f"and instruments' files in {INSTRUMENTS_IN_WORDS}. "
    "`geocalc sample fieldbook` prints a book to start from."
)
_EXPORT = f"Export the job as {INSTRUMENTS_IN_WORDS}."
_POINTS = "Export its points as CSV, under a header such as name,north,east,height."
_UNPACK = "Unpack it, or save it as plain text: a spreadsheet as xlsx or CSV, with no password."
_BOOK = "Put its observations into a field book: `geocalc sample fieldbook` prints one to start from."
_GNSS = "Process it with GNSS software, and export the results as GVX or SINEX, or the points as CSV."

# What it is, how its bytes begin, and the mend.
BINARY = (
    ("a spreadsheet, a word processor's document or a ZIP archive", rb"PK\x03\x04", _UNPACK),
    ("a spreadsheet or a word processor's document", rb"\xd0\xcf\x11\xe0", _UNPACK),
    ("a word processor's document", rb"\{\\rtf", _UNPACK),
    ("a PDF document", rb"%PDF-", _UNPACK),
    ("compressed", rb"\x1f[\x8b\x9d]|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", _UNPACK),
    ("a tar archive", rb".{257}ustar[\0 ]", _UNPACK),
    ("an image", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP", WHAT_IS_READ),
    ("a Trimble job", rb".{0,8}Trimble [A-Za-z ]{1,30}Journal", "Export the job as JobXML."),
    ("a DWG drawing", rb"AC10[0-9]{2}\0", _POINTS),
    ("a binary DXF drawing", rb"AutoCAD Binary DXF", _POINTS),
    ("a shapefile", rb"\0\0\x27\x0a\0{20}", _POINTS),
    ("a point cloud", rb"LASF.{0,4}\0|ASTM-E57", _POINTS),
    ("an SQLite database, such as a GeoPackage or a data collector's job", rb"SQLite format 3\0", _EXPORT),
    ("an Access database", rb"\0\x01\0\0Standard (?:Jet|ACE) DB", _EXPORT),
)
# Databases that have no mark of their own are known by their ending.
BINARY_ENDINGS = (
    ("a part of a Leica DBX job", r"xcf|x[0-9]{2}|i[0-9]{2}", "Export the job as GSI or LandXML."),
    ("a Leica MDB file of raw GNSS data", r"mdb|m[0-9]{2}", _GNSS),
    ("a data collector's own job", r"job|mjf|tsj|tlsv|crd|crdb", _EXPORT),
    ("raw GNSS data", r"t0[0-4]|tps|jps|ubx|sbf|rtcm3?", _GNSS),
    ("a dBASE table", r"dbf", _POINTS),
)
# By the name of the root element, in lower case.
XML = (
    ("a KML file", "kml", _POINTS),
    ("a GPX file", "gpx", _POINTS),
    ("a GML file", "featurecollection|citymodel", _POINTS),
    ("the result of an adjustment by GNU Gama", "gama-local-adjustment", "Give the file that Gama was given."),
    ("a gama-g3 file", "gnu-gama-data", _BOOK),
    ("a 12d XML file", "xml12d", "Export it as LandXML."),
    ("a spreadsheet or a word processor's document", "workbook|worddocument|document-content", _UNPACK),
    ("a web page", "html", "If it shows the file that you want, download that file itself."),
    ("an SVG drawing", "svg", WHAT_IS_READ),
    ("a style sheet or a schema", "stylesheet|schema", WHAT_IS_READ),
)
# By the beginning of any line. Every repetition is bounded, or ends with its line, so that no search is slow.
_NUMBER = r"-?[0-9]{1,9}\.[0-9]{1,12}"
TEXT = (
    ("a pointer to a file in Git LFS", r"version https://git-lfs", "Fetch the file itself: `git lfs pull`."),
    ("a Nikon DTM file", r"[0-9]{1,4} ?, ?[0-9] ?, ?MD ?,", _EXPORT),
    ("a Trimble DC file", r"\x02?00NMSC V|6[5-9](?:KI|TM|NM|TP|FD|CC)[^,;\t\n]{48}", "Export the job as JobXML."),
    ("a Leica IDEX file", r"HEADER\s{1,20}VERSION|END (?:THEODOLITE|DATABASE)", "Export the job as GSI or LandXML."),
    ("a report from a Leica instrument", r" {0,40}System 1200 Data Export|INS\. TYPE\. ", "Export the job as GSI."),
    ("a Zeiss R4 or R5 file", r"\x02?For[ _]R[45]\|", "Set the instrument to record in M5."),
    ("a Zeiss Rec 500 file", r" {3}[ 0-9]{3}[0-9] .{28}(?:[DEXY] |Hz|SD|th)[ 0-9.-]{12} (?:Hz|[XY] |ih|  )", _EXPORT),
    ("a listing from STAR*NET", r" {0,40}Summary of Files Used and Option Settings", "Give its .snproj or .dat."),
    ("a listing from DynAdjust", r"DYNADJUST ", "Give its station and measurement files."),
    ("a RINEX file", r".{60}C?RINEX VERS", _GNSS),
    ("a log of NMEA sentences", r"\$G[ABLNPQ][A-Z]{3},", _GNSS),
    ("a solution from RTKLIB", r"% program {3}: RTK|% {2}(?:GPST|UTC) ", _POINTS),
    ("a DXF drawing", r" {0,2}0 {0,9}\nSECTION {0,9}\n", _POINTS),
    ("an IFC or STEP model", r"ISO-10303-21;", _POINTS),
    ("a GeoJSON file", r'.{0,200}"type" {0,2}: {0,2}"Feature(?:Collection)?"', _POINTS),
    ("a coordinate system in WKT", r"(?:PROJCS|GEOGCS|PROJCRS|GEOGCRS)\[", "Give it under `crs` in a book."),
)


def refuse_binary(data: bytes, name: str) -> None:
    """If the bytes begin as those of a known kind."""
    for kind, mark, mend in BINARY:
        if re.match(mark, data, re.DOTALL):
            raise GeocalcError(f"is not plain text, but {kind}", source=name, mend=mend)


def no_text(name: str) -> GeocalcError:
    """For binary data without a known mark."""
    for kind, ending, mend in BINARY_ENDINGS:
        if re.fullmatch(ending, name.rpartition(".")[2].lower()):
            return GeocalcError(f"is not plain text. By its name it is {kind}", source=name, mend=mend)
    return GeocalcError("is not plain text, but binary data of no known kind", source=name, mend=WHAT_IS_READ)


def other_xml(source: Source, root: str) -> GeocalcError:
    """The error for XML that is not read, which says what it is where that is known."""
    for kind, names, mend in XML:
        if re.fullmatch(names, root.lower()):
            return _not_read(source, kind, mend)
    which = f": its root is <{root}>" if root else ""
    return source.error(f"this XML is of no known kind{which}", 1, f"geocalc reads {XML_IN_WORDS}.")


def refuse_text(source: Source) -> None:
    """If it bears the mark of a known kind."""
    head = source.text[:LOOKED_AT]
    for kind, mark, mend in TEXT:
        if re.search(f"^(?:{mark})", head, re.MULTILINE):
            raise _not_read(source, kind, mend)


def _not_read(source: Source, kind: str, mend: str) -> GeocalcError:
    return source.error(f"this seems to be {kind}, which geocalc does not read", mend=mend)
