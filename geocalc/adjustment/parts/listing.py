"""Lists the points that no observation touches: beside a net, or as all that a survey has."""

from typing import TYPE_CHECKING

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.parts.reductions import geographic
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.involvement import by_axis, involved_coordinates, touching
from geocalc.geometry.network.blocks import NetGeometry
from geocalc.geometry.network.unknowns import Unknowns
from geocalc.geometry.surfaces.base import Ground
from geocalc.geometry.surfaces.choice import ground_of
from geocalc.model.angles import positive
from geocalc.model.survey import PLAN, Survey
from geocalc.model.units import UP
from geocalc.model.words import counted, listed
from geocalc.results import CommandResult
from geocalc.results.datum import DatumReport
from geocalc.results.derived import DerivedValues
from geocalc.results.geographic import Geographic
from geocalc.results.points import Coordinates

if TYPE_CHECKING:
    from geocalc.results.parts import Part


def has_points_alone(survey: Survey) -> bool:
    """Whether the survey is a list of points, with nothing to adjust."""
    if survey.observations.size or survey.problem or survey.series:
        return False
    return not np.isnan(survey.points.given).all()


def point_list(survey: Survey) -> CommandResult:
    """The result of a survey with no observation: its points as they are given."""
    places = survey.points.given
    m = np.where(by_axis(survey.points.fixed), 0.0, np.nan)
    ellipses = m[:, [0, 0, 0]]
    parts: list[Part] = [Coordinates(places, m, ellipses, np.zeros(places.shape, bool))]
    ground = ground_of(survey, places[~np.isnan(places[:, 0])])
    warnings = [*survey.warnings, *ground.warnings]
    if on_the_globe := geographic(ground, places):
        parts.append(on_the_globe)
    if survey.derived.names:
        derived = _derived(survey, ground)
        parts.append(derived)
        if lacking := [name for name, value in zip(survey.derived.names, derived.value) if np.isnan(value)]:
            warnings.append(f"The list lacks the coordinates to derive {listed(lacking)}.")
    count = int((~np.isnan(places)).any(axis=1).sum())
    subject = f"A list of {counted(count, 'point')}, with no observation to adjust"
    return CommandResult(command="net", survey=survey, subject=subject, summary=None, parts=parts, warnings=warnings)


def _derived(survey: Survey, ground: Ground) -> DerivedValues:
    """A quantity between fixed points has no error; else its mean error is not known."""
    rows = survey.derived.rows
    given = survey.points.given
    nothing = np.zeros(given.shape, bool)
    unknowns = Unknowns(NetGeometry(survey=survey, ground=ground, places=given, adjusted=nothing, coordinate_unit=1.0))
    terms = Evaluator(rows)(unknowns.state(np.zeros(unknowns.count)))
    value = np.where(rows.angular, positive(terms.value), terms.value)
    value[~np.isfinite(terms.derivatives).all(axis=1)] = np.nan
    uncertain = touching(rows, ~by_axis(survey.points.fixed)) | np.isnan(value)
    return DerivedValues(value, np.where(uncertain, np.nan, 0.0))


def with_given_points(result: CommandResult, fit: Fit) -> CommandResult:
    """Adds what is merely given: a point that no observation names, and the height of a point fixed in plan.

    Other given coordinates are approximations, and no result. Fixed ones are in the result already.
    """
    survey = fit.survey
    points = result.part(Coordinates)
    named = involved_coordinates(survey.with_observations(used=np.ones(survey.observations.size, bool)))
    is_mark = np.bincount(fit.network.marks.mark, minlength=len(named)) > 0
    idle = ~named.any(axis=1) & ~is_mark
    wanted = np.column_stack([idle, idle, idle | (survey.points.fixed[:, PLAN] & ~named[:, UP])])
    added = wanted & np.isnan(points.places) & ~np.isnan(survey.points.given)
    points = points._replace(places=np.where(added, survey.points.given, points.places))
    parts = [points if isinstance(part, Coordinates) else part for part in result.parts]
    if added.any() and (on_the_globe := geographic(fit.network.ground, points.places)):
        parts = [on_the_globe if isinstance(part, Geographic) else part for part in parts]
    warnings = list(result.warnings)
    frame = result.part(DatumReport)
    is_local = frame.origin is not None and np.isnan(survey.points.given[frame.origin, 0])
    apart = np.flatnonzero(idle & ~np.isnan(points.places[:, 0]))
    if is_local and len(apart):
        names = survey.listed(apart, 4)
        warnings.append(f"The net is in a local frame, which is not that of the unobserved {names}.")
    return result._replace(parts=parts, warnings=warnings)
