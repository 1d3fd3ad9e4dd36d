"""The work that a problem shows: Gauss's table of its unknowns, or of its correlates."""

import numpy as np

from geocalc.adjustment.parts.work import work_of
from geocalc.engines.solve.fitting import ProblemFit
from geocalc.engines.solve.scaling import decade
from geocalc.lsq.gauss import LARGEST_TABLE
from geocalc.model.angles import format_angle
from geocalc.model.units import Units
from geocalc.results.problem_work import ByCorrelates, ProblemWork
from geocalc.results.work import TOO_LARGE

MOST_CONDITIONED = 2000  # observations, for a table of correlates
_NEARLY_DEPENDENT = (
    "There is no Gauss table: the unknowns are so nearly dependent that normal equations would lose most of their "
    "digits, and were solved by orthogonal transformation. Count a variable from its middle, as in (year - 2000)."
)


def problem_work(fit: ProblemFit) -> ProblemWork | None:
    """By correlates where the problem has only conditions, and else by error equations."""
    system = fit.system
    problem = fit.system.problem
    if not problem.unknowns.names and not problem.models and problem.observations.used.all():
        return _by_correlates(fit) if problem.conditions else None
    if len(fit.solution.x) - fit.solution.layout.held.sum() > LARGEST_TABLE:
        return ProblemWork(absent=TOO_LARGE)
    model = fit.model

    def unknown(column: int) -> tuple[str, str, str]:
        start = float(model.origin[column])
        unit = model.basis[column] * system.small[column]
        if system.small[column] > 1:
            return system.names[column], f'{unit:g}"', format_angle(np.radians(start), Units(), wrap=False)
        return system.names[column], f"{unit:g}", f"{start:z.12g}"

    def labels() -> list[tuple[str, ...]]:
        rows = [""] * system.count if problem.normals else map(problem.observations.label, range(system.count))
        return [(label,) for label in (*rows, *(each.formula.text for each in problem.conditions))]

    work = work_of(fit.solution, unknown, labels, ("observation",))
    if work is None:
        return ProblemWork(absent=_NEARLY_DEPENDENT if model.basis.ndim == 2 else "")
    remarks = [remark.replace("The held value", "The condition") for remark in work.remarks]
    return ProblemWork(work._replace(remarks=remarks), gain=model.gain, has_ll=system.has_pvv)


def _by_correlates(fit: ProblemFit) -> ProblemWork:
    """B v + w = 0. Conditions that are not linear are taken at the adjusted values, where the loop left them."""
    from geocalc.lsq.correlates import Correlates

    system = fit.system
    rows = fit.system.problem.observations
    conditions = np.flatnonzero(fit.solution.layout.held[system.count :])
    if not 0 < len(conditions) <= LARGEST_TABLE or system.count > MOST_CONDITIONED:
        return ProblemWork(absent=TOO_LARGE if len(conditions) else "")
    if fit.model.basis.ndim == 2:
        return ProblemWork(absent="There is no table of correlates: the conditions are too nearly dependent.")
    design, misfit = system.linearise(system.start if system.linear else fit.z)
    b = design.take(system.count + conditions).dense() / rows.small
    w = misfit[system.count + conditions] - b @ misfit[: system.count]
    q = np.where(rows.held, 0.0, 1 / rows.p(system.survey.head.sigmas.unit))
    factors = decade(np.sqrt(b**2 @ q), 0.1, 100)
    gain = fit.model.gain
    b = b * factors[:, None]
    w = w * factors * gain
    solved = Correlates(b, w, np.diag(q))
    assert solved.table
    pvv = float(system.p @ solved.v[rows.measured] ** 2)
    return ProblemWork(
        correlates=ByCorrelates(
            conditions=conditions,
            factors=factors,
            coefficients=b,
            w=w,
            reciprocal_weights=q,
            table=solved.table,
            v=solved.v,
            pvv=pvv,
        ),
        gain=gain,
    )
