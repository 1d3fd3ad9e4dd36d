"""New points among given ones: `geocalc resect` and `geocalc intersect` (Jordan 1904, §§ 89-103)."""

import numpy as np

from geocalc.adjustment.methods import fit_as_asked
from geocalc.adjustment.net_result import net_result
from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.faces import face_differences
from geocalc.adjustment.parts.strength import check_figures
from geocalc.geometry.figures.bundles import bundles_of
from geocalc.model.survey import Survey
from geocalc.model.words import counted
from geocalc.results import CommandResult
from geocalc.results.strength import Figure


def resect(survey: Survey, options: Options) -> CommandResult:
    """`geocalc resect`."""
    return _insert("resect", survey, options)


def intersect(survey: Survey, options: Options) -> CommandResult:
    """`geocalc intersect`."""
    return _insert("intersect", survey, options)


def _insert(command: str, survey: Survey, options: Options) -> CommandResult:
    """Both commands take any mixture of rays and distances; the report says what the figure is."""
    fit = fit_as_asked(survey, options)
    if fit.network.datum_defect and set(fit.network.datum_defect) != {"height"}:
        new = survey.listed(np.flatnonzero(fit.network.adjusted[:, 0]))
        mend = "Mark the given points `fixed: true`, at least two. For a free net use `geocalc net`."
        raise survey.source.error(f"too few given points are observed to determine {new}", mend=mend)
    figures, warnings = check_figures(fit, bundles_of(fit.survey))
    fit.warnings.extend(warnings)
    subject = f"The insertion of {counted(int(fit.network.adjusted.any(axis=1).sum()), 'point')}"
    if figures:
        subject = f"{_method(figures.figures)} of {survey.listed(one.point for one in figures.figures)}"
    return net_result(command, subject, fit, options, before=[face_differences(fit.survey), figures])


def _method(figures: list[Figure]) -> str:
    new = {figure.point for figure in figures}
    inner = any(figure.inner for figure in figures)
    mutual = sum(sight.point in new for figure in figures if figure.inner for sight in figure.sights)
    outer = sum(figure.outer for figure in figures) > mutual
    if inner and outer:
        return "Combined intersection and resection"
    return "Resection" if inner else "Forward intersection" if outer else "Intersection by distances"
