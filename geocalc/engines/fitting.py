"""Fits a net's coordinates to its observations: the step that every engine with coordinates shares."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.engines.checks import require_held, require_lengths, require_values, unused_control
from geocalc.engines.options import Options
from geocalc.geometry.equations.terms import State
from geocalc.geometry.involvement import touching
from geocalc.geometry.network import Network
from geocalc.geometry.start import Start, Unplaced, approximate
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


class _Lost(Exception):
    def __init__(self, coordinates: Flags, places: Floats) -> None:
        self.coordinates = coordinates
        self.places = places


def fit_net(survey: Survey, options: Options, start: Start | None = None) -> Fit:
    require_values(survey)
    warnings = unused_control(survey)
    while True:
        try:
            network, solution = _fit(survey, options, start)
            break
        except _Lost as lost:
            rows = survey.observations
            dropped = rows.used & touching(rows, lost.coordinates)
            skip = options.skip_undetermined or survey.head.skip_undetermined
            if not skip or not dropped.any() or not (rows.used & ~dropped).any():
                from geocalc.geometry.undetermined import explain

                raise explain(survey, lost.coordinates, lost.places) from None
            names = listed([survey.points.names[point] for point in np.flatnonzero(lost.coordinates.any(axis=1))], 20)
            warnings.append(f"Not determined, and left out with {counted(int(dropped.sum()), 'observation')}: {names}.")
            survey = survey.with_observations(used=rows.used & ~dropped)
    require_held(survey, solution.v)
    return Fit(network, solution, warnings + default_warnings(survey, network.priors.stated))


def _fit(survey: Survey, options: Options, start: Start | None) -> tuple[Network, Solution]:
    try:
        start = start or approximate(survey)
    except Unplaced as unplaced:
        raise _Lost(unplaced.coordinates, unplaced.places) from None
    require_lengths(survey, start.places)
    network = Network(survey, start)
    solution = _adjusted(network, options)
    small = network.unknown.sum() <= 2 * LARGEST_TABLE and network.layout.safe_step > 10
    if small and (start.computed.any() or solution.visible_steps > 1):
        # Begin again from round figures, as a person would, so that one table shows the whole correction.
        places, decimals = network.state(solution.x).places, round(-np.log10(10 * network.step))
        rounded = np.where(network.unknown & ~np.isnan(places), np.round(places, decimals), places)
        again = Network(survey, start._replace(places=rounded))
        final = _adjusted(again, options)
        return again, final._replace(iterations=solution.iterations + final.iterations)
    return network, solution


def _adjusted(network: Network, options: Options) -> Solution:
    try:
        return adjust(network, options.solver)
    except Undetermined as undetermined:
        from geocalc.geometry.undetermined import loose_coordinates

        raise _Lost(loose_coordinates(network, undetermined), network.state(undetermined.at).places) from None
    except Restless as restless:
        raise _restless(network, restless) from None


def _restless(network: Network, restless: Restless) -> GeocalcError:
    survey = network.survey
    moves = np.zeros(network.unknown.shape)
    moves[network.unknown] = np.nan_to_num(restless.step[network.leading :], nan=np.inf) * network.step
    size = np.abs(moves).max(axis=1)
    worst = [point for point in np.argsort(-size).tolist() if size[point] >= size.max() / 10]
    return survey.error_at_point(
        worst[0],
        f"the adjustment does not converge: {listed([survey.points.names[point] for point in worst])} "
        f"{'keep' if len(worst) > 1 else 'keeps'} moving, by up to {size.max():.3g} {survey.units.length}",
        "Look for a gross mistake in the observations there, or a wrong name or coordinate.",
    )
