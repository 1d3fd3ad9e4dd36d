"""Fits a net's coordinates to its observations: the step that every engine with coordinates shares."""

from typing import NamedTuple

import numpy as np

from geocalc.engines.options import Options
from geocalc.engines.requirements import require_held, require_lengths, require_values, unused_control
from geocalc.engines.soundness import hopeless_points, is_strained, lone_point
from geocalc.geometry.equations.terms import State
from geocalc.geometry.involvement import involved_coordinates, touching
from geocalc.geometry.network import Network
from geocalc.geometry.start import Start, Unplaced, approximate, known_coordinates
from geocalc.lsq.adjustment import Restless, Solution, Undetermined, adjust
from geocalc.lsq.gauss import LARGEST_TABLE
from geocalc.model.errors import GeocalcError
from geocalc.model.observations import SPATIAL
from geocalc.model.sigmas import default_warnings
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed


class Fit(NamedTuple):
    network: Network
    solution: Solution
    warnings: list[str]
    parts: tuple[object, ...] = ()  # what the way of fitting has to show, such as its conditions

    @property
    def survey(self) -> Survey:
        """As adjusted: observations that were skipped are out of use in it."""
        return self.network.survey

    @property
    def state(self) -> State:
        return self.network.state(self.solution.x)

    @property
    def m0(self) -> float | None:
        return (self.solution.pvv / self.solution.redundancy) ** 0.5 if self.solution.redundancy else None


def fit_net(survey: Survey, options: Options, start: Start | None = None) -> Fit:
    """With a `start` the caller answers for it, and no other is tried."""
    require_values(survey)
    warnings = unused_control(survey)
    while True:
        try:
            fit = _fit(survey, options, start) if start else _best_fit(survey, options)
            break
        except Unplaced as lost:
            rows = survey.observations
            dropped = rows.used & touching(rows, lost.coordinates)
            skip = options.skip_undetermined or survey.head.skip_undetermined
            if not skip or not dropped.any() or not (rows.used & ~dropped).any():
                from geocalc.geometry.undetermined import explain

                raise explain(survey, lost) from None
            names = listed([survey.points.names[point] for point in np.flatnonzero(lost.coordinates.any(axis=1))], 20)
            warnings.append(f"Not determined, and left out with {counted(int(dropped.sum()), 'observation')}: {names}.")
            survey = survey.with_observations(used=rows.used & ~dropped)
    require_held(survey, fit.solution.v)
    _require_reducible(fit.network)
    if fit.network.start.reversible:
        warnings.append("The net's mirror image fits equally well. Rough coordinates of three points would choose.")
    warnings += fit.warnings + _without_scale(fit.network)
    return fit._replace(warnings=warnings + default_warnings(survey, fit.network.priors.stated))


def _require_reducible(network: Network) -> None:
    """Eccentricities and instrument heights mean nothing in a frame whose scale or vertical is merely chosen."""
    survey, rows = network.survey, network.survey.observations
    offset = np.flatnonzero(rows.used & rows.are(*SPATIAL) & (rows.instrument_height != rows.target_height))
    offset = np.append(offset, network.centring.rows) if network.centring else offset
    if not network.start.scaled:
        lack, mend = "gives the scale", "Add a distance, or rough coordinates of two points."
    elif "tilt" in network.freedom and (network.involved.all(axis=1) & ~network.start.computed[:, 2]).sum() < 3:
        lack, mend = "says where up is", "Add zenith angles, or rough heights of three points."
    else:
        return
    for row in offset[:1].tolist():
        raise survey.error_at(row, f"nothing {lack}, so {survey.describe(row)} cannot be reduced to the marks", mend)


def _without_scale(network: Network) -> list[str]:
    head = network.survey.head
    warnings = {
        "the spherical excess is unknown, so the net is adjusted on the plane": head.surface.radius,
        "the errors of centring cannot be weighed, so they are left out": head.sigmas.centring,
    }
    return [f"Without a scale {text}." for text, applies in warnings.items() if applies and not network.start.scaled]


