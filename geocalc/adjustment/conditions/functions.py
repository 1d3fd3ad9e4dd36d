"""The weight of a function of the adjusted observations (Jordan 1904, § 42)."""

import math
from collections.abc import Callable

import numpy as np

from geocalc.adjustment.conditions.bessel import BesselAngles
from geocalc.adjustment.conditions.solved import SolvedConditions
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.parts.derived import derived_values
from geocalc.arrays import Floats
from geocalc.geometry.conditions import ConditionFigures
from geocalc.geometry.conditions.terms import LOG_UNITS, Condition
from geocalc.geometry.equations import Evaluator
from geocalc.model.kinds import LENGTHS
from geocalc.model.units import SMALL_PER_LENGTH
from geocalc.results.conditions import WeightFunction

SAME_FUNCTION = 1e-3  # the share of a function's mean error by which its plane figure may differ from it
LEAST_COFACTOR = 1e-6  # stands in for that of a function which has no error


def functions(
    solved: SolvedConditions,
    fit: Fit,
    bessel: BesselAngles | None,
    net: ConditionFigures,
    coefficients: Callable[[Condition], Floats],
) -> list[WeightFunction]:
    """Each derived quantity as a function of the observations: of those in its figure, else of the necessary ones.

    With its coefficients f, in the small units, 1 / P is f Q f' less what each condition takes from that.
    """
    names, rows = fit.survey.derived
    values, _ = derived_values(fit, 1.0)
    if values is None:
        return []
    defined = np.isfinite(values.value)
    necessary = solved.necessary
    by_unknowns = fit.network.design(Evaluator(rows)(fit.state), fit.survey.small_units(rows), defined).dense()
    by_necessary = np.zeros((rows.size, len(necessary.used)))
    by_necessary[:, np.searchsorted(necessary.used, necessary.rows)] = by_unknowns @ solved.done.determined.jacobian
    correlates = solved.done.last
    found = []
    for k in np.flatnonzero(defined).tolist():
        length = float(values.value[k]) if rows.kind[k] in LENGTHS else None
        f = by_necessary[k]
        formula = None
        if figure := net.function(int(rows.kind[k]), int(rows.start[k]), int(rows.back[k]), int(rows.end[k])):
            # A figure gives a length s by its logarithm, and ds = s ln 10 d(log s).
            to_small_units = SMALL_PER_LENGTH * math.log(10) / LOG_UNITS * length if length else 1.0
            of_figure = coefficients(figure) * to_small_units
            nearest = correlates.nearest(f, of_figure)
            if _are_alike(nearest, of_figure, correlates.q):
                f = nearest
                formula = _formula(figure)
        function = WeightFunction(
            name=names[k],
            formula=formula,
            length=length,
            angular=bool(rows.angular[k]),
            f=f @ bessel.coefficients if bessel else f,
            before=max(float(f @ correlates.q @ f), 0.0),
            gains=correlates.gains(f),
        )
        found.append(function)
    return found


def _are_alike(f: Floats, g: Floats, q: Floats) -> bool:
    """Whether the mean error of f - g is nothing beside that of g."""
    difference = f - g
    return bool(difference @ q @ difference <= SAME_FUNCTION**2 * max(float(g @ q @ g), LEAST_COFACTOR))


def _formula(figure: Condition) -> str:
    if figure.form == "logarithms":
        base, *sines = figure.terms
        return base.label + "".join(f" {'x' if term.sign > 0 else '/'} sin({term.label})" for term in sines)
    return " ".join(f"{'+' if term.sign > 0 else '-'} ({term.label})" for term in figure.terms).removeprefix("+ ")
