"""Fits a net's coordinates to its observations: the step that every engine with coordinates shares."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocalc.adjustment.fit.misreading import many_angles_miss, misreading, other_angle_unit
from geocalc.adjustment.fit.sights import as_adjustable, only_orienting, with_more_marks
from geocalc.adjustment.fit.soundness import has_large_residuals, lone_point, weak_points
from geocalc.adjustment.options import Options
from geocalc.adjustment.requirements import require_held, require_lengths, require_values, unused_control
from geocalc.geometry.approximate import Approximation, Unplaced, approximate, known_coordinates
from geocalc.geometry.approximate.effort import effort_of_step, is_out_of_effort, spend
from geocalc.geometry.equations.terms import State
from geocalc.geometry.involvement import involved_coordinates, touching
from geocalc.geometry.marks import orienting_lines
from geocalc.geometry.network.model import Network
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.lsq.adjustment import NotConverged, Solution, Undetermined, adjust
from geocalc.lsq.gauss import LARGEST_TABLE
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import SPATIAL
from geocalc.model.sigmas import default_warnings
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH, UP
from geocalc.model.words import counted

if TYPE_CHECKING:
    from geocalc.results.parts import Part

MOST_LISTED = 20  # names of the points that are left out
MUCH_BETTER = 2  # a second start wins only if it lessens [pvv] by this factor
ROUNDED_TO = 10  # units of the unknowns: the round figures from which a small net is begun again


class Fit(NamedTuple):
    network: Network
    solution: Solution
    warnings: list[str]
    parts: "tuple[Part, ...]" = ()  # what the way of fitting has to show, such as its conditions

    @property
    def survey(self) -> Survey:
        """As adjusted: observations that were skipped are out of use in it."""
        return self.network.survey

    @property
    def state(self) -> State:
        """The adjusted net."""
        return self.network.state(self.solution.x)

    @property
    def m0(self) -> float | None:
        """The mean error of unit weight, sqrt([pvv] / r); None without redundancy."""
        return (self.solution.pvv / self.solution.redundancy) ** 0.5 if self.solution.redundancy else None

    @property
    def cautious_m0(self) -> float:
        """m0, but no less than the book expects."""
        return max(self.survey.head.sigmas.unit, self.m0 or 0.0)


def fit_net(survey: Survey, options: Options, start: Approximation | None = None) -> Fit:
    """Adjusts the net, or raises GeocalcError. With a `start` the caller answers for it, and no other is tried."""
    require_values(survey)
    if start is None:
        survey = as_adjustable(survey)
    warnings = unused_control(survey)
    while True:
        try:
            fit = _fit(survey, options, start) if start else _best_fit(survey, options)
            break
        except Unplaced as lost:
            if start is None and (with_marks := with_more_marks(survey, lost.coordinates)):
                survey = with_marks
                continue
            survey, warning = _without(survey, lost, options)
            warnings.append(warning)
    require_held(survey, fit.solution.v)
    _require_reducible(fit.network)
    if fit.network.start.reversible:
        warnings.append("The net's mirror image fits equally well. Rough coordinates of three points would choose.")
    warnings += fit.warnings
    warnings += only_orienting(survey)
    warnings += _without_scale(fit.network)
    warnings += default_warnings(survey, fit.network.priors.stated)
    return fit._replace(warnings=warnings)


def has_skipped(survey: Survey, adjusted: Survey) -> bool:
    """Whether points were left out as undetermined, which a gross mistake can make them seem."""
    used = survey.observations.used
    if not (used & ~adjusted.observations.used[: len(used)]).any():
        return False
    return bool(adjusted.observations.used.sum() < as_adjustable(survey).observations.used.sum())


def _without(survey: Survey, lost: Unplaced, options: Options) -> tuple[Survey, str]:
    """The survey without the observations of the lost points, and a warning; or their error, if that is not wanted."""
    rows = survey.observations
    # A lost target still orients, and without its bearing the rest might turn.
    lines = orienting_lines(survey)
    lines = lines.take(lost.coordinates[lines.mark, NORTH])
    dropped = rows.used & touching(lines.without_marks(rows), lost.coordinates)
    kept = rows.used & ~dropped
    may_skip = options.skip_undetermined or survey.head.skip_undetermined
    if not may_skip or not dropped.any() or not kept.any():
        from geocalc.geometry.network.undetermined import explain

        raise explain(survey, lost) from None
    names = survey.listed(np.flatnonzero(lost.coordinates.any(axis=1)), MOST_LISTED)
    warning = f"Not determined, and left out with {counted(int(dropped.sum()), 'observation')}: {names}."
    return survey.with_observations(used=kept), warning


def _require_reducible(network: Network) -> None:
    """Eccentricities and instrument heights mean nothing in a frame whose scale or vertical is merely chosen."""
    survey = network.survey
    rows = survey.observations
    off_the_marks = np.flatnonzero(rows.used & rows.are(*SPATIAL) & (rows.instrument_height != rows.target_height))
    if network.centring:
        off_the_marks = np.append(off_the_marks, network.centring.rows)
    if not len(off_the_marks):
        return
    given_heights = network.involved.all(axis=1) & ~network.start.computed[:, UP]
    if not network.start.scaled:
        lack = "gives the scale"
        mend = "Add a distance, or rough coordinates of two points."
    elif "tilt" in network.datum_defect and given_heights.sum() < 3:
        lack = "says where up is"
        mend = "Add zenith angles, or rough heights of three points."
    else:
        return
    row = int(off_the_marks[0])
    raise survey.error_at(row, f"nothing {lack}, so {survey.describe(row)} cannot be reduced to the marks", mend)


def _without_scale(network: Network) -> list[str]:
    head = network.survey.head
    warnings = []
    if head.surface.radius and not network.start.scaled:
        warnings.append("Without a scale the spherical excess is unknown, so the net is adjusted on the plane.")
    if head.has_centring and not network.start.scaled:
        warnings.append("Without a scale the errors of centring cannot be weighed, so they are left out.")
    return warnings


def _best_fit(survey: Survey, options: Options) -> Fit:
    """A fit that fails or has large residuals may be the fault of the given approximations, or of a misread book."""
    if cause := other_angle_unit(survey, options):
        raise cause
    fit = None
    failure = None
    try:
        fit = _fit(survey, options, approximate(survey))
        if not has_large_residuals(fit.network, fit.solution):
            return fit._replace(warnings=fit.warnings + _far_from_given(fit))
    except (Unplaced, GeocalcError) as error:
        failure = error
    fit = _from_computed_start(survey, options, fit) or fit
    if fit:
        contradicted = many_angles_miss(fit.network, fit.solution)
    else:
        contradicted = not isinstance(failure, Unplaced) or failure.doubtful
    if contradicted and (cause := misreading(survey, options)):
        raise cause
    if not fit:
        assert failure
        raise failure
    return fit


def _far_from_given(fit: Fit) -> list[str]:
    """Rough coordinates choose between the two places that a figure may allow, but not if they are near neither.

    They are too far if they are off by over half the point's shortest sight.
    """
    survey = fit.survey
    rows = survey.observations
    places = fit.state.places
    off = np.nan_to_num(plan_lengths(survey.points.given, places)) * fit.network.adjusted[:, NORTH]
    if off.max() <= fit.network.safe_move:
        return []
    rows = fit.network.marks.without_marks(rows)
    sights = rows.take(rows.used & rows.in_plan & (rows.start != rows.end))
    lengths = plan_lengths(places[sights.start], places[sights.end])
    shortest = np.full(len(off), np.inf)
    np.minimum.at(shortest, sights.start, lengths)
    np.minimum.at(shortest, sights.end, lengths)
    far = np.flatnonzero(off > shortest / 2)
    if not len(far):
        return []
    held = np.flatnonzero((fit.network.fixed & fit.network.involved)[:, NORTH])
    if len(held) == 1 and len(far) > 1 and len(far) == np.count_nonzero(off) and survey.head.surface.crs:
        return [
            f"All the approximate coordinates are off, by up to {off.max():,.1f} {survey.units.length}. If they are "
            f"right, the fixed point {survey.listed(held)} is not: check its signs, its zone and its name."
        ]
    return [
        f"The approximate coordinates of {survey.listed(far)} are off by up to "
        f"{off[far].max():,.1f} {survey.units.length}. Correct or remove them: if the observations allow "
        "two places, this may be the wrong one."
    ]


def _from_computed_start(survey: Survey, options: Options, first: Fit | None) -> Fit | None:
    """If the book's own approximations were used, and a computed start leads to a better fit than the `first`."""
    given = survey.points.given
    involved = involved_coordinates(survey)
    rough = involved & np.isnan(known_coordinates(survey)) & ~np.isnan(given)
    if not rough.any() or np.isnan(given[involved[:, NORTH], NORTH]).any():
        return None
    try:
        start = approximate(survey, afresh=True)
        tried = (first.state.places, first.network.start.places) if first else ()
        if first and any(np.abs(start.places - places)[involved].max() < first.network.safe_move for places in tried):
            return None  # it would end in the same place
        fit = _fit(survey, options, start)
    except (Unplaced, GeocalcError):
        return None
    if first and fit.solution.pvv > first.solution.pvv / MUCH_BETTER:
        return None
    off = np.linalg.norm(np.where(rough, fit.state.places - given, 0.0), axis=1)
    worst = [point for point in np.argsort(-off) if off[point] > off.max() / 3]
    warning = (
        f"The approximate coordinates of {survey.listed(worst)} are off by up to {off.max():,.1f} "
        f"{survey.units.length}, and led the adjustment astray. It was begun again from computed ones."
    )
    return fit._replace(warnings=[*fit.warnings, warning])


