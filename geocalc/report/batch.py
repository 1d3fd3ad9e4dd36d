"""How each book of a batch came out, and the table that closes the batch."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geocalc.model.words import counted
from geocalc.report.document import Block, Column, Heading, Paragraph, Table, fixed, texts
from geocalc.results import CommandResult
from geocalc.results.closures import Checks
from geocalc.results.suspects import Suspects
from geocalc.results.verdict import Verdict

_WORDS = {
    "too large": "failed",
    "too small": "m0 too small",
    "untested": "not tested",
    "unchecked": "not checked",
    "estimated": "sigmas estimated",
}


class BatchRow(NamedTuple):
    verdict: str
    redundancy: int | None = None
    m0: float | None = None
    suspects: int = 0
    warnings: int = 0
    incomplete: bool = False  # one of its files could not be written


def batch_row(result: CommandResult) -> BatchRow:
    """One book's row in the table that closes a batch."""
    test = result.find(Verdict)
    summary = result.summary
    checks = result.find(Checks)
    judged = checks and any(np.isfinite(group.tolerance).any() for group in checks.groups)
    outcome = test.outcome if test else "passed" if judged else "done"
    verdict = "failed" if result.failed else _WORDS.get(outcome, outcome)
    redundancy, m0 = (summary.redundancy, summary.m0) if summary else (None, None)
    suspects = result.find(Suspects)
    return BatchRow(
        verdict=verdict,
        redundancy=redundancy,
        m0=m0,
        suspects=len(suspects.found) if suspects else 0,
        warnings=len(result.warnings),
    )


def verdicts(books: Sequence[str], rows: Sequence[BatchRow], apart: bool) -> Iterator[Block]:
    """`apart` sets the table off from reports above it."""
    if apart:
        yield Paragraph("")
    yield Heading("Verdicts")
    columns = [
        Column("redundancy", "", [one.redundancy for one in rows], lambda count: fixed(count, 0), numeric=True),
        Column("m0", "", [one.m0 for one in rows], lambda m0: fixed(m0, 2), numeric=True),
        Column("suspects", "", [one.suspects or None for one in rows], lambda n: fixed(n, 0), numeric=True),
        Column("warnings", "", [one.warnings or None for one in rows], lambda n: fixed(n, 0), numeric=True),
    ]
    words = [one.verdict + (", file missing" if one.incomplete else "") for one in rows]
    yield Table([texts("book", books), texts("verdict", words), *(column for column in columns if any(column.cells()))])
    tally = "; ".join(f"{count:,} {verdict}" for verdict, count in Counter(words).most_common())
    yield Paragraph(f"{counted(len(books), 'book')}: {tally}.")
