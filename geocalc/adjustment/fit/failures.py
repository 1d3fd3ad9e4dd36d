"""Why an iteration broke off or did not come to rest."""

import numpy as np

from geocalc.adjustment.fit.soundness import in_weak_figures
from geocalc.adjustment.options import Options
from geocalc.geometry.approximate import Unplaced
from geocalc.geometry.network.model import Network
from geocalc.geometry.network.undetermined import loose_coordinates
from geocalc.lsq.adjustment import NotConverged, Undetermined
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH

FAR = 10  # a point that has moved by so many times the size of the net is running away
NOTABLE = 10  # a point is named if the worst moves no more than so many times as far


def diagnosis(network: Network, failure: Undetermined | NotConverged, options: Options) -> Unplaced | GeocalcError:
    """What to raise. A pivot that vanishes only after the points have moved far means a fit gone astray."""
    first = network.start.places
    places = network.state(failure.at).places
    moved = np.abs(np.where(network.adjusted, places - first, 0.0)).max(axis=1)
    if isinstance(failure, Undetermined):
        loose = loose_coordinates(network, failure)
        if moved.max() <= network.safe_move:
            return Unplaced(loose, first)
        is_loose = loose.any(axis=1)
        unrest = np.where(is_loose, moved, 0.0) if moved[is_loose].any() else moved
    else:
        last_step = np.nan_to_num(failure.step, nan=np.inf) * network.coordinate_unit
        unrest = np.abs(network.unknowns.coordinates_of(last_step)).max(axis=1)
    notable = unrest >= unrest.max() / NOTABLE
    lost = in_weak_figures(network, network.adjusted & notable[:, None])
    if lost.any():
        return Unplaced(lost, first)
    in_plan = network.involved[:, NORTH]
    size = np.ptp(first[in_plan, :2], axis=0).max() if in_plan.any() else np.inf
    worst = [point for point in np.argsort(-unrest).tolist() if notable[point]]
    return _not_converged(network.survey, worst, None if moved.max() > FAR * size else unrest.max(), options)


def _not_converged(survey: Survey, worst: list[int], step: float | None, options: Options) -> GeocalcError:
    """`step` is how far the worst point still moves; None if it runs away."""
    ending = "s" if len(worst) == 1 else ""
    if step is None:
        how = f"run{ending} off without end"
    else:
        how = f"keep{ending} moving, by up to {step:.3g} {survey.units.length}"
    mend = "Look for a gross mistake in the observations there, or a wrong name or coordinate."
    if not options.robust:
        mend += " With --robust it is sought and set aside."
    return survey.error_at_point(worst[0], f"the adjustment does not converge: {survey.listed(worst)} {how}", mend)
