"""Finds the mistakes of a net, however gross.

The search itself is linear (lsq/snooping.py). It is exact for a mistake of any size, provided that the equations are
linearised at the true places. So it starts from places that the mistakes have not spoilt (robust_start.py), and is
repeated at those of the rest until an adjustment bears it out.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from geocalc.engines.fitting import Fit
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
from geocalc.engines.suspects import Control, control_of, is_wrecked, standard_of
from geocalc.geometry.network import Network
from geocalc.geometry.start import Start
from geocalc.geometry.undetermined import lacks_observations
from geocalc.lsq.adjustment import Solution, Undetermined, solve_step
from geocalc.lsq.snooping import Finding, snoop
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import PLAN, Survey
from geocalc.progress import phase

MOST_ROUNDS = 6
FEW_RIVALS = 2  # as in a small set, or a distance and its return; more, and a whole figure is in doubt
AMPLE = 3  # so many times more redundancy than findings, and no other start would give a simpler explanation
GROSS_TEST = 100  # a test value from which a linear estimate may be far out
HOPELESS = 100  # observations, beyond which a book that gives no start at all is not tried row by row
CLOSURES = 3  # of a traverse: so many wrong findings can stand in for one mistake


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
    if not (outcome or plain) and (survey.observations.size > HOPELESS or lacks_observations(survey)):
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
