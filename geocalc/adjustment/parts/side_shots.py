"""Places the targets of the side shots from the adjusted net, with their mean errors."""

import numpy as np

from geocalc.adjustment.parts.known_points import KnownPoints
from geocalc.adjustment.parts.setups import ALLOWED, ALLOWED_PPM
from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.ellipses import ellipses
from geocalc.geometry.polar import Targets, targets_of
from geocalc.lsq.rows import SparseRows
from geocalc.model.survey import SideShot, Survey
from geocalc.model.units import EAST, NORTH, UP
from geocalc.model.words import counted, listed
from geocalc.results.points import Coordinates
from geocalc.results.side_shots import ComputedShots

MOST_NAMED = 3  # shots in one warning


def with_side_shots(points: Coordinates, known: KnownPoints) -> tuple[Coordinates, ComputedShots, list[str]]:
    """The points with the targets among them; each shot by itself; and warnings.

    A target is the mean of the shots that agree with its first. A shot to a point of the net only checks it.
    """
    survey = known.survey
    is_firm = (known.adjusted | known.fixed) & ~known.apart
    is_known = is_firm if is_firm.any() else known.given  # beside control, what is merely given is an approximation
    possible = _possible(known, is_known)
    shots = [shot for shot, is_possible in zip(survey.side_shots, possible) if is_possible]
    count = len(survey.side_shots)
    part = ComputedShots(
        places=np.full((count, 3), np.nan),
        misfits=np.full((count, 3), np.nan),
        is_check=np.zeros(count, bool),
        exceeded=np.zeros(count, bool),
    )
    warnings = _not_computed(survey, ~possible)
    if not shots:
        return points, part, warnings
    targets = targets_of(shots, known.state.with_places(np.where(is_known, known.state.places, np.nan)))
    stations, shot_at = np.array([(shot.station, shot.target) for shot in shots]).T
    places = targets.places.copy()
    has_height = np.array([shot.has_height for shot in shots])
    places[~(is_known[stations, UP] & has_height), UP] = np.nan
    if len(heightless := np.unique(stations[has_height & ~is_known[stations, UP]])):
        warnings.append(f"No height of {survey.listed(heightless)} is adjusted or fixed, so its side shots have none.")

    reference = np.where(is_firm, known.state.places, _first_places(places, shot_at, len(is_firm)))
    limit = ALLOWED / survey.units.metres + 1e-6 * ALLOWED_PPM * np.array([shot.length for shot in shots])
    off = np.nan_to_num(places - reference[shot_at])
    in_plan = np.hypot(off[:, NORTH], off[:, EAST]) > limit
    in_height = np.abs(off[:, UP]) > limit
    exceeded = in_plan | in_height
    # A shot that misses in plan is of another point. One that misses in height alone may have a wrong pole.
    is_sound = ~np.column_stack([in_plan, in_plan, exceeded])
    counts = ~np.isnan(places) & ~(known.adjusted | known.fixed)[shot_at] & is_sound
    points = _with_means(points, known, targets, shots, counts)

    is_compared = is_firm[shot_at] | (np.bincount(shot_at)[shot_at] > 1)[:, None]
    part.places[possible] = places
    part.misfits[possible] = np.where(is_compared & ~known.apart[shot_at], places - points.places[shot_at], np.nan)
    part.is_check[possible] = is_firm[shot_at, NORTH]
    part.exceeded[possible] = exceeded
    if not targets.stated:
        warnings.append("Not all the sigmas of the side shots are stated, so their mean errors rest on defaults.")
    return points, part, warnings + _missing(survey, part.exceeded)


def _possible(known: KnownPoints, is_known: Flags) -> Flags:
    """The shots whose station has a place, and whose angle counts from a known bearing."""
    state = known.state
    stations, backs = np.array([(shot.station, shot.back) for shot in known.survey.side_shots]).T
    start = known.fit.network.start if known.fit and known.adjusted[:, NORTH].any() else None
    is_apart = (state.at(stations) != state.at(backs))[:, :UP].any(axis=1)
    has_backsight = (is_known[backs, NORTH] & is_apart) | (state.marks.along(stations, backs) >= 0)
    has_north = not start or start.oriented
    has_scale = not start or start.scaled
    found: Flags = is_known[stations, NORTH] & np.where(backs >= 0, has_backsight, has_north) & has_scale
    return found


