"""The quantities asked for under `derive`."""

from typing import NamedTuple

from geocalc.arrays import Floats


class DerivedValues(NamedTuple):
    """One entry for each of survey.derived; NaN where the net does not determine it."""

    value: Floats
    m: Floats
