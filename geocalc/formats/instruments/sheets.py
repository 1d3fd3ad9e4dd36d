"""A CSV file or a workbook as one survey: its lists of points, and its tables of observations."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from geocalc.formats.instruments.assembly.datum import ImportContext
from geocalc.formats.instruments.assembly.sigmas import completed
from geocalc.formats.instruments.blocks import Block, blocks_of
from geocalc.formats.instruments.cells import UNCOMPUTED
from geocalc.formats.instruments.job import Job
from geocalc.formats.instruments.naming import Names
from geocalc.formats.instruments.options import ImportOptions, require_listed
from geocalc.formats.instruments.point_list.columns import COLUMNS
from geocalc.formats.instruments.point_list.reader import read_control
from geocalc.formats.instruments.table.headings import given_columns, is_of_a_table
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.head import Head, Sigmas
from geocalc.model.point_columns import PLANE, columns_of
from geocalc.model.survey import Survey
from geocalc.model.words import listed

_NOT_COMPUTED = "It has a formula whose result was not saved. Open the workbook in a spreadsheet program, and save it."


class InputSheet(NamedTuple):
    """A CSV file is one sheet without a title."""

    title: str
    blocks: list[Block]
    is_hidden: bool = False
    unseen: Sequence[int] = ()  # the rows that are hidden, or have a cell that is struck through


def parse_columns(words: Sequence[str]) -> tuple[str, ...]:
    """Those of a table; or those of a list, from their names or from letters such as PNEZD. Raises GeocalcError."""
    if not is_of_a_table(words):
        return columns_of(words, COLUMNS)
    given_columns(words)
    return tuple(word.strip() for word in words)


def sheets_of(data: bytes, name: str) -> list[InputSheet]:
    """Of a workbook. Where it has several, messages name the sheet after the file."""
    from geocalc.formats.instruments.workbook import worksheets

    found = worksheets(data, name)
    if not found:
        raise GeocalcError("is an empty workbook", source=name, mend="Check that it is the right file.")
    sources = [Source(f"{name} [{one.title}]" if len(found) > 1 else name, one.text) for one in found]
    sheets = []
    for one, source in zip(found, sources):
        blocks = [block._replace(titles=block.titles._replace(sheet=one.title)) for block in blocks_of(source)]
        sheets.append(InputSheet(one.title, blocks, one.is_hidden, one.unseen))
    return sheets


def are_tables(file: Source, sheets: Sequence[InputSheet], options: ImportOptions) -> list[bool]:
    """For each block that is read: whether it is a table of observations, and not a list of points."""
    return [_is_table(block, own) for block, own in _chosen(file, sheets, options, [])]


def read_sheets(job: Job, sheets: Sequence[InputSheet], options: ImportOptions, context: ImportContext) -> Survey:
    """`job` has the file's name, and what holds for all its blocks."""
    warnings: list[str] = []
    chosen = _chosen(job.source, sheets, options, warnings)
    if len(chosen) == 1:
        survey = _read(job, *chosen[0], context)
        return survey._replace(warnings=warnings + survey.warnings)
    _refuse_rival_lists(job.source, sheets, [block for block, own in chosen if not _is_table(block, own)])
    names = Names(options)
    shared = [(block, _within(block, own)._replace(met=names.met)) for block, own in chosen]
    survey = _joined(job, shared, context)
    fixed = [name for name, flags in zip(survey.points.names, survey.points.fixed) if flags.any()]
    require_listed(job.source, options, fixed)
    names.lines_met = {span for _, own in shared for span in own.omit_lines}
    return survey._replace(warnings=warnings + survey.warnings + names.warnings())


