"""Refuses, by its name, an unknown under `estimate` that the net cannot determine."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit, fit_net
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats
from geocalc.geometry.approximate import Approximation
from geocalc.geometry.equations.biased import biased_terms
from geocalc.geometry.network.defect import find_defect
from geocalc.lsq.analysis import left_of
from geocalc.model.biases import ESTIMABLE, Effect, estimated_rows, largest_bias
from geocalc.model.earth import EARTH
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey

WEAK = 0.1  # of the largest bias that there can be: an a priori mean error beyond this says nothing
ROUNDING = 1e-9  # the share of its weight that an unknown keeps by rounding alone
_UNNOTICED = "the coordinates can take it up unnoticed"
_TILT = "It needs three known or levelled heights, spread over the net."
_NEEDS = {
    "distance_constant": "Measure a line whole and in parts, or distances of unlike length between fixed points.",
    "distance_scale": "It needs two fixed points, a baseline or a vector; beside the constant, two unlike lengths.",
    "refraction": "Measure long sights from both ends, or between known heights.",
    "zenith_index": "Measure sights from both ends; beside the refraction, long ones and short ones.",
    "vector_scale": "It needs two fixed points, or measured distances.",
    "vector_rotation_north": _TILT,
    "vector_rotation_east": _TILT,
    "vector_rotation_up": "It needs two fixed points, or an azimuth.",
}
_MEASURED = {"distance": "distance", "vector": "geocentric vector"}  # by the first word of the name


def require_estimable(survey: Survey, options: Options, start: Approximation | None = None) -> None:
    """The net is adjusted without them. Each must then leave a trace in v that those before it do not."""
    names = survey.head.estimate
    for name in names:
        if not estimated_rows(survey.observations, name).any():
            lacking = _MEASURED.get(name.partition("_")[0], "zenith angle")
            raise _refusal(survey, name, f"the book has no measured {lacking}", "")
    if "refraction" in names and not survey.head.surface.is_curved:
        radius = EARTH / survey.units.metres
        raise _refusal(survey, "refraction", "the plane has none", f"Add `surface: {{radius: {radius:.0f}}}`.")
    try:
        fit = fit_net(survey._replace(head=survey.head._replace(estimate=())), options, start)
    except GeocalcError:  # the adjustment itself says why
        return
    if "distance_scale" in names and _has_scale_from_distances_alone(fit):
        raise _refusal(survey, "distance_scale", _UNNOTICED, _NEEDS["distance_scale"])
    weights = fit.solution.layout.weights
    traces: list[Floats] = []
    for name in names:
        column = _column(fit, name)
        if not column.any():  # this command leaves its observations aside
            continue
        trace = left_of(fit.solution, column)
        for earlier in traces:
            trace = trace - earlier * (weights.times(earlier) @ trace) / weights.square(earlier)
        largest = largest_bias(ESTIMABLE[name][0], survey.units)
        least_weight = (survey.head.sigmas.unit / (WEAK * largest)) ** 2
        if weights.square(trace) < max(least_weight, ROUNDING * weights.square(column)):
            raise _refusal(survey, name, _UNNOTICED, _NEEDS[name])
        traces.append(trace)


def _has_scale_from_distances_alone(fit: Fit) -> bool:
    """The heights of instruments and targets say a little about the scale too, but calibrate no meter."""
    network = fit.network
    rows = fit.survey.observations
    metered = rows.used & estimated_rows(rows, "distance_scale")
    state = fit.state._replace(survey=fit.survey.with_observations(used=rows.used & ~metered))
    return (
        bool(metered.any()) and "scale" in find_defect(state, network.unknowns, network.involved, network.fixed).names
    )


def _column(fit: Fit, name: str) -> Floats:
    """What a bias of 1 adds to each measured row, in the small units."""
    rows = fit.survey.observations.take(fit.survey.observations.measured)
    by_effect = biased_terms(rows, fit.state, np.zeros((rows.size, len(Effect)))).by_effect
    return np.where(estimated_rows(rows, name), by_effect[:, ESTIMABLE[name][0]], 0.0) * fit.survey.small_units(rows)


def _refusal(survey: Survey, name: str, reason: str, mend: str) -> GeocalcError:
    lines = survey.source.text.splitlines()
    line = next((number for number, text in enumerate(lines, 1) if text.lower().startswith("estimate")), None)
    remove = "Or take it out of `estimate`." if mend else "Take it out of `estimate`."
    return survey.source.error(f"{name} cannot be estimated: {reason}", line, f"{mend} {remove}".strip(), name)
