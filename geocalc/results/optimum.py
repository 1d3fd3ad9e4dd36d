"""The weights that make one derived quantity most precise."""

from typing import NamedTuple

from geocalc.arrays import Floats


class Optimum(NamedTuple):
    name: str
    before: Floats  # the factor `weight` of every observation; NaN where it is held or unused
    after: Floats
    m_before: float  # in the unit of the JSON
    m_after: float
    excess: float  # in a large net, m_after may be above the least possible by up to this share
    unit: tuple[float, str]  # the factor from that unit to the report's, and its name
    errors: Floats  # m of every derived quantity in the JSON: of this one after, of the others as planned
    labels: list[str]  # of the observations
