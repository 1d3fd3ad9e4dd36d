"""`geocalc transform`: fits one list of points onto another by their common names, and carries all its points over."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.geographic import geographic
from geocalc.engines.transform import doubts, frames, mirrors
from geocalc.engines.transform.carrying import carried_points, carried_survey
from geocalc.engines.transform.kinds import HEIGHT_SHIFT, KINDS
from geocalc.engines.transform.lists import PointList, side_adjustment
from geocalc.engines.transform.pairing import ListPair
from geocalc.engines.transform.parameters import formula_of, is_upside_down, parameters_of
from geocalc.engines.transform.stages import FittedStage, fitted_stage
from geocalc.engines.transform.suspects import misfits_of
from geocalc.engines.transform.work import transform_work
from geocalc.geometry.surfaces.choice import ground_of
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH, SMALL_PER_LENGTH
from geocalc.model.words import counted
from geocalc.results import CommandResult
from geocalc.results.misfits import Misfits
from geocalc.results.points import Coordinates
from geocalc.results.residuals import PointResiduals
from geocalc.results.transformation import Transformation

if TYPE_CHECKING:
    from geocalc.results.parts import Part


def transform(source: PointList, target: PointList, options: Options) -> CommandResult:
    """The result is in the units and axes of the target. Raises GeocalcError if the lists cannot be fitted."""
    kind = KINDS[options.model, options.space]
    confidence = options.confidence_for(target.survey)
    pair = ListPair(source, target)
    common = pair.common(kind)
    pair.require_enough(common)
    main = fitted_stage(pair, common, options)
    mirror = mirrors.mirror_fit(main.sound, confidence)
    mirrors.refuse_mirror_image(pair, main.sound, mirror)
    stages = [main]
    if not options.space and (heights := pair.common(HEIGHT_SHIFT)).size:
        stages.append(fitted_stage(pair, heights, options))

    points = carried_points(pair, stages, confidence)
    survey = carried_survey(pair, points)
    misfits = Misfits([one for stage in stages for one in misfits_of(pair, stage.sound)], options.robust)
    verdict = main.verdict._replace(of_rest=misfits.set_aside and bool(misfits.found))
    if misfits.set_aside and misfits.ambiguous and verdict.outcome in ("passed", "too small"):
        verdict = verdict._replace(outcome="ambiguous")
    parts: list[Part | None] = [
        verdict,
        misfits,
        transform_work(main.fit),
        _transformation(pair, stages, options),
        _residuals(stages),
        points,
        _on_the_globe(survey, points),
    ]

    size = doubts.size_of(main.sound)
    likely_mirror = mirrors.likely_mirror(main.sound, mirror)
    geocentric = frames.of_geocentric(main.sound, pair)
    warnings = [
        *geocentric,
        *(likely_mirror or mirrors.possible_mirror(pair, main.sound, mirror)),
        *frames.of_scale(pair, main.sound),
        *(text for stage in stages for text in doubts.of_poor_fit(stage, size) + doubts.of_many_suspects(stage)),
        *(f"{one.name}: {text}" for one in (source, target) for text in one.warnings),
        *pair.warnings,
        *pair.near_names(),
        *frames.of_grids(pair),
        *frames.of_geoids(pair),
        *doubts.of_figure(main.fit),
        *doubts.of_extrapolation(pair, main.fit),
        *([] if options.space else frames.of_heights(pair, stages[1].fit if stages[1:] else None)),
        *frames.of_points_left(pair, options.space),
    ]
    failures = [
        *(stage.verdict.failed or doubts.is_gross(stage, size) for stage in stages),
        *(one.adjustment.failed for one in (source, target) if one.adjustment),
        bool(misfits.found or likely_mirror or geocentric),
    ]
    carried = counted(int(points.adjusted.any(axis=1).sum()), "point")
    return CommandResult(
        command="transform",
        survey=survey,
        subject=f"{carried} carried by {kind.name}, from {counted(int(main.fit.used.sum()), 'common point')}",
        summary=main.summary,
        parts=[part for part in parts if part is not None],
        warnings=warnings,
        failed=any(failures),
    )


def _transformation(pair: ListPair, stages: Sequence[FittedStage], options: Options) -> Transformation:
    source = pair.source.survey
    heights = stages[1] if len(stages) > 1 else None
    return Transformation(
        model=options.model,
        parameters=[one for stage in stages for one in parameters_of(pair, stage.fit, stage.summary.scale)],
        formulas=[formula_of(pair, stage.fit) for stage in stages],
        upside_down=is_upside_down(stages[0].fit),
        source=source.source.name,
        source_axes=source.head.axes,
        source_unit=source.units.length,
        own_errors=bool(pair.source.covariances.any()),
        heights=heights and side_adjustment(pair.target.name, heights.summary, heights.verdict.failed),
        adjustments=[one.adjustment for one in (pair.source, pair.target) if one.adjustment],
    )


def _residuals(stages: Sequence[FittedStage]) -> PointResiduals:
    """Of the points that are common in any stage, in FROM's order."""
    points = np.unique(np.concatenate([stage.fit.common.in_source for stage in stages]))
    v, redundancy = np.full((2, len(points), 3), np.nan)
    set_aside = np.zeros(v.shape, bool)
    for stage in stages:
        fit = stage.fit
        cells = np.ix_(np.searchsorted(points, fit.common.in_source), np.array(fit.common.kind.axes))
        v[cells] = fit.v / SMALL_PER_LENGTH
        redundancy[cells] = np.where(fit.used[:, None], np.maximum(np.einsum("nii->ni", fit.checks), 0.0), np.nan)
        set_aside[cells] = ~fit.used[:, None]
    return PointResiduals(points, v, redundancy, set_aside, stages[0].fit.common.locates)


def _on_the_globe(survey: Survey, points: Coordinates) -> "Part | None":
    if not survey.head.surface.crs:
        return None
    placed = points.places[~np.isnan(points.places[:, NORTH])]
    return geographic(survey, ground_of(survey, placed), points.places)
