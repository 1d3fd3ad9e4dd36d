"""What stands beside a station's strict result: its sets, the stepwise approximation, direction weights."""

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.adjustment import Solution
from geocalc.model.angles import positive, signed
from geocalc.model.kinds import Kind
from geocalc.model.observations import Observations
from geocalc.model.survey import Survey
from geocalc.results.stations import DirectionWeights, SetTable, Stepwise

MOST_STAGES = 20
SETTLED = 0.005  # seconds: a stage that changes no direction by more is the last


def _spread(table: Observations, targets: Ints, values: Floats) -> Floats:
    """The values of some directions, as sets by targets; NaN where a set lacks a target."""
    order = np.argsort(targets)
    _, set_of = np.unique(table.set, return_inverse=True)
    spread = np.full((set_of.max() + 1, len(targets)), np.nan)
    spread[set_of, order[np.searchsorted(targets[order], table.end)]] = values
    return spread


def set_table(survey: Survey, rows: Ints, targets: Ints, directions: Floats, solution: Solution) -> SetTable | None:
    """A station's readings as a table of sets by targets; None where they make none."""
    table = survey.observations.take(rows)
    weights = np.zeros(len(rows))
    weights[~table.held] = solution.layout.weights.p
    in_sets = table.kind == Kind.DIRECTION
    if not in_sets.any():
        return None
    readings, v, p = (
        _spread(table.take(in_sets), targets, values[in_sets])
        for values in (table.value, solution.v / survey.units.rho, weights)
    )
    start, offsets = _one_zero(readings, np.nan_to_num(p), directions)
    total = np.nansum(p, axis=0)
    means = start + np.nansum(p * offsets, axis=0) / np.where(total > 0, total, np.nan)
    full = bool(in_sets.all() and p.size == len(rows) and ((p == p[:, :1]) & (p > 0)).all())
    oriented = bool(survey.sets.oriented[table.set[in_sets]].any())
    return SetTable(reduced=start + offsets, v=v, p=p, means=means, full=full, oriented=oriented)


def stepwise(sets: SetTable, rho: float) -> Stepwise:
    """Means of the targets and of the sets by turns (Jordan 1904, § 59). It takes nothing from the strict result."""
    p = np.nan_to_num(sets.p)
    start = sets.means
    offsets = np.nan_to_num(sets.reduced - start)
    shifts = []
    directions = list[Floats]()
    pvv = []
    settled = False
    while not settled and len(directions) < MOST_STAGES:
        means = (p * offsets).sum(axis=0) / p.sum(axis=0)
        v = means - offsets
        shifts.append((p * v).sum(axis=1) / p.sum(axis=1))
        offsets = offsets + shifts[-1][:, None]
        directions.append(start + means - means[0])
        pvv.append(float((p * v * v).sum()) * rho**2)
        settled = len(directions) > 1 and np.abs(directions[-1] - directions[-2]).max() * rho < SETTLED
    return Stepwise(
        readings=sets.reduced,
        shifts=shifts[0],
        directions=positive(np.array(directions)),
        pvv=np.array(pvv),
        settled=bool(settled),
    )


def _one_zero(readings: Floats, p: Floats, adjusted: Floats) -> tuple[Floats, Floats]:
    """Rough directions, and how far each reading lies from them once its set is turned.

    A set is turned to the first target; one that lacks it, to the mean so far of a target that it has. Only sets that
    nothing but angles tie to the rest take their zero from the `adjusted` directions.
    """
    start = np.append(0.0, np.full(len(adjusted) - 1, np.nan))
    offsets = np.full(p.shape, np.nan)
    waiting = ~np.isnan(readings)
    while waiting.any():
        wanted = waiting.any(axis=0)
        target = int((wanted & ~np.isnan(start) if not np.isnan(start[wanted]).all() else wanted).argmax())
        start[target] = np.nan_to_num(start[target], nan=adjusted[target])
        placed = ~np.isnan(offsets[:, target])
        sets = np.flatnonzero(waiting[:, target])
        mean = p[placed, target] @ offsets[placed, target] / (p[placed, target].sum() or 1.0)
        turned = readings[sets] - readings[sets, target, None] + start[target] + mean
        start = np.where(np.isnan(start), turned[waiting[sets].argmax(axis=0), np.arange(len(start))], start)
        offsets[sets] = np.where(waiting[sets], signed(np.nan_to_num(turned - start)), np.nan)
        waiting[sets] = False
    return start, offsets


def direction_weights(cofactors: Floats, sets: SetTable | None) -> DirectionWeights:
    """Helmert's: the q whose sums in pairs come nearest to the angles' own (§ 84). Exact for three rays."""
    whole = np.pad(cofactors, (1, 0))
    n = len(whole)
    angles = whole.diagonal() + whole.diagonal()[:, None] - 2 * whole
    s = angles.sum(axis=1)
    q = s / (n - 2) - s.sum() / (2 * (n - 1) * (n - 2)) if n > 2 else s / 2
    pairs = np.triu_indices(n, 1)
    sightings = np.nansum(sets.p, axis=0) if sets else np.full(n, np.nan)
    return DirectionWeights(
        np.where(np.abs(q) > 1e-10 * s.max(), q, 0.0), sightings, np.column_stack(pairs), angles[pairs]
    )
