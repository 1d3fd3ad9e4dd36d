"""Judges the figure that fixes each new point of a small job: the danger circle, and glancing rays."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.geometry.figures.bundles import Bundles
from geocalc.geometry.figures.strength import best_cut, circle_clearance
from geocalc.model.angles import positive
from geocalc.model.kinds import GEOCENTRIC, LENGTHS, PLACES, VECTORS, Kind
from geocalc.results.strength import Figure, Figures, StartSight

MOST_POINTS = 50
NEAR_CIRCLE = 0.03
GLANCING = np.radians(5)


def check_figures(fit: Fit, bundles: Bundles) -> tuple[Figures | None, list[str]]:
    """The figures, and warnings of weak ones."""
    network = fit.network
    survey = fit.survey
    rows = survey.observations
    direct = rows.take(rows.used & rows.in_plan & rows.are(*PLACES, *VECTORS, *GEOCENTRIC, Kind.LEAN))
    given = np.isin(np.arange(len(network.known)), [direct.start, direct.end])  # they need no figure
    new = np.flatnonzero(network.adjusted[:, 0] & ~given)
    if network.datum_defect or not 0 < len(new) <= MOST_POINTS:
        return None, []
    figures = [_figure(fit, bundles, point) for point in new.tolist()]
    warnings = []
    for figure in figures:
        name = survey.points.names[figure.point]
        if not (figure.outer or figure.distances) and figure.clearance is not None and figure.clearance < NEAR_CIRCLE:
            fault = f"{name} lies near the danger circle through its targets"
            mend = "Add a distance, or a target that is not on that circle."
        elif figure.inner > 1 or figure.cut is None or figure.cut >= GLANCING:
            continue
        elif figure.distances:
            fault = f"The arcs and rays to {name} meet at a glancing angle"
            mend = "Add a distance from aside."
        else:
            fault = f"The rays to {name} are nearly parallel"
            mend = "Add a ray from aside, or a distance."
        warnings.append(f"{fault}, so it is weakly determined. {mend}")
    return Figures(figures), warnings


def _figure(fit: Fit, bundles: Bundles, point: int) -> Figure:
    rows = fit.survey.observations
    state = fit.state
    plan = state.places[:, 0] + 1j * state.places[:, 1]
    has_place = ~np.isnan(plan[bundles.station] + plan[bundles.target])  # unlike an azimuth mark
    inner = bundles.target[(bundles.station == point) & has_place]
    outer = bundles.station[(bundles.target == point) & has_place]
    lengths = rows.used & rows.are(*LENGTHS)
    measured = np.append(rows.end[lengths & (rows.start == point)], rows.start[lengths & (rows.end == point)])
    others = np.array(list(dict.fromkeys([*inner, *outer, *measured])), np.intp)
    start = fit.network.state(fit.solution.shown.at).places if fit.solution.shown else state.places
    bearings, sizes = state.ground.sight(start[np.full(len(others), point)], start[others])
    oriented = bundles.north[point] >= 0 or point in state.marks.station
    crossing = np.append(outer, inner) if oriented else outer
    arcs = measured if oriented or len(inner) < 2 else measured[:0]  # an arc runs square to its distance
    lines = np.append(np.angle(plan[crossing[:200]] - plan[point]), np.angle(1j * (plan[arcs[:200]] - plan[point])))
    return Figure(
        point=point,
        inner=len(inner),
        outer=len(outer),
        distances=len(measured),
        clearance=circle_clearance(plan[point], plan[inner].tolist()) if len(inner) > 2 and not oriented else None,
        cut=best_cut(lines) if len(lines) > 1 else None,
        start=(float(start[point, 0]), float(start[point, 1])),
        sights=[StartSight(*sight) for sight in zip(others.tolist(), positive(bearings).tolist(), sizes.tolist())],
    )
