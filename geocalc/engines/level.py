"""`geocalc level`: heights from levelled lines, loops and nets."""

import numpy as np

from geocalc.engines.choice import fit_as_asked
from geocalc.engines.coordinates import net_result
from geocalc.engines.fitting import Fit
from geocalc.engines.levelling import double_runs, loop_closures, run_closures, staff_books
from geocalc.engines.options import Options
from geocalc.engines.requirements import lacking, only, require_values
from geocalc.model.observations import Kind
from geocalc.model.survey import Survey
from geocalc.model.words import counted
from geocalc.results import Result
from geocalc.results.closures import Checks
from geocalc.results.levelling import Levelling
from geocalc.results.observations import Corrections


def run(survey: Survey, options: Options) -> Result:
    wanted = survey.observations.are(Kind.LEVELLING, Kind.Z)
    if not survey.observations.used[wanted].any():
        raise lacking(survey, "levelling", "levelling")
    survey, warnings = only(survey, wanted, "level")
    require_values(survey)
    # What is fixed in plan alone has no part in a levelling, and is no cause for a warning.
    survey = survey._replace(points=survey.points._replace(fixed=survey.points.fixed & [False, True]))
    fit = fit_as_asked(survey, options)
    fit.warnings.extend(warnings)
    heights, runs = np.nan_to_num(fit.state.places[:, 2]), double_runs(fit.survey)
    groups = [runs and run_closures(survey, runs, options), loop_closures(fit.survey, options)]
    checks = Checks([group for group in groups if group])
    levelling = Levelling(staff_books(survey, heights), runs, _error_of_km(fit))
    subject = f"A levelling of {counted(int(fit.network.involved[:, 2].sum()), 'point')}"
    result = net_result("level", subject, fit, options, [levelling, checks], [])
    parts = [part._replace(listed=wanted) if isinstance(part, Corrections) else part for part in result.parts]
    return result._replace(parts=parts, failed=result.failed or checks.failed)


def _error_of_km(fit: Fit) -> float | None:
    """Where `sigma.levelling` weighs every section, and so m0 is not that error itself."""
    rows, sigmas, solution = fit.survey.observations, fit.survey.head.sigmas, fit.solution
    by_length = (np.isnan(rows.sigma) & ~np.isnan(rows.km))[rows.measured].all() and not fit.survey.covariances
    if not (by_length and solution.redundancy and sigmas.levelling) or sigmas.levelling == sigmas.unit:
        return None
    return float(np.sqrt(solution.pvv / solution.redundancy) * sigmas.levelling / sigmas.unit)
