"""What becomes of the mistakes that are found: they are set aside, or named in the report or in an error."""

from collections import Counter

import numpy as np

from geocalc.adjustment.blunders.evident import LARGE, evident_blunders
from geocalc.adjustment.blunders.explanation import GROSS_TEST, Explanation
from geocalc.adjustment.blunders.first_test import seems_spoilt
from geocalc.adjustment.blunders.rereadings import OtherUnit
from geocalc.adjustment.blunders.screening import criteria_of, has_gross_residuals, is_too_large
from geocalc.adjustment.blunders.search import find_blunders
from geocalc.adjustment.blunders.sizes import as_suspects
from geocalc.adjustment.blunders.slip_words import in_other_unit
from geocalc.adjustment.fit.fitting import Fit, fit_net, has_skipped
from geocalc.adjustment.fit.misreading import Misread, exchanged_control
from geocalc.adjustment.options import Options
from geocalc.adjustment.requirements import unused_control
from geocalc.geometry.approximate.effort import usual_budget, within
from geocalc.geometry.network.undetermined import lacks_observations
from geocalc.lsq.analysis import RowTests, row_tests
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import HEIGHT, Survey
from geocalc.model.words import listed
from geocalc.results.accusations import accusation, name_of
from geocalc.results.suspects import Suspects

MOST_NAMED = 20  # without --robust, since each costs a few solves


def fit_robustly(survey: Survey, options: Options) -> Fit:
    """`--robust`: the fit of the rest, with the suspects as a part."""
    if found := evident_blunders(survey, options):
        return _rest(found, options, None)
    try:
        plain = fit_net(survey, options)
    except GeocalcError as error:
        if isinstance(error, Misread) or (found := find_blunders(survey, options, None)) is None:
            raise
        return _rest(found, options, None)
    if has_skipped(survey, plain.survey) and (found := find_blunders(survey, options, None)):
        return _rest(found, options, None)
    tests = row_tests(plain.solution)
    if not seems_spoilt(plain, tests, options):
        return plain._replace(parts=(Suspects([], set_aside=True, m0_with=plain.m0),))
    found = find_blunders(plain.survey, options, plain, tests=tests)
    return _rest(found, options, plain) if found else plain


def _rest(found: Explanation, options: Options, plain: Fit | None) -> Fit:
    m0 = plain.m0 if plain else None
    found, suspects = as_suspects(found, options, m0)
    part = Suspects(
        suspects,
        set_aside=True,
        m0_with=m0,
        divided=_is_divided(found),
        crowded=found.is_crowded,
        gross=has_gross_residuals(found.rest),
    )
    of_whole = plain.warnings if plain else unused_control(found.survey)
    # A fixed point that has lost its observations is among the suspects, and needs no warning.
    of_rest = [warning for warning in found.rest.warnings if warning not in unused_control(found.rest.survey)]
    return found.rest._replace(warnings=list(dict.fromkeys(of_whole + of_rest)), parts=(part,))


def name_suspects(plain: Fit, tests: RowTests, options: Options) -> Suspects:
    """Of a fit that has failed the first test. They stay in it."""
    found = find_blunders(plain.survey, options, plain, MOST_NAMED, tests)
    if found is None or not found.slips:
        return Suspects([], gross=has_gross_residuals(plain))
    found, suspects = as_suspects(found, options, plain.m0)
    unit = found.rereading
    if isinstance(unit, OtherUnit) and unit.setup is None and unit.file is None and not suspects[0].inseparable:
        raise in_other_unit(plain.survey, unit)
    criteria = criteria_of(plain.survey, plain.network.priors.stated, options)
    return Suspects(
        suspects,
        m0_with=plain.m0,
        more=found.rank >= MOST_NAMED,
        still_fails=is_too_large(found.rest.solution, criteria),
        divided=_is_divided(found),
        crowded=found.is_crowded,
    )


def _is_divided(found: Explanation) -> bool:
    """Whether several fixed points are suspected, and they are half of those tested in plan, or in height."""
    freed = Counter(part for _, part in found.omission(found.blunders).points)
    for part, suspected in freed.items():
        tested = np.count_nonzero(found.groups.in_height == (part == HEIGHT))
        if suspected > 1 and suspected >= tested / 2:
            return True
    return False


def culprit(survey: Survey, options: Options) -> list[GeocalcError]:
    """Of a book that is refused, or adjusted only in part: the gross mistake that is the cause, if there is one.

    The search has a budget. Where that runs out, an explanation that does not convince is not told.
    """
    if errors := _exchanges_of_control(survey, options):
        return errors
    with within(usual_budget(survey)) as budget:
        found = find_blunders(survey, options, None, MOST_NAMED)
    if budget.is_spent and not (found and found.is_convincing):
        message = "a short search for a gross mistake found none that is certain"
        return [survey.source.error(message, mend="With --robust the search goes on for longer.")]
    if found is None or not (found.rereading or (found.blunders and found.blunders[0].test >= GROSS_TEST)):
        return []
    _, suspects = as_suspects(found, options, None)
    if Suspects(suspects).tangled:
        message = "the likely cause is more than one gross mistake, with too few checks to locate them"
        return [survey.source.error(message, mend="`geocalc check` shows what does not close.")]
    first, *others = suspects
    message = f"the likely cause is a mistake: {accusation(first, survey)}"
    if first.inseparable:
        rivals = [name_of(rival, survey) for rival in first.inseparable]
        message += f"; or else {listed(rivals, 3, 'or')} is wrong"
    without = f"Without it and {len(others)} more" if others else "Without it"
    mend = f"{first.remark} {without}, the net can be adjusted: try --robust.".strip()
    if first.row < 0:
        return [survey.error_at_point(first.point, message, mend)]
    return [survey.error_at(first.row, message, mend)]


def _exchanges_of_control(survey: Survey, options: Options) -> list[GeocalcError]:
    """Two fixed points under each other's names bend a whole net, and the search for single mistakes goes astray."""
    if survey.observations.size > LARGE or lacks_observations(survey):
        return []
    with within(usual_budget(survey) / 2):
        pairs = exchanged_control(survey, options)
    if not pairs:
        return []
    which = ", or of ".join(survey.listed(list(pair)) for pair in pairs)
    message = f"the likely cause is a mistake: the observations fit if the coordinates of {which} are exchanged"
    return [survey.error_at_point(pairs[0][0], message, "Check the names of these fixed points.")]
