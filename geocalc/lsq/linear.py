"""Error equations that are linear already, as a model for the adjustment loop."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.adjustment import Layout, Linearisation


class LinearModel:
    def __init__(self, equations: Linearisation, layout: Layout) -> None:
        self._equations = equations
        self.layout = layout._replace(tolerance=np.full(equations.design.width, np.inf))

    def linearise(self, x: Floats) -> Linearisation:
        """The misfit at x is l + A x."""
        return self._equations._replace(misfit=self._equations.misfit + self._equations.design.times(x))
