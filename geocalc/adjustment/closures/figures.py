"""The misclosures between a book's observations: sets, lines both ways, triangles, traverses and loops."""

from collections.abc import Iterator

import numpy as np

from geocalc.adjustment.closures.levelling import loop_closures
from geocalc.adjustment.closures.repeats import forward_and_back, repeated, spread
from geocalc.adjustment.closures.rough import ROUGH_CENTRING, sines_of_sights, subtended, with_rough_sigmas
from geocalc.adjustment.closures.tolerances import Misclosures, tolerances, with_gross
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats, sums
from geocalc.geometry.approximate import Unplaced, approximate
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.figures.bundles import Bundles, bundles_of
from geocalc.geometry.figures.loops import find_paths
from geocalc.geometry.figures.traverses import TraverseFinder, horizontal_lengths, legs_of, rises
from geocalc.geometry.figures.triangles import closed_triangles, corner_rays, measured_angles, station_directions
from geocalc.geometry.network.centring import is_eccentric
from geocalc.geometry.network.model import Network
from geocalc.geometry.plumb import NEARLY_PLUMB
from geocalc.geometry.surfaces.base import Plane
from geocalc.model.angles import signed
from geocalc.model.kinds import GEOCENTRIC, HORIZONTAL_ANGLES, LENGTHS, LEVELLINGS, VECTORS, ZENITHS, Kind
from geocalc.model.sigmas import Priors, priors
from geocalc.model.survey import HEIGHT, Survey
from geocalc.results.closures import Closures


def figure_closures(survey: Survey, options: Options, warnings: list[str]) -> list[Closures]:
    """Each kind that the book has, against its tolerance. What could not be reduced is added to the `warnings`."""
    is_plumb = sines_of_sights(survey.observations) < NEARLY_PLUMB  # such a direction closes nothing
    survey = survey.with_observations(used=survey.observations.used & ~is_plumb)
    table = survey.observations
    small = survey.small_units(table)
    prior = priors(survey)
    rough = with_rough_sigmas(survey, prior)
    plane, centred = _on_the_plane(survey, prior, warnings)
    sigma = np.where(table.held, 0.0, rough.sigma) / small
    centred_sigma = np.where(prior.stated, centred.sigma / small, np.hypot(sigma, subtended(survey, ROUGH_CENTRING)))
    centred_sigma[table.held] = 0.0
    bundles = bundles_of(plane)
    directions = station_directions(plane, bundles, prior.sigma)
    variances = _ray_variances(survey, bundles, sigma, centred_sigma)
    every = [
        *spread(plane, bundles, rough),
        *repeated(plane, centred_sigma),
        *forward_and_back(plane, centred_sigma),
        _triangles(plane, bundles, prior, variances),
        *_traverses(plane, TraverseFinder(plane, bundles, directions, variances), centred_sigma),
        _height_loops(plane, centred_sigma),
        *_vector_loops(survey, sigma),
    ]
    every = [misclosures for misclosures in every if len(misclosures.w)]
    # The kinds share the risk of a false alarm, so that it holds for the book as a whole.
    kinds = len(every) + int((table.used & table.are(*LEVELLINGS)).any())
    options = options._replace(confidence=1 - (1 - options.confidence_for(survey)) / max(kinds, 1))
    groups = [_judged(survey, misclosures, prior, options) for misclosures in every]
    if loops := loop_closures(survey, options):
        groups.append(loops)
    return groups


def _judged(survey: Survey, misclosures: Misclosures, prior: Priors, options: Options) -> Closures:
    stated = bool((prior.stated | survey.observations.held)[misclosures.rows].all())
    sigma = np.where(misclosures.sigma > 0, misclosures.sigma, np.nan)
    limits, basis = tolerances(misclosures.w, sigma, stated, options.confidence_for(survey))
    return with_gross(misclosures.against(limits, basis), sigma)


def _on_the_plane(survey: Survey, prior: Priors, warnings: list[str]) -> tuple[Survey, Priors]:
    """The observations reduced to the centres and to the map, and their sigmas with the centring errors.

    Rough coordinates serve for both, and a book that needs neither needs no coordinates. The combined scale factor
    is left to the traverses, where the lengths meet the coordinates.
    """
    surface = survey.head.surface
    table = survey.observations
    if not (surface.is_curved or is_eccentric(survey) or survey.head.sigmas.centring):
        return survey, prior
    try:
        network = Network(survey, approximate(survey))
    except Unplaced:
        warnings.append("Some points cannot be placed yet, so nothing is reduced for the surface or for centring.")
        return survey, prior
    state = network.state()
    rows = np.flatnonzero(table.are(*LENGTHS, *HORIZONTAL_ANGLES, *ZENITHS))
    evaluate = Evaluator(table.take(rows))
    values = network.centred_values(state).copy()
    ground = evaluate(state).value
    flat = evaluate(state._replace(ground=Plane(surface.scale))).value
    with np.errstate(invalid="ignore", divide="ignore"):
        reduced = np.where(table.angular[rows], values[rows] + signed(flat - ground), values[rows] * flat / ground)
    values[rows] = np.where(np.isfinite(reduced), reduced, values[rows])
    return survey.with_observations(value=values), network.priors


