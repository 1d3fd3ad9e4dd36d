"""The test for mistakes that every adjustment makes."""

from geocalc.adjustment.blunders.groups import groups_of
from geocalc.adjustment.blunders.hypotheses import HYPOTHESES
from geocalc.adjustment.blunders.screening import criteria_of, is_too_large, is_wrecked
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.lsq.alternatives import SMALL
from geocalc.lsq.analysis import RowTests
from geocalc.lsq.snooping import snoop


def seems_spoilt(fit: Fit, tests: RowTests, options: Options) -> bool:
    """The first test: of each row, each fixed point and each usual slip. An m0 that is too large calls for them all.

    In a large net the slips cost a solution of their own, and wait for such an m0 or for `--robust`.
    """
    if is_wrecked(fit):
        return True
    criteria = criteria_of(fit.survey, fit.network.priors.stated, options)
    names = [name for name, hypothesis in HYPOTHESES.items() if hypothesis.usual]
    if is_too_large(fit.solution, criteria):
        names = list(HYPOTHESES)
    elif len(fit.solution.x) > SMALL and not options.robust:
        names = []
    groups = groups_of(fit.network, fit.state, names).for_search()
    groups = groups._replace(tests=len(groups.tolls))  # here any of them can raise the alarm
    return bool(snoop(fit.solution, criteria, tests=tests, groups=groups, kinds=fit.survey.observations.kind, most=1))
