"""The global test, in words, and what to do next."""

from collections.abc import Iterator
from typing import Any

from geocalc.report.document import Paragraph, significant
from geocalc.results import Result
from geocalc.results.suspects import Suspects
from geocalc.results.verdict import Verdict


def lead(part: Verdict, result: Result) -> Iterator[Paragraph]:
    suspects = result.find(Suspects)
    named = bool(suspects and suspects.found)
    start = "Verdict on the rest:" if suspects and named and suspects.set_aside else "Verdict:"
    if part.outcome == "unchecked":
        check = f"Measure more than is needed, such as {part.check}." if part.check else "Measure more than is needed."
        yield Paragraph(f"{start} nothing is checked. With no redundancy, a mistake would not show. {check}", "bad")
    elif part.outcome == "estimated":
        yield Paragraph(f"{start} m0 is not tested, since the sigmas were estimated from this net.")
    elif part.ratio is None or part.limits is None:
        text = f"{start} m0 is not tested, since the book does not state all the sigmas to expect."
        if suspects and suspects.gross:
            text += (
                " But some corrections exceed a thousandth of their sight. Unless the instrument is that coarse,"
                " there is a gross mistake, with too few checks to locate it."
            )
        elif suspects and not named and result.summary and (result.summary.redundancy or 0) > 1:
            text += " No observation stands out from the others."
        yield Paragraph(text, "bad") if suspects and suspects.gross else Paragraph(text)
    else:
        span = f"{part.limits[0]:.2f} to {part.limits[1]:.2f} at {100 * part.confidence:g}%"
        figures = f"m0 is {significant(part.ratio)} times the expected; chance allows {span}"
        yield _judged(part, start, figures, suspects)


def _judged(part: Verdict, start: str, figures: str, suspects: Suspects | None) -> Paragraph:
    remains = bool(suspects and suspects.found and not suspects.set_aside)
    if part.failed:
        advice = (
            "No single observation is to blame: check the units, the surface and the sigmas (net --estimate-sigmas). "
            "A thin net may also hide several mistakes."
        )
        if suspects is None:
            advice = "Look for a mistake among the largest corrections; if there is none, the sigmas are too small."
        text = f"{start} failed. The corrections are too large ({figures})."
        return Paragraph(text if remains else f"{text} {advice}", "bad")
    if remains:
        return Paragraph(f"{start} failed. The net as a whole would do ({figures}), but not every part of it.", "bad")
    if part.outcome == "passed":
        return Paragraph(f"{start} passed. The corrections agree with the book's sigmas ({figures}).", "good")
    advice = "That is no mistake: the sigmas may be too cautious, or the observations not independent."
    return Paragraph(f"{start} the corrections are smaller than expected ({figures}). {advice}")


def keys(part: Verdict, result: Result) -> dict[str, Any]:
    return {"verdict": part._asdict() | {"check": part.check or None}}
