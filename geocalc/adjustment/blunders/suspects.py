"""The test for mistakes that every adjustment makes."""

from geocalc.adjustment.blunders.groups import groups_of
from geocalc.adjustment.blunders.screening import criteria_of, has_gross_residuals
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.lsq.analysis import RowTests
from geocalc.lsq.snooping import snoop
from geocalc.results.suspects import Suspects


def suspects_of(fit: Fit, tests: RowTests, options: Options) -> Suspects:
    """Of a fit from which nothing was set aside. Only if the first test fails is the full search loaded and made."""
    criteria = criteria_of(fit.survey, fit.network.priors.stated, options)
    groups = groups_of(fit.network, fit.state).columns
    kinds = fit.survey.observations.kind
    if has_gross_residuals(fit) or snoop(fit.solution, criteria, tests=tests, groups=groups, kinds=kinds, most=1):
        from geocalc.adjustment.blunders.robust import name_suspects

        return name_suspects(fit, options)
    return Suspects([])