def _first_places(places: Floats, shot_at: Ints, count: int) -> Floats:
    """For each point, each coordinate as the first shot gives it that gives it at all."""
    first = np.full((count, 3), np.nan)
    for axis in (NORTH, EAST, UP):
        giving = np.flatnonzero(~np.isnan(places[:, axis]))
        points, earliest = np.unique(shot_at[giving], return_index=True)
        first[points, axis] = places[giving[earliest], axis]
    return first


def _with_means(
    points: Coordinates, known: KnownPoints, targets: Targets, shots: list[SideShot], counts: Flags
) -> Coordinates:
    """`counts` are (shots, 3): the coordinates that enter the mean of their target."""
    count = len(points.places)
    shot_at = np.array([shot.target for shot in shots])

    def by_point(values: Floats) -> Floats:
        return np.column_stack([np.bincount(shot_at, column, count) for column in values.T])

    times = by_point(counts.astype(float))
    is_new = times > 0
    share = counts / np.maximum(times, 1)[shot_at]
    by_readings = share[:, :, None] * targets.by_readings  # of the mean
    if known.state.ground.has_true_north:
        from geocalc.geometry.surfaces.horizons import to_horizon

        by_readings[:, :UP] = to_horizon(known.survey.head, targets.places) @ by_readings[:, :UP]

    # The readings are independent of each other and of the net, and are as good as the net's own.
    unit = known.survey.head.sigmas.unit
    spread = by_readings * targets.sigma[:, None, :] * (known.scale / unit if known.fit else 1.0)
    pairs = ((NORTH, NORTH), (EAST, EAST), (NORTH, EAST), (UP, UP))
    covariances = by_point(np.column_stack([(spread[:, i] * spread[:, k]).sum(axis=1) for i, k in pairs]))
    if known.fit:
        size = 3 * len(shots)
        readings = known.fit.network.design(targets.terms, np.ones(size), np.ones(size, bool))
        owners = np.repeat(shot_at, 3)
        by_unknowns = [
            SparseRows.of_entries(owners, np.arange(size), -by_readings[:, axis].ravel(), count, size).product(readings)
            for axis in (NORTH, EAST, UP)
        ]
        cofactors = known.fit.solution.cofactors
        of_net = np.column_stack([cofactors.pairs(by_unknowns[i], by_unknowns[k]) for i, k in pairs])
        covariances += known.scale**2 * of_net
    nn, ee, ne, uu = covariances.T
    unknown_error = 0.0 if known.fit or known.fixed.any() else np.nan  # that of points which are merely given
    m = np.sqrt(np.maximum(np.column_stack([nn, ee, uu]), 0.0)) + unknown_error
    return points._replace(
        places=np.where(is_new, by_point(share * targets.places), points.places),
        m=np.where(is_new, m, points.m),
        ellipses=np.where(is_new[:, :1], ellipses(nn, ee, ne) + unknown_error, points.ellipses),
        adjusted=points.adjusted | is_new,
        side_shots=is_new,
    )


def _named(survey: Survey, shots: Flags) -> str:
    names = survey.points.names
    named = [
        f"from {names[shot.station]} to {names[shot.target]} ({survey.cite(shot.file, shot.line)})"
        for shot, wanted in zip(survey.side_shots, shots)
        if wanted
    ]
    return listed(named, MOST_NAMED)


def _not_computed(survey: Survey, lost: Flags) -> list[str]:
    warning = (
        f"{counted(int(lost.sum()), 'side shot is', 'side shots are')} not computed: {_named(survey, lost)}. "
        "A side shot needs a net with a scale, and its station and its backsight must be adjusted or fixed."
    )
    return [warning] if lost.any() else []


def _missing(survey: Survey, exceeded: Flags) -> list[str]:
    warning = (
        f"{counted(int(exceeded.sum()), 'side shot misses', 'side shots miss')} the place that the net or an earlier "
        f"shot gives to the target: {_named(survey, exceeded)}. That place stands. Check the name, and the heights."
    )
    return [warning] if exceeded.any() else []