def _chosen(
    file: Source, sheets: Sequence[InputSheet], options: ImportOptions, warnings: list[str]
) -> list[tuple[Block, ImportOptions]]:
    """The blocks that are read, each with the options that concern it. Adds a warning for each sheet that is not."""
    titles = listed([sheet.title for sheet in sheets], 20, "or")
    wanted = [sheet for sheet in sheets if sheet.title.casefold() == (options.sheet or "").casefold()]
    if options.sheet and not titles:
        warnings.append("`sheet` is not used: this is no workbook.")
    elif options.sheet and not wanted:
        raise file.error(f"has no sheet '{options.sheet}' with anything on it", mend=f"Name {titles}.")
    if not wanted:
        shown = [sheet for sheet in sheets if sheet.blocks and not sheet.is_hidden]
        headed = [sheet for sheet in shown if sheet.blocks[0].is_headed]
        wanted = headed if headed and not options.columns else shown
        for sheet in (sheet for sheet in sheets if sheet not in wanted):
            reason = "it is hidden" if sheet.is_hidden else "it has no header that is understood"
            warnings.append(f"The sheet '{sheet.title}' is not read: {reason}. See `sheet` and `columns`.")
    blocks = [block for sheet in wanted for block in sheet.blocks]
    if not blocks:
        mend = "Give it a header, such as station, target, direction, distance; or name, north, east, height."
        raise file.error("has no sheet with a list of points or a table of observations", mend=mend)
    if len(wanted) > 1 and options.omit_lines:
        raise file.error("has several sheets. Of which are the `omit_lines`?", mend=_one_by_one(file, wanted))
    warnings += [text for sheet in wanted for text in _of_unseen_rows(sheet, options)]
    is_shared = len(blocks) > 1 or options.met is not None
    return [(block, _concerning(block, options) if is_shared else options) for block in blocks]


def _of_unseen_rows(sheet: InputSheet, options: ImportOptions) -> list[str]:
    """The user may have meant to leave them out."""
    rows = [str(row) for row in sheet.unseen if not any(row in span for span in options.omit_lines)]
    which = f"{'Rows' if len(rows) > 1 else 'Row'} {listed(rows, 6)} of the sheet '{sheet.title}'"
    text = "what is hidden or struck through is read like the rest. To leave it out, delete it or use `omit_lines`."
    return [f"{which}: {text}"] if rows else []


def _concerning(block: Block, options: ImportOptions) -> ImportOptions:
    """Among several files or blocks, `columns` are not for one whose header says something else."""
    is_other = block.is_headed and block.is_table != is_of_a_table(options.columns or ())
    if block.is_table and block.header and options.columns and not is_other:
        is_other = not block.header.admits(given_columns(options.columns))
    return options._replace(columns=None) if is_other else options


def _within(block: Block, options: ImportOptions) -> ImportOptions:
    """With those of the `omit_lines` that reach into this block."""
    text = block.source.text
    first = len(text) - len(text.lstrip("\n")) + 1
    last = text.rstrip("\n").count("\n") + 1
    return options._replace(omit_lines=tuple(one for one in options.omit_lines if one[0] <= last and one[-1] >= first))


def _is_table(block: Block, options: ImportOptions) -> bool:
    return is_of_a_table(options.columns) if options.columns else block.is_table


def _one_by_one(file: Source, sheets: Sequence[InputSheet]) -> str:
    entry = f'{{file: {PurePath(file.name).name}, sheet: "{sheets[0].title}"}}'
    return f"Name each sheet that you want under `include` in a book, as in `{entry}`."


def _refuse_rival_lists(file: Source, sheets: Sequence[InputSheet], lists: list[Block]) -> None:
    """Beside the control, a workbook may have the coordinates that were computed from it, which must not be fixed."""
    for in_plan in (True, False):
        rivals = [one for one in lists if one.layout and bool(one.layout.columns.keys() & set(PLANE)) == in_plan]
        if len(rivals) > 1:
            holding = [sheet for sheet in sheets if any(block in rivals for block in sheet.blocks)]
            if len(holding) == 1:
                line = rivals[1].layout.header if rivals[1].layout else None
                raise rivals[1].source.error("which of two lists is the control?", line, "Keep one in this file.")
            titles = listed([f"'{sheet.title}'" for sheet in holding], joiner="or")
            raise file.error(f"which sheet has the control, {titles}?", mend=_one_by_one(file, holding))


