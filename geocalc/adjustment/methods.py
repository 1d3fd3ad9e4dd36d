"""Fits a net in the way that the options ask for."""

from geocalc.adjustment.fit.fitting import Fit, fit_net
from geocalc.adjustment.fit.sights import as_adjustable
from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.work import require_printable
from geocalc.model.survey import Survey


def fit_as_asked(survey: Survey, options: Options) -> Fit:
    """Each way is loaded only when it is asked for, and builds on the one before."""
    survey = as_adjustable(survey)
    if options.steps:
        require_printable(survey)
    if options.covariance:
        from geocalc.adjustment.parts.covariance import chosen_points

        chosen_points(survey, options.covariance)
    if options.method == "conditions":
        from geocalc.adjustment.conditions.correlates import require_small

        require_small(survey)
    if survey.head.estimate:
        from geocalc.adjustment.fit.estimable import require_estimable

        require_estimable(survey, options)
    if options.robust:
        from geocalc.adjustment.blunders.robust import fit_robustly

        fit = fit_robustly(survey, options)
    else:
        fit = fit_net(survey, options)
    fit.warnings.extend(fit.network.ground.warnings)
    if options.estimate_sigmas:
        from geocalc.adjustment.fit.variance_components import with_estimated_sigmas

        fit = with_estimated_sigmas(fit, options)
    if options.method == "conditions":
        from geocalc.adjustment.conditions.correlates import by_conditions

        fit = by_conditions(fit, options)
    return fit
