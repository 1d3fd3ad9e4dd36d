"""New points among given ones: `geocalc resect` and `geocalc intersect` (Jordan 1904, §§ 89-103)."""

import numpy as np

from geocalc.engines.choice import fit_as_asked
from geocalc.engines.coordinates import net_result
from geocalc.engines.faces import face_differences
from geocalc.engines.figures import check_figures
from geocalc.engines.options import Options
from geocalc.geometry.bundles import bundles_of
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed
from geocalc.results import Result
from geocalc.results.strength import Figure


def insert(command: str, survey: Survey, options: Options) -> Result:
    """Both commands take any mixture of rays and distances; the report says what the figure is."""
    fit = fit_as_asked(survey, options)
    if fit.network.freedom and set(fit.network.freedom) != {"height"}:
        new = listed([survey.points.names[point] for point in np.flatnonzero(fit.network.unknown[:, 0])])
        mend = "Mark the given points `fixed: true`, at least two. For a free net use `geocalc net`."
        raise survey.source.error(f"too few given points are observed to determine {new}", mend=mend)
    figures, warnings = check_figures(fit, bundles_of(fit.survey))
    fit.warnings.extend(warnings)
    subject = f"The insertion of {counted(int(fit.network.unknown.any(axis=1).sum()), 'point')}"
    if figures:
        subject = f"{_method(figures.figures)} of {listed([survey.points.names[one.point] for one in figures.figures])}"
    return net_result(command, subject, fit, options, [face_differences(fit.survey), figures], [])


def _method(figures: list[Figure]) -> str:
    new = {figure.point for figure in figures}
    inner = any(figure.inner for figure in figures)
    mutual = sum(sight.point in new for figure in figures if figure.inner for sight in figure.sights)
    outer = sum(figure.outer for figure in figures) > mutual
    if inner and outer:
        return "Combined intersection and resection"
    return "Resection" if inner else "Forward intersection" if outer else "Intersection by distances"
