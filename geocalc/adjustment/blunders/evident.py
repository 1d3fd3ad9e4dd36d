"""Mistakes of a large net that show at its start. It is then not adjusted with them, which would take many steps."""

import numpy as np

from geocalc.adjustment.blunders.explanation import Explanation
from geocalc.adjustment.blunders.robust_start import gross_at_start
from geocalc.adjustment.blunders.screening import are_gross, is_wrecked
from geocalc.adjustment.blunders.search import find_blunders
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags
from geocalc.geometry.approximate import Unplaced, approximate
from geocalc.geometry.network.model import Network
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey

LARGE = 5000  # observations
FEW = 0.01  # of them: where more are far out, the start may be bent, or the whole book misread


def evident_blunders(survey: Survey, options: Options) -> Explanation | None:
    """None if there are none, or if the book's approximate coordinates may be at fault instead.

    They are not, if places from the observations alone contradict the same readings.
    """
    table = survey.observations
    if table.size <= LARGE or np.isnan(table.value[table.used]).any():
        return None
    if not _far_out(survey, afresh=False).any():
        return None
    contradicted = _far_out(survey, afresh=True)
    if not 0 < contradicted.sum() <= FEW * table.size:
        return None
    found = find_blunders(survey, options, None)
    if found is None or not found.slips or is_wrecked(found.rest):
        return None
    blamed = table.measured & are_gross(found.rest.network, found.rest.solution.v)
    return None if (blamed & ~contradicted).any() else found


def _far_out(survey: Survey, afresh: bool) -> Flags:
    """The rows that miss grossly at the start; none if there is no start."""
    try:
        return gross_at_start(Network(survey, approximate(survey, afresh=afresh)))
    except (Unplaced, GeocalcError):
        return np.zeros(survey.observations.size, bool)
