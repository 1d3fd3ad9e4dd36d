"""Causes that lie in the height of a pole, a tripod or an antenna."""

import math
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.case import FITS, Case, Cause
from geocalc.adjustment.fit.fitting import Fit
from geocalc.geometry.equations import Evaluator
from geocalc.model.kinds import SLOPES, SPATIAL, ZENITHS, Kind

LEAST_HEIGHT = 0.02  # metres by which a pole or a tripod can be wrong
MOST_HEIGHT = 3.0
NUDGE = 1e-3  # of the length unit: the change of a height over which a derivative is taken
NEWTON_STEPS = 3  # since a short sight is not linear in the height


class _Rise(NamedTuple):
    """By how much the target must be raised for an observation to fit, in the length unit."""

    size: float
    tolerance: float


def wrong_height(case: Case) -> Cause | None:
    """A zenith angle that is out by the height of a pole, while the slope distance agrees with that.

    Where most sights of the set-up are out alike, it is the instrument's height.
    """
    table = case.survey.observations
    row = case.suspect.row
    rest = case.rest
    if rest is None or case.kind not in SPATIAL or rest.survey.observations.used[row]:
        return None
    zeniths = [one for one in case.others if table.kind[one] in ZENITHS and table.setup[one] == table.setup[row]]
    rises = {one: _rise(case, rest, one) for one in zeniths}
    own = next((one for one in zeniths if table.end[one] == table.end[row]), None)
    if own is None or not _is_possible(case, rises[own].size):
        return None
    rise = rises[own]
    if case.kind in SLOPES:
        of_slope = _rise(case, rest, row)
        if abs(of_slope.size - rise.size) > of_slope.tolerance:
            return None
    if not _slopes_allow(case, rest, own, rise.size):
        return None
    unit = case.survey.units.length
    sighted = set(table.end[table.used & table.are(*ZENITHS) & (table.setup == table.setup[row])].tolist())
    agreeing = {
        int(table.end[one])
        for one, other in rises.items()
        if abs(other.size - rise.size) <= other.tolerance + rise.tolerance
    }
    if len(agreeing) > 1 and 2 * len(agreeing) > len(sighted):
        height = table.instrument_height[row] - rise.size
        return Cause("wrong-instrument-height", f"It fits with an instrument height of {height:.3f} {unit}.")
    height = table.target_height[row] + rise.size
    if height < -rise.tolerance:
        return None
    return Cause("wrong-target-height", f"It fits with a target height of {max(height, 0.0):.3f} {unit}.")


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
    """On a steep sight another height would spoil a slope distance that fits as it is."""
    table = case.survey.observations
    along = (table.setup == table.setup[zenith]) & (table.end == table.end[zenith]) & table.are(*SLOPES)
    along &= rest.survey.observations.used
    slopes = table.take(along)
    raised = slopes._replace(target_height=slopes.target_height + rise)
    misfit = Evaluator(raised)(rest.state).value - slopes.value
    allowed = 2 * FITS * rest.network.priors.sigma[along] / case.survey.small_units(slopes)
    return bool((np.abs(misfit) <= allowed).all())
