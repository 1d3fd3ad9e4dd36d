"""The result of an adjusted net: its parts, in the order of the computation."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from geocalc.adjustment.blunders.screening import criteria_of
from geocalc.adjustment.blunders.suspects import suspects_of
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.coordinates import coordinates
from geocalc.adjustment.parts.corrections import corrections
from geocalc.adjustment.parts.datum import datum_report, idle_datum, moved_control
from geocalc.adjustment.parts.geographic import geographic
from geocalc.adjustment.parts.reductions import reduction_warnings, reductions
from geocalc.adjustment.parts.reliability import reliability_of
from geocalc.adjustment.parts.summary import global_test, summarise
from geocalc.adjustment.parts.work import net_work
from geocalc.lsq.analysis import row_tests
from geocalc.model.kinds import Kind
from geocalc.results import AdjustmentSummary, CommandResult
from geocalc.results.observations import Corrections
from geocalc.results.points import Coordinates
from geocalc.results.suspects import Suspects
from geocalc.results.verdict import Verdict
from geocalc.results.work import TOO_LARGE

if TYPE_CHECKING:
    from geocalc.adjustment.parts.derived import Derivation
    from geocalc.results.parts import Part
    from geocalc.results.side_shots import ComputedShots


def net_result(
    command: str,
    subject: str,
    fit: Fit,
    options: Options,
    *,
    before: "Sequence[Part | None]" = (),
    after: "Sequence[Part | None]" = (),
) -> CommandResult:
    """`before` and `after` are the command's own parts, which stand before the work and after the corrections."""
    survey = fit.survey
    priors = fit.network.priors
    solution = fit.solution
    summary = summarise(
        survey,
        options,
        priors,
        unknowns=len(solution.x),
        defect=solution.defect,
        redundancy=solution.redundancy,
        pvv=solution.pvv,
    )
    summary = summary._replace(iterations=solution.iterations)
    criteria = criteria_of(survey, priors.stated, options)
    tests = row_tests(solution)
    points = coordinates(fit, summary, options)
    verdict = global_test(summary, survey.head.sigmas.unit, criteria.sigma is not None, criteria.confidence)
    if verdict.outcome == "unchecked":
        from geocalc.adjustment.parts.missing_check import missing_check

        verdict = verdict._replace(check=missing_check(survey, points.places, points.m, fit.network.start.scaled))
    elif options.estimate_sigmas:
        verdict = Verdict("estimated", criteria.confidence)
    set_aside = next((part for part in fit.parts if isinstance(part, Suspects)), None)
    suspects = set_aside or suspects_of(fit, tests, options)
    if suspects.set_aside and suspects.ambiguous and verdict.outcome in ("passed", "too small"):
        verdict = verdict._replace(outcome="ambiguous")
    points, side_shots, of_side_shots = _side_shots(command, fit, summary, points)
    derived, precision, not_derived = _derived(fit, summary, points)
    of_corrections = corrections(fit, tests, summary.scale)
    work = net_work(fit)
    parts: list[Part | None] = [
        datum_report(fit),
        verdict,
        suspects,
        *before,
        reductions(fit),
        *(part for part in fit.parts if part is not set_aside),
        work,
        _estimates(fit, summary, criteria.confidence),
        _error_factors(fit, of_corrections) if verdict.ratio is not None and command != "plan" else None,
        of_corrections,
        _in_horizon(fit, of_corrections) if command != "plan" else None,
        reliability_of(survey, tests, criteria, summary, sigma=priors.sigma, places=fit.state.places),
        *after,
        points,
        side_shots,
        geographic(survey, fit.network.ground, points.places),
        derived,
        precision,
        _covariance(fit, summary, options),
    ]
    warnings = survey.warnings + fit.warnings + reduction_warnings(fit) + idle_datum(fit) + moved_control(fit)
    warnings += of_side_shots + not_derived
    if options.steps and solution.shown and not work:
        warnings.append(TOO_LARGE)
    return CommandResult(
        command=command,
        survey=survey,
        subject=subject,
        summary=summary,
        parts=[part for part in parts if part is not None],
        warnings=warnings,
        failed=verdict.failed or bool(suspects.found) or any(part.failed for part in (precision, side_shots) if part),
    )


def _side_shots(
    command: str, fit: Fit, summary: AdjustmentSummary, points: Coordinates
) -> "tuple[Coordinates, ComputedShots | None, list[str]]":
    if not fit.survey.side_shots or command in ("level", "plan"):
        return points, None, []
    from geocalc.adjustment.parts.known_points import KnownPoints
    from geocalc.adjustment.parts.side_shots import with_side_shots

    return with_side_shots(points, KnownPoints.of_net(fit, summary.scale))


def _in_horizon(fit: Fit, of_corrections: Corrections) -> "Part | None":
    if not (fit.network.computable & fit.survey.observations.are(Kind.GX, Kind.PX)).any():
        return None
    from geocalc.adjustment.parts.horizon import horizon_corrections

    return horizon_corrections(fit, of_corrections)


def _covariance(fit: Fit, summary: AdjustmentSummary, options: Options) -> "Part | None":
    if not options.covariance:
        return None
    from geocalc.adjustment.parts.covariance import coordinate_covariance

    return coordinate_covariance(fit, summary.scale, options.covariance)


def _error_factors(fit: Fit, of_corrections: Corrections) -> "Part":
    from geocalc.adjustment.parts.error_factors import error_factors

    return error_factors(fit, of_corrections.redundancy)


def _derived(fit: Fit, summary: AdjustmentSummary, points: Coordinates) -> "Derivation":
    if not fit.survey.derives_or_tests:
        return None, None, []
    from geocalc.adjustment.parts.derived import of_net

    return of_net(fit, summary, points)


def _estimates(fit: Fit, summary: AdjustmentSummary, confidence: float) -> "Part | None":
    if not fit.survey.head.estimate:
        return None
    from geocalc.adjustment.parts.parameters import estimates

    return estimates(fit, summary, confidence)
