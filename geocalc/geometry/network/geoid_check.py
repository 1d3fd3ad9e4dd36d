"""Refuses a net whose heights the geoid does not tie together."""

import numpy as np

from geocalc.arrays import Flags, Floats, first_true
from geocalc.geometry.surfaces.geoid import NetGeoid
from geocalc.model.kinds import LEVELLINGS, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH


def require_geoid(survey: Survey, geoid: NetGeoid, places: Floats, involved: Flags) -> None:
    """A point that is only levelled needs no undulation. Any other does if there is a file, or if it is levelled."""
    rows = survey.observations
    is_levelled = rows.used & rows.are(*LEVELLINGS)
    needs = involved[:, NORTH] | _ends(survey, rows.used & rows.are(Kind.H, Kind.DZ))
    if (point := first_true(needs & np.isnan(geoid.at(places)[:, 0]))) is not None:
        raise survey.outside_geoid(point, is_placed=not np.isnan(places[point, NORTH]))
    in_space = _ends(survey, rows.used & rows.in_height & ~rows.are(*LEVELLINGS, Kind.Z, Kind.INSTRUMENT_HEIGHT))
    lacking = in_space & _ends(survey, is_levelled) & ~geoid.has_undulation
    if (geoid.has_undulation & in_space).any() and (point := first_true(lacking)) is not None:
        message = f"{survey.points.names[point]} is levelled and has no undulation, though other points have theirs"
        raise survey.error_at_point(point, message, "Give it one, or give one for all the others under `surface`.")


def _ends(survey: Survey, wanted: Flags) -> Flags:
    rows = survey.observations
    return np.bincount(np.append(rows.start[wanted], rows.end[wanted]), minlength=len(survey.points.names)) > 0
