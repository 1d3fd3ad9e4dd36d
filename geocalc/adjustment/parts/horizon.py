"""The corrections of geocentric vectors and positions, in north, east and up."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.geometry.equations.geocentric import in_space
from geocalc.geometry.surfaces.horizons import dot
from geocalc.model.kinds import GEOCENTRIC, POSITIONS, Kind
from geocalc.results.horizon import HorizonCorrections
from geocalc.results.observations import Corrections


def horizon_corrections(fit: Fit, corrections: Corrections) -> HorizonCorrections | None:
    """R v, where the rows of R are north, east and up at the vector's start. None if there is no whole vector."""
    table = fit.survey.observations
    rows = table.triples(GEOCENTRIC, POSITIONS)
    rows = rows[~np.isnan(corrections.v[rows]).any(axis=1)]
    if not len(rows):
        return None
    axes = in_space(fit.state).axes[table.start[rows[:, 0]]]
    lengths = np.where(table.kind[rows[:, 0]] == Kind.GX, np.linalg.norm(table.value[rows], axis=1), np.nan)
    return HorizonCorrections(rows[:, 0], dot(axes, corrections.v[rows][:, None]), lengths)
