"""The usual causes of a mistake. Each is claimed only if undoing it gives the value that the net asks for."""

from geocalc.adjustment.blunders.case import Case, Cause
from geocalc.adjustment.blunders.wrong_heights import wrong_antenna, wrong_height, wrong_taped_height
from geocalc.adjustment.blunders.wrong_points import misplaced, swapped_with, wrong_name
from geocalc.adjustment.blunders.wrong_readings import (
    transposed_digits,
    whole_units,
    wrong_face,
    wrong_sign,
    wrong_unit,
)
from geocalc.adjustment.fit.fitting import Fit
from geocalc.model.kinds import PLACES, Kind
from geocalc.model.survey import Survey
from geocalc.results.suspects import Suspect

# Tried in turn on a clear mistake in an observation, and then on any.
OF_CLEAR_MISTAKES = (wrong_face, wrong_sign, wrong_unit, wrong_name, transposed_digits, whole_units)
OF_HEIGHTS = (wrong_taped_height, wrong_height, wrong_antenna)
# The higher, the less likely by chance: it decides among mistakes that the net cannot tell apart.
_TELLING = {
    "swapped-targets": 3,
    "reversed-sign": 3,
    "wrong-face": 3,
    "wrong-unit": 3,
    "wrong-name": 2,
    "transposed-digits": 2,
    "whole-degree": 1,
    "whole-metre": 1,
}
EFFORT = 1_000_000  # rivals x observations, up to which each rival is tried for the causes that need coordinates
FEWEST = 20  # rivals that are, however large the net
MOVED = Cause("moved-point", "The mark may have moved, or its coordinates be miscopied.")


def with_causes(survey: Survey, found: list[Suspect], rest: Fit | None = None) -> list[Suspect]:
    """`rest` is the net adjusted without them; without it, the causes that need coordinates are not tried.

    Nor are they for any but the first rivals, where every section of a long line is one.
    """
    leading = {one.row: one for one in found if one.row >= 0 and not one.whole_vector and not one.shared}
    swaps = _swaps(survey, leading, rest)

    def explained(suspect: Suspect, leader: Suspect, rest: Fit | None) -> Suspect:
        if suspect.shared:  # its cause is the hypothesis itself
            return suspect
        others = {row: one for row, one in leading.items() if row != leader.row}
        others[suspect.row] = suspect
        cause = swaps.get(suspect.row) or _cause(Case(survey, suspect, others, rest))
        return suspect._replace(cause=cause.key, remark=cause.remark) if cause else suspect

    most = max(EFFORT // survey.observations.size, FEWEST)
    suspects = []
    for leader in found:
        rivals = [explained(rival, leader, rest) for rival in leader.inseparable[:most]]
        rivals += [explained(rival, leader, None) for rival in leader.inseparable[most:]]
        suspects.append(explained(leader, leader, rest)._replace(inseparable=tuple(rivals)))
    return suspects


def telling(suspect: Suspect) -> int:
    """How much its cause speaks for it; zero if it has none."""
    return _TELLING.get(suspect.cause or "", 0)


def _swaps(survey: Survey, leading: dict[int, Suspect], rest: Fit | None) -> dict[int, Cause]:
    """By row. The other reading of a swap need not lead: in a small set, the rest can hang on any reading."""
    swaps = {}
    for row, suspect in leading.items():
        case = Case(survey, suspect, leading, rest)
        if case.is_clear and (other := swapped_with(case)) is not None:
            names = survey.listed(survey.observations.end[sorted((row, other))])
            swaps[row] = swaps[other] = Cause("swapped-targets", f"The readings to {names} fit if they are exchanged.")
    return swaps


def _cause(case: Case) -> Cause | None:
    if case.suspect.row < 0:
        return misplaced(case) or MOVED
    if case.suspect.whole_vector:
        return wrong_antenna(case)
    of_height = next(filter(None, (test(case) for test in OF_HEIGHTS)), None)
    for test in OF_CLEAR_MISTAKES if case.is_clear and case.kind != Kind.INSTRUMENT_HEIGHT else ():
        if cause := test(case):
            may_be_chance = test in (transposed_digits, whole_units)
            return cause._replace(remark=f"{cause.remark} {of_height.remark}") if of_height and may_be_chance else cause
    if of_height:
        return of_height
    return MOVED if case.kind in PLACES else None
