"""What becomes of the mistakes that are found: they are sized and explained, and named or set aside."""

import math
from collections import Counter

import numpy as np

from geocalc.engines import has_skipped
from geocalc.engines.conventions import Misread
from geocalc.engines.fitting import Fit, fit_net
from geocalc.engines.hunting import GROSS_TEST, Outcome, hunt
from geocalc.engines.options import Options
from geocalc.engines.requirements import unused_control
from geocalc.engines.robust_start import fit_without, start_of
from geocalc.engines.suspects import is_wrecked, standard_of, suspect_of
from geocalc.lsq.distributions import chi_square_above
from geocalc.lsq.snooping import Finding
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.model.words import listed
from geocalc.results.accusations import accusation, name_of
from geocalc.results.suspects import Suspect, Suspects

MOST_NAMED = 20  # without --robust, since each costs a few solves
MOST_REFITS = 2000  # rivals x observations, up to which a gross rival gets an adjustment of its own


def fit_robustly(survey: Survey, options: Options) -> Fit:
    try:
        plain = fit_net(survey, options)
    except GeocalcError as error:
        if isinstance(error, Misread) or (outcome := hunt(survey, options, None)) is None:
            raise
        return _rest(outcome, options, None)
    if has_skipped(survey, plain.survey) and (outcome := hunt(survey, options, None)):
        return _rest(outcome, options, None)
    outcome = hunt(plain.survey, options, plain)
    return _rest(outcome, options, plain) if outcome else plain


def _rest(outcome: Outcome, options: Options, plain: Fit | None) -> Fit:
    m0 = plain.m0 if plain else None
    outcome, found = _explained(outcome, options, m0)
    part = Suspects(found, True, m0, divided=_is_divided(outcome), gross=is_wrecked(outcome.rest))
    own = [warning for warning in outcome.rest.warnings if warning not in unused_control(outcome.rest.survey)]
    warnings = list(dict.fromkeys([*(plain.warnings if plain else unused_control(outcome.survey)), *own]))
    return outcome.rest._replace(warnings=warnings, parts=(part,))


def name_suspects(plain: Fit, options: Options) -> Suspects:
    outcome = hunt(plain.survey, options, plain, MOST_NAMED)
    if outcome is None or not outcome.findings:
        return Suspects([], gross=is_wrecked(plain))
    outcome, found = _explained(outcome, options, plain.m0)
    rest, standard = outcome.rest.solution, standard_of(plain.survey, plain.network.priors.stated, options)
    chance = (
        chi_square_above(rest.pvv / standard.sigma**2, rest.redundancy) if standard.sigma and rest.redundancy else 1
    )
    still_fails = chance < (1 - standard.confidence) / 2
    return Suspects(found, False, plain.m0, outcome.rank >= MOST_NAMED, still_fails, _is_divided(outcome))


def _is_divided(outcome: Outcome) -> bool:
    freed = Counter(part for _, part in outcome.omission(outcome.findings).points)
    return any(1 < count >= np.sum(outcome.control.in_height == part) / 2 for part, count in freed.items())


def culprit(survey: Survey, options: Options) -> list[GeocalcError]:
    """Of a book that is refused, or adjusted only in part: the gross mistake that is the cause, if there is one."""
    outcome = hunt(survey, options, None, MOST_NAMED)
    if outcome is None or not outcome.findings or outcome.findings[0].test < GROSS_TEST:
        return []
    outcome, (first, *others) = _explained(outcome, options, None)
    if Suspects([first, *others]).tangled:
        message = "the likely cause is more than one gross mistake, with too few checks to locate them"
        return [survey.source.error(message, mend="`geocalc check` shows what does not close.")]
    message = f"the likely cause is a mistake: {accusation(first, survey)}"
    if first.inseparable:
        message += f"; or else {listed([name_of(rival, survey) for rival in first.inseparable], 3, 'or')} is wrong"
    rest = f"Without it{f' and {len(others)} more' * bool(others)}, the net can be adjusted: try --robust."
    error_at = survey.error_at_point if first.row < 0 else survey.error_at
    return [error_at(max(first.row, first.point), message, f"{first.remark} {rest}".strip())]


