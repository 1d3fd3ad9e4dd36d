"""Fits a net in the way that the options ask for."""

from geocalc.engines.fitting import Fit, fit_net
from geocalc.engines.options import Options
from geocalc.engines.work import require_printable
from geocalc.model.survey import Survey


def fit_as_asked(survey: Survey, options: Options) -> Fit:
    """Each way is loaded only when it is asked for, and builds on the one before."""
    if options.steps:
        require_printable(survey)
    if options.method == "conditions":
        from geocalc.engines.conditions import require_small

        require_small(survey)
    if options.robust:
        from geocalc.engines.robust import fit_robustly

        fit = fit_robustly(survey, options)
    else:
        fit = fit_net(survey, options)
    fit.warnings.extend(fit.state.ground.warnings)
    if options.estimate_sigmas:
        from geocalc.engines.variances import with_estimated_sigmas

        fit = with_estimated_sigmas(fit, options)
    if options.method == "conditions":
        from geocalc.engines.conditions import by_conditions

        fit = by_conditions(fit, options)
    return fit
