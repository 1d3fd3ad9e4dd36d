"""`geocalc errors`: the mean and the mean errors of a series (Jordan 1904, §§ 3-11, 110, 138)."""

import math
from typing import TYPE_CHECKING

import numpy as np

from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.summary import global_test
from geocalc.adjustment.requirements import lacking
from geocalc.arrays import Floats
from geocalc.engines.errors.law import PROBABLE, against_the_law
from geocalc.lsq.analysis import UNTESTABLE, Criteria, limits
from geocalc.model.problem import SECONDS, Series
from geocalc.model.survey import Survey
from geocalc.model.words import counted
from geocalc.results import AdjustmentSummary, CommandResult
from geocalc.results.series import Averaged, Outlier

# What a member is called, and of how many measurements its error is the sum.

if TYPE_CHECKING:
    from geocalc.results.parts import Part
KINDS = {
    "values": ("value", 1.0),
    "true_errors": ("true error", 1.0),
    "misclosures": ("triangle misclosure", 3.0),
    "pairs": ("pair", 2.0),
}
NEAR = 0.5  # degrees or gon: two readings of one direction lie closer than this


def run(survey: Survey, options: Options) -> CommandResult:
    series = _series_of(survey)
    rows, unit, level = series.measurements, survey.head.sigmas.unit, options.confidence_for(survey)
    circle = _circle(series)
    part = averaged(series, circle, unit, options.apriori)
    stated = unit != 1 or not np.isnan(rows.sigma[rows.used]).any()
    parts: list[Part] = []
    warnings = list(survey.warnings)
    failed = False
    if circle and not rows.angular[0]:
        warnings.append(f"The values lie about 0 and {circle:g}, and are taken for readings on a circle of {circle:g}.")
    if part.m is None:
        warnings.append("One value alone has no mean error, and nothing checks it.")
    elif stated:
        summary = AdjustmentSummary(
            part.size, part.size - part.redundancy, 0, part.redundancy, part.pvv, part.m, part.m, False
        )
        parts.append(verdict := global_test(summary, unit, True, level))
        failed = verdict.failed
    if part.m and part.size > 2:
        errors, rounding = _of_unit_weight(part, series), _rounding(series, unit)
        limit = limits(Criteria(unit if stated else None, level), part.size, part.redundancy)
        assert limit
        scale = unit if stated else part.m
        beyond = limit.test * scale if stated else max(limit.test * scale, limit.mistake * rounding)
        parts.append(law := against_the_law(series, part, errors, beyond, rounding, level))
        if abs(law.largest) > beyond:
            part = part._replace(outlier=_outlier(series, circle, unit, law.largest_row, abs(law.largest) / scale))
        failed = failed or law.biased or part.outlier is not None
    subject = f"A series of {counted(part.size, KINDS[series.kind][0])}"
    return CommandResult("errors", survey, subject, None, [part, *parts], warnings, failed)


def _series_of(survey: Survey) -> Series:
    if survey.series is None:
        raise lacking(survey, "`series`", "series")
    if not survey.series.measurements.used.any():
        raise survey.source.error("every member of this series is left out", survey.series.line, "Remove `use: false`.")
    rows = survey.series.measurements
    if survey.series.kind == "misclosures" and rows.angular[0]:
        for row in np.flatnonzero(rows.used & (np.abs(np.abs(rows.value) - 180) < 1))[:1].tolist():
            mend = "Give the sum less 180 degrees and the excess, as in -0 0 1.5 or, in seconds, -1.5."
            raise survey.source.error("this is a sum of angles, not a misclosure", int(rows.line[row]), mend)
    return survey.series


def _circle(series: Series) -> float:
    """The full circle, if the values are angles; else zero. Plain numbers are, if they straddle 360 or 400."""
    rows = series.measurements
    if rows.angular[0]:
        return 360.0
    first = rows.value[rows.used]
    if series.kind not in ("values", "pairs"):
        return 0.0
    second = np.full(len(first), first[0]) if series.second is None else series.second[rows.used]
    low, high = np.minimum(first, second), np.maximum(first, second)
    for circle in (360.0, 400.0):
        straddles = (low >= 0) & (high <= circle) & (high - low > circle - NEAR)
        if straddles.any() and (straddles | (high - low < NEAR)).all():
            return circle
    return 0.0


def averaged(series: Series, circle: float, unit: float, apriori: bool = False) -> Averaged:
    rows, divisor = series.measurements, KINDS[series.kind][1]
    used, p, small = rows.used, rows.p(unit), SECONDS if rows.angular[0] else 1.0
    size, total = int(used.sum()), float(p[used].sum())
    mean = again = None
    if series.kind == "values":
        first = float(rows.value[used][np.argmax(p[used])])
        l = _shortest(rows.value - first, circle) * small  # small numbers, whose squares lose nothing
        shift = float(p[used] @ l[used]) / total
        mean, errors = first + shift / small, shift - l
        again = max(float(p[used] @ l[used] ** 2) - shift**2 * total, 0.0)
        if circle and (rows.value >= 0).all() and (rows.value < circle).all():
            mean = mean % circle % circle  # twice, since -1e-17 % 360 is 360
    else:
        errors = _shortest(rows.value - (0.0 if series.second is None else series.second), circle) * small
    pvv, redundancy = float(p[used] @ errors[used] ** 2), size - (mean is not None)
    m = math.sqrt(pvv / redundancy / divisor) if redundancy else None
    apriori = apriori or (m is None and not np.isnan(rows.sigma[used]).any())
    scale, weight = unit if apriori else m, {"values": total, "pairs": 2.0}.get(series.kind)
    part = Averaged(size, redundancy, errors, p, divisor, pvv, again, mean, m, None, apriori, None, None, None)
    if scale is not None and weight:
        part = part._replace(m_mean=scale / math.sqrt(weight))
    if m is None:
        return part
    average = float(np.abs(errors * np.sqrt(p / divisor))[used].mean())
    return part._replace(average_error=average, probable_error=PROBABLE * m, m_of_m=m / math.sqrt(2 * redundancy))


def _shortest(difference: Floats, circle: float) -> Floats:
    """Angles may lie on both sides of zero."""
    return difference - circle * np.round(difference / circle) if circle else difference


def _redundancies(part: Averaged, series: Series) -> Floats:
    p = part.p[series.measurements.used]
    return np.maximum(1 - p / p.sum(), UNTESTABLE**2) if part.mean is not None else np.ones(len(p))


def _of_unit_weight(part: Averaged, series: Series) -> Floats:
    """Each has the mean error m. A correction v is smaller than a true error, by the root of its redundancy."""
    used = series.measurements.used
    return part.errors[used] * np.sqrt(part.p[used] / part.divisor / _redundancies(part, series))


def _rounding(series: Series, unit: float) -> float:
    """Readings on a coarse scale may be all alike but one, and that is no mistake."""
    rows = series.measurements
    both = [rows] if series.second is None else [rows, rows._replace(value=series.second)]
    return min(each.rounding(unit) for each in both)


def _outlier(series: Series, circle: float, unit: float, row: int, test: float) -> Outlier:
    rows = series.measurements
    used = rows.used & (np.arange(len(rows.used)) != row)
    rest = averaged(series._replace(measurements=rows._replace(used=used)), circle, unit)
    return Outlier(row, float(rest.errors[row]) * (1 if rest.mean is None else -1), test, rest)
