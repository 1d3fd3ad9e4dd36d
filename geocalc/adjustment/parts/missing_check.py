"""The measurement that a net without redundancy needs most."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.model.kinds import GEOCENTRIC, PLACES
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH, UP

DECIMALS = 7  # mean errors that agree to so many are equal, and rounding must not choose between them


def missing_check(survey: Survey, places: Floats, m: Floats, scaled: bool) -> str:
    """A measurement that would check the net where it is weakest: 'a distance from A to B'. `m` is (points, 3)."""
    in_plan = bool(np.nan_to_num(m[:, :2]).any())
    errors = np.round(np.hypot(m[:, NORTH], m[:, EAST]) if in_plan else m[:, UP], DECIMALS)
    others = ~np.isnan(errors)
    if np.count_nonzero(others) < 2:
        return ""
    weakest = int(np.nanargmax(errors))
    others[weakest] = False
    table = survey.observations
    made = table.take(table.used & ~table.angular if in_plan and scaled else table.used)
    not_joined = others.copy()
    not_joined[made.end[made.start == weakest]] = False
    not_joined[made.start[made.end == weakest]] = False
    candidates = np.flatnonzero(not_joined if not_joined.any() else others)
    theirs = errors[candidates]
    if in_plan:  # the best known point, and of equals the nearest
        apart = plan_lengths(places[[weakest]], places[candidates])
        other = candidates[np.lexsort((apart, theirs))[0]]
        what = "distance" if scaled else "direction"
        if survey.head.surface.is_ellipsoid and made.are(*GEOCENTRIC, *PLACES).all() and scaled:
            what = "vector"
    else:  # a fixed height; but a free line is weakest at both its ends
        other = candidates[np.argmin(theirs) if theirs.min() == 0 else np.argmax(theirs)]
        what = "levelling"
    article = "a" if not_joined.any() else "a second"
    return f"{article} {what} from {survey.points.names[weakest]} to {survey.points.names[other]}"
