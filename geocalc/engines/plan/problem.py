"""The plan of a general problem."""

from typing import TYPE_CHECKING

import numpy as np

from geocalc.adjustment.options import Options
from geocalc.arrays import Floats, first_true
from geocalc.engines.plan.optimum import Wanted, optimum, target_of
from geocalc.engines.solve import doubts, problem_of, subject_of
from geocalc.engines.solve.fitting import fit_problem
from geocalc.engines.solve.outcome import functions, solved, summary_of
from geocalc.engines.solve.system import System
from geocalc.model.problem import Problem
from geocalc.model.survey import Survey
from geocalc.model.words import listed
from geocalc.results import CommandResult

if TYPE_CHECKING:
    from geocalc.results.parts import Part


def plan_problem(survey: Survey, options: Options) -> CommandResult:
    """The mean errors and the reliability that the formulas and the sigmas promise."""
    problem = problem_of(survey)
    if problem.normals:
        message = "ready normal equations leave nothing to plan"
        mend = "`geocalc solve --apriori` gives their weights."
        raise survey.source.error(message, problem.normals.line, mend)
    names = [each.name for each in problem.derived]
    target = None if options.optimise is None else target_of(options.optimise, names, survey)
    unmeasured = bool(np.isnan(problem.observations.value).any())
    fit = fit_problem(System(survey, _with_values(survey, problem) if unmeasured else problem))
    summary = summary_of(fit, options)
    part = solved(fit, summary, options, None, planned=True)
    if unmeasured:
        unknowns, derived = (each._replace(value=each.value * np.nan) for each in (part.unknowns, part.derived))
        part = part._replace(unknowns=unknowns, derived=derived)
    parts: list[Part] = [part]
    if target is not None:
        rows = problem.observations
        function = fit.model.by_y(functions(fit)[1]).dense()[target]
        unit = (1.0, ('"' if part.derived.angular[target] else ""))
        wanted = Wanted(name=names[target], row=target, function=function, errors=part.derived.m, unit=unit)
        parts.append(optimum(survey, wanted, fit.model, fit.solution, weights=rows.weight, describe=rows.label))
    subject = subject_of(problem).replace("A problem", "A plan")
    return CommandResult(
        command="plan",
        survey=survey,
        subject=subject,
        summary=summary,
        parts=parts,
        warnings=survey.warnings + fit.warnings + doubts(fit.system),
    )


def _with_values(survey: Survey, problem: Problem) -> Problem:
    """With the values that the models give at the start. Where all is linear, any start will do."""
    system = System(survey, problem)
    rows = problem.observations
    absent = [name for name, start in zip(system.names, system.start) if np.isnan(start)]
    varying = {*system.names, *rows.names, *(each.name for each in problem.derived)}
    if absent and not (system.linear and all(each.formula.is_linear(varying) for each in problem.derived)):
        message = f"the formulas are not linear, so the plan needs a rough value for {listed(absent)}"
        raise survey.source.error(message, problem.line, "Give an unknown its start, and an observation its `value`.")
    start = np.nan_to_num(system.start)
    system = System(survey, _valued(problem, np.zeros(len(rows.value)))).as_written()
    values = system.linearise(start)[1][: system.count] / rows.small
    if (row := first_true(np.isnan(values) & rows.used)) is not None:
        raise system.undefined(start, row, "At the start,", "Check the formula and its figures.")
    filled = _valued(problem, np.nan_to_num(values))
    return filled._replace(unknowns=problem.unknowns._replace(start=start[len(system.bare) :]))


def _valued(problem: Problem, values: Floats) -> Problem:
    return problem._replace(observations=problem.observations._replace(value=values))
