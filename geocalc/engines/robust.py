"""Finds the mistakes of a net, and adjusts the rest.

The search itself is linear (lsq/snooping.py). It is exact for a mistake of any size, provided that the equations are
linearised at the true places. So it starts from places that the mistakes have not spoilt (robust_start.py), and is
repeated at those of the rest until an adjustment bears it out.
"""

import math
from collections import Counter
from itertools import combinations
from typing import NamedTuple

import numpy as np

from geocalc.engines import has_skipped
from geocalc.engines.checks import unused_control
from geocalc.engines.fitting import Fit, fit_net
from geocalc.engines.options import Options
from geocalc.engines.robust_start import (
    Omission,
    Trial,
    best_trial,
    fit_without,
    fresh_starts,
    median_orientations,
    start_of,
    steady_start,
)
from geocalc.engines.suspects import Control, control_of, is_wrecked, standard_of, suspect_of
from geocalc.geometry.network import Network
from geocalc.geometry.start import Start
from geocalc.lsq.adjustment import Solution, Undetermined, solve_step
from geocalc.lsq.distributions import chi_square_above
from geocalc.lsq.snooping import Finding, snoop
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import PLAN, Survey
from geocalc.model.words import listed
from geocalc.progress import phase
from geocalc.results.accusations import accusation, name_of
from geocalc.results.suspects import Suspect, Suspects

MOST_ROUNDS = 6
MOST_NAMED = 20  # without --robust, since each costs a few solves
FEW_RIVALS = 2  # as in a small set, or a distance and its return; more, and a whole figure is in doubt
AMPLE = 3  # so many times more redundancy than findings, and no other start would give a simpler explanation
GROSS_TEST = 100  # a test value from which a linear estimate may be far out
HOPELESS = 100  # observations, beyond which a book that gives no start at all is not tried row by row
CLOSURES = 3  # of a traverse: so many wrong findings can stand in for one mistake
MOST_REFITS = 2000  # rivals x observations, up to which a gross rival gets an adjustment of its own


class Outcome(NamedTuple):
    survey: Survey  # with nothing set aside
    findings: list[Finding]
    control: Control
    rest: Fit

    @property
    def rank(self) -> int:
        return sum(one.rank for one in self.findings)

    def omission(self, findings: list[Finding]) -> Omission:
        return _omission(findings, self.control)


def fit_robustly(survey: Survey, options: Options) -> Fit:
    try:
        plain = fit_net(survey, options)
    except GeocalcError:
        if (outcome := hunt(survey, options, None)) is None:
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
    message = f"the likely cause is a mistake: {accusation(first, survey)}"
    if first.inseparable:
        message += f"; or else {listed([name_of(rival, survey) for rival in first.inseparable], 3, 'or')} is wrong"
    rest = f"Without it{f' and {len(others)} more' * bool(others)}, the net can be adjusted: try --robust."
    error_at = survey.error_at_point if first.row < 0 else survey.error_at
    return [error_at(max(first.row, first.point), message, f"{first.remark} {rest}".strip())]


def hunt(survey: Survey, options: Options, plain: Fit | None, most: int | None = None) -> Outcome | None:
    """`plain` is the fit of the whole survey, if there is one. None if no start leads to an adjustment."""
    if plain and not is_wrecked(plain):
        return _settled(survey, options, start_of(plain), most, plain)
    rows = survey.observations
    if not rows.used.any() or np.isnan(rows.value[rows.used]).any():
        return None
    phase("looking for gross mistakes")
    start = steady_start(survey, options)
    outcome = start and _settled(survey, options, start, most)
    if outcome and (trial := best_trial(survey, options, _shared_points(outcome), None)):
        outcome = _simplest([outcome, _tried(survey, options, trial, most)])
    if outcome and (_is_convincing(outcome) or (most and outcome.rank >= most)):
        return outcome
    if not (outcome or plain) and survey.observations.size > HOPELESS:
        return None
    likely = [one.row for finding in outcome.findings for one in (finding, *finding.rivals)] if outcome else []
    trials = fresh_starts(survey, options, start, likely)
    return _simplest([outcome, *(_tried(survey, options, trial, most) for trial in trials)])


def _simplest(outcomes: list[Outcome | None]) -> Outcome | None:
    found = [one for one in outcomes if one]
    return min(found, key=lambda one: (is_wrecked(one.rest), one.rank, one.rest.solution.pvv), default=None)