def _best_fit(survey: Survey, options: Options) -> Fit:
    """A fit that fails or is strained may be the fault of the given approximations, or of a misread book."""
    fit, failure = None, None
    try:
        fit = _fit(survey, options, approximate(survey))
        if not is_strained(fit.network, fit.solution):
            return fit._replace(warnings=_far_from_given(fit))
    except (Unplaced, GeocalcError) as error:
        failure = error
    from geocalc.engines.conventions import is_wrecked, misreading

    fit = _from_computed_start(survey, options, fit) or fit
    contradicted = (
        is_wrecked(fit.network, fit.solution) if fit else not isinstance(failure, Unplaced) or failure.doubtful
    )
    if contradicted and (cause := misreading(survey, options)):
        raise cause
    if not fit:
        assert failure
        raise failure
    return fit


def _far_from_given(fit: Fit) -> list[str]:
    """Rough coordinates choose between the two places that a figure may allow, but not if they are near neither."""
    survey, places, rows = fit.survey, fit.state.places, fit.survey.observations
    off = np.nan_to_num(np.hypot(*(places - survey.points.given)[:, :2].T)) * fit.network.unknown[:, 0]
    if off.max() <= fit.network.layout.safe_step * fit.network.step:
        return []
    sights, nearest = rows.take(rows.used & rows.in_plan & (rows.start != rows.end)), np.full(len(off), np.inf)
    for ends in (sights.start, sights.end):
        np.minimum.at(nearest, ends, np.hypot(*(places[sights.end] - places[sights.start])[:, :2].T))
    far = np.flatnonzero(off > nearest / 2)
    warning = (
        f"The approximate coordinates of {listed([survey.points.names[point] for point in far])} are off by up to "
        f"{off[far].max(initial=0.0):,.1f} {survey.units.length}. Correct or remove them: if the observations allow "
        "two places, this may be the wrong one."
    )
    return [warning] if len(far) else []


def _from_computed_start(survey: Survey, options: Options, first: Fit | None) -> Fit | None:
    """If the book's own approximations were used, and a computed start leads to a better fit."""
    given, involved = survey.points.given, involved_coordinates(survey)
    rough = involved & np.isnan(known_coordinates(survey)) & ~np.isnan(given)
    if not rough.any() or np.isnan(given[involved[:, 0], 0]).any():
        return None
    try:
        start = approximate(survey, afresh=True)
        near = first and first.network.layout.safe_step * first.network.step
        if first and near and np.abs(start.places - first.state.places)[involved].max() < near:
            return None
        fit = _fit(survey, options, start)
    except (Unplaced, GeocalcError):
        return None
    if first and fit.solution.pvv > first.solution.pvv / 2:
        return None
    off = np.linalg.norm(np.where(rough, fit.state.places - given, 0.0), axis=1)
    worst = [survey.points.names[point] for point in np.argsort(-off) if off[point] > off.max() / 3]
    warning = (
        f"The approximate coordinates of {listed(worst)} are off by up to {off.max():,.1f} {survey.units.length}, "
        "and led the adjustment astray. It was begun again from computed ones."
    )
    return fit._replace(warnings=[warning])


def _fit(survey: Survey, options: Options, start: Start) -> Fit:
    require_lengths(survey, start.places)
    network = Network(survey, start)
    solution = _adjusted(network, options)
    if (lost := lone_point(network, solution) | hopeless_points(network, solution)).any():
        raise Unplaced(lost, network.state(solution.x).places)
    places = network.state(solution.x).places
    if not start.scaled and "scale" not in network.freedom:  # a zenith angle has it from a difference in height
        return _fit(survey, options, start._replace(places=places, scaled=True))
    small = network.unknown.sum() <= 2 * LARGEST_TABLE and network.layout.safe_step > 10
    if small and (start.computed.any() or solution.visible_steps > 1):
        # Begin again from round figures, as a person would, so that one table shows the whole correction.
        frame = (start.anchors > 1) & (places == start.places)  # what lays down a local frame stays as it is
        rounded = np.where(network.unknown & ~frame, np.round(places, round(-np.log10(10 * network.step))), places)
        again = Network(survey, start._replace(places=rounded))
        final = _adjusted(again, options)
        return Fit(again, final._replace(iterations=solution.iterations + final.iterations), [])
    return Fit(network, solution, [])


def _adjusted(network: Network, options: Options) -> Solution:
    try:
        return adjust(network, options.solver)
    except (Undetermined, Restless) as failure:
        from geocalc.engines.failures import diagnosis

        raise diagnosis(network, failure, options) from None
