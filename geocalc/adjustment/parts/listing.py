"""Lists the points that no observation touches: beside a net, or as all that a survey has."""

from typing import TYPE_CHECKING

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.parts.coordinates import merely_given
from geocalc.adjustment.parts.geographic import geographic
from geocalc.arrays import Flags, Floats
from geocalc.geometry.involvement import by_axis
from geocalc.geometry.surfaces.choice import ground_of
from geocalc.model.survey import Survey
from geocalc.model.words import counted
from geocalc.results import CommandResult
from geocalc.results.datum import DatumReport
from geocalc.results.geographic import Geographic
from geocalc.results.points import Coordinates

if TYPE_CHECKING:
    from geocalc.results.parts import Part


def has_points_alone(survey: Survey) -> bool:
    """Whether the survey is a list of points, with nothing to adjust."""
    if survey.observations.size or survey.problem or survey.series:
        return False
    return not np.isnan(survey.points.given).all()


def without_errors(survey: Survey, places: Floats, computed: Flags) -> Coordinates:
    """Places that no adjustment gave. Fixed ones have no error, and that of the others is not known."""
    m = np.where(by_axis(survey.points.fixed), 0.0, np.nan)
    ellipses = m[:, [0, 0, 0]]
    return Coordinates(places, m, ellipses, computed)


def point_list(survey: Survey) -> CommandResult:
    """The result of a survey with no observation: its points as they are given."""
    places = survey.points.given
    points = without_errors(survey, places, np.zeros(places.shape, bool))
    ground = ground_of(survey, places[~np.isnan(places[:, 0])])
    warnings = [*survey.warnings, *ground.warnings]
    side_shots = None
    if survey.side_shots:
        from geocalc.adjustment.parts.known_points import KnownPoints
        from geocalc.adjustment.parts.side_shots import with_side_shots

        points, side_shots, of_side_shots = with_side_shots(points, KnownPoints.of_list(survey, ground))
        warnings += of_side_shots
    parts: list[Part | None] = [points, side_shots, geographic(survey, ground, points.places)]
    if survey.derives_or_tests:
        from geocalc.adjustment.parts.derived import of_list

        derived, test, not_derived = of_list(survey, ground, points)
        parts += [derived, test]
        warnings += not_derived
    count = int((~np.isnan(places)).any(axis=1).sum())
    return CommandResult(
        command="net",
        survey=survey,
        subject=f"A list of {counted(count, 'point')}, with no observation to adjust",
        summary=None,
        parts=[part for part in parts if part is not None],
        warnings=warnings,
        failed=bool(side_shots and side_shots.failed),
    )


def with_given_points(result: CommandResult, fit: Fit) -> CommandResult:
    """Adds the coordinates that are merely given. Fixed ones are in the result already."""
    survey = fit.survey
    points = result.part(Coordinates)
    added = merely_given(fit.network) & ~points.adjusted
    points = points._replace(places=np.where(added, survey.points.given, points.places))
    parts = [points if isinstance(part, Coordinates) else part for part in result.parts]
    if added.any() and (on_the_globe := geographic(survey, fit.network.ground, points.places)):
        parts = [on_the_globe if isinstance(part, Geographic) else part for part in parts]
    warnings = list(result.warnings)
    frame = result.part(DatumReport)
    is_local = frame.origin is not None and np.isnan(survey.points.given[frame.origin, 0])
    apart = np.flatnonzero(survey.unobserved & ~np.isnan(points.places[:, 0]) & ~points.adjusted[:, 0])
    if is_local and len(apart):
        names = survey.listed(apart, 4)
        warnings.append(f"The net is in a local frame, which is not that of the unobserved {names}.")
    return result._replace(parts=parts, warnings=warnings)
