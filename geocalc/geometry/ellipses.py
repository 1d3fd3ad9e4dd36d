"""Error ellipses."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.angles import positive


def ellipses(nn: Floats, ee: Floats, ne: Floats) -> Floats:
    """a, b and the bearing t of a, from the variances and the covariance of north and east (Jordan 1904, § 108).

    a^2 and b^2 are (nn + ee) / 2 +- sqrt(((nn - ee) / 2)^2 + ne^2), and tan 2t = 2 ne / (nn - ee).
    """
    mean = (nn + ee) / 2
    swing = np.hypot((nn - ee) / 2, ne)
    a = np.sqrt(np.maximum(mean + swing, 0.0))
    b = np.sqrt(np.maximum(mean - swing, 0.0))
    bearing = positive(np.arctan2(2 * ne, nn - ee)) / 2
    return np.column_stack([a, b, bearing])
