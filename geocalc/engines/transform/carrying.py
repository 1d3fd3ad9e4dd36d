"""Carries all the points of FROM over, with their mean errors."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from geocalc.engines.transform.pairing import ListPair
from geocalc.engines.transform.stages import FittedStage
from geocalc.geometry.ellipses import ellipses
from geocalc.lsq.distributions import ellipse_factor
from geocalc.model.builder import SurveyBuilder
from geocalc.model.head import Head
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH, SMALL_PER_LENGTH
from geocalc.results.points import Coordinates, RelativeEllipses


def carried_points(pair: ListPair, stages: Sequence[FittedStage], confidence: float) -> Coordinates:
    """The covariance of a point is m0^2 A Q A' from the transformation, + M C M' if FROM gives it one of its own.

    Heights that no stage carries stay as they are, and have no mean error.
    """
    places = pair.places.copy()
    covariances = np.full((len(places), 3, 3), np.nan)
    for stage in stages:
        axes = stage.fit.common.kind.axes
        span = slice(axes[0], axes[-1] + 1)
        placement = stage.fit.placement
        matrix = pair.factor * placement.matrix
        own = matrix @ pair.source.covariances[:, span, span] @ matrix.T
        variance = (stage.summary.scale / SMALL_PER_LENGTH) ** 2
        covariances[:, span, span] = variance * stage.fit.cofactors_at(pair.places[:, span]) + own
        places[:, span] = placement.carried(pair.places[:, span])
    m = np.sqrt(np.maximum(np.einsum("nii->ni", covariances), 0.0))
    m[np.isnan(places)] = np.nan
    figures = ellipses(covariances[:, NORTH, NORTH], covariances[:, EAST, EAST], covariances[:, NORTH, EAST])
    is_circle = np.isclose(figures[:, 0], figures[:, 1], rtol=1e-6, atol=0.0)
    figures[is_circle, 2] = 0.0  # its bearing would be mere rounding
    summary = stages[0].summary
    nobody = np.zeros(0, np.intp)
    return Coordinates(
        places=places,
        m=m,
        ellipses=figures,
        adjusted=~np.isnan(m),
        confidence=confidence,
        factor=ellipse_factor(confidence, None if summary.apriori else summary.redundancy),
        relative=RelativeEllipses(nobody, nobody, np.zeros((0, 3)), np.zeros(0)),
    )


def carried_survey(pair: ListPair, points: Coordinates) -> Survey:
    """FROM's names and codes in TO's units, axes and surface, with no observations."""
    source = pair.source.survey
    target = pair.target.survey
    titles = [survey.head.title or PurePath(survey.source.name).name for survey in (source, target)]
    head = Head(" onto ".join(titles), target.units, target.head.axes, target.head.surface)
    nowhere = np.zeros_like(source.points.fixed)
    carried = source.points._replace(
        given=points.places,
        fixed=nowhere,
        datum=nowhere,
        listed=nowhere[:, 0],
        file=source.points.file + len(target.sources),
    )
    empty = SurveyBuilder(target.source, head).build()
    return empty._replace(sources=[*target.sources, *source.sources], points=carried)