def _ray_variances(survey: Survey, bundles: Bundles, sigma: Floats, centred: Floats) -> Floats:
    """Of each ray's mean direction; an angle gives half its variance to each ray. Repeating a set does not
    lessen the centring's share."""
    rows = bundles.rows
    is_angle = survey.observations.kind[bundles.rows] == Kind.ANGLE
    rays = np.append(bundles.ahead, bundles.behind[is_angle])
    share = np.where(is_angle, 0.5, 1.0)
    reading, centring = (
        np.append(part, part[is_angle]) for part in (share * sigma[rows] ** 2, share * (centred**2 - sigma**2)[rows])
    )
    counts = np.bincount(rays, minlength=bundles.rays)
    # Angles to other targets add little to the angle in hand, so only directions count as repeated.
    repeats = np.maximum(np.bincount(bundles.ahead[~is_angle], minlength=bundles.rays), 1)
    return (sums(rays, reading, bundles.rays) / repeats + sums(rays, centring, bundles.rays)) / counts


def _triangles(survey: Survey, bundles: Bundles, prior: Priors, variances: Floats) -> Misclosures:
    corners = closed_triangles(bundles)
    total = measured_angles(survey, bundles, corners, prior.sigma).sum(axis=1)
    left, right = corner_rays(bundles, corners)
    row_of_ray = np.zeros(bundles.rays, np.intp)
    for rays in (bundles.behind, bundles.ahead):
        row_of_ray[rays[rays < bundles.rays]] = bundles.rows[rays < bundles.rays]
    w = signed(np.abs(total) - np.pi)
    sigma = np.sqrt((variances[left] + variances[right]).sum(axis=1))
    meaning = "w = the sum of the angles - half a circle - the excess"
    return Misclosures(
        kind="triangle",
        title="Triangles",
        meaning=meaning,
        angular=True,
        points=corners.tolist(),
        rows=row_of_ray[left[:, 0]],
        w=w,
        sigma=sigma,
    )


def _traverses(survey: Survey, finder: TraverseFinder, sigma: Floats) -> Iterator[Misclosures]:
    table = survey.observations
    traverses = finder.find(legs_of(survey, *horizontal_lengths(survey, sigma)))
    angles = table.are(*HORIZONTAL_ANGLES)
    lengths = table.are(*LENGTHS)
    for angular, kind, title, meaning in (
        (True, "traverse-angle", "Traverses, in bearing", "w = the bearing carried through - the known one"),
        (False, "traverse", "Traverses, in position", "w = the gap at the end, before any angle is corrected"),
    ):
        # A ring of three is among the triangles already.
        found = [(one, one.angular if angular else one.linear) for one in traverses]
        kept = [(one, end) for one, end in found if end and not (angular and one.points[3:] == one.points[:1])]
        w, variance, first, length = np.array([(*end, one.row, one.length) for one, end in kept]).reshape(-1, 4).T
        rows = np.flatnonzero(table.used & (angles if angular else angles | lengths))
        km = length * survey.units.metres / 1000
        points = [one.points for one, _ in kept]
        yield Misclosures(
            kind=kind,
            title=title,
            meaning=meaning,
            angular=angular,
            points=points,
            rows=rows,
            w=w,
            sigma=np.sqrt(variance),
            firsts=first.astype(np.intp),
            length=km,
        )


def _height_loops(survey: Survey, sigma: Floats) -> Misclosures:
    rows, rise, variance = rises(survey, sigma)
    legs = legs_of(survey, rows, rise, variance, directed=True)
    given = np.nan_to_num(survey.points.given[:, 2])
    paths = find_paths(legs.start, legs.end, survey.points.fixed[:, HEIGHT])
    w = np.array([legs.value[one.edges] @ one.signs - given[one.points[-1]] + given[one.points[0]] for one in paths])
    mean_errors = np.sqrt([legs.variance[path.edges].sum() for path in paths])
    firsts = np.array([legs.row[path.edges].min() for path in paths], np.intp)
    points = [path.points for path in paths]
    meaning = "w = the sum of the rises, less the difference of the fixed heights at the ends of a line"
    return Misclosures(
        kind="traverse-height",
        title="Traverses, in height",
        meaning=meaning,
        angular=False,
        points=points,
        rows=rows,
        w=w,
        sigma=mean_errors,
        firsts=firsts,
    )


def _vector_loops(survey: Survey, sigma: Floats) -> Iterator[Misclosures]:
    table = survey.observations
    for kind in (*VECTORS, *GEOCENTRIC):
        rows = np.flatnonzero(table.used & (table.kind == kind))
        loops = find_paths(table.start[rows], table.end[rows], np.zeros(len(survey.points.names), bool))
        w = np.array([table.value[rows[loop.edges]] @ loop.signs for loop in loops])
        spread_of = np.array([np.linalg.norm(sigma[rows[loop.edges]]) for loop in loops])
        firsts = np.array([rows[loop.edges].min() for loop in loops], np.intp)
        title = f"Loops of the {kind.noun}"
        points = [loop.points for loop in loops]
        yield Misclosures(
            kind=f"loop-{kind.key}",
            title=title,
            meaning="w = the sum round the loop",
            angular=False,
            points=points,
            rows=firsts,
            w=w,
            sigma=spread_of,
        )
