"""Places that gross mistakes have not spoilt, and adjustments with something left out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.engines.fitting import Fit, fit_net
from geocalc.engines.options import Options
from geocalc.engines.suspects import gross_rows
from geocalc.geometry.involvement import by_axis, involved_coordinates, touching
from geocalc.geometry.network import Network
from geocalc.geometry.start import Start, Unplaced, approximate
from geocalc.lsq.adjustment import Undetermined, solve_step
from geocalc.lsq.weights import Weights
from geocalc.model.errors import GeocalcError
from geocalc.model.observations import Observations
from geocalc.model.survey import PLAN, Survey

MOST_STEPS = 15
LIGHTEST = 1e-7  # of a weight: any less, and a pivot might seem to vanish
MOST_REPLACINGS = 3
EFFORT, FEWEST_TRIALS = 20_000, 4  # omissions to try x observations


class Omission(NamedTuple):
    rows: frozenset[int] = frozenset()
    points: frozenset[tuple[int, int]] = frozenset()  # fixed ones that are set free, each in PLAN or in HEIGHT


def fit_without(survey: Survey, options: Options, omission: Omission, start: Start | None) -> Fit | None:
    """None if the rest cannot be adjusted."""
    needed = involved_coordinates(survey) & ~by_axis(survey.points.fixed)
    for rest in _rests(survey, omission):
        try:
            own = start and start._replace(places=np.where(by_axis(rest.points.fixed), rest.points.given, start.places))
            fit = fit_net(rest, options, own or approximate(rest, mend=False))
        except (Unplaced, GeocalcError):
            continue
        whole = (fit.survey.observations.used == rest.observations.used).all()
        if whole and not (needed & ~fit.network.involved).any():
            return fit
    return None


def _rests(survey: Survey, omission: Omission) -> Iterator[Survey]:
    """With the points set free; then, in case one cannot be found again, without their observations."""
    rows, points = survey.observations, survey.points
    used, freed = rows.used.copy(), np.zeros_like(points.fixed)
    used[list(omission.rows)] = False
    for point, part in omission.points:
        freed[point, part] = True
    loose = by_axis(freed)
    # A freed point must not hold the datum either, unless nothing else can.
    points = points._replace(fixed=points.fixed & ~freed, datum=points.datum & ~freed)
    yield survey._replace(points=points._replace(given=np.where(loose, np.nan, points.given))).with_observations(
        used=used
    )
    if omission.points:
        yield survey.with_observations(used=used & ~touching(rows, loose))


def steady_start(survey: Survey, options: Options) -> Start | None:
    """The places on which most of the observations agree."""
    try:
        start, misfit = _reweighted(Network(survey, approximate(survey)), options)
        for _ in range(MOST_REPLACINGS):
            network = Network(survey, start)
            if not (astray := _astray(network, gross_rows(network, misfit))).any():
                break
            given = np.where(astray[:, None] & network.unknown, np.nan, start.places)
            try:
                places = approximate(survey._replace(points=survey.points._replace(given=given))).places
            except Unplaced:
                break
            again, left = _reweighted(Network(survey, start._replace(places=places)), options)
            if gross_rows(network, left).sum() >= gross_rows(network, misfit).sum():
                break
            start, misfit = again, left
    except (Unplaced, GeocalcError):
        return None
    return start


def _astray(network: Network, gross: Flags) -> Flags:
    """The new points with a third of their observations far out: they may have been placed by a wrong one."""
    rows, count = network.survey.observations, len(network.known)
    ends = np.column_stack([rows.start, rows.end, rows.back]) + 1
    wrong, seen = (np.bincount(ends[flags].ravel(), minlength=count + 1)[1:] for flags in (gross, rows.measured))
    found: Flags = network.unknown.any(axis=1) & (wrong > 1) & (3 * wrong >= seen)
    return found


def _reweighted(network: Network, options: Options) -> tuple[Start, Floats]:
    """Iterates with Cauchy's weights, on a scale that shrinks to that of the good observations; and the misfits."""
    layout, unit = network.layout, network.survey.head.sigmas.unit
    x = median_orientations(network)
    current, scale = network.linearise(x), np.inf

    def sizes(misfit: Floats) -> Floats:
        return np.abs(misfit[layout.measured]) * np.sqrt(layout.weights.p)

    for _ in range(MOST_STEPS):
        size = sizes(current.misfit)
        if not np.isfinite(current.design.values).all() or not len(size):
            break
        least = 4 * max(float(np.median(size)), unit)
        scale = max(least, min(scale / 5, float(np.quantile(size, 0.9))))
        weights = Weights(layout.weights.p * np.maximum(1 / (1 + (size / scale) ** 2), LIGHTEST))
        try:
            step = solve_step(x, current, layout._replace(weights=weights), options.solver).correction
        except Undetermined:
            break
        for share in (1.0, 0.5, 0.25, 0.1, 0.0):
            trial = network.linearise(x + share * step)
            if layout.held.any() or _loss(sizes(trial.misfit), scale) <= _loss(size, scale):
                break
        x, current = x + share * step, trial
        if scale == least and share * np.abs(step[network.leading :]).max(initial=0.0) < 0.01 * layout.safe_step:
            break
    return network.start._replace(places=network.state(x).places), current.misfit


