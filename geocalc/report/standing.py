"""How each book of a batch came out, and the table that closes the batch."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from geocalc.model.words import counted
from geocalc.report.document import Block, Column, Heading, Paragraph, Table, fixed, texts
from geocalc.results import Result
from geocalc.results.suspects import Suspects
from geocalc.results.verdict import Verdict

_WORDS = {"passed": "passed", "untested": "not tested", "unchecked": "not checked", "too small": "m0 too small"}


class Standing(NamedTuple):
    verdict: str
    redundancy: int | None = None
    m0: float | None = None
    suspects: int = 0
    warnings: int = 0
    incomplete: bool = False  # it was adjusted, but an output could not be made


def standing(result: Result) -> Standing:
    test, summary = result.find(Verdict), result.summary
    verdict = _WORDS.get(test.outcome, "failed") if test else "done"
    if result.failed and not (test and test.outcome == "too small"):
        verdict = "failed"
    redundancy, m0 = (summary.redundancy, summary.m0) if summary else (None, None)
    suspects = result.find(Suspects)
    return Standing(verdict, redundancy, m0, len(suspects.found) if suspects else 0, len(result.warnings))


def verdicts(books: Sequence[str], standings: Sequence[Standing], apart: bool) -> Iterator[Block]:
    """`apart` sets the table off from reports above it."""
    if apart:
        yield Paragraph("")
    yield Heading("Verdicts")
    columns = [
        Column("redundancy", "", [one.redundancy for one in standings], lambda count: fixed(count, 0), numeric=True),
        Column("m0", "", [one.m0 for one in standings], lambda m0: fixed(m0, 2), numeric=True),
        Column("suspects", "", [one.suspects or None for one in standings], lambda n: fixed(n, 0), numeric=True),
        Column("warnings", "", [one.warnings or None for one in standings], lambda n: fixed(n, 0), numeric=True),
    ]
    words = [one.verdict + ", not written" * one.incomplete for one in standings]
    yield Table([texts("book", books), texts("verdict", words), *(column for column in columns if any(column.cells()))])
    tally = "; ".join(f"{count:,} {verdict}" for verdict, count in Counter(words).most_common())
    yield Paragraph(f"{counted(len(books), 'book')}: {tally}.")
