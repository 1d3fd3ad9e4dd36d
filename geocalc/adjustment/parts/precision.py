"""The relative precision of pairs of points, against the book's tolerance (ALTA/NSPS 2021, section 3.E)."""

import numpy as np

from geocalc.adjustment.parts.coordinates import lengths_between, observed_lines
from geocalc.adjustment.parts.known_points import KnownPoints
from geocalc.arrays import Ints, find
from geocalc.graph import line_keys
from geocalc.model.kinds import Kind
from geocalc.model.sigmas import priors
from geocalc.model.survey import AREA, ELLIPSE
from geocalc.model.units import NORTH, SMALL_PER_LENGTH
from geocalc.model.words import listed
from geocalc.results import AdjustmentSummary
from geocalc.results.derived import DerivedValues
from geocalc.results.points import Coordinates
from geocalc.results.precision import RelativePrecision

NAME_THE_PAIRS = "Name pairs under `derive`, as in {ellipse: [A, B]}."


def relative_precision(
    known: KnownPoints, values: DerivedValues, summary: AdjustmentSummary | None, points: Coordinates | None
) -> tuple[RelativePrecision, list[str]]:
    """a, enlarged to the confidence, may not pass c + ppm s. What cannot be tested gets a warning.

    A list has neither `summary` nor `points`.
    """
    survey = known.survey
    is_pair = survey.derived.are(ELLIPSE)
    if is_pair.any():
        start, end = np.array([pair.points for pair in survey.derived.take(is_pair)]).T
        lengths = values.lengths[is_pair]
        a = values.ellipses[is_pair, 0]
    else:
        start, end = _lines_to_new_points(known)
        lengths = lengths_between(known.state, start, end)
        a = known.ellipses(start, end)[:, 0]
    constant, ppm = survey.head.tolerance.relative or (0.0, 0.0)
    allowed = constant / SMALL_PER_LENGTH + ppm * 1e-6 * lengths
    obstacle = _obstacle(known, summary)
    enlarged = a * (points.factor if points and points.factor and not obstacle else np.nan)
    part = RelativePrecision(
        start=start,
        end=end,
        lengths=lengths,
        a=a,
        enlarged=enlarged,
        allowed=allowed,
        ratio=enlarged / np.where(allowed > 0, allowed, np.nan),
        both_fixed=known.fixed[start, NORTH] & known.fixed[end, NORTH],
        named=bool(is_pair.any()),
        confidence=points.confidence if points else None,
        factor=points.factor if points else None,
        unobserved_sides=_areas_beyond(known, start, end),
    )
    if obstacle:
        return part, [f"The tolerance of relative precision is not tested, since {obstacle}"]
    return part, _left_out(known, part)


def _lines_to_new_points(known: KnownPoints) -> tuple[Ints, Ints]:
    """The observed lines, but for those between fixed points. A line to an azimuth mark has no end."""
    is_new = known.adjusted[:, NORTH]
    start, end = observed_lines(known.survey, is_new | known.fixed[:, NORTH])
    wanted = (is_new[start] | is_new[end]) & bool(known.fit and known.fit.network.start.scaled)
    return start[wanted], end[wanted]


def _obstacle(known: KnownPoints, summary: AdjustmentSummary | None) -> str:
    """Why no pair can be tested, and what to do; empty if the mean errors will serve."""
    if not known.fit or not summary:
        return "a list of points has no mean errors. They come from adjusting the observations."
    network = known.fit.network
    rows = known.survey.observations
    if not known.adjusted[:, NORTH].any():
        return "no point is adjusted in plan, and it does not hold for heights."
    if not network.start.scaled or "scale" in network.datum_defect:
        return "nothing measured or fixed gives the net its scale. Add a distance, or fix two points."
    by_default = rows.measured & rows.in_plan & ~rows.are(Kind.LEAN) & ~priors(known.survey).stated
    if summary.apriori and by_default.any():
        kinds = listed(rows.tally(by_default))
        return f"the mean errors are a priori, and the book states no sigma for {kinds}. Add it under `sigma`."
    return ""


def _left_out(known: KnownPoints, part: RelativePrecision) -> list[str]:
    """A warning of the pairs that are not tested, or that there are none."""
    names = known.survey.points.names
    warning = "The tolerance of relative precision is not tested"
    if not len(part.start):
        return [f"{warning}, since no observation runs from one point to another. {NAME_THE_PAIRS}"]
    if part.both_fixed.all():
        return [f"{warning}, since all its pairs are of fixed points, which are taken as free of error."]
    warnings = []
    has_a = ~np.isnan(part.a)
    for lacking, why in ((~has_a, "the mean error is not known"), (has_a & np.isnan(part.ratio), "it allows nothing")):
        pairs = [f"{names[start]} - {names[end]}" for start, end in zip(part.start[lacking], part.end[lacking])]
        if pairs:
            warnings.append(f"{warning} for {listed(pairs, 4)}, where {why}.")
    return warnings


def _areas_beyond(known: KnownPoints, start: Ints, end: Ints) -> tuple[str, ...]:
    """The areas that have a side with a new point which is not among these pairs. The standard is about those sides."""
    derived = known.survey.derived
    tested = np.sort(line_keys(start, end))
    names = []
    for area in derived.take(derived.are(AREA)):
        corners = np.array(area.points)
        following = np.roll(corners, -1)
        both_fixed = known.fixed[corners, NORTH] & known.fixed[following, NORTH]
        if ((find(tested, line_keys(corners, following)) < 0) & ~both_fixed).any():
            names.append(area.name)
    return tuple(names)