def _loss(sizes: Floats, scale: float) -> float:
    return float(np.log1p((sizes / scale) ** 2).sum())


def median_orientations(network: Network) -> Floats:
    table, x = network.survey.observations, np.zeros(len(network.parameters))
    rows = np.flatnonzero(table.used & np.append(network.turning, False)[table.set])
    misfit, counts = network.linearise(x).misfit[rows], np.bincount(table.set[rows])
    counts = counts[counts > 0]
    x[: network.leading] = misfit[np.lexsort((misfit, table.set[rows]))][np.cumsum(counts) - (counts + 1) // 2]
    return np.nan_to_num(x)


class Trial(NamedTuple):
    """A start that was found without something."""

    omission: Omission
    start: Start
    misfits: int  # of the other observations, those that are far out there


def fresh_starts(survey: Survey, options: Options, start: Start | None, likely: list[int]) -> list[Trial]:
    """The last resort, for a thin net such as a traverse: the best without one observation, one sight, one point."""
    rows = survey.observations
    control = np.flatnonzero(survey.points.fixed[:, PLAN] & involved_coordinates(survey)[:, 0]).tolist()
    order = np.arange(rows.size)
    if start:
        network = Network(survey, start)
        misfit = _misfits(network)
        order = np.argsort(-misfit / network.priors.sigma)
        gross = gross_rows(network, misfit)
        control.sort(key=lambda point: -np.count_nonzero(gross & ((rows.start == point) | (rows.end == point))))
    most = max(EFFORT // max(rows.size, 1), FEWEST_TRIALS)
    singles = list(dict.fromkeys([*(row for row in likely if row >= 0), *order[rows.measured[order]][:most].tolist()]))
    sights = dict.fromkeys(_sight(rows, row) for row in singles[:most])
    families = [
        [Omission(points=frozenset({(point, PLAN)})) for point in control[:most]] * (len(control) > 2),
        [Omission(frozenset({row})) for row in singles[:most]],
        [Omission(sight) for sight in sights if len(sight) > 1],
    ]
    return [best for family in families if (best := best_trial(survey, options, family, start))]


def _sight(rows: Observations, row: int) -> frozenset[int]:
    """All that was measured along the same sight in the same set-up, which a wrong name spoils together."""
    alike = (rows.start == rows.start[row]) & (rows.end == rows.end[row]) & (rows.setup == rows.setup[row])
    return frozenset(np.flatnonzero(alike & rows.measured).tolist())


def best_trial(survey: Survey, options: Options, omissions: list[Omission], start: Start | None) -> Trial | None:
    """An omission is judged by the start that it gives, since adjusting a net with a gross mistake takes long."""
    best = None
    for omission in omissions:
        trial = _trial(survey, options, omission, start)
        if trial and (best is None or trial.misfits < best.misfits):
            best = trial
        if best and not best.misfits:
            break
    return best


def _trial(survey: Survey, options: Options, omission: Omission, start: Start | None) -> Trial | None:
    needed = involved_coordinates(survey)
    for rest in _rests(survey, omission):
        try:
            network = Network(rest, approximate(rest, mend=False))
        except (Unplaced, GeocalcError):
            continue
        if not np.isnan(network.start.places[needed]).any():
            return Trial(omission, network.start, int(gross_rows(network, _misfits(network)).sum()))
    fit = fit_without(survey, options, omission, start) if start else None
    return Trial(omission, start_of(fit), int(gross_rows(fit.network, fit.solution.v).sum())) if fit else None


def _misfits(network: Network) -> Floats:
    return np.abs(network.linearise(median_orientations(network)).misfit)


def start_of(fit: Fit) -> Start:
    return fit.network.start._replace(places=fit.state.places)
