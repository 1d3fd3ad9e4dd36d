"""Fits a net's coordinates to its observations: the step that every engine with coordinates shares."""

from typing import NamedTuple

import numpy as np

from geocalc.engines.checks import require_held, require_lengths, require_values, unused_control
from geocalc.engines.options import Options
from geocalc.engines.soundness import hopeless_points, is_strained, lone_point
from geocalc.geometry.equations.terms import State
from geocalc.geometry.involvement import involved_coordinates, touching
from geocalc.geometry.network import Network
from geocalc.geometry.start import Start, Unplaced, approximate, known_coordinates
from geocalc.lsq.adjustment import Restless, Solution, Undetermined, adjust
from geocalc.lsq.gauss import LARGEST_TABLE
from geocalc.model.errors import GeocalcError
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
    return fit._replace(warnings=warnings + fit.warnings + default_warnings(survey, fit.network.priors.stated))


def _best_fit(survey: Survey, options: Options) -> Fit:
    """A fit that fails or is strained may be the fault of the given approximations, or of a misread book."""
    fit, failure = None, None
    try:
        fit = _fit(survey, options, approximate(survey))
        if not is_strained(fit.network, fit.solution):
            return fit
    except (Unplaced, GeocalcError) as error:
        failure = error
    from geocalc.engines.conventions import is_wrecked, misreading

    fit = _from_computed_start(survey, options, fit) or fit
    if (not fit or is_wrecked(fit.network, fit.solution)) and (cause := misreading(survey, options)):
        raise cause
    if not fit:
        assert failure
        raise failure
    return fit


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
    small = network.unknown.sum() <= 2 * LARGEST_TABLE and network.layout.safe_step > 10
    if small and (start.computed.any() or solution.visible_steps > 1):
        # Begin again from round figures, as a person would, so that one table shows the whole correction.
        places, decimals = network.state(solution.x).places, round(-np.log10(10 * network.step))
        rounded = np.where(network.unknown & ~np.isnan(places), np.round(places, decimals), places)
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
