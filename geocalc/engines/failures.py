"""Why an iteration broke off or did not come to rest."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.engines.options import Options
from geocalc.engines.soundness import faulty
from geocalc.geometry.network import Network
from geocalc.geometry.start import Unplaced
from geocalc.geometry.undetermined import loose_coordinates
from geocalc.lsq.adjustment import Restless, Undetermined
from geocalc.model.errors import GeocalcError
from geocalc.model.words import listed

FAR = 10  # a point that has moved by so many times the size of the net is running away


def diagnosis(network: Network, failure: Undetermined | Restless, options: Options) -> Unplaced | GeocalcError:
    """A pivot that vanishes only after the points have moved far means a fit gone astray, not loose points."""
    first, places = network.start.places, network.state(failure.at).places
    moved = np.abs(np.where(network.unknown, places - first, 0.0)).max(axis=1)
    if isinstance(failure, Undetermined):
        loose = loose_coordinates(network, failure)
        if moved.max() <= network.layout.safe_step * network.step:
            return Unplaced(loose, first)
        size = np.where(loose.any(axis=1), moved, 0.0) if moved[loose.any(axis=1)].any() else moved
    else:
        steps = np.zeros(network.unknown.shape)
        steps[network.unknown] = np.nan_to_num(failure.step[network.leading :], nan=np.inf) * network.step
        size = np.abs(steps).max(axis=1)
    if (lost := faulty(network, network.unknown & (size >= size.max() / 10)[:, None])).any():
        return Unplaced(lost, first)
    extent = np.ptp(first[network.involved[:, 0], :2], axis=0).max() if network.involved[:, 0].any() else np.inf
    return _restless(network, size, bool(moved.max() > FAR * extent), options)


def _restless(network: Network, size: Floats, runs_away: bool, options: Options) -> GeocalcError:
    survey = network.survey
    worst = [point for point in np.argsort(-size).tolist() if size[point] >= size.max() / 10]
    who, s = listed([survey.points.names[point] for point in worst]), "s" * (len(worst) == 1)
    how = f"keep{s} moving, by up to {size.max():.3g} {survey.units.length}"
    mend = "Look for a gross mistake in the observations there, or a wrong name or coordinate."
    return survey.error_at_point(
        worst[0],
        f"the adjustment does not converge: {who} {f'run{s} off without end' if runs_away else how}",
        mend if options.robust else f"{mend} With --robust it is sought and set aside.",
    )
