"""The global test, in words, and what to do next."""

from collections.abc import Iterator
from typing import Any

from geocalc.model.head import Tolerance
from geocalc.model.words import listed
from geocalc.report.document import Paragraph, decimals_for, significant
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.disagreements import Disagreements
from geocalc.results.reliability import Reliability
from geocalc.results.setups import DetailSurvey
from geocalc.results.suspects import Suspects
from geocalc.results.verdict import Verdict

MOST_DECIMALS = 6


def lead(part: Verdict, result: CommandResult) -> Iterator[Paragraph]:
    suspects = result.find(Suspects)
    named = bool(suspects and suspects.found)
    of_rest = " on the rest" if part.of_rest or (suspects and named and suspects.set_aside) else ""
    start = f"Verdict{of_rest}:"
    if beyond := _beyond_tolerance(result):
        yield Paragraph(f"{start} failed. Beyond the book's tolerance: {listed(beyond)}.", "bad")
        start = "Apart from the tolerance:"
    if part.outcome == "unchecked" and result.find(DetailSurvey) is not None:  # its checks have their own sentence
        return
    if part.outcome == "unchecked":
        check = f"Measure more than is needed, such as {part.check}." if part.check else "Measure more than is needed."
        yield Paragraph(f"{start} nothing is checked. With no redundancy, a mistake would not show. {check}", "bad")
    elif part.outcome == "estimated":
        yield Paragraph(f"{start} m0 is not tested, since the sigmas were estimated from this net.")
    elif part.ratio is None or part.limits is None:
        disagreements = result.find(Disagreements)
        reliability = result.find(Reliability)
        text = f"{start} m0 is not tested, since the book does not state all the sigmas to expect."
        if suspects and suspects.gross:
            text += " Some corrections exceed a thousandth of their sight."
            if disagreements and disagreements.gross:
                text += " There is a gross mistake, with too few checks to locate it."
            else:
                text += " Only a coarse instrument explains that: state its `sigma`, to have them tested."
        elif suspects and not named and not disagreements and not (reliability and reliability.too_thin):
            text += " No observation stands out from the others."
        yield Paragraph(text, "bad") if suspects and suspects.gross else Paragraph(text)
    else:
        yield _judged(part, start, _figures(part.ratio, *part.limits, part.confidence), suspects, result.failed)


def _beyond_tolerance(result: CommandResult) -> list[str]:
    """What fails the book's own `tolerance`, in words."""
    if not result.failed or result.survey.head.tolerance == Tolerance():
        return []
    from geocalc.results.precision import RelativePrecision
    from geocalc.results.traverses import Traverses

    tested = {
        "the relative precision": result.find(RelativePrecision),
        "the closure of a traverse": result.find(Traverses),
    }
    return [words for words, part in tested.items() if part and part.failed]


def _figures(ratio: float, low: float, high: float, confidence: float) -> str:
    """With the decimals that tell the limits from 1, and the ratio from the limits."""
    decimals = decimals_for((high - low) / 2, 1)
    while decimals < MOST_DECIMALS and round(ratio, decimals) in (round(low, decimals), round(high, decimals)):
        decimals += 1
    times = f"{ratio:.{decimals}f}" if decimals > 2 and 0.1 < ratio < 2 else significant(ratio)
    span = f"{low:.{decimals}f} to {high:.{decimals}f} at {100 * confidence:g}%"
    return f"m0 is {times} times the expected; chance allows {span}"


def _judged(part: Verdict, start: str, figures: str, suspects: Suspects | None, any_failed: bool) -> Paragraph:
    named = bool(suspects and suspects.found)
    remains = named and not (suspects and suspects.set_aside)
    if part.failed:
        advice = (
            "No single observation is to blame: check the units, the surface and the sigmas (net --estimate-sigmas). "
            "A thin net may also hide several mistakes."
        )
        if named:
            advice = "More is wrong than is set aside: check the units, the surface and the sigmas."
        if suspects is None:
            advice = "Look for a mistake among the largest corrections; if there is none, the sigmas are too small."
        text = f"{start} failed. The corrections are too large ({figures})."
        return Paragraph(text if remains else f"{text} {advice}", "bad")
    if part.outcome == "ambiguous":
        doubt = "but another explanation may do as well, and give other coordinates"
        return Paragraph(f"{start} in doubt. Its corrections are small enough ({figures}), {doubt}.", "bad")
    if remains:
        return Paragraph(f"{start} failed. The net as a whole would do ({figures}), but not every part of it.", "bad")
    if any_failed and suspects is None and not part.of_rest:
        return Paragraph(f"{start} failed. m0 would do ({figures}), but not every other test.", "bad")
    if part.outcome == "passed":
        return Paragraph(f"{start} passed. The corrections agree with the book's sigmas ({figures}).", "good")
    advice = "That is no mistake: the sigmas may be too cautious, or the observations not independent."
    return Paragraph(f"{start} the corrections are smaller than expected ({figures}). {advice}")


def keys(part: Verdict, result: CommandResult) -> dict[str, Any]:
    verdict = {
        "outcome": part.outcome,
        "confidence": part.confidence,
        "ratio": part.ratio,
        "limits": part.limits,
        "check": part.check or None,
    }
    return {"verdict": verdict}


FORM: Form[Verdict] = Form(lead=lead, blocks=None, keys=keys)