def _fit(survey: Survey, options: Options, start: Approximation) -> Fit:
    """From this start. Raises Unplaced for points that prove to be undetermined."""
    require_lengths(survey, start.places)
    start = start._replace(has_tied_heights=False)
    network = Network(survey, start)
    solution = _adjusted(network, options)
    places = network.state(solution.x).places
    lost = lone_point(network, solution) | weak_points(network, solution)
    if lost.any():
        raise Unplaced(lost, places)
    if not start.scaled and "scale" not in network.datum_defect:  # a zenith angle has it from a difference in height
        return _fit(survey, options, start._replace(places=places, scaled=True))
    warnings = list[str]()
    if network.may_have_tied_heights:
        from geocalc.adjustment.fit.level_of_net import with_tied_heights

        network, solution, warnings = with_tied_heights(network, solution, lambda tied: adjust(tied, options.solver))
    has_table = network.adjusted.sum() <= 2 * LARGEST_TABLE
    may_be_rounded = network.layout.safe_step > ROUNDED_TO
    if has_table and may_be_rounded and (start.computed.any() or solution.visible_steps > 1):
        return _from_round_figures(network, solution, options)._replace(warnings=warnings)
    return Fit(network, solution, warnings)


def _from_round_figures(network: Network, solution: Solution, options: Options) -> Fit:
    """Begins again from the rounded result, as a person would, so that one table shows the whole correction."""
    start = network.start
    places = network.state(solution.x).places
    lays_down_frame = (start.anchors > 1) & (places == start.places)
    decimals = round(-np.log10(ROUNDED_TO * network.coordinate_unit))
    rounded = np.where(network.adjusted & ~lays_down_frame, np.round(places, decimals), places)
    again = Network(network.survey, start._replace(places=rounded))
    final = _adjusted(again, options)
    return Fit(again, final._replace(iterations=solution.iterations + final.iterations), [])


def _adjusted(network: Network, options: Options) -> Solution:
    def may_go_on(halvings: int) -> bool:
        spend(effort_of_step(network.survey, halvings))
        return not is_out_of_effort()

    spend(effort_of_step(network.survey))  # the last one
    try:
        return adjust(network, options.solver, may_go_on)
    except (Undetermined, NotConverged) as failure:
        from geocalc.adjustment.fit.failures import diagnosis

        raise diagnosis(network, failure, options) from None
