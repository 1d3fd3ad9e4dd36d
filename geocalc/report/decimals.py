"""How many more decimals the lengths of a result need than those of an ordinary job.

An ordinary job has its lengths to four decimals of the unit, and their mean errors to one decimal of a thousandth.
"""

import math

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.units import EAST, NORTH, UP, Units
from geocalc.results import CommandResult
from geocalc.results.points import Coordinates
from geocalc.results.verdict import Verdict

LAST_DECIMAL = 1e-4  # of the length unit, in an ordinary job
FEWEST_STEPS = 3  # of the last decimal in a mean error, where decimals are added
# Figures that were computed, and not measured, have mean errors that are mere rounding. These tell them:
ROUNDING = 1e-7  # metres
ROUNDING_SHARE = 1e-8  # of the net's width
TOO_GOOD = 0.05  # m0 over what the book's sigmas expect


def extra_decimals(result: CommandResult, *errors: Floats) -> int:
    """Those that the mean errors of its points need, in plan and in height, and any further `errors` of a table."""
    units = result.survey.units
    groups = list(errors)
    if points := result.find(Coordinates):
        groups += [np.maximum(points.m[:, NORTH], points.m[:, EAST]), points.m[:, UP]]
        in_plan = points.places[points.adjusted[:, NORTH], :UP]
        width = float(np.ptp(in_plan, axis=0).max()) if len(in_plan) else 0.0
        groups = [group[group > ROUNDING_SHARE * width] for group in groups]
    verdict = result.find(Verdict)
    from_m0 = result.summary and not result.summary.apriori
    if from_m0 and verdict and verdict.ratio and verdict.ratio < TOO_GOOD:
        groups = [group / verdict.ratio for group in groups]
    return max((extra_for(group, units) for group in groups), default=extra_for_unit(units))


def extra_for(errors: Floats, units: Units) -> int:
    """Those that show three quarters of these mean errors, which are in the length unit."""
    errors = errors[errors * units.metres > ROUNDING]
    quarter = len(errors) // 4
    size = float(np.partition(errors, quarter)[quarter]) if len(errors) else math.inf
    needed = math.ceil(math.log10(FEWEST_STEPS * LAST_DECIMAL / size)) if size < LAST_DECIMAL else 0
    return max(needed, extra_for_unit(units))


def extra_for_unit(units: Units) -> int:
    """Those that bring a large unit, such as the km, to the metre's."""
    return max(math.floor(math.log10(units.metres)), 0)
