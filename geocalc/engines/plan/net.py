"""The plan of a net, in plan, in height or both."""

from typing import TYPE_CHECKING

import numpy as np

from geocalc.adjustment.fit.estimable import require_estimable
from geocalc.adjustment.fit.fitting import Fit, fit_net
from geocalc.adjustment.fit.sights import as_adjustable
from geocalc.adjustment.net_result import net_result
from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.strength import check_figures
from geocalc.adjustment.requirements import lacking
from geocalc.arrays import Flags, Floats, first_true
from geocalc.engines.plan.optimum import Wanted, optimum, target_of
from geocalc.geometry.approximate import Approximation, Unplaced, approximate
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.figures.bundles import bundles_of
from geocalc.geometry.involvement import involved_coordinates
from geocalc.geometry.marks import mark_lines
from geocalc.geometry.network.model import Network
from geocalc.geometry.plumb import is_plumb
from geocalc.model.kinds import PLACES, Kind
from geocalc.model.survey import ANGLES, AREA, ELLIPSE, Survey
from geocalc.model.units import UP
from geocalc.model.words import counted
from geocalc.results import CommandResult
from geocalc.results.datum import DatumReport
from geocalc.results.derived import DerivedValues
from geocalc.results.observations import Corrections
from geocalc.results.optimum import Optimum
from geocalc.results.parameters import Estimates
from geocalc.results.planned import Planned
from geocalc.results.points import Coordinates
from geocalc.results.precision import RelativePrecision
from geocalc.results.reliability import Reliability

if TYPE_CHECKING:
    from geocalc.results.parts import Part


def plan_net(survey: Survey, options: Options) -> CommandResult:
    """The mean errors and the reliability that the figure and the sigmas promise."""
    if not survey.observations.used.any():
        raise lacking(survey, "observations to plan", "plan")
    target = None if options.optimise is None else _target(options.optimise, survey)
    survey = as_adjustable(survey)
    start, arbitrary = _start(survey)
    as_measured = as_adjustable(_with_values(survey, start))  # the rough coordinates may make more sights plumb
    if survey.head.estimate:
        require_estimable(as_measured, options, start)
    fit = fit_net(as_measured, options, start)
    fit.warnings.extend([*fit.network.ground.warnings, *check_figures(fit, bundles_of(fit.survey))[1]])
    if not (priors := fit.network.priors).stated[fit.survey.observations.measured].all():
        fit.warnings.append("The book does not state every sigma, so the plan rests on defaults. Add `sigma:`.")
        # An adjustment would test against m0, which a plan has not.
        fit.network.priors = priors._replace(stated=np.ones(len(priors.stated), bool))
    subject = f"A plan for {counted(int(fit.network.involved.any(axis=1).sum()), 'point')}"
    full = net_result("plan", subject, fit, options)
    corrections = full.part(Corrections)
    reliability = full.part(Reliability)
    points = full.part(Coordinates)
    parts: list[Part] = [full.part(DatumReport), points._replace(places=np.where(arbitrary, np.nan, points.places))]
    if estimates := full.find(Estimates):
        parts.append(estimates)
    if derived := full.find(DerivedValues):
        has_no_height = np.array([arbitrary[one.points, UP].any() for one in survey.derived.quantities])
        is_assumed = has_no_height & survey.derived.are("dh")
        parts.append(derived._replace(value=np.where(is_assumed, np.nan, derived.value)))
    if precision := full.find(RelativePrecision):
        parts.append(precision)
    parts.append(
        Planned(
            sigma=corrections.sigma,
            m=corrections.m,
            redundancy=corrections.redundancy,
            detectable=reliability.detectable,
            effect=reliability.effect,
        )
    )
    if derived and target is not None:
        parts.append(_optimum(fit, target, derived.m))
    return full._replace(parts=parts, failed=bool(precision and precision.failed))


