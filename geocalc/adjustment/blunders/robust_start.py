"""Places that gross mistakes have not spoilt."""

from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.omissions import Omission, fit_without, start_of, surveys_without
from geocalc.adjustment.blunders.screening import gross_rows
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints, medians
from geocalc.geometry.approximate import Approximation, Unplaced, approximate
from geocalc.geometry.approximate.effort import Allowance, free_of_charge
from geocalc.geometry.equations.parameters import ORIENTATION_BLOCK
from geocalc.geometry.involvement import involved_coordinates
from geocalc.geometry.network.model import Network
from geocalc.lsq.adjustment import Linearisation, Undetermined, solve_step
from geocalc.lsq.weights import Weights
from geocalc.model.errors import GeocalcError
from geocalc.model.observations import Observations
from geocalc.model.survey import PLAN, Survey
from geocalc.model.units import NORTH

MOST_STEPS = 15  # of reweighting
LIGHTEST = 1e-7  # of a weight: any less, and a pivot might seem to vanish
LEAST_SCALE = 4  # times the median misfit: sound observations keep nearly all their weight
SHRINKING = 5  # the scale falls by at least this factor in each step
SETTLED = 0.01  # of the safe step: a correction that no longer matters for a start
MOST_REPLACINGS = 3  # rounds in which points that went astray are placed anew
EFFORT = 20_000  # omissions to try x observations
FEWEST_TRIALS = 4  # however large the net
LAST_RESORT = 10  # times the effort that is allowed for a family of rereadings


@free_of_charge()  # all the rest of the search builds on it
def steady_start(survey: Survey, options: Options) -> Approximation | None:
    """The places on which most of the observations agree; None if there is no start at all."""
    try:
        start, misfit = _reweighted(Network(survey, approximate(survey)), options)
        for _ in range(MOST_REPLACINGS):
            network = Network(survey, start)
            gross = gross_rows(network, misfit)
            astray = _astray(network, gross)
            if not astray.any():
                break
            trusted = np.where(astray[:, None] & network.adjusted, np.nan, start.places)
            try:
                places = approximate(survey.with_points(given=trusted)).places
            except Unplaced:
                break
            new_start, new_misfit = _reweighted(Network(survey, start._replace(places=places)), options)
            if gross_rows(network, new_misfit).sum() >= gross.sum():
                break
            start = new_start
            misfit = new_misfit
    except (Unplaced, GeocalcError):
        return None
    return start


def _astray(network: Network, gross: Flags) -> Flags:
    """The new points with a third of their observations far out: they may have been placed by a wrong one."""
    rows = network.survey.observations
    ends = np.column_stack([rows.start, rows.end, rows.back])

    def for_each_point(counted_rows: Flags) -> Ints:
        points = ends[counted_rows].ravel()
        return np.bincount(points[points >= 0], minlength=len(network.adjusted))

    wrong = for_each_point(gross)
    found: Flags = network.adjusted.any(axis=1) & (wrong > 1) & (3 * wrong >= for_each_point(rows.measured))
    return found


def _reweighted(network: Network, options: Options) -> tuple[Approximation, Floats]:
    """Iterates with Cauchy's weights, and returns the places and the misfits there.

    A weight becomes p / (1 + (e / c)^2), with e = |l| sqrt(p). The scale c starts at the size that a tenth of the e
    exceed, and shrinks to that of the good observations.
    """
    layout = network.layout
    x = median_orientations(network)
    current = network.linearise(x)
    scale = np.inf
    factor = None

    def sizes(equations: Linearisation) -> Floats:
        return np.abs(equations.misfit[layout.measured]) * np.sqrt(layout.weights.p)

    for _ in range(MOST_STEPS):
        size = sizes(current)
        if not np.isfinite(current.design.values).all() or not len(size):
            break
        least = LEAST_SCALE * max(float(np.median(size)), network.survey.head.sigmas.unit)
        scale = max(least, min(scale / SHRINKING, float(np.quantile(size, 0.9))))
        weights = Weights(layout.weights.p * np.maximum(1 / (1 + (size / scale) ** 2), LIGHTEST))
        try:
            solved = solve_step(x, current, layout._replace(weights=weights), options.solver, factor)
        except Undetermined:
            break
        factor = solved.factor
        step = solved.correction
        for share in (1.0, 0.5, 0.25, 0.1, 0.0):
            current = network.linearise(x + share * step)
            if layout.held.any() or _loss(sizes(current), scale) <= _loss(size, scale):
                break
        x = x + share * step
        longest = share * np.abs(network.unknowns.coordinates_of(step)).max(initial=0.0)
        if scale == least and longest < SETTLED * layout.safe_step:
            break
    return network.start._replace(places=network.state(x).places), current.misfit