def _read(file: Job, block: Block, options: ImportOptions, context: ImportContext) -> Survey:
    is_table = _is_table(block, options)
    job = Job(block.source, "Table of observations" if is_table else "Control list", file.usual_unit, [])
    job.guessed_encoding = file.guessed_encoding
    try:
        if is_table:
            from geocalc.formats.instruments.table.reader import read_table

            return read_table(job, block.any_header(), block.titles, options, context)
        if block.layout is None:
            mend = "Name its columns as a table's, such as station, target, direction, distance."
            raise block.source.error("this is a table of observations, and `columns` names a list's", mend=mend)
        if block.header and block.header.has_both_ends and block.header.plain_readings and not options.columns:
            text = "the file is read as a list of points. To read its observations instead, name them in `columns`."
            job.warn(text, block.header.line)
        return read_control(job, block.layout, options, context.head, block.titles.statements)
    except GeocalcError as error:
        error.mend = _NOT_COMPUTED if error.value == UNCOMPUTED else error.mend
        unread = [text for text in job.warnings if "not read" in text and "`columns" in text]
        error.mend += "".join(f"\n  Note that {text}" for text in unread if "`columns: " not in error.mend)
        raise


def _joined(job: Job, blocks: list[tuple[Block, ImportOptions]], context: ImportContext) -> Survey:
    """In the units of the first table. The lists come first, so that a staff book knows whether heights are given."""
    from geocalc.formats.merging import Merger

    lists = [_read(job, block, own, context) for block, own in blocks if not _is_table(block, own)]
    given = {name: place for one in lists for name, place in zip(one.points.names, one.points.given.tolist())}
    context = context._replace(places={**given, **context.places})
    tables: list[Survey] = []
    for block, own in blocks:
        if _is_table(block, own):
            tables.append(_read(job, block, own._replace(fixed=None) if lists else own, context))
            context = context._replace(observed=context.observed | set(tables[-1].points.names))
    builder = SurveyBuilder(Source(job.source.name), _head(job, tables, context.head))
    merger = Merger(builder)
    for survey in lists + tables:
        merger.add(survey, {}, own_sigmas=False)
        place = survey.source.name.removeprefix(job.source.name).strip(" []")
        builder.warnings += [f"Sheet '{place}': {text}" if place else text for text in survey.warnings]
    survey = builder.build()
    feet = [block for block, _ in blocks if block.layout and any("ft" in unit for unit in block.layout.units.values())]
    if (feet and survey.units.length == "m") or any(table.units.length != survey.units.length for table in tables):
        builder.warnings.append(
            f"Its units of length differ. A list or table that names none is in {survey.units.length}."
        )
    builder.warnings += _of_repeated_sights(tables) + _of_fixed_results(survey)
    return survey


def _head(job: Job, tables: list[Survey], book: Head) -> Head:
    """The lists are in the book's length unit, as is the whole."""
    angular = [table.units for table in tables if table.observations.angular.any()]
    units = (angular[0] if angular else book.units)._replace(length=book.units.length)
    head = Head(PurePath(job.source.name).name, units, book.axes, skip_undetermined=True)
    for table in tables:
        if radius := table.head.surface.radius:
            head = head._replace(surface=head.surface._replace(radius=radius * table.units.metres / units.metres))
        if table.head.sigmas != Sigmas():
            head = head._replace(sigmas=completed(head, None))
    return head


def _of_fixed_results(survey: Survey) -> list[str]:
    """A list beside the readings may hold what was computed from them."""
    observed = survey.points.fixed[~survey.unobserved].tolist()
    if not observed or not all(map(any, observed)):
        return []
    return ["Its list fixes every point that is observed. If some are results, name the control under `fixed`."]


def _of_repeated_sights(tables: list[Survey]) -> list[str]:
    """One table may be a fair copy of another, or another epoch."""
    seen: set[tuple[int, str, str]] = set()
    for table in tables:
        rows = table.observations
        names = table.points.names
        columns = (rows.kind.tolist(), rows.start.tolist(), rows.end.tolist())
        sights = {(kind, names[start], names[end]) for kind, start, end in zip(*columns)}
        if 2 * len(sights & seen) > len(sights):
            text = f"{table.source.name} repeats the sights of an earlier table, and both are adjusted together."
            return [f"{text} If it is a copy or another epoch, choose one with `sheet`."]
        seen |= sights
    return []
