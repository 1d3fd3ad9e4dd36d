"""The closed triangles of a net, as measured and as adjusted."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.geometry.figures.bundles import Bundles
from geocalc.geometry.figures.triangles import closed_triangles, measured_angles, shapes
from geocalc.model.angles import signed
from geocalc.model.survey import Survey
from geocalc.results.triangles import Triangles


def triangles(fit: Fit, centred: Survey, bundles: Bundles) -> Triangles:
    """w is the sum of the measured angles less that of the adjusted ones. Ferrero's m is sqrt([ww] / 3n).

    All angles are in radians. `centred` has the observations as reduced to the centres.
    """
    corners = closed_triangles(bundles)
    adjusted, sides, excess = shapes(corners, fit.state.places, fit.network.ground)
    measured = measured_angles(centred, bundles, corners, fit.network.priors.sigma)
    # The coordinates say which way round a triangle runs; a flat one may have angles on both sides of zero.
    sense = np.where(adjusted.sum(axis=1, keepdims=True) < 0, -1.0, 1.0)
    gaps = signed(measured - adjusted) * sense
    inner = np.abs(adjusted)
    w = signed(gaps.sum(axis=1))
    ferrero = float(np.sqrt(w @ w / (3 * len(w)))) if len(w) else None
    return Triangles(
        corners=corners, measured=inner + gaps, adjusted=inner, sides=sides, excess=excess, w=w, ferrero=ferrero
    )
