"""From a fitted problem to its results: unknowns, corrections, functions, and the tests."""

import numpy as np

from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.summary import unit_errors
from geocalc.arrays import Floats, first_true
from geocalc.engines.solve.fitting import ProblemFit
from geocalc.engines.solve.scaling import EPSILON
from geocalc.engines.solve.system import LARGEST
from geocalc.lsq.analysis import Criteria, limits, row_tests
from geocalc.lsq.gauss import LARGEST_TABLE
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.snooping import snoop
from geocalc.results import AdjustmentSummary
from geocalc.results.problem import AdjustedValues, ConditionClosures, Mistake, Quantities, Solved
from geocalc.results.problem_work import ProblemWork

MOST_MISTAKES = 20


def summary_of(fit: ProblemFit, options: Options) -> AdjustmentSummary:
    """The counts, [pvv] and m0, as far as the problem gives them."""
    system = fit.system
    solution = fit.solution
    problem = fit.system.problem
    rows = problem.observations
    normals = problem.normals
    count: int | None = int(rows.measured.sum())
    redundancy: int | None = solution.redundancy
    pvv = solution.pvv / fit.model.gain**2 if system.has_pvv else None
    if normals:
        count = normals.observations
        redundancy = None if count is None else solution.redundancy + count - system.count
        if redundancy is not None and redundancy < 0:
            message = f"a count of {count} is too few for these unknowns"
            mend = "Give the number of observations."
            raise system.survey.source.error(message, normals.line, mend)
    m0, scale, apriori = unit_errors(pvv or 0.0, 0 if pvv is None else redundancy or 0, system.survey, options)
    in_seconds = len(rows.value) > 0 and rows.angular.all() and np.isnan(rows.sigma).all()
    return AdjustmentSummary(
        observations=count,
        unknowns=len(problem.unknowns.names),
        defect=0,
        redundancy=redundancy,
        pvv=pvv,
        m0=m0,
        scale=scale,
        apriori=apriori,
    )._replace(
        held=int((rows.held & rows.used).sum()), iterations=solution.iterations, m0_unit=('"' if in_seconds else "")
    )


def sigmas_stated(fit: ProblemFit) -> bool:
    """Whether the book says what m0 should be, so that it can be tested."""
    rows = fit.system.problem.observations
    stated = fit.system.survey.head.sigmas.unit != 1
    return stated or (len(rows.value) > 0 and not np.isnan(rows.sigma[rows.measured]).any())


def solved(
    fit: ProblemFit, summary: AdjustmentSummary, options: Options, work: ProblemWork | None, planned: bool = False
) -> Solved:
    """The unknowns, the observations and the derived quantities, with their mean errors."""
    system = fit.system
    problem = fit.system.problem
    z = fit.z
    columns = np.arange(len(system.bare), len(z))
    units = SparseRows.units(columns, len(z))
    small = system.small[columns]
    unknowns = _quantities(
        fit, problem.unknowns.names, values=z[columns], gradients=units, small=small, scale=summary.scale
    )
    values, gradients = functions(fit)
    small = system.small_of(problem.derived)
    derived = _quantities(
        fit,
        names=[each.name for each in problem.derived],
        values=values,
        gradients=gradients,
        small=small,
        scale=summary.scale,
    )
    merely_propagated = not (problem.unknowns.names or problem.conditions or problem.models)
    slopes = gradients.scaled(small).dense() / system.small if merely_propagated else None
    observations, mistakes = (None, []) if problem.normals else _observations(fit, summary, options, work, planned)
    cofactors = None
    if len(columns) <= LARGEST_TABLE:
        by_y = fit.model.by_y(units.scaled(system.small[columns])).dense() * fit.model.gain
        cofactors = by_y @ fit.solution.cofactors.times(by_y.T) if len(columns) else np.zeros((0, 0))
    return Solved(
        unknowns=unknowns,
        cofactors=cofactors,
        observations=observations,
        conditions=_closures(fit, work),
        derived=derived,
        slopes=slopes,
        mistakes=mistakes,
        planned=planned,
    )