def _loss(sizes: Floats, scale: float) -> float:
    """What Cauchy's weights minimise: the sum of log(1 + (e / c)^2)."""
    return float(np.log1p((sizes / scale) ** 2).sum())


def median_orientations(network: Network) -> Floats:
    """The corrections x that turn each set by the median of its misfits, and leave the other unknowns."""
    table = network.survey.observations
    x = np.zeros(network.unknowns.count)
    rows = np.flatnonzero(table.used & np.append(network.has_orientation, False)[table.set])
    turns = medians(table.set[rows], network.linearise(x).misfit[rows], len(network.has_orientation), upper=True)
    x[network.unknowns.span(ORIENTATION_BLOCK)] = turns[network.has_orientation]
    return np.nan_to_num(x)


class TrialStart(NamedTuple):
    """A start that was found without something."""

    omission: Omission
    start: Approximation
    misfits: int  # of the other observations, those that are far out there


def fresh_starts(survey: Survey, options: Options, start: Approximation | None, likely: list[int]) -> list[TrialStart]:
    """The last resort, for a thin net such as a traverse: the best without one point, one observation, one sight.

    The `likely` rows are tried first, and then those that miss most at the `start`.
    """
    rows = survey.observations
    control = np.flatnonzero(survey.points.fixed[:, PLAN] & involved_coordinates(survey)[:, NORTH]).tolist()
    order = np.arange(rows.size)
    if start:
        network = Network(survey, start)
        misfit = _misfits(network)
        order = np.argsort(-misfit / network.priors.sigma)
        gross = gross_rows(network, misfit)
        control.sort(key=lambda point: -np.count_nonzero(gross & ((rows.start == point) | (rows.end == point))))
    most = most_trials(survey)
    candidates = [row for row in likely if row >= 0] + order[rows.measured[order]][:most].tolist()
    singles = list(dict.fromkeys(candidates))[:most]
    sights = dict.fromkeys(_sight(rows, row) for row in singles)
    freed = control[:most] if len(control) > 2 else []
    families = [
        [Omission(points=frozenset({(point, PLAN)})) for point in freed],
        [Omission(rows=frozenset({row})) for row in singles],
        [Omission(rows=sight) for sight in sights if len(sight) > 1],
    ]
    return [best for family in families if (best := best_trial(survey, options, family, start))]


def most_trials(survey: Survey) -> int:
    """How many starts of one family are worth their time."""
    return max(EFFORT // max(survey.observations.size, 1), FEWEST_TRIALS)


def _sight(rows: Observations, row: int) -> frozenset[int]:
    """All that was measured along the same sight in the same set-up, which a wrong name spoils together."""
    alike = (rows.start == rows.start[row]) & (rows.end == rows.end[row]) & (rows.setup == rows.setup[row])
    return frozenset(np.flatnonzero(alike & rows.measured).tolist())


def best_trial(
    survey: Survey, options: Options, omissions: list[Omission], start: Approximation | None
) -> TrialStart | None:
    """An omission is judged by the start that it gives, since adjusting a net with a gross mistake takes long.

    The omissions share one allowance of effort, so the likeliest must come first.
    """
    best = None
    allowance = Allowance(len(survey.points.names), LAST_RESORT)
    for omission in omissions:
        trial = _trial(survey, options, omission, start, allowance)
        if trial and (best is None or trial.misfits < best.misfits):
            best = trial
        if (best and not best.misfits) or allowance.is_spent:
            break
    return best


def _trial(
    survey: Survey, options: Options, omission: Omission, start: Approximation | None, allowance: Allowance
) -> TrialStart | None:
    """From fresh approximate coordinates; where the rest gives none, from an adjustment that begins at `start`."""
    needed = involved_coordinates(survey)
    for rest in surveys_without(survey, omission):
        try:
            network = Network(rest, approximate(rest, repair=False, allowance=allowance))
        except (Unplaced, GeocalcError):
            continue
        if not np.isnan(network.start.places[needed]).any():
            return TrialStart(omission, network.start, count_gross(network))
    fit = fit_without(survey, options, omission, start) if start else None
    if fit is None:
        return None
    return TrialStart(omission, start_of(fit), int(gross_rows(fit.network, fit.solution.v).sum()))


def count_gross(network: Network) -> int:
    """How many observations are far out at its start."""
    return int(gross_at_start(network).sum())


def gross_at_start(network: Network) -> Flags:
    """The observations that are far out there."""
    return gross_rows(network, _misfits(network))


def _misfits(network: Network) -> Floats:
    """|l| at the start, in the small units."""
    return np.abs(network.linearise(median_orientations(network)).misfit)
