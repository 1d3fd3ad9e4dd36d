"""`geocalc net`: variation of coordinates (Jordan 1904, §§ 68, 101-107)."""

from geocalc.adjustment.methods import fit_as_asked
from geocalc.adjustment.net_result import net_result
from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.accuracy import accuracy, station_errors
from geocalc.adjustment.parts.faces import face_differences
from geocalc.adjustment.parts.listing import has_points_alone, point_list, with_given_points
from geocalc.adjustment.parts.setups import as_detail_survey
from geocalc.adjustment.parts.sights import abstracts
from geocalc.adjustment.parts.strength import check_figures
from geocalc.adjustment.parts.triangles import triangles
from geocalc.geometry.equations.bearings import with_grid_bearings
from geocalc.geometry.figures.bundles import bundles_of
from geocalc.model.survey import Survey
from geocalc.model.words import counted
from geocalc.results import CommandResult
from geocalc.results.points import Coordinates


def run(survey: Survey, options: Options) -> CommandResult:
    """`geocalc net`. A survey with no observation gives the list of its points."""
    if has_points_alone(survey):
        return point_list(survey)
    fit = fit_as_asked(survey, options)
    centred = with_grid_bearings(fit.survey.with_observations(value=fit.network.centred_values(fit.state)), fit.state)
    bundles, stations = station_errors(centred, bundles_of(centred), fit.network.priors.sigma)
    _, of_weak_figures = check_figures(fit, bundles)
    fit.warnings.extend(of_weak_figures)
    subject = f"A net of {counted(int(fit.network.involved.any(axis=1).sum()), 'point')}"
    closed = triangles(fit, centred, bundles)
    result = net_result(
        "net",
        subject,
        fit,
        options,
        before=[face_differences(fit.survey), closed],
        after=[accuracy(fit, stations, closed), abstracts(fit, bundles)],
    )
    result = with_given_points(as_detail_survey(result, fit, options), fit)
    if not (survey.routes or survey.head.tolerance.traverse):
        return result
    from geocalc.adjustment.traverses import with_closures

    return with_closures(result, survey, confidence=None, net=result.part(Coordinates))
