"""The adjustment that stands beside the compass rule."""

from geocalc.adjustment.fit.fitting import fit_net
from geocalc.adjustment.net_result import net_result
from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.setups import as_detail_survey, missed_checks
from geocalc.adjustment.traverses.measures import Measures
from geocalc.model.errors import GeocalcError
from geocalc.model.head import Tolerance
from geocalc.model.sigmas import priors
from geocalc.model.survey import Derived, Survey
from geocalc.results import CommandResult
from geocalc.results.accusations import accusation
from geocalc.results.datum import DatumReport
from geocalc.results.points import Coordinates
from geocalc.results.setups import DetailSurvey
from geocalc.results.suspects import Suspects
from geocalc.results.traverses import LeastSquares
from geocalc.results.verdict import Verdict


def adjusted_net(survey: Survey, options: Options) -> tuple[CommandResult | None, list[str]]:
    """The book by least squares; or None, and a warning of why it cannot be adjusted."""
    options = options._replace(skip_undetermined=True, steps=False, full=False)
    try:
        fit = fit_net(without_tolerance(survey)._replace(derived=Derived([])), options)
    except GeocalcError as error:
        return None, [f"Least squares gives no result to compare with: {error.message}. `geocalc net` tells more."]
    net = as_detail_survey(net_result("net", "", fit, options), fit, options)
    local = "The book has no bearing and no two known points, so north is that of a local frame."
    return net, [] if net.part(DatumReport).oriented else [local]


def faults_of(net: CommandResult, measures: Measures, sheets_fail: bool) -> list[str]:
    """Those that the adjustment finds. It tests all the observations, and a sheet uses only some."""
    if sheets_fail and (measures.survey.observations.used & ~net.survey.observations.used).any():
        return []  # it has left out the closing shots that miss, and so would blame the wrong sight
    faults = []
    suspects = net.part(Suspects)
    if suspects.found:
        rivals = ", among others" if len(suspects.found) > 1 or suspects.found[0].inseparable else ""
        faults.append(f"Least squares suspects a mistake{rivals}: {accusation(suspects.found[0], net.survey)}.")
    elif net.part(Verdict).failed or suspects.gross:
        faults.append("By least squares the corrections are too large. `geocalc net` tells more.")
    if detail := net.find(DetailSurvey):
        faults += missed_checks(net.survey, [check for check in detail.checks if not measures.is_leg(check.row)])
    return faults


def without_tolerance(survey: Survey) -> Survey:
    """That of relative precision is for `net`."""
    return survey._replace(head=survey.head._replace(tolerance=Tolerance()))


def least_squares_of(net: CommandResult) -> LeastSquares:
    """What the report sets beside the rule."""
    summary = net.summary
    assert summary
    points = net.part(Coordinates)
    survey = net.survey
    is_weighted = bool(priors(survey).stated[survey.observations.measured].all())
    return LeastSquares(summary.redundancy, summary.m0, summary.m0_unit, points.places, points.m, is_weighted)
