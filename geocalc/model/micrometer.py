"""The run of a reading micrometer (Baeyer 1849, § 15)."""

from typing import NamedTuple

ON_THE_LINE = 1e-12  # radians: a reading this near to a line of the circle has nothing from the micrometer


class Micrometer(NamedTuple):
    """Between two lines of the circle it reads `interval` + `run`. Both are in radians."""

    interval: float
    run: float

    def corrected(self, reading: float) -> float:
        """x parts of the screw are x - x run / (interval + run) seconds."""
        return reading - self._beyond_line(reading) * self.run / (self.interval + self.run)

    def _beyond_line(self, reading: float) -> float:
        return (reading + ON_THE_LINE) % self.interval - ON_THE_LINE
