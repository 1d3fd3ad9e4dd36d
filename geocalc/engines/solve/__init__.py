"""`geocalc solve`: observation equations, conditions, both at once, or the propagation of error."""

import numpy as np

from geocalc.engines.options import Options
from geocalc.engines.solve.fitting import fit_problem
from geocalc.engines.solve.outcome import sigmas_stated, solved, summary_of
from geocalc.engines.solve.system import System
from geocalc.engines.solve.work import problem_work
from geocalc.engines.summary import global_test
from geocalc.model.problem import Problem
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed
from geocalc.results import Result

ASTRAY = 10 * 3600  # seconds: no angle is so far out unless it lacks a turn


def run(survey: Survey, options: Options) -> Result:
    problem = problem_of(survey)
    rows = problem.observations
    for row in np.flatnonzero(np.isnan(rows.value))[:1].tolist():
        mend = "Give its `value`. A problem that is not yet measured is for `geocalc plan`."
        raise survey.source.error(f"observation {rows.label(row)} has no value", int(rows.line[row]), mend)
    fit = fit_problem(System(survey, problem))
    work, summary = problem_work(fit), summary_of(fit, options)
    outcome, warnings = solved(fit, summary, options, work), survey.warnings + fit.system.warnings + fit.warnings
    if (
        outcome.observations
        and (astray := np.flatnonzero(rows.angular & (np.abs(outcome.observations.v) > ASTRAY))).size
    ):
        names = listed([rows.label(row) for row in astray.tolist()])
        warnings.append(f"The angles of {names} miss by many degrees. Angles are not wrapped here: add or take 360.")
    if options.steps and work and work.absent:
        warnings.append(work.absent)
    parts: list[object] = [part for part in (work, outcome) if part]
    failed = bool(outcome.mistakes)
    if summary.m0 is not None or (summary.redundancy == 0 and problem.unknowns.names):
        verdict = global_test(summary, survey.head.sigmas.unit, sigmas_stated(fit), options.level(survey))
        parts, failed = [verdict, *parts], failed or verdict.failed
    return Result("solve", survey, subject_of(problem), summary, parts, warnings + _idle(problem), failed)


def problem_of(survey: Survey) -> Problem:
    problem = survey.problem
    if problem is None:
        other = "errors" if survey.series else "net" if survey.observations.size else ""
        mend = f"This book is for `geocalc {other}`." if other else "`geocalc sample barometer` prints one."
        raise survey.source.error("the book has no `problem`", mend=mend)
    rows = problem.observations
    if not problem.normals and not rows.measured.any():
        mend = "Some must be neither `fixed` nor `use: false`."
        raise survey.source.error("this problem has no observation to adjust", problem.line, mend)
    if not (problem.unknowns.names or problem.models or problem.conditions or problem.derived):
        mend = "Add unknowns and a `model`, or `conditions`, or `derive`. For a mean, use `geocalc errors`."
        raise survey.source.error("this problem asks for nothing", problem.line, mend)
    return problem


def subject_of(problem: Problem) -> str:
    conditions = counted(len(problem.conditions), "condition")
    if problem.normals:
        text = counted(len(problem.unknowns.names), "normal equation")
    else:
        text = counted(int(problem.observations.measured.sum()), "observation")
        if not (problem.unknowns.names or problem.models or problem.conditions):
            return f"The errors of {text}, propagated"
    return f"A problem of {text}" + f" and {conditions}" * bool(problem.conditions)


def _idle(problem: Problem) -> list[str]:
    rows, statements = problem.observations, problem.models + problem.conditions + problem.derived
    named = {name for statement in statements for name in statement.formula.names}
    idle = [rows.label(row) for row in np.flatnonzero(problem.model < 0).tolist() if rows.names[row] not in named]
    return [f"No formula uses the {'observations' if idle[1:] else 'observation'} {listed(idle)}."] if idle else []