def _target(name: str, survey: Survey) -> int:
    """The number of the derived quantity that is to be best. It must be a single figure."""
    target = target_of(name, survey.derived.names, survey)
    quantity = survey.derived.quantities[target]
    if quantity.key == ELLIPSE:
        message = f"--optimise {name}: an ellipse is not one quantity, and has no best weights"
        mend = "Derive the distance or the azimuth between its points, and optimise that."
        raise survey.error_at_derived(quantity, message, mend)
    return target


def _start(survey: Survey) -> tuple[Approximation, Flags]:
    """The book's coordinates, else those from what is measured already; and the heights that are merely assumed."""
    rows = survey.observations
    given = survey.points.given
    involved = involved_coordinates(survey)
    places = given.copy()
    places[mark_lines(survey).mark, :UP] = np.nan
    needed = involved_coordinates(survey.with_observations(used=rows.used & rows.in_plan))
    measured = rows.used & ~np.isnan(rows.value)
    found = None
    if (needed & np.isnan(given)).any() and (measured & ~rows.are(*PLACES)).any():
        try:
            found = approximate(survey.with_observations(used=measured))
            places = found.places.copy()
        except Unplaced as unplaced:
            places = np.where(unplaced.coordinates, np.nan, unplaced.places)
    if (lacking := needed & np.isnan(places)).any():
        points = np.flatnonzero(lacking.any(axis=1))
        what = "coordinates" if lacking[:, 0].any() else "heights"
        message = f"a plan needs rough {what} for {survey.listed(points)}"
        raise survey.error_at_point(int(points[0]), message, "Take them from a map, and list them under `points`.")
    arbitrary = involved & np.isnan(places)  # a levelling is as precise at one height as at another
    places[arbitrary[:, UP], UP] = 0.0
    if found:
        return found._replace(places=places), arbitrary
    return Approximation(
        places=places, computed=np.zeros(given.shape, bool), anchors=np.ones(given.shape), scaled=True, oriented=True
    ), arbitrary


def _with_values(survey: Survey, start: Approximation) -> Survey:
    """As if measured without error, and from the centres."""
    centred = [setup._replace(eccentric=None) for setup in survey.setups]
    survey = survey._replace(setups=centred, eccentric_targets={}, readings=[], staff_books=[])
    rows = survey.observations
    survey = survey.with_observations(value=np.nan_to_num(rows.value, nan=1.0))
    network = Network(survey, start)
    values = Evaluator(survey.observations)(network.state()).value
    values = np.where(is_plumb(rows) | rows.are(Kind.LEAN), rows.value, values)  # whatever the rough coordinates say
    return survey.with_observations(value=np.nan_to_num(values))


def _optimum(fit: Fit, target: int, m: Floats) -> Optimum:
    from geocalc.adjustment.parts.derived import gradients
    from geocalc.adjustment.parts.known_points import KnownPoints

    survey = fit.survey
    units = fit.survey.units
    rows = survey.observations
    derived = survey.derived
    tied = rows.measured & rows.are(*PLACES)
    for members, _ in fit.solution.layout.weights.correlations:
        tied[np.flatnonzero(rows.measured)[members]] = True
    if (row := first_true(tied)) is not None:
        message = f"--optimise cannot move effort to or from {survey.describe(row)}"
        raise survey.error_at(row, message, "Fix the points that have a sigma, and give vectors a plain `sigma`.")
    is_target = np.arange(len(m)) == target
    function = gradients(KnownPoints.of_net(fit, 1.0), is_target & np.isfinite(m)).where(is_target).dense()[0]
    angular = derived.are(*ANGLES)
    unit = (1.0, units.second) if angular[target] else (1000.0, units.millimetre)
    wanted = Wanted(
        name=derived.names[target],
        row=target,
        function=function,
        errors=m * np.where(angular, units.rho, 1.0),
        unit=(1.0, f"{units.length}^2") if derived.are(AREA)[target] else unit,
    )

    def describe(row: int) -> str:
        return survey.describe(row).removeprefix("the ")

    return optimum(survey, wanted, model=fit.network, solution=fit.solution, weights=rows.weight, describe=describe)