def functions(fit: ProblemFit) -> tuple[Floats, SparseRows]:
    """The derived quantities, and their derivatives by the parameters."""
    system = fit.system
    values, gradients = system.derived(fit.z)
    sound = np.abs(values) < LARGEST
    sound[gradients.owners[~(np.abs(gradients.values) < LARGEST)]] = False
    if (row := first_true(~sound)) is not None:
        raise system.undefined(fit.z, len(system.held) + row, "After the adjustment,", "Correct it, or remove it.")
    return values, gradients


def _quantities(
    fit: ProblemFit, names: list[str], values: Floats, gradients: SparseRows, small: Floats, scale: float
) -> Quantities:
    with np.errstate(all="ignore"):
        q = fit.cofactors(gradients.scaled(small))
    if (row := first_true(~(q < LARGEST**2))) is not None:
        message = f"the mean error of {names[row]} is too large to compute"
        system = fit.system
        raise system.survey.source.error(message, system.problem.line, "Check its formulas, and the start values.")
    # What the conditions hold has no error but rounding, beside what its terms would have by themselves.
    terms = SparseRows(gradients.pointers, gradients.columns, np.abs(gradients.values), gradients.width)
    q[np.sqrt(q) <= 100 * EPSILON * terms.times(fit.model.shape.columns) * small] = 0.0
    return Quantities(
        names=names, value=values, m=scale * np.sqrt(q), weight=1 / np.where(q > 1e-300, q, np.nan), angular=small > 1
    )


def _observations(
    fit: ProblemFit, summary: AdjustmentSummary, options: Options, work: ProblemWork | None, planned: bool
) -> tuple[AdjustedValues, list[Mistake]]:
    system = fit.system
    solution = fit.solution
    gain = fit.model.gain
    survey = system.survey
    rows = slice(0, system.count)
    tests = row_tests(solution)
    sigma = gain * survey.head.sigmas.unit if planned or sigmas_stated(fit) else None
    noise = 1e3 * gain * fit.model.shape.noise
    rounding = gain * system.problem.observations.rounding(survey.head.sigmas.unit)
    criteria = Criteria(sigma, options.confidence_for(survey), floor=max(noise, rounding))
    limit = limits(criteria, tests.testable, solution.redundancy)
    scale = sigma or gain * summary.scale
    testable = limit is not None and scale > noise
    none = np.full(system.count, np.nan)
    v = work.correlates.v / gain if work and work.correlates else system.linearise(fit.z)[1][rows]
    adjusted = AdjustedValues(
        v=v,
        m=np.where(np.isnan(v), np.nan, summary.scale * np.sqrt(tests.adjusted[rows])),
        redundancy=np.where(system.in_use[rows], tests.redundancy[rows], np.nan),
        test=tests.values(sigma or gain * (summary.m0 or np.nan))[rows] if testable else none,
        detectable=tests.detectable(scale, limit.mistake)[rows] / gain if limit and testable else none,
        statistic="w" if sigma else "tau",
        limit=limit.test if limit and testable else None,
    )
    findings = snoop(solution, criteria, tests, most=MOST_MISTAKES) if testable and not planned else []
    return adjusted, [
        Mistake(
            row=one.row,
            estimate=float(one.mistake[0]) / gain,
            test=one.test,
            m0_without=None if one.m0 is None else one.m0 / gain,
            inseparable=[rival.row for rival in one.rivals],
        )
        for one in findings
    ]


def _closures(fit: ProblemFit, work: ProblemWork | None) -> ConditionClosures:
    system = fit.system
    rows = slice(fit.system.count, None)
    before = np.where(np.isnan(system.start), fit.model.origin, system.start)
    w = system.linearise(before)[1][rows]
    k = np.full(len(system.problem.conditions), np.nan)
    if work and (part := work.correlates):
        w[part.conditions] = part.w / part.factors / work.gain
        k[part.conditions] = part.table.x * part.factors / work.gain
    return ConditionClosures(w, k, system.linearise(fit.z)[1][rows], system.row_small[rows] > 1)
