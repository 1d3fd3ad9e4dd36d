"""An adjustment by conditions as it was computed, from which its work is taken."""

from typing import NamedTuple

from geocalc.arrays import Ints
from geocalc.geometry.conditions import Reduction
from geocalc.geometry.conditions.terms import Condition
from geocalc.lsq.conditioned import Conditioned
from geocalc.lsq.necessary import Necessary
from geocalc.model.survey import Survey


class SolvedConditions(NamedTuple):
    survey: Survey
    necessary: Necessary
    done: Conditioned
    reduced: tuple[Reduction, Reduction]  # before and after
    figures: list[Condition]  # of the main stage
    general: Ints
