"""`geocalc solve`: observation equations, conditions, both at once, or the propagation of error."""

from typing import TYPE_CHECKING

import numpy as np

from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.summary import global_test
from geocalc.adjustment.requirements import lacking
from geocalc.arrays import first_true
from geocalc.engines.solve.fitting import fit_problem
from geocalc.engines.solve.outcome import sigmas_stated, solved, summary_of
from geocalc.engines.solve.system import System
from geocalc.engines.solve.turns import astray
from geocalc.engines.solve.work import problem_work
from geocalc.model.problem import Problem
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed
from geocalc.results import CommandResult

if TYPE_CHECKING:
    from geocalc.results.parts import Part


def run(survey: Survey, options: Options) -> CommandResult:
    """Adjusts the book's problem, and shows the work in the form that it has."""
    problem = problem_of(survey)
    rows = problem.observations
    if (row := first_true(np.isnan(rows.value))) is not None:
        mend = "Give its `value`. A problem that is not yet measured is for `geocalc plan`."
        raise survey.source.error(f"observation {rows.label(row)} has no value", int(rows.line[row]), mend)
    fit = fit_problem(System(survey, problem))
    work = problem_work(fit)
    summary = summary_of(fit, options)
    outcome = solved(fit, summary, options, work)
    warnings = survey.warnings + fit.system.warnings + fit.warnings
    if far := [rows.label(row) for row in astray(fit.system, fit.z)]:
        check = "the values and the formulas" if fit.system.linear else "the values, and give better start values"
        warnings.append(f"The fit misses {listed(far)} by many degrees. Check {check}.")
    if options.steps and work and work.absent:
        warnings.append(work.absent)
    parts: list[Part] = [part for part in (work, outcome) if part]
    failed = bool(outcome.mistakes)
    if summary.m0 is not None or (summary.redundancy == 0 and problem.unknowns.names):
        verdict = global_test(summary, survey.head.sigmas.unit, sigmas_stated(fit), options.confidence_for(survey))
        parts = [verdict, *parts]
        failed = failed or verdict.failed
    return CommandResult(
        command="solve",
        survey=survey,
        subject=subject_of(problem),
        summary=summary,
        parts=parts,
        warnings=warnings + doubts(fit.system),
        failed=failed,
    )


def problem_of(survey: Survey) -> Problem:
    """The survey's problem. One that has none, or nothing to adjust, is refused."""
    problem = survey.problem
    if problem is None:
        raise lacking(survey, "`problem`", "barometer")
    rows = problem.observations
    if not problem.normals and not rows.measured.any():
        mend = "Some must be neither `fixed` nor `use: false`."
        raise survey.source.error("this problem has no observation to adjust", problem.line, mend)
    if not (problem.unknowns.names or problem.models or problem.conditions or problem.derived):
        mend = "Add unknowns and a `model`, or `conditions`, or `derive`. For a mean, use `geocalc errors`."
        raise survey.source.error("this problem asks for nothing", problem.line, mend)
    return problem


def subject_of(problem: Problem) -> str:
    """'A problem of 9 observations', for the report's opening."""
    conditions = counted(len(problem.conditions), "condition")
    if problem.normals:
        text = counted(len(problem.unknowns.names), "normal equation")
    else:
        text = counted(int(problem.observations.measured.sum()), "observation")
        if not (problem.unknowns.names or problem.models or problem.conditions):
            return f"The errors of {text}, propagated"
    return f"A problem of {text}" + (f" and {conditions}" if problem.conditions else "")


def doubts(system: System) -> list[str]:
    """What is legal, but will hardly be meant."""
    problem = system.problem
    rows = system.problem.observations
    statements = problem.models + problem.conditions + problem.derived
    warnings = []
    named = {name for statement in statements for name in statement.formula.names}
    if idle := [rows.label(row) for row in system.bare.tolist() if rows.names[row] not in named]:
        warnings.append(f"No formula uses the {'observations' if idle[1:] else 'observation'} {listed(idle)}.")
    sums = (each.formula.summands() for each in problem.conditions)
    beside = set[str]().union(*(terms for terms in sums if terms & system.angles))
    mixed = np.isin(problem.model, problem.model[rows.angular & (problem.model >= 0)])
    mixed |= np.array([name in beside for name in rows.names], bool)
    if plain := [rows.label(row) for row in np.flatnonzero(mixed & rows.measured & ~rows.angular).tolist()]:
        warnings.append(
            f"Among angles in dms there are plain numbers, whose errors count in degrees: {listed(plain)}. "
            "Write an angle as 90 0 0 or 90°."
        )
    return warnings
