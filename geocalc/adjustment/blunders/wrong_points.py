"""Causes in which one point is taken for another."""

from typing import Literal

import numpy as np

from geocalc.adjustment.blunders.case import CLEAR, FITS, Case, Cause
from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Floats, Ints, first_true
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.model.angles import signed
from geocalc.model.kinds import OF_ONE_POINT, Kind
from geocalc.model.observations import Observations
from geocalc.model.units import NORTH, UP
from geocalc.model.words import listed

NEAREST = 50  # points that a single sight may have been meant for
FIRST_ROWS = 12  # a set-up may have thousands, and the first few rule out nearly every point
RUNNERS_UP = 4  # candidates after the best, which show how thickly they lie, and so how easily one fits by chance
End = Literal["end", "back", "start"]


def misplaced(case: Case) -> Cause | None:
    """A fixed point that is found at its own coordinates exchanged, or at those of another."""
    suspect = case.suspect
    if suspect.test <= CLEAR * FITS or suspect.at_least:
        return None
    given = case.survey.points.given[:, :2]
    own = given[suspect.point]
    found = own + (suspect.shift or (0, 0))[:2]
    tolerance = 3 * (FITS * suspect.estimate / suspect.test)  # the estimate over its test is its mean error
    exchanged = own[::-1]
    if (head := case.survey.head).surface.is_ellipsoid:
        from geocalc.model.crs import after_steps, grid_of

        found = after_steps(head, own[None], (found - own)[None])[0]
        exchanged = grid_of(head).places(*grid_of(head).geographic(own[None])[::-1])[0]
    if np.hypot(*(found - exchanged)) < tolerance:
        return Cause("moved-point", "It fits with its two coordinates exchanged.")
    if (other := first_true(np.hypot(*(given - found).T) < tolerance)) is not None:
        return Cause("wrong-name", f"What was observed as {case.name(suspect.point)} lies at {case.name(other)}.")
    return None


def swapped_with(case: Case) -> int | None:
    """The row whose value it may have been exchanged with: one of its kind, its station and its set."""
    table = case.survey.observations
    row = case.suspect.row
    alike = (table.start == table.start[row]) & (table.kind == case.kind) & (table.set == table.set[row]) & table.used
    rows = np.flatnonzero(alike).tolist()
    observed = table.value[rows]
    true = observed - [case.others[one].estimate if one in case.others else 0.0 for one in rows]
    tolerance = 2 * FITS * max(case.others[one].m for one in rows if one in case.others)
    has_orientation = case.kind == Kind.DIRECTION and not case.survey.sets.oriented[table.set[row]]
    here = rows.index(row)
    for there, other in enumerate(rows):
        if other == row:
            continue
        misfit = true - observed
        misfit[[here, there]] = true[[here, there]] - observed[[there, here]]
        if has_orientation:
            misfit = misfit - misfit[here]
        judged = [k for k, one in enumerate(rows) if one not in case.others or one in (row, other)]
        if (case.gap(misfit)[judged] <= tolerance).all():
            return other
    return None


def wrong_name(case: Case) -> Cause | None:
    """Another point in the place of the target, or of the station, fits all the readings that share the name."""
    if case.rest is None or case.kind in OF_ONE_POINT:
        return None
    table = case.survey.observations
    row = case.suspect.row
    at_station = _booked_together(case, case.rest)
    for end, named in _ends(table).items():
        rows = at_station[(named[at_station] == named[row]) & (table.setup[at_station] == table.setup[row])]
        # One direction alone fits at any station, since its set turns with it.
        lone_direction = end == "start" and table.set[row] >= 0 and (table.set[rows] >= 0).sum() < 2
        if named[row] < 0 or lone_direction or not len(rows):
            continue
        points = _candidates(case.rest, table.take(rows))
        misses = _misses(case, case.rest, rows, end, points, FIRST_ROWS)
        if len(rows) > FIRST_ROWS and (near := misses <= CLEAR / 2 * RUNNERS_UP).any():
            misses[near] = _misses(case, case.rest, rows, end, points[near], len(rows))
        runners_up = np.sort(misses)[1 : 1 + RUNNERS_UP]
        are_sparse = (runners_up > CLEAR / 2 * np.arange(1, len(runners_up) + 1)).any()
        if (misses <= 1).any() and are_sparse:
            meant = listed([case.name(point) for point in points[misses <= 1]], 4, "or")
            return Cause("wrong-name", f"It fits if {case.name(named[row])} is a slip for {meant}.")
    return None


def _booked_together(case: Case, rest: Fit) -> Ints:
    """The suspects at its station, and the sound readings of its set-up or its line, which must bear the slip out too.

    Each set has the names written anew. So where some sets hold suspects, the others have no voice.
    """
    table = case.survey.observations
    row = case.suspect.row
    at_station = table.start == table.start[row]
    suspects = [one for one in case.others if at_station[one]]
    together = at_station & table.measured & (table.setup == table.setup[row])
    together &= (table.setup >= 0) | (table.line == table.line[row])
    if spoilt_sets := set(table.set[suspects].tolist()) - {-1}:
        together &= np.isin(table.set, [-1, *spoilt_sets])
    together[suspects] = True
    return np.flatnonzero(together & (table.start != table.end) & rest.network.computable)


def _ends(rows: Observations) -> dict[End, Ints]:
    """The columns that name points, in the order in which a slip is sought there."""
    return {"end": rows.end, "back": rows.back, "start": rows.start}


def _candidates(rest: Fit, rows: Observations) -> Ints:
    """The points that have the coordinates which these rows need; for a single row, the nearest of them."""
    points = np.flatnonzero(rest.network.known[:, NORTH if rows.in_plan.any() else UP])
    if rows.size > 1:
        return points
    places = rest.state.places
    apart = plan_lengths(places[rows.start], places[points])
    return points if np.isnan(apart).any() else points[np.argsort(apart)[:NEAREST]]


def _misses(case: Case, rest: Fit, rows: Ints, end: End, points: Ints, most: int) -> Floats:
    """For each point at that end of these rows, the worst misfit of the first so many, in tolerances."""
    table = case.survey.observations
    rows = rows[:most]
    small = case.survey.small_units(table.take(rows))
    estimates = -rest.solution.v[rows] / small
    errors = rest.network.priors.sigma[rows] / small
    for number, row in enumerate(rows.tolist()):
        if row in case.others:
            estimates[number] = case.others[row].estimate
            errors[number] = case.others[row].m
    trial = table.take(np.repeat(rows, len(points)))
    _ends(trial)[end][:] = np.tile(points, len(rows))
    observed = Evaluator(table.take(rows))(rest.state).value + estimates
    misfit = Evaluator(trial)(rest.state).value.reshape(len(rows), -1) - observed[:, None]
    if end == "start":  # at another station the sets have another orientation
        for number in set(table.set[rows].tolist()) - {-1}:
            members = np.flatnonzero(table.set[rows] == number)
            misfit[members] -= misfit[members[0]]
    misfit = np.nan_to_num(misfit, nan=np.pi)
    misfit = np.where(table.angular[rows, None], signed(misfit), misfit)
    misfit[(trial.start == trial.end).reshape(misfit.shape)] = np.inf
    tolerances = FITS * errors * min(len(rows), 2)
    worst: Floats = (np.abs(misfit) / tolerances[:, None]).max(axis=0)
    return worst
