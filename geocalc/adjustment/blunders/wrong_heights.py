"""Causes that lie in the height of a pole, a tripod or an antenna."""

import math
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.case import FITS, Case, Cause
from geocalc.adjustment.fit.fitting import Fit
from geocalc.geometry.equations import Evaluator
from geocalc.lsq.analysis import left_of
from geocalc.model.kinds import SLOPES, SPATIAL, ZENITHS, Kind
from geocalc.model.units import SMALL_PER_LENGTH

LEAST_HEIGHT = 0.02  # metres by which a pole or a tripod can be wrong
MOST_HEIGHT = 3.0
SPOILT = 4  # variances of unit weight: a rise of [pvv] that two mean errors would bring
NUDGE = 1e-3  # of the length unit: the change of a height over which a derivative is taken
NEWTON_STEPS = 3  # since a short sight is not linear in the height


class _Rise(NamedTuple):
    """By how much the target must be raised for an observation to fit, in the length unit."""

    size: float
    tolerance: float


def wrong_height(case: Case) -> Cause | None:
    """A zenith angle that is out by the height of a pole, while the slope distance agrees with that."""
    table = case.survey.observations
    row = case.suspect.row
    rest = case.rest
    if rest is None or case.kind not in SPATIAL or rest.survey.observations.used[row]:
        return None
    zeniths = [one for one in case.others if table.kind[one] in ZENITHS and table.setup[one] == table.setup[row]]
    own = next((one for one in zeniths if table.end[one] == table.end[row]), None)
    if own is None:
        return None
    rise = _rise(case, rest, own)
    if not _is_possible(case, rise.size):
        return None
    if case.kind in SLOPES:
        of_slope = _rise(case, rest, row)
        if abs(of_slope.size - rise.size) > of_slope.tolerance:
            return None
    if not _slopes_allow(case, rest, own, rise.size):
        return None
    unit = case.survey.units.length
    height = table.target_height[row] + rise.size
    if height < -rise.tolerance:
        return None
    return Cause("wrong-target-height", f"It fits with a target height of {max(height, 0.0):.3f} {unit}.")


def wrong_taped_height(case: Case) -> Cause | None:
    """An instrument height that has a sigma, and so is a suspect by itself."""
    if case.kind != Kind.INSTRUMENT_HEIGHT:
        return None
    height = f"{case.value - case.suspect.estimate:.3f} {case.survey.units.length}"
    return Cause("wrong-instrument-height", f"It fits with an instrument height of {height}.")


def wrong_antenna(case: Case) -> Cause | None:
    """A vector that is out in height, and in nothing else."""
    table = case.survey.observations
    row = case.suspect.row
    of_vector = {one for one in case.others if table.line[one] == table.line[row] and table.end[one] == table.end[row]}
    in_height = case.suspect.whole_vector or (case.kind == Kind.DZ and of_vector == {row})
    if not in_height or not _is_possible(case, case.suspect.estimate):
        return None
    ends = f"{case.name(table.start[row])} or {case.name(table.end[row])}"
    return Cause("wrong-target-height", f"The vector is out in height alone: check the antenna height at {ends}.")


def _is_possible(case: Case, height: float) -> bool:
    return LEAST_HEIGHT <= abs(height) * case.survey.units.metres <= MOST_HEIGHT


def _rise(case: Case, rest: Fit, row: int) -> _Rise:
    """By Newton's method."""
    twice = case.survey.observations.take(np.array([row, row]))
    rise = 0.0
    derivative = math.nan
    for _ in range(NEWTON_STEPS):
        raised = twice._replace(target_height=twice.target_height + rise + np.array([0, NUDGE]))
        here, higher = Evaluator(raised)(rest.state).value
        derivative = float(higher - here) / NUDGE or math.nan
        rise += float(twice.value[0] - here) / derivative
    return _Rise(rise, abs(FITS * case.others[row].m / derivative))


def _slopes_allow(case: Case, rest: Fit, zenith: int, rise: float) -> bool:
    """On a steep sight another height would spoil a slope distance that fits as it is, and so raise [pvv]."""
    table = case.survey.observations
    measured = rest.solution.layout.measured
    along = (table.setup == table.setup[zenith]) & (table.end == table.end[zenith]) & table.are(*SLOPES) & measured
    slopes = table.take(along)
    raised = slopes._replace(target_height=slopes.target_height + rise)
    change = np.zeros(table.size)
    change[along] = Evaluator(raised)(rest.state).value - Evaluator(slopes)(rest.state).value
    v = rest.solution.v[measured] + left_of(rest.solution, SMALL_PER_LENGTH * change[measured])
    variance = rest.cautious_m0**2
    return rest.solution.layout.weights.square(v) - rest.solution.pvv <= SPOILT * variance
