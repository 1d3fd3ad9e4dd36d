"""Judges the figure that fixes each new point of a small job: the danger circle, and glancing rays."""

import numpy as np

from geocalc.engines.fitting import Fit
from geocalc.geometry.bundles import Bundles
from geocalc.geometry.strength import best_cut, circle_clearance
from geocalc.model.angles import positive
from geocalc.model.sigmas import LENGTHS
from geocalc.results.strength import Figure, Figures, StartSight

MOST_POINTS = 50
NEAR_CIRCLE = 0.03
GLANCING = np.radians(5)


def check_figures(fit: Fit, bundles: Bundles) -> tuple[Figures | None, list[str]]:
    """The figures, and warnings of weak ones."""
    network, survey = fit.network, fit.survey
    rows = survey.observations
    given = np.isin(np.arange(len(network.known)), rows.start[rows.start == rows.end])
    new = np.flatnonzero(network.unknown[:, 0] & ~given)
    if network.freedom or not 0 < len(new) <= MOST_POINTS:
        return None, []
    figures, warnings = [_figure(fit, bundles, point) for point in new.tolist()], []
    for figure in figures:
        name = survey.points.names[figure.point]
        if not (figure.outer or figure.distances) and figure.clearance is not None and figure.clearance < NEAR_CIRCLE:
            fault = f"{name} lies near the danger circle through its targets"
            mend = "Add a distance, or a target that is not on that circle."
        elif figure.inner < 2 and not figure.distances and figure.cut is not None and figure.cut < GLANCING:
            fault, mend = f"The rays to {name} are nearly parallel", "Add a ray from aside, or a distance."
        else:
            continue
        warnings.append(f"{fault}, so it is weakly determined. {mend}")
    return Figures(figures), warnings


def _figure(fit: Fit, bundles: Bundles, point: int) -> Figure:
    rows, state = fit.survey.observations, fit.state
    plan = state.places[:, 0] + 1j * state.places[:, 1]
    inner, outer = bundles.target[bundles.station == point], bundles.station[bundles.target == point]
    lengths = rows.used & rows.are(*LENGTHS)
    measured = np.append(rows.end[lengths & (rows.start == point)], rows.start[lengths & (rows.end == point)])
    others = np.array(list(dict.fromkeys([*inner, *outer, *measured])), np.intp)
    start = fit.network.state(fit.solution.shown.at).places if fit.solution.shown else state.places
    bearings, sizes = state.ground.sight(start[np.full(len(others), point)], start[others])
    oriented = bundles.north[point] >= 0
    crossing = np.append(outer, inner) if oriented else outer
    return Figure(
        point,
        len(inner),
        len(outer),
        len(measured),
        circle_clearance(plan[point], plan[inner].tolist()) if len(inner) > 2 and not oriented else None,
        best_cut(np.angle(plan[crossing[:200]] - plan[point])) if len(crossing) > 1 else None,
        (float(start[point, 0]), float(start[point, 1])),
        [StartSight(*sight) for sight in zip(others.tolist(), positive(bearings).tolist(), sizes.tolist())],
    )
