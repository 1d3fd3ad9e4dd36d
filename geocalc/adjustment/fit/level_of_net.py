"""The height of a net of vectors that is held in plan alone.

Its heights are free only roughly. The plumb lines of the held points diverge, so a net that is raised by H has them
farther apart by H / R. That ties its heights weakly in a town, and well in a country.
"""

from collections.abc import Callable

import numpy as np

from geocalc.geometry.network.model import Network
from geocalc.lsq.adjustment import NotConverged, Solution, Undetermined
from geocalc.model.units import UP

WELL_TIED = 1.0  # metres: the a priori mean error of a height that the plumb lines determine
SIGNIFICANT = 25  # times m0^2, by which [pvv] must fall for heights that are tied less well to count as wrong
Adjusted = tuple[Network, Solution, list[str]]  # the last are warnings


def with_tied_heights(network: Network, solution: Solution, adjusted: Callable[[Network], Solution]) -> Adjusted:
    """`solution` takes the heights as free. They are taken as tied where that is well, or where the book has none."""
    survey = network.survey
    places = network.state(solution.x).places
    anchors = network.start.anchors.copy()
    anchors[:, UP] = 1.0
    start = network.start._replace(places=places, anchors=anchors, has_tied_heights=True)
    tied = Network(survey, start)
    try:
        other = adjusted(tied)
    except (Undetermined, NotConverged):
        return network, solution, []
    point = np.flatnonzero(tied.adjusted[:, UP] & tied.involved[:, 0])[:1]
    row = tied.coordinate_rows(UP).take(point)
    unit = survey.head.sigmas.unit
    m = unit * float(np.sqrt(other.cofactors.pairs(row, row)[0]))
    variance = max(unit**2, other.pvv / max(other.redundancy, 1))
    is_wrong = solution.pvv - other.pvv > SIGNIFICANT * variance
    length = survey.units.length
    if m * survey.units.metres <= WELL_TIED or (is_wrong and network.has_local_heights):
        warning = (
            "No height is fixed or observed. The heights follow only from how the plumb lines of the control diverge, "
            f"to about {float(f'{m:.2g}'):,g} {length}, and take up any error in its scale. Fix one height."
        )
        return tied, other, [warning]
    rise = float((tied.state(other.x).places - places)[point[0], UP])
    warning = (
        f"No height is fixed or observed, and the vectors fit the control in plan far better if all heights are "
        f"{abs(rise):,.0f} {length} {'higher' if rise > 0 else 'lower'}. Check them before you blame the control."
    )
    return network, solution, [warning] if is_wrong else []
