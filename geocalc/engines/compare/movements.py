"""Which points have moved: first the marks among themselves, then the reference, then every other point against it.

Flags are (common points, 3), unless they are said to be by point.
"""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.engines.compare.congruence import JointModel, Tying
from geocalc.engines.compare.groups import candidate_tests, count_of, points_of, stable_group, stable_groups


class Movements(NamedTuple):
    trusted: Flags  # the marks that are taken to have stood still
    reference: Flags  # what the displacements rest on: those, and other points where they do not hold the net
    rivals: list[Flags]  # references that the observations allow as well
    statistic: Floats  # F, by point
    limit: Floats
    moved: Flags  # by point
    local: Flags  # by point: moved against the points around it, but too little to show against the reference
    stable: Tying  # of all that did not move
    is_contested: bool = False  # another choice of marks would do as well


def movements(model: JointModel, marked: Flags) -> Movements:
    """Where the marks allow several answers, that in which the fewest points move; the others are its rivals."""
    nothing = np.zeros_like(marked)
    choices = [nothing]
    if marked.any():
        choices = [group.tied for group in stable_groups(model, marked, nothing, must_hold=False)]
    answers = [_resting_on(model, marked, trusted) for trusted in choices]
    best, *others = sorted(answers, key=lambda answer: int(answer.moved.sum()))
    return best._replace(rivals=[other.reference for other in others] + best.rivals, is_contested=bool(others))


def _bases(model: JointModel, marked: Flags, trusted: Flags) -> tuple[Flags, list[Tying]]:
    """The helpers, among which a hold is sought on what the trusted marks leave loose; and the groups found."""
    loose = model.differences.loose(trusted)
    helpers = loose & ~marked
    if model.differences.loose(trusted | helpers).any():
        helpers = loose
    groups = stable_groups(model, helpers, trusted, must_hold=True)

    # Pillars that are marked in plan alone and all seem to rise alike have more likely stood still; and the reverse.
    pillars = helpers & points_of(marked)[:, None] & ~marked
    are_outvoted = count_of(pillars) > 1 and 2 * count_of(pillars & groups[0].tied) < count_of(pillars)
    if are_outvoted and not model.differences.loose(trusted | pillars).any():
        on_pillars = model.tying(trusted | pillars)
        if on_pillars.is_congruent:
            return pillars, [on_pillars, *groups]
    return helpers, groups


def _resting_on(model: JointModel, marked: Flags, trusted: Flags) -> Movements:
    """If these marks stood still."""
    helpers, (base, *rivals) = _bases(model, marked, trusted)
    reference = base.tied
    others = model.compared & ~marked & ~helpers

    # The marks and the helpers have been judged by their searches.
    judged = [candidate_tests(model, base, marked), candidate_tests(model, base, helpers)]
    moved = points_of((marked | helpers) & ~reference)

    # A small shift counts only if the points that would be left with it are not congruent.
    tests = model.point_tests(base, others)
    moved |= tests.statistic > tests.strict_limit
    limit = np.where(tests.statistic > tests.strict_limit, tests.limit, tests.strict_limit)
    if not model.tying(reference | (others & ~moved[:, None])).is_congruent:
        moved |= tests.statistic > tests.limit
        limit = tests.limit
    judged.append((tests.statistic, limit))

    # Far from the reference, its neighbours test a point more sharply.
    still = others & ~moved[:, None]
    stable = stable_group(model, still, reference, must_hold=True)
    local = points_of(still & ~stable.tied)
    statistic, limit = candidate_tests(model, stable, still)
    judged.append((np.where(local, statistic, np.nan), limit))

    statistic, limit = _most_significant(judged)
    return Movements(
        trusted=trusted,
        reference=reference,
        rivals=[rival.tied for rival in rivals],
        statistic=statistic,
        limit=limit,
        moved=moved | local,
        local=local,
        stable=stable,
    )


def _most_significant(judged: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """Of several tests of each point, the F that is largest beside its limit, and that limit."""
    statistics, limits = np.array(judged).transpose(1, 0, 2)
    chosen = np.nan_to_num(statistics / limits, nan=-1.0).argmax(axis=0)
    points = np.arange(len(chosen))
    return statistics[chosen, points], limits[chosen, points]