def _shared_points(outcome: Outcome) -> list[Omission]:
    """Fixed points that several gross findings touch, singly and in pairs: they may be far out, and those sound."""
    table, fixed = outcome.survey.observations, outcome.survey.points.fixed[:, PLAN]
    gross = [one for one in outcome.findings if one.test > GROSS_TEST]
    omission = outcome.omission(gross)
    rows, moved = np.array(sorted(omission.rows), np.intp), [point for point, _ in omission.points]
    ends = np.concatenate([table.start[rows], table.end[rows], moved, moved]).astype(np.intp)
    counts = np.bincount(ends, minlength=len(fixed)) * fixed
    shared = [point for point in np.argsort(-counts, kind="stable")[:4].tolist() if counts[point] > 2]
    pairs = combinations(shared, 2) if np.count_nonzero(fixed) > 3 else ()
    return [
        Omission(
            frozenset(rows[~np.isin(table.start[rows], points) & ~np.isin(table.end[rows], points)].tolist()),
            frozenset((point, PLAN) for point in points),
        )
        for points in [*combinations(shared, 1), *pairs]
    ]


def _is_convincing(outcome: Outcome) -> bool:
    """Where a net is thin, a few wrong findings can close it as well as the right one."""
    ambiguous = sum(one.rank for one in outcome.findings if len(one.rivals) > FEW_RIVALS and one.test > GROSS_TEST)
    ample = ambiguous < 2 and AMPLE * outcome.rank <= outcome.rest.solution.redundancy
    many = CLOSURES < outcome.rank <= outcome.rest.solution.redundancy and ambiguous < CLOSURES
    return not is_wrecked(outcome.rest) and (outcome.rank < 2 or ample or many)


def _tried(survey: Survey, options: Options, trial: Trial, most: int | None) -> Outcome | None:
    return _settled(survey, options, trial.start, most, begin=trial.omission)


def _settled(
    survey: Survey,
    options: Options,
    start: Start,
    most: int | None,
    plain: Fit | None = None,
    begin: Omission | None = None,
) -> Outcome | None:
    """The search may `begin` with some findings taken for granted, and lets them go if they prove sound."""
    outcome = None
    for _ in range(MOST_ROUNDS):
        try:
            network, solution, control = _linear(survey, options, start, plain)
        except (Undetermined, GeocalcError):
            break
        standard = standard_of(survey, network.priors.stated, options)
        rows, points = begin or Omission()
        groups = [k for k, one in enumerate(zip(control.points.tolist(), control.in_height.tolist())) if one in points]
        kinds = survey.observations.kind
        findings = snoop(solution, standard, None, control.columns, kinds, most, (sorted(rows), groups))
        if plain and not findings:
            return Outcome(survey, [], control, plain)
        if outcome and _omission(findings, control) == outcome.omission(outcome.findings):
            return outcome._replace(findings=findings, control=control)
        if (rest := fit_without(survey, options, _omission(findings, control), start)) is None:
            break
        outcome, plain = Outcome(survey, findings, control, rest), None
        foreseen, moved = findings[-1].pvv if findings else solution.pvv, np.abs(rest.state.places - start.places)
        near = np.nan_to_num(moved).max() < 0.01 * network.layout.safe_step * network.step
        if near and abs(rest.solution.pvv - foreseen) <= 1e-3 * foreseen:
            break
        start = start._replace(places=np.where(np.isnan(rest.state.places), start.places, rest.state.places))
    return outcome


def _linear(survey: Survey, options: Options, start: Start, plain: Fit | None) -> tuple[Network, Solution, Control]:
    """One step for the whole survey. A fixed point may stand elsewhere in `start`: it is brought back linearly."""
    if plain:
        return plain.network, plain.solution, control_of(plain.network, plain.state)
    network = Network(survey, start)
    layout, x = network.layout, median_orientations(network)
    equations, control = network.linearise(x), control_of(network, network.state(x))
    if not np.isfinite(equations.design.values).all():
        raise Undetermined(x, x)
    misfit = equations.misfit.copy()
    misfit[layout.measured] += control.columns.transposed_times(
        np.nan_to_num(control.shifts(survey.points.given - start.places))
    )
    step = solve_step(x, equations._replace(misfit=misfit), layout, options.solver)
    v = misfit + equations.design.times(step.correction)
    pvv, redundancy = layout.weights.square(v[layout.measured]), len(step.equations.misfit) - len(step.factor.x)
    solution = Solution(step.correction, v, equations.design, layout, step.cofactors(), pvv, redundancy, 0, 1, None, 0)
    return network, solution, control


def _omission(findings: list[Finding], control: Control) -> Omission:
    rows, points = set(), set()
    for one in findings:
        if one.row >= 0:
            rows.add(one.row)
        elif (first := control.vector_of(one.group)) is not None:
            rows.update(range(first, first + 3))
        else:
            points.add((int(control.points[one.group]), int(control.in_height[one.group])))
    return Omission(frozenset(rows), frozenset(points))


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
