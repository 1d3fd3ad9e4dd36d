"""The quantities under `derive`, with their mean errors."""

from collections import defaultdict

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.parts.areas import area_rows, area_sheet
from geocalc.adjustment.parts.coordinates import lengths_between
from geocalc.adjustment.parts.known_points import NEED_SCALE, KnownPoints
from geocalc.adjustment.parts.precision import relative_precision
from geocalc.adjustment.parts.reductions import sea_level_warning
from geocalc.arrays import Flags
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.surfaces.base import Ground, plan_differences
from geocalc.lsq.rows import SparseRows
from geocalc.model.angles import positive
from geocalc.model.survey import AREA, ELLIPSE, OBSERVABLE, Survey
from geocalc.model.units import UP
from geocalc.model.words import listed
from geocalc.results import AdjustmentSummary
from geocalc.results.derived import DerivedValues
from geocalc.results.points import Coordinates
from geocalc.results.precision import RelativePrecision

Derivation = tuple[DerivedValues | None, RelativePrecision | None, list[str]]  # the last are warnings


def of_net(fit: Fit, summary: AdjustmentSummary, points: Coordinates) -> Derivation:
    """What the book asks for beyond the coordinates of an adjusted net."""
    return _derivation(KnownPoints.of_net(fit, summary.scale).with_side_shots(points), summary, points)


def of_list(survey: Survey, ground: Ground, points: Coordinates) -> Derivation:
    """What a book with no observation asks for."""
    return _derivation(KnownPoints.of_list(survey, ground).with_side_shots(points), None, None)


def _derivation(known: KnownPoints, summary: AdjustmentSummary | None, points: Coordinates | None) -> Derivation:
    survey = known.survey
    values, warnings = derived_values(known)
    precision = None
    if survey.head.tolerance.relative:
        precision, not_tested = relative_precision(known, values, summary, points)
        warnings += not_tested
    return values if survey.derived.quantities else None, precision, warnings


def derived_values(known: KnownPoints) -> tuple[DerivedValues, list[str]]:
    """Each value and its mean error, and warnings. Raises GeocalcError for an area that crosses itself.

    A quantity between fixed points has no error. That of one with a point that is merely given is not known.
    """
    derived = known.survey.derived
    lacks = [known.lack(quantity) for quantity in derived.quantities]
    defined = np.array([not lack for lack in lacks], bool)
    value = np.full(len(defined), np.nan)

    observable = defined & derived.are(*OBSERVABLE)
    rows = derived.as_observations(observable)
    terms = Evaluator(rows)(known.state)
    computed = np.where(rows.angular, positive(terms.value), terms.value)
    value[observable] = np.where(np.isfinite(terms.derivatives).all(axis=1), computed, np.nan)
    for number in np.flatnonzero(observable & np.isnan(value)).tolist():
        lacks[number] = "points in different places"

    areas = {}
    for number in np.flatnonzero(defined & derived.are(AREA)).tolist():
        value[number], areas[number] = area_sheet(known.state, derived.quantities[number])

    has_error = ~np.isnan(value) & ~known.have_any(known.given)
    m = known.mean_errors(gradients(known, has_error)) if known.fit and has_error.any() else 0.0

    start = np.array([quantity.points[0] for quantity in derived.quantities], int)
    end = np.array([quantity.points[-1] for quantity in derived.quantities], int)
    north, east = plan_differences(known.state.at(start), known.state.at(end))
    pairs = defined & derived.are(ELLIPSE)
    ellipses = np.full((len(defined), 3), np.nan)
    ellipses[pairs] = known.ellipses(start[pairs], end[pairs])

    has_value = ~np.isnan(value)
    lengths = np.where(pairs, lengths_between(known.state, start, end), np.hypot(north, east))
    part = DerivedValues(
        value=value,
        m=np.where(has_error, m, np.nan),
        lengths=np.where(pairs | (has_value & derived.are("distance")), lengths, np.nan),
        bearings=np.where(has_value & derived.are("azimuth"), positive(np.arctan2(east, north)), np.nan),
        ellipses=ellipses,
        areas=areas,
    )
    return part, _lacking(known, lacks) + _rough_scale(known, defined) + _heightless(known, has_value)


def gradients(known: KnownPoints, wanted: Flags) -> SparseRows:
    """For each quantity its derivatives by the unknowns of the net. Those that are not `wanted` stay empty."""
    assert known.fit
    network = known.fit.network
    derived = known.survey.derived
    observable = wanted & derived.are(*OBSERVABLE)
    areas = wanted & derived.are(AREA)
    rows = derived.as_observations(observable)
    of_observable = network.design(Evaluator(rows)(known.state), np.ones(rows.size), np.ones(rows.size, bool))
    of_areas = area_rows(network, known.state, derived.take(areas))
    row = np.full(len(wanted), -1)
    row[observable] = np.arange(len(of_observable))
    row[areas] = len(of_observable) + np.arange(len(of_areas))
    stacked = SparseRows.stacked([of_observable, of_areas])
    return SparseRows.units(row, len(stacked)).product(stacked)


def _lacking(known: KnownPoints, lacks: list[str]) -> list[str]:
    """One warning for each thing that is wanting."""
    names = defaultdict(list)
    for name, lack in zip(known.survey.derived.names, lacks):
        if lack:
            names[lack].append(name)
    whole = "net" if known.fit else "list"
    return [f"The {whole} lacks {lack} to derive {listed(own)}." for lack, own in names.items()]


def _rough_scale(known: KnownPoints, defined: Flags) -> list[str]:
    """A free net of angles is as large as its approximate coordinates make it."""
    derived = known.survey.derived
    if not known.fit or "scale" not in known.fit.network.datum_defect:
        return []
    scaled = derived.take(defined & derived.are(*NEED_SCALE) & known.have_any(known.adjusted))
    warning = (
        f"The scale of {listed([quantity.name for quantity in scaled])} comes from the approximate coordinates alone, "
        "and the mean errors leave out its error. Measure a distance, or fix two points."
    )
    return [warning] if scaled else []


def _heightless(known: KnownPoints, has_value: Flags) -> list[str]:
    """A length or an area on the ground needs the height of the ground.

    A length within a net is reduced as its measured ones are, which have their own warning.
    """
    survey = known.survey
    if not survey.head.surface.is_grid or survey.head.surface.height is not None:
        return []
    has_local_heights = bool(known.fit and known.fit.network.has_local_heights)
    heightless = np.isnan(known.state.places[:, UP]) | has_local_heights
    inverses = survey.derived.are("distance") & ~known.have_any(known.adjusted)
    reduced = survey.derived.take(has_value & (inverses | survey.derived.are(AREA)))
    names = [quantity.name for quantity in reduced if heightless[quantity.points].all()]
    return [sea_level_warning(listed(names), survey.units)] if names else []
