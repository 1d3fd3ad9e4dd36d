"""Explanations that rest on another reading of the book. Where the blame is clear, only what it points to is tried."""

from collections.abc import Sequence

import numpy as np

from geocalc.adjustment.blunders.explanation import CLOSURES, FEW_RIVALS, Explanation
from geocalc.adjustment.blunders.rereadings import Rereading, likely_exchanges, other_units
from geocalc.adjustment.blunders.robust_start import FEWEST_TRIALS, count_gross, most_trials
from geocalc.adjustment.blunders.screening import has_gross_residuals
from geocalc.adjustment.blunders.settling import settled
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags
from geocalc.geometry.approximate import Approximation, Unplaced, approximate
from geocalc.geometry.network.model import Network
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey

WORSE = 3  # times the m0 of another explanation, or the expected one: so ill may a book fit that is reread
ONE_IN = 8  # of the readings that were reread may have a mistake of its own


def in_other_units(survey: Survey, options: Options, found: Explanation | None, most: int | None) -> list[Explanation]:
    """With feet for metres, or the reverse. `found` is the best explanation so far."""
    rereadings = other_units(survey, _blamed(survey, found), whole_book=not _is_clear(found, most))
    return _explanations(survey, options, rereadings, found, most)


def with_exchanges(survey: Survey, options: Options, found: Explanation | None, most: int | None) -> list[Explanation]:
    """With two names exchanged at a set-up."""
    is_clear = _is_clear(found, most)
    if found and (found.rereading or (is_clear and found.slips < 2)):
        return []
    return _explanations(survey, options, likely_exchanges(survey, _blamed(survey, found), is_clear), found, most)


def _blamed(survey: Survey, found: Explanation | None) -> Flags:
    """The rows that it sets aside."""
    blamed = np.zeros(survey.observations.size, bool)
    blamed[list(found.omission(found.blunders).rows) if found else []] = True
    return blamed


def _is_clear(found: Explanation | None, most: int | None) -> bool:
    """Whether it blames certain readings, and neither a whole figure nor the control."""
    if found is None or (most and found.rank >= most) or found.omission(found.blunders).points:
        return False
    return found.is_convincing and all(len(blunder.rivals) <= FEW_RIVALS for blunder in found.blunders)


def _explanations(
    survey: Survey, options: Options, rereadings: Sequence[Rereading], found: Explanation | None, most: int | None
) -> list[Explanation]:
    """A book that one slip explains must be left with none, once it is reread."""
    is_one_slip = bool(found and found.slips < 2 and not has_gross_residuals(found.rest))
    explanations = []
    for rereading, start in _promising(survey, rereadings, is_one_slip):
        other = settled(rereading.undone(survey), options, start, 1 if is_one_slip else most)
        if other and _bears_out(other, rereading, found):
            explanations.append(other._replace(rereading=rereading))
    return explanations


def _promising(
    survey: Survey, rereadings: Sequence[Rereading], is_one_slip: bool
) -> list[tuple[Rereading, Approximation]]:
    """Those that leave the fewest observations far out at their start, and fewer than the book as it stands."""
    fewest = CLOSURES + (0 if is_one_slip else survey.observations.size // ONE_IN)
    if rereadings and (as_it_stands := _fresh_start(survey)):
        fewest = min(fewest, max(as_it_stands[1] - 1, 0))
    best: list[tuple[Rereading, Approximation]] = []
    for rereading in rereadings[: most_trials(survey)]:
        trial = _fresh_start(rereading.undone(survey))
        if trial and trial[1] <= fewest:
            best = [*(best if trial[1] == fewest else []), (rereading, trial[0])]
            fewest = trial[1]
    return best[:FEWEST_TRIALS]


def _fresh_start(survey: Survey) -> tuple[Approximation, int] | None:
    """Places from the observations alone, and how many of those are far out there."""
    try:
        network = Network(survey, approximate(survey, afresh=True, repair=False))
    except (Unplaced, GeocalcError):
        return None
    return network.start, count_gross(network)


def _bears_out(other: Explanation, rereading: Rereading, found: Explanation | None) -> bool:
    """Whether the readings that were reread now fit, and the net about as well as with the mistakes `found` before."""
    rows = rereading.rows(other.survey.observations)
    still_wrong = _blamed(other.survey, other)[rows].sum()
    usual_m0 = max(other.survey.head.sigmas.unit, (found and found.rest.m0) or 0.0)
    m0 = other.rest.m0
    is_close = m0 is not None and m0 <= WORSE * usual_m0 and not has_gross_residuals(other.rest)
    return is_close and bool(still_wrong <= len(rows) // ONE_IN)