def _explained(outcome: Outcome, options: Options, m0_with: float | None) -> tuple[Outcome, list[Suspect]]:
    """The findings with their true sizes and causes. Of inseparable ones, that with the most telling cause leads."""
    if not outcome.findings:
        return outcome, []
    from geocalc.engines.causes import telling, with_causes

    def suspects(outcome: Outcome) -> list[Suspect]:
        return with_causes(outcome.survey, [_measured(outcome, one, options) for one in outcome.findings], outcome.rest)

    found, leaders = suspects(outcome), list[Finding]()
    taken = {(one.row, one.group) for one in outcome.findings}
    for finding, suspect in zip(outcome.findings, found):
        equals = [finding._replace(rivals=()), *finding.rivals]
        marks = [telling(one) for one in (suspect, *suspect.inseparable)]
        free = [k for k, one in enumerate(equals) if not k or (one.row, one.group) not in taken]
        leader = equals.pop(max(free, key=marks.__getitem__))
        taken = taken - {(finding.row, finding.group)} | {(leader.row, leader.group)}
        leaders.append(leader._replace(pvv=finding.pvv, redundancy=finding.redundancy, rivals=tuple(equals)))
    if (omission := outcome.omission(leaders)) != outcome.omission(outcome.findings):
        survey, start = outcome.survey, start_of(outcome.rest)
        rest = fit_without(survey, options, omission, None) or fit_without(survey, options, omission, start)
        if rest and rest.solution.redundancy == outcome.rest.solution.redundancy and not is_wrecked(rest):
            outcome = outcome._replace(findings=leaders, rest=rest)
            found = suspects(outcome)
    named = {one.key for one in found}
    # Where the components of a vector are wrong, its rise is no further possibility.
    named |= {rival.key for one in found for rival in one.inseparable if rival.whole_vector and not rival.cause}
    found = [
        one._replace(
            inseparable=tuple(rival for rival in one.inseparable if rival.key not in named),
            # Between the first and the last, m0 is a linear estimate, which gross mistakes can make absurd.
            m0_without=None if m0_with and (one.m0_without or 0) > m0_with else one.m0_without,
        )
        for one in _joined(found)
    ]
    found[-1] = found[-1]._replace(m0_without=outcome.rest.m0)
    return outcome, found


def _measured(outcome: Outcome, finding: Finding, options: Options) -> Suspect:
    survey, rivals = outcome.survey, []
    refit = len(finding.rivals) * survey.observations.size <= MOST_REFITS and survey.observations.in_plan.any()
    for rival in finding.rivals:
        omission = outcome.omission([rival if one is finding else one for one in outcome.findings])
        rest = fit_without(survey, options, omission, None) if refit and finding.test > GROSS_TEST else None
        rivals.append(_sized(outcome, rival, rest))
    return _sized(outcome, finding, outcome.rest)._replace(inseparable=tuple(rivals))


def _sized(outcome: Outcome, finding: Finding, rest: Fit | None) -> Suspect:
    """By its misfit in the adjustment without it, where there is one; else by the linear estimate."""
    survey = outcome.survey
    if finding.row >= 0:
        if rest and rest.network.computable[finding.row]:
            finding = finding._replace(mistake=-rest.solution.v[[finding.row]])
        suspect = suspect_of(survey, finding._replace(rivals=()))
        if rest or not survey.observations.angular[finding.row] or abs(suspect.estimate) <= math.pi:
            return suspect
        return suspect._replace(estimate=math.nan)  # the linear theory has broken down
    if (first := outcome.control.vector_of(finding.group)) is not None:
        rise = float(finding.mistake[0])
        return Suspect(first + 2, -1, rise, abs(rise) / finding.test, finding.test, finding.m0, whole_vector=True)
    point, in_height = int(outcome.control.points[finding.group]), outcome.control.in_height[finding.group]
    axes, shift = [2] if in_height else [0, 1], np.full(3, np.nan)
    shift[axes] = finding.mistake[: len(axes)]
    if rest and finding.rank == len(axes) and rest.network.unknown[point, axes].all():
        shift[axes] = (rest.state.places - survey.points.given)[point, axes]
    suspect = Suspect(-1, point, 0.0, math.nan, finding.test, finding.m0, at_least=finding.rank < len(axes))
    return _shifted(suspect, shift.tolist())


def _shifted(suspect: Suspect, shift: list[float]) -> Suspect:
    return suspect._replace(estimate=float(np.sqrt(np.nansum(np.square(shift)))), shift=(shift[0], shift[1], shift[2]))


def _joined(found: list[Suspect]) -> list[Suspect]:
    """A point that is out both in plan and in height is one suspect."""
    joined: dict[object, Suspect] = {}
    for suspect in found:
        if (first := joined.get(suspect.key)) and first.shift and suspect.shift:
            suspect = _shifted(first, np.fmax(first.shift, suspect.shift).tolist())
        joined[suspect.key] = suspect
    return list(joined.values())
