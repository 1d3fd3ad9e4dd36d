"""`geocalc level`: heights from levelled lines, loops and nets."""

import numpy as np

from geocalc.adjustment.closures.levelling import double_runs, loop_closures, staff_books
from geocalc.adjustment.closures.readings import reading_closures
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.methods import fit_as_asked
from geocalc.adjustment.net_result import net_result
from geocalc.adjustment.options import Options
from geocalc.adjustment.requirements import lacking, only, require_values
from geocalc.model.kinds import LEVELLINGS, Kind
from geocalc.model.sigmas import by_setups
from geocalc.model.survey import Survey
from geocalc.model.words import counted
from geocalc.results import CommandResult
from geocalc.results.closures import Checks
from geocalc.results.levelling import Levelling
from geocalc.results.observations import Corrections


def run(survey: Survey, options: Options) -> CommandResult:
    """Adjusts the heights alone, and leaves the book's other observations aside."""
    survey = _with_levelled_control(survey)
    wanted = survey.observations.are(*LEVELLINGS, Kind.Z)
    if not survey.observations.used[wanted].any():
        raise lacking(survey, "levelling", "levelling")
    survey, warnings = only(survey, wanted, "level")
    require_values(survey)
    # What is fixed in plan alone has no part in a levelling, and is no cause for a warning.
    survey = survey.with_points(fixed=survey.points.fixed & [False, True])
    fit = fit_as_asked(survey, options)
    fit.warnings.extend(warnings)
    heights = np.nan_to_num(fit.state.places[:, 2])
    runs = double_runs(fit.survey)
    readings = reading_closures(survey, options)
    groups = [group for group in readings if group.kind == "double-run" or group.exceeded.any()]
    loops = loop_closures(fit.survey, options)
    checks = Checks([*groups, loops] if loops else groups)
    levelling = Levelling(staff_books(survey, heights), runs, _error_of_km(fit))
    subject = f"A levelling of {counted(int(fit.network.involved[:, 2].sum()), 'point')}"
    result = net_result("level", subject, fit, options, before=[levelling, checks])
    parts = [part._replace(listed=wanted) if isinstance(part, Corrections) else part for part in result.parts]
    return result._replace(parts=parts, failed=result.failed or checks.failed)


def _with_levelled_control(survey: Survey) -> Survey:
    """An observed h is an observed z = h - N, where N is known. Of a position, the height alone is taken."""
    rows = survey.observations
    if not rows.are(Kind.H, Kind.PZ).any():
        return survey
    from geocalc.adjustment.heights_of_control import as_levelled

    return as_levelled(survey)


def _error_of_km(fit: Fit) -> float | None:
    """Where `sigma.levelling` weighs every section, and so m0 is not that error itself."""
    rows = fit.survey.observations
    sigmas = fit.survey.head.sigmas
    solution = fit.solution
    by_the_head = np.isnan(rows.sigma) & (rows.instrument < 0) & ~by_setups(fit.survey)
    by_length = (by_the_head & ~np.isnan(rows.km))[rows.measured].all() and not fit.survey.covariances
    if not (by_length and solution.redundancy and sigmas.levelling) or sigmas.levelling == sigmas.unit:
        return None
    return float(np.sqrt(solution.pvv / solution.redundancy) * sigmas.levelling / sigmas.unit)
