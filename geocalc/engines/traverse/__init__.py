"""`geocalc traverse`: the classical sheet, by the compass rule, with the result of least squares beside it."""

import numpy as np

from geocalc.adjustment.closures.figures import figure_closures
from geocalc.adjustment.fit.sights import as_adjustable
from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.derived import of_list
from geocalc.adjustment.parts.geographic import geographic
from geocalc.adjustment.parts.listing import without_errors
from geocalc.adjustment.requirements import lacking, require_values
from geocalc.adjustment.traverses import sheets_of
from geocalc.adjustment.traverses.measures import Measures
from geocalc.adjustment.traverses.recorded import for_sheets
from geocalc.adjustment.traverses.renamed import NEAR_SHARE, ClosingSearch, ClosingShot, with_names_joined
from geocalc.adjustment.traverses.side_shots import place_side_shots, with_shots_observed
from geocalc.arrays import Floats
from geocalc.engines.traverse.beside import adjusted_net, faults_of, least_squares_of, without_tolerance
from geocalc.geometry.involvement import involved_coordinates
from geocalc.geometry.surfaces.choice import ground_of
from geocalc.model.errors import together
from geocalc.model.kinds import LENGTHS
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH
from geocalc.model.words import counted, listed
from geocalc.results import CommandResult
from geocalc.results.closures import Checks
from geocalc.results.points import Coordinates
from geocalc.results.traverses import Traverses

MANY = 10  # routes
AVERAGED = ("sets", "repeats", "zenith-repeats", "distances", "bearings", "heights")  # kinds of check


def run(survey: Survey, options: Options) -> CommandResult:
    """The sheet of each route, and the side shots that hang on them."""
    require_values(survey)
    survey = as_adjustable(with_shots_observed(survey))
    if not survey.routes and not survey.observations.are(*LENGTHS).any():
        raise lacking(survey, "traverse", "lot")
    net, warnings = adjusted_net(survey, options)
    if net and (closing := _recorded_anew(survey, net)):
        survey = _joined(survey, closing)
        net, warnings = adjusted_net(survey, options)
    warnings = survey.warnings + warnings
    measures = Measures(survey)
    adjusted = net.part(Coordinates) if net else None
    frame = adjusted.places if adjusted else None
    trusts_given = not survey.source.remark  # in another program's job, what is free is meant to be
    sheets, errors = sheets_of(measures, options.confidence_for(survey), adjusted, warnings, trusts_given)
    if not sheets and not errors:
        mend = "Name its route to learn what it lacks: `traverses: {main: [A, T1, T2, B]}`."
        errors = [survey.source.error("the book has no traverse that closes on a known point or its start", mend=mend)]
    if errors:
        errors[0].mend = _likely_closing_shot(measures.survey, frame) or errors[0].mend
        raise together(errors)
    if not survey.routes and len(sheets) > MANY:
        warnings.append("These routes make a net, which the compass rule bends piece by piece. Use `geocalc net`.")
    side_shots = place_side_shots(measures)
    beside = net and least_squares_of(net)
    traverses = Traverses(sheets, bool(survey.routes), measures.lacking_sigmas, side_shots, beside)
    points = _coordinates(measures)
    faults = faults_of(net, measures, traverses.failed) if net else []
    checks = _failing_checks(measures, options)
    ground = ground_of(survey, points.places[~np.isnan(points.places[:, NORTH])])
    on_the_globe = geographic(survey, ground, points.places)
    listed_points = without_tolerance(survey).with_points(given=points.places)
    derived, _, not_derived = of_list(listed_points, ground, points) if survey.derived.quantities else (None, None, [])
    return CommandResult(
        command="traverse",
        survey=measures.survey,
        subject=f"{counted(len(sheets), 'traverse')} by the compass rule",
        summary=None,
        parts=[part for part in (traverses, checks, points, on_the_globe, derived) if part is not None],
        warnings=warnings + faults + _left_out(survey, points) + not_derived,
        failed=traverses.failed or checks is not None or bool(faults),
    )


def _failing_checks(measures: Measures, options: Options) -> Checks | None:
    """The means of a sheet would hide measurements of one leg or one angle that disagree."""
    groups = figure_closures(measures.book, options)
    failing = [group for group in groups if group.kind in AVERAGED and group.exceeded.any()]
    return Checks(failing) if failing else None


def _coordinates(measures: Measures) -> Coordinates:
    """The compass rule gives no mean errors. Points that nothing observes are listed as they are given."""
    survey = measures.survey
    places = np.where(survey.unobserved[:, None], survey.points.given, measures.places)
    return without_errors(survey, places, measures.computed)


def _left_out(survey: Survey, points: Coordinates) -> list[str]:
    warnings = []
    lost = np.flatnonzero(involved_coordinates(survey)[:, NORTH] & np.isnan(points.places[:, NORTH]))
    if len(lost):
        warnings.append(f"No traverse and no side shot gives {survey.listed(lost)}. `geocalc net` may place them.")
    if survey.head.estimate:
        warnings.append("The compass rule takes no notice of `estimate`.")
    return warnings


def _recorded_anew(survey: Survey, net: CommandResult) -> list[ClosingShot]:
    """The closing shots that an instrument has stored under new names. A typed book means its names."""
    is_recorded = survey.recorded
    if not is_recorded.any():
        return []
    found = ClosingSearch(for_sheets(survey), net.part(Coordinates).places).shots()
    return [one for one in found if is_recorded[one.point]]


def _joined(survey: Survey, closing: list[ClosingShot]) -> Survey:
    names = survey.points.names
    pairs = listed([f"{names[one.point]} as {names[one.mark]}" for one in closing])
    warning = f"The job seems to close under new names, so the sheet takes {pairs}."
    if rivals := [rival for one in closing for rival in one.rivals]:
        warning += f" The closing shot could also be {survey.listed(rivals, 4)}."
    warning += " To settle that, for `geocalc net` too, join them with `names`."
    return with_names_joined(survey, closing)._replace(warnings=[*survey.warnings, warning])


def _likely_closing_shot(survey: Survey, frame: Floats | None) -> str:
    """A mend for a job that does not close, if a shot falls near the point that it lacks."""
    found = ClosingSearch(survey, frame, NEAR_SHARE).shots() if frame is not None else []
    if not found:
        return ""
    point, mark = (survey.points.names[one] for one in found[0][:2])
    miss = f"{found[0].miss:,.2f} {survey.units.length}"
    return f"{point} falls {miss} from {mark}. If they are one point, use one name, or join them with `names`."
