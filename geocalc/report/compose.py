"""A result as a document: a few lines on the outcome, then the forms in the order of the computation."""

from collections.abc import Iterator

from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed, with_unit
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, significant
from geocalc.report.forms import form_of
from geocalc.results import AdjustmentSummary, CommandResult
from geocalc.results.disagreements import Disagreements
from geocalc.results.setups import DetailSurvey

VERDICT = "Verdict:"


def compose(result: CommandResult, detail: Detail) -> Iterator[Block]:
    """The whole report."""
    yield from opening(result)
    yield from forms(result, detail)


def forms(result: CommandResult, detail: Detail) -> Iterator[Block]:
    """The blocks of each part, in their order."""
    for part in result.parts:
        if blocks := form_of(type(part)).blocks:
            yield from blocks(part, result, detail)


def opening(result: CommandResult) -> Iterator[Block]:
    """The title, what was adjusted, the outcome, each part's lead, and the warnings."""
    yield Heading(result.survey.head.title, 1)
    yield Paragraph(f"{result.subject}{_contents(result.survey)}.")
    for source in result.survey.sources:
        if source.account or source.remark:
            yield Paragraph(f"{source.name}: {source.account or source.remark}", "note")
    if result.summary and not result.summary.redundancy and result.find(DetailSurvey):
        yield Paragraph("Each point follows from its shot, and its mean errors from the sigmas.")
    elif result.summary:
        yield Paragraph(_outcome(result.summary))
    yield from _leads(result)
    if result.survey.is_on_earth:
        from geocalc.report.earth import notes

        yield from notes(result.survey)
    for warning in result.warnings:
        yield Paragraph(f"Warning: {warning}", "bad")


def _leads(result: CommandResult) -> Iterator[Paragraph]:
    """A report has one verdict. After that on readings which disagree, a later one holds only for their means."""
    overruled = False
    for part in result.parts:
        lead = form_of(type(part)).lead
        for paragraph in lead(part, result) if lead else ():
            if overruled and paragraph.text.startswith(VERDICT):
                text = paragraph.text.replace(VERDICT, "Apart from that:", 1)
                yield Paragraph(text, "plain" if paragraph.tone == "good" else paragraph.tone)
            else:
                yield paragraph
        overruled |= isinstance(part, Disagreements)


def _contents(survey: Survey) -> str:
    rows = survey.observations
    counts = [*rows.tally(rows.measured), *rows.tally(rows.held & rows.used, "held ")]
    return f": {listed(counts, 20)}" if counts else ""


def _outcome(summary: AdjustmentSummary) -> str:
    size = counted(summary.unknowns, "unknown")
    if summary.defect:
        size += f", defect {summary.defect}"
    size += f", redundancy {summary.redundancy:,}" if summary.redundancy is not None else ""
    size += f", [pvv] = {significant(summary.pvv)}" if summary.pvv is not None and summary.redundancy != 0 else ""
    unit = summary.m0_unit
    text = f"{size}."
    if summary.m0 is not None:
        text = f"m0 = {with_unit(significant(summary.m0), unit)}, the mean error of {summary.m0_meaning}; {size}."
    if summary.apriori:
        scale = with_unit(f"{summary.scale:g}", unit)
        text += f" The mean errors are a priori, with {scale} for {summary.m0_meaning}."
    return text
