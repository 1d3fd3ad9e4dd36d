"""Recognises an instrument's file, or a list of control points, by its content."""

import re
from typing import NamedTuple

from geocalc.formats import foreign
from geocalc.formats.instruments.assembly.datum import ImportContext
from geocalc.formats.instruments.assembly.sigmas import assumptions
from geocalc.formats.instruments.assembly.survey import assemble
from geocalc.formats.instruments.job import Job
from geocalc.formats.instruments.options import ImportOptions
from geocalc.formats.instruments.point_list.columns import ListLayout, layout_of
from geocalc.formats.instruments.point_list.reader import read_control
from geocalc.formats.markup import after_comments
from geocalc.formats.registry import INSTRUMENTS, Format, bears, by_mark
from geocalc.late import loaded
from geocalc.model.errors import Source
from geocalc.model.point_columns import PLANE
from geocalc.model.survey import Survey


class DecodedFile(NamedTuple):
    """A file that is decoded, and waits for what the user and the other files add to it."""

    job: Job
    layout: ListLayout | None = None  # of a CSV file

    def survey(self, options: ImportOptions, context: ImportContext) -> Survey:
        """With what the user and the other files add."""
        if self.layout:
            return read_control(self.job, self.layout, options, context.head)
        return assemble(self.job, options, context)

    def alone(self) -> Survey:
        """The survey of this file by itself."""
        survey = self.survey(ImportOptions(), ImportContext())
        return survey._replace(warnings=survey.warnings + assumptions(survey.head))


def recognise(source: Source, unit: str, guessed_encoding: list[str], encoding: str = "utf-8") -> DecodedFile | None:
    """None if the file is of no known kind; one that is known and not read is refused.

    `unit` is the length unit of a file that names none, and `encoding` that in which its bytes are counted.
    """

    def decoded(row: Format) -> DecodedFile:
        job = Job(source, row.name, unit, guessed_encoding)
        job.encoding = encoding
        if row.first_record:
            _drop_title(job, row.first_record)
        loaded(row.decoder)(job)
        return DecodedFile(job)

    head = source.text[: foreign.LOOKED_AT]
    root = _root(head)
    for row in INSTRUMENTS:
        if row.root and re.fullmatch(row.root, root):
            return decoded(row)
    if not head.lstrip().startswith("<?xml") and (marked := by_mark(head, INSTRUMENTS)):
        return decoded(marked)
    if root != "STX" and re.match(r"\s*<[?!\w]", head):
        raise foreign.other_xml(source, root)
    layout = layout_of(source.text)
    has_plane_columns = layout is not None and bool(layout.columns.keys() & set(PLANE))
    # Further down, many formats have such a header; and the N and E of a latitude and a longitude are none.
    if not (layout and has_plane_columns and layout.header <= 2) or head.startswith("$"):
        foreign.refuse_text(source)
    for row in INSTRUMENTS:
        if bears(head, row.faint_mark):
            return decoded(row)
    if not has_plane_columns:
        foreign.refuse_table(source)
    return DecodedFile(Job(source, "Control list", unit, guessed_encoding), layout) if layout else None


def _root(text: str) -> str:
    """The name of the first XML element, without its prefix. Empty if the text does not begin as XML."""
    element = re.match(r"<(?i:!DOCTYPE\s++)?(?:[\w.-]++:)?([\w.-]++)", text[after_comments(text) :])
    return element[1] if element else ""


def _drop_title(job: Job, first_record: str) -> None:
    """Blanks the lines that a transfer program or the user put before the first record."""
    text = job.source.text
    first = re.search(first_record, text)
    title = text[: text.rfind("\n", 0, first.start()) + 1] if first else ""
    for at, line in enumerate(title.split("\n"), 1):
        if any(map(str.isalnum, line)):
            job.records += 1
            job.lose("lines before the first record", at)
    job.source = Source(job.source.name, "\n" * title.count("\n") + text[len(title) :])
