"""The table of file formats, from which the lists of suffixes, the messages and the help are made.

A file is known by its content. Its suffix counts only where a folder is searched, and where a file is written.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from geocalc.model.words import listed


class Format(NamedTuple):
    """A `mark` is a regular expression for the beginning of any line near the top of the file."""

    name: str  # in the account of what was read
    short_name: str = ""  # in a message that lists the formats
    help_name: str = ""  # in the help of `convert`, where that is not its name
    suffixes: tuple[str, ...] = ()
    root: str = ""  # of a file in XML: a pattern for the name of its first element
    signature: str = ""  # a mark that only this format has
    mark: str = ""  # the shape of its records, which counts where the file has no format's signature
    usual_line: str = ""  # where a table may bear its mark too: how nearly all its lines begin, but for comments
    faint_mark: str = ""  # one that other formats share, which counts after those of formats/foreign.py
    first_record: str = ""  # where every line must be a record: a pattern in the first, before which a title may stand
    decoder: str = ""  # of an instrument's file: its function that fills a Job
    reader: str = ""  # of any other: its function from a Source and its Surroundings to a Survey
    writer: str = ""  # its function from a Survey to the text and some warnings
    written_as: tuple[str, ...] = ()  # the suffixes that choose that writer


_STATIONS = r"[^\s,#'!*&+-][^\s,#']{0,40}?[-:/_|~=>][^\s,#']{1,80}"  # two or three names, and what parts them
_STARNET_OPTIONS = r"\.(?:[23]D|UNITS?|ORDER|DELTA|SEP[A-Z]{0,6}|MAP[A-Z]{0,4}|GPS|SCALE|INST[A-Z]{0,6}|INCL[A-Z]{0,3})"
_STARNET_SIGHT = rf"(?:[ABDLMV]|SS|DV|BM|G1)[ \t,]++{_STATIONS}(?:[ \t,]++[-+NS]?[0-9.]|[ \t]*+$)"
_STARNET_LINES = "|".join(
    (
        _STARNET_SIGHT,
        r"[CEP]H?[ \t]++\S{1,40}(?:[ \t]++[-+0-9.]{1,30}){1,5}[ \t]*+[!*]",
        r"C[ \t]++\S{1,40}(?:[ \t]++[-+0-9.]{1,30}){2}.{0,200}\n(?:[ \t]*+(?:#.{0,200})?\n){0,9}[ \t]*+C[ \t]",
        r"[TD]B(?:[ \t].{0,200})?\n(?:[ \t]*+(?:[#.].{0,200})?\n){0,9}[ \t]*+(?:T|DN|DM)[ \t]",
    )
)
_GSI_WORD = r"[0-9]{2}[0-9.]{4}[-+]"
_RW5_RECORDS = (
    r"JB,(?:NM|DT)|MO,(?:AD|UN)|(?:OC|BK),OP|LS,H[IR]|(?:SP|AP|GS|BP|GPS),PN"
    r"|(?:SS|TR|OB|BD|BR|FD|FR|RB|RF),OP[^,\n]{0,40},[FB]P"
)
_NIKON_RECORDS = (
    r"SS,[^,\n]{0,40}(?:,[-0-9. ]{0,14}){4}, ?[0-9]{1,2}:[0-9]{2}:[0-9]{2}"
    r"|ST,(?:[^,\n]{0,40},,){2}[-0-9.]{0,9}(?:,[0-9]{1,4}\.[0-9]{1,8}){2},? *$"
    r"|(?:MP|UP),[^,\n]{1,40},(?:,-?[0-9]{1,9}\.[0-9]{1,9}){2},"
)
_FBK_COMMANDS = (
    r"(?:HORIZ|VERT) ANGLE [A-Z]|UNITS?[ \t]++(?:METER|FOOT|USFOOT)S?[ \t]++(?:DMS|GRAD|DECDEG|MIL)"
    r"|(?:(?:AD|F1|F2|ZD|BD|DD) V[AD]|NEZ|NE SS)[ \t]++[^\s,]{1,40}(?:[ \t]++-?[0-9]{1,9}\.[0-9]{1,15}){2}(?!\S)"
    r"|STN[ \t][^,\n]{1,80}\n(?:AZ|BS)[ \t][^,\n]{1,80}$"
)
FORMATS = (
    # What no other format claims is read as a field book.
    Format(
        "field books",
        suffixes=(".yaml", ".yml"),
        writer="geocalc.formats.book.writer:write_book",
        written_as=(".yaml", ".yml"),
    ),
    Format(
        "Gama's XML",
        short_name="gama-local",
        suffixes=(".gkf",),
        root="gama-local|gama-xml",
        reader="geocalc.formats.gama.reader:read_gama",
        writer="geocalc.formats.gama.writer:write_gama",
        written_as=(".gkf", ".xml"),
    ),
    Format(
        "STAR*NET",
        short_name="STAR*NET's jobs",
        suffixes=(".snproj",),
        signature=r"\*STAR\*NET [0-9]|\[(?:Adjustment|DataFileList)\]" rf"|[ \t]*+(?i:{_STARNET_OPTIONS})(?!\S)",
        mark=rf"[ \t]*+(?i:{_STARNET_LINES})",
        usual_line=rf"(?i:{_STARNET_SIGHT}|\.[A-Z]|(?:[CEP]H?|D[BNME]|T[BE]?|G[0-3])\b)",
        reader="geocalc.formats.starnet.reader:read_job",
    ),
    Format(
        "DynAdjust's DNA",
        short_name="DNA",
        signature=r"!#=DNA ",
        reader="geocalc.formats.geodetic.dynadjust.dna:read_dna",
    ),
    Format(
        "DynaML",
        short_name="DynaML",
        root="DnaXmlFormat",
        reader="geocalc.formats.geodetic.dynadjust.dynaml:read_dynaml",
    ),
    Format("GVX", short_name="GVX", suffixes=(".gvx",), root="GVX", reader="geocalc.formats.geodetic.gvx:read_gvx"),
    Format(
        "SINEX",
        short_name="SINEX",
        suffixes=(".snx",),
        signature=r"%=SNX ",
        reader="geocalc.formats.geodetic.sinex:read_sinex",
    ),
    Format(
        "Trimble's data exchange",
        short_name="Trimble's data exchange files",
        mark=r"\[General\] *\n(?:.{0,200}\n){0,40}?(?:GPSVectors|MissingValue)=",
        reader="geocalc.formats.geodetic.trimble:read_exchange",
    ),
    Format("xlsx"),
    Format("CSV"),  # a list of points or a table of observations has no mark, and is known by its columns
    Format(
        "Leica GSI",
        short_name="GSI",
        suffixes=(".gsi",),
        mark=rf"\*?{_GSI_WORD}(?:.{{1,24}} {_GSI_WORD}|(?:[^\s,;]{{8}}){{1,2}} ?$)",
        first_record=_GSI_WORD,
        decoder="geocalc.formats.instruments.decoders.gsi:decode",
    ),
    Format(
        "M5",
        short_name="M5",
        help_name="Trimble and Zeiss M5",
        suffixes=(".m5", ".dat"),
        signature=r"For[ _]M5\|",
        first_record="For[ _]M5",
        decoder="geocalc.formats.instruments.decoders.m5:decode",
    ),
    Format(
        "Sokkia SDR",
        short_name="SDR33",
        suffixes=(".sdr",),
        signature=r"(?:<STX>)?00[A-Z]{2}SDR",
        faint_mark=r"(?:0[278](?:TP|KI|CO|NM|SC|RS)|09(?:F1|F2|MC|MD))[^,;\t\n]{20}",
        decoder="geocalc.formats.instruments.decoders.sdr:decode",
    ),
    Format(
        "RW5",
        short_name="RW5",
        suffixes=(".rw5",),
        mark=rf"(?:--)?(?:{_RW5_RECORDS})",
        decoder="geocalc.formats.instruments.decoders.rw5:decode",
    ),
    Format(
        "Topcon GTS-6",
        short_name="GTS-6",
        suffixes=(".gt6", ".gts6"),
        mark=r".{0,200}_ ?(?:[?RLW][-+][0-9*]{8,9}[mf]|<[0-9]{7,8}[-+]|[Ux][-+][0-9]{8,12}(?:[-+]|_ ?y))",
        decoder="geocalc.formats.instruments.decoders.gts6:decode",
    ),
    Format(
        "Topcon GTS-7",
        short_name="GTS-7",
        suffixes=(".gt7", ".gts7"),
        mark=r"GTS-700 v|UNITS[ \t]{1,16}[MF],[DG]\b|(?:ST[NA]|BKB|[BFS]S|S[ACD]|CTL)[ \t].{0,80}\n\s{0,20}"
        r"(?:SD|HD|HVD?|XYZ|NEZ|ENZ)[ \t]{0,16}-?[0-9]{1,9}\.[0-9]{1,12} {0,9},",
        decoder="geocalc.formats.instruments.decoders.gts7:decode",
    ),
    Format(
        "Geodimeter",
        short_name="Geodimeter",
        help_name="Geodimeter JOB and ARE",
        suffixes=(".job", ".are"),
        mark=r"0?(?:2|5|50) ?=.{0,40}\n\s{0,20}[0-9]{1,3} ?=|\x22?[0-9]{1,6},(?:[0-9]{1,2}=\S{1,20} ){2}",
        decoder="geocalc.formats.instruments.decoders.geodimeter:decode",
    ),
    Format(
        "Trimble JobXML",
        short_name="JobXML",
        help_name="JobXML",
        suffixes=(".jxl",),
        root="JOBFile",
        decoder="geocalc.formats.instruments.decoders.jobxml:decode",
    ),
    Format(
        "LandXML",
        short_name="LandXML",
        suffixes=(".xml",),
        root="LandXML",
        decoder="geocalc.formats.instruments.decoders.landxml:decode",
    ),
    Format(
        "Nikon RAW",
        short_name="Nikon RAW",
        suffixes=(".raw",),
        signature=r"CO,(?i:[a-z]{1,20} raw data|dist units:)",
        mark=_NIKON_RECORDS,
        first_record=r"(?m)^[ \t\x00\x02]*+\*?(?:CO|M[PC]|UP|C[CP]|RE|S[TSO]|F[12]),",
        decoder="geocalc.formats.instruments.decoders.nikon:decode",
    ),
    Format(
        "Autodesk FBK",
        short_name="FBK",
        suffixes=(".fbk",),
        mark=rf"(?i:{_FBK_COMMANDS})",
        decoder="geocalc.formats.instruments.decoders.fbk:decode",
    ),
)

INSTRUMENTS = [row for row in FORMATS if row.decoder]
_OTHERS = [row for row in FORMATS if not row.decoder]
READERS = [row for row in FORMATS if row.reader]
BOOK_SUFFIXES = tuple(suffix for row in _OTHERS for suffix in row.suffixes)
RAW_SUFFIXES = tuple(suffix for row in INSTRUMENTS for suffix in row.suffixes)
WRITERS = {suffix: row.writer for row in FORMATS for suffix in row.written_as}


def _in_words(names: list[str], joiner: str = "and") -> str:
    return listed(names, len(names), joiner)


ALL_IN_WORDS = _in_words([row.help_name or row.name for row in (*INSTRUMENTS, *reversed(_OTHERS))])
INSTRUMENTS_IN_WORDS = _in_words([row.short_name for row in INSTRUMENTS], "or")
XML_IN_WORDS = _in_words([row.short_name for row in FORMATS if row.root])
READERS_IN_WORDS = ", ".join(row.short_name + ("'s XML" if row.root else "") for row in READERS)


def bears(text: str, mark: str) -> bool:
    """Whether a line of the text begins with the mark. A transfer program may have put blanks or controls before it."""
    return bool(mark) and re.search(r"^[ \x00\x02]*+" + f"(?:{mark})", text, re.MULTILINE) is not None


def by_mark(text: str, rows: Sequence[Format]) -> Format | None:
    """The first of these formats whose signature the text bears, or else whose mark."""
    for row in rows:
        if bears(text, row.signature):
            return row
    return next((row for row in rows if bears(text, row.mark) and _has_usual_lines(text, row)), None)


def _has_usual_lines(text: str, row: Format) -> bool:
    """Whether the first is so, and four in five of them all."""
    if not row.usual_line:
        return True
    lines = [line for line in map(str.strip, text.split("\n")) if line and not line.startswith("#")]
    usual = [re.match(row.usual_line, line) is not None for line in lines]
    return usual[0] and 5 * sum(usual) >= 4 * len(usual)
