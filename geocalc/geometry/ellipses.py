"""Error ellipses."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.angles import positive


def ellipses(nn: Floats, ee: Floats, ne: Floats) -> Floats:
    """a, b and the bearing of a, from the variances and the covariance of north and east (Jordan 1904, § 108)."""
    mean, swing = (nn + ee) / 2, np.hypot((nn - ee) / 2, ne)
    a, b = (np.sqrt(np.maximum(mean + side * swing, 0.0)) for side in (1, -1))
    return np.column_stack([a, b, positive(np.arctan2(2 * ne, nn - ee)) / 2])
