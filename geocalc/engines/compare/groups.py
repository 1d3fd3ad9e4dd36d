"""The search for the largest group of points that has kept its shape, and for groups that rival it.

Flags are (common points, 3). A search may let go the `candidates`, point by point, and never those that are `kept`.
"""

from itertools import combinations
from math import comb

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.engines.compare.congruence import JointModel, Tying
from geocalc.engines.compare.differences import null_space

ONE_BY_ONE = 100  # among more points than this, the worst are let go together
MOST_ROUNDS = 200
MOST_CHOICES = 1000  # up to so many choices of points to let go, every one is tried
MOST_COORDINATES = 120  # and up to so many coordinates
MOST_GROUPS = 6  # of those that pass, so many are looked into
CLEARLY_WORSE = 4.0  # a rise of [pvv] by so many m0^2 makes a choice e^2 times less likely


def points_of(coordinates: Flags) -> Flags:
    """For each point: whether it has any of them."""
    return np.asarray(coordinates.any(axis=1))


def count_of(coordinates: Flags) -> int:
    """The number of points among them."""
    return int(points_of(coordinates).sum())


def candidate_tests(model: JointModel, tying: Tying, candidates: Flags) -> tuple[Floats, Floats]:
    """For each point, the F of its candidate coordinates, and the limit above which they count as moved."""
    tests = model.point_tests(tying, candidates)
    overrules = points_of(candidates & tying.tied) & tying.is_congruent
    return tests.statistic, np.where(overrules, tests.strict_limit, tests.limit)


def stable_group(model: JointModel, candidates: Flags, kept: Flags, must_hold: bool) -> Tying:
    """Let go the point that strains the ties most, until none does; take back those that were let go wrongly.

    With `must_hold`, enough points stay to hold the epochs together, even if they strain.
    """
    stable = points_of(candidates)
    returned = np.zeros(len(stable), bool)
    tying = model.tying(candidates | kept)
    for _ in range(MOST_ROUNDS):
        statistic, limit = candidate_tests(model, tying, candidates)
        innocent = ~stable & ~returned & (statistic <= limit)
        strain = np.nan_to_num(statistic / limit) * stable
        if strain.max() > 1:
            chosen = stable & ~_worst(strain, int(stable.sum()), count_of(candidates))
        elif innocent.any():
            chosen = stable | innocent
            returned = returned | innocent
        else:
            break
        tied = kept | (candidates & chosen[:, None])
        if must_hold and model.differences.loose(tied).any():
            break
        tying = model.tying(tied)
        stable = chosen
    return tying


def _worst(strain: Floats, stable: int, candidates: int) -> Flags:
    """The points to let go in one round: one, or among many candidates up to half of the stable."""
    count = 1 if candidates <= ONE_BY_ONE else np.count_nonzero(strain >= max(strain.max() / 3, 1.0))
    worst = np.zeros(len(strain), bool)
    worst[np.argsort(-strain, kind="stable")[: min(count, (stable + 1) // 2)]] = True
    return worst


def stable_groups(model: JointModel, candidates: Flags, kept: Flags, must_hold: bool) -> list[Tying]:
    """The largest group, and after it those as large that the observations cannot tell from it.

    Letting go one point at a time can end in the wrong group where several have moved alike, so others are tried too.
    """
    found = stable_group(model, candidates, kept, must_hold)
    let_go = candidates & ~found.tied
    if not let_go.any():
        return [found]
    choices = _congruent_choices(model, candidates, kept, count_of(let_go))
    if choices is None:
        choices = []
        is_large = count_of(let_go) >= count_of(candidates & found.tied)
        if is_large and not (must_hold and model.differences.loose(let_go | kept).any()):
            choices = [stable_group(model, let_go, kept, must_hold).tied]
    others = [tied for tied in choices if (tied != found.tied).any()]
    holding = [tied for tied in others if not (must_hold and model.differences.loose(tied).any())]
    groups = [
        group for group in [found, *map(model.tying, holding[:MOST_GROUPS])] if _is_sound(model, group, candidates)
    ]
    if not groups:
        return [found]
    groups.sort(key=lambda group: (-count_of(candidates & group.tied), _rise(group)))
    return [groups[0], *(group for group in groups[1:] if _rivals(group, groups[0], candidates))]


def _is_sound(model: JointModel, group: Tying, candidates: Flags) -> bool:
    """Whether none of its points strains the ties."""
    statistic, limit = candidate_tests(model, group, candidates)
    return not (statistic > limit)[points_of(candidates & group.tied)].any()


def _rise(group: Tying) -> float:
    """Of [pvv] through its ties, in m0^2."""
    return group.congruence.statistic * group.congruence.dof if group.congruence else 0.0


def _rivals(group: Tying, best: Tying, candidates: Flags) -> bool:
    """A group as large is a rival if it is largely another one, or else if it fits about as well."""
    size = count_of(candidates & best.tied)
    shared = count_of(candidates & best.tied & group.tied)
    is_as_large = count_of(candidates & group.tied) == size
    return is_as_large and (2 * shared <= size or _rise(group) < _rise(best) + CLEARLY_WORSE)


def _congruent_choices(model: JointModel, candidates: Flags, kept: Flags, most: int) -> list[Flags] | None:
    """Every congruent group that lacks up to `most` candidates, the best first; None if there are too many to try.

    With B' G = 0, the misclosures w = B' d of a group are free of the datum, and [pvv] rises by w' (B' Q B)^-1 w.
    """
    points = np.flatnonzero(points_of(candidates)).tolist()
    involved = candidates | kept
    counts = range(1, most + 1)
    if involved.sum() > MOST_COORDINATES or sum(comb(len(points), count) for count in counts) > MOST_CHOICES:
        return None
    differences = model.differences
    q = differences.matrix(involved)
    passed = []
    for count in counts:
        for let_go in combinations(points, count):
            tied = involved.copy()
            tied[list(let_go)] = kept[list(let_go)]
            b = null_space(differences.motions[tied].T)
            w = b.T @ differences.d[tied]
            own = tied[involved]
            rise = float(w @ np.linalg.lstsq(b.T @ q[np.ix_(own, own)] @ b, w)[0])
            test = model.congruence(tied, rise, len(w))
            if test is None or test.passed:
                passed.append((count, rise, tied))
    passed.sort(key=lambda choice: choice[:2])
    return [tied for _, _, tied in passed]
