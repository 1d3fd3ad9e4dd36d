"""`geocalc errors`: the mean and the mean errors of a series (Jordan 1904, §§ 3-11, 110, 138)."""

import math
from typing import TYPE_CHECKING

import numpy as np

from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.summary import global_test
from geocalc.adjustment.requirements import lacking
from geocalc.arrays import Floats, first_true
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
    """The mean errors of a series, its test against the normal law, and its outlier."""
    series = _series_of(survey)
    rows = series.measurements
    unit = survey.head.sigmas.unit
    level = options.confidence_for(survey)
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
            observations=part.size,
            unknowns=part.size - part.redundancy,
            defect=0,
            redundancy=part.redundancy,
            pvv=part.pvv,
            m0=part.m,
            scale=part.m,
            apriori=False,
        )
        parts.append(verdict := global_test(summary, unit, True, level))
        failed = verdict.failed
    if part.m and part.size > 2:
        errors = _of_unit_weight(part, series)
        rounding = _rounding(series, unit)
        limit = limits(Criteria(unit if stated else None, level), part.size, part.redundancy)
        assert limit
        scale = unit if stated else part.m
        beyond = limit.test * scale if stated else max(limit.test * scale, limit.mistake * rounding)
        parts.append(law := against_the_law(series, part, errors, limit=beyond, rounding=rounding, confidence=level))
        if abs(law.largest) > beyond:
            part = part._replace(outlier=_outlier(series, circle, unit, law.largest_row, abs(law.largest) / scale))
        failed = failed or law.biased or part.outlier is not None
    subject = f"A series of {counted(part.size, KINDS[series.kind][0])}"
    return CommandResult(
        command="errors",
        survey=survey,
        subject=subject,
        summary=None,
        parts=[part, *parts],
        warnings=warnings,
        failed=failed,
    )


def _series_of(survey: Survey) -> Series:
    if survey.series is None:
        raise lacking(survey, "`series`", "series")
    if not survey.series.measurements.used.any():
        raise survey.source.error("every member of this series is left out", survey.series.line, "Remove `use: false`.")
    rows = survey.series.measurements
    half_circle = first_true(rows.used & (np.abs(np.abs(rows.value) - 180) < 1))
    if survey.series.kind == "misclosures" and rows.angular[0] and half_circle is not None:
        mend = "Give the sum less 180 degrees and the excess, as in -0 0 1.5 or, in seconds, -1.5."
        raise survey.source.error("this is a sum of angles, not a misclosure", int(rows.line[half_circle]), mend)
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
    low = np.minimum(first, second)
    high = np.maximum(first, second)
    for circle in (360.0, 400.0):
        straddles = (low >= 0) & (high <= circle) & (high - low > circle - NEAR)
        if straddles.any() and (straddles | (high - low < NEAR)).all():
            return circle
    return 0.0


def averaged(series: Series, circle: float, unit: float, apriori: bool = False) -> Averaged:
    """The weighted mean, where the series has one, and the mean errors that its scatter gives."""
    rows = series.measurements
    divisor = KINDS[series.kind][1]
    used = rows.used
    p = rows.p(unit)
    small = SECONDS if rows.angular[0] else 1.0
    size = int(used.sum())
    total = float(p[used].sum())
    mean = again = None
    if series.kind == "values":
        first = float(rows.value[used][np.argmax(p[used])])
        l = _shortest(rows.value - first, circle) * small  # small numbers, whose squares lose nothing
        shift = float(p[used] @ l[used]) / total
        mean = first + shift / small
        errors = shift - l
        again = max(float(p[used] @ l[used] ** 2) - shift**2 * total, 0.0)
        if circle and (rows.value >= 0).all() and (rows.value < circle).all():
            mean = mean % circle % circle  # twice, since -1e-17 % 360 is 360
    else:
        errors = _shortest(rows.value - (0.0 if series.second is None else series.second), circle) * small
    pvv = float(p[used] @ errors[used] ** 2)
    redundancy = size - (mean is not None)
    m = math.sqrt(pvv / redundancy / divisor) if redundancy else None
    apriori = apriori or (m is None and not np.isnan(rows.sigma[used]).any())
    scale = unit if apriori else m
    weight = {"values": total, "pairs": 2.0}.get(series.kind)
    part = Averaged(
        size=size,
        redundancy=redundancy,
        errors=errors,
        p=p,
        divisor=divisor,
        pvv=pvv,
        pvv_again=again,
        mean=mean,
        m=m,
        m_mean=None,
        apriori=apriori,
        average_error=None,
        probable_error=None,
        m_of_m=None,
    )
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
