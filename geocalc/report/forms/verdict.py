"""The global test, in words."""

from collections.abc import Iterator
from typing import Any

from geocalc.report.document import Paragraph, significant
from geocalc.results import Result
from geocalc.results.verdict import Verdict


def lead(part: Verdict, result: Result) -> Iterator[Paragraph]:
    if part.outcome == "unchecked":
        yield Paragraph("Verdict: nothing is checked. With no redundancy, a mistake would not show.", "bad")
    elif part.ratio is None or part.limits is None:
        yield Paragraph("Verdict: m0 is not tested, since the book does not state the sigmas to expect.")
    else:
        span = f"{part.limits[0]:.2f} to {part.limits[1]:.2f} at {100 * part.confidence:g}%"
        figures = f"m0 is {significant(part.ratio)} times the expected; chance allows {span}"
        if part.outcome == "passed":
            yield Paragraph(f"Verdict: passed. The corrections agree with the book's sigmas ({figures}).", "good")
        elif part.outcome == "too large":
            advice = "Look for a mistake among the largest corrections; if there is none, the sigmas are too small."
            yield Paragraph(f"Verdict: failed. The corrections are too large ({figures}). {advice}", "bad")
        else:
            advice = "The sigmas may be too cautious, or the observations not independent."
            yield Paragraph(f"Verdict: the corrections are smaller than expected ({figures}). {advice}", "bad")


def keys(part: Verdict, result: Result) -> dict[str, Any]:
    return {"verdict": part._asdict()}
