"""The search for mistakes in a solution: Baarda's data snooping, with a look ahead and a look back.

The likeliest alternative is admitted, then the likeliest of the rest, and so on. Mistakes of like size hide each
other, so the search goes on a little past a failed test. Two mistakes can incriminate a sound row, so
each member is afterwards tried again with all the others admitted.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, sums
from geocalc.lsq.adjustment import Solution
from geocalc.lsq.alternatives import Alternatives, Gains, Groups, Stage
from geocalc.lsq.analysis import Criteria, RowTests, row_tests
from geocalc.lsq.distributions import chi_square_above, fisher_above, normal_limit

ALIKE = 2 * math.log(20)  # an alternative that is at least a twentieth as likely as the best cannot be ruled out
NEARLY = 0.7  # of the best score
MOST_NEARLY = 8
TIE = 0.01  # scores that differ by less are equal, and the earlier row is taken
MASKED = 2.0  # a test that redeems failed ones before it must pass its limit so many times over
LOOK_AHEAD = 3  # failed tests to go past in a thin net
THIN = 60  # the redundancy up to which a net is thin
FAR_AHEAD = 15  # failed tests to go past in any net, while the next mistake is gross
GROSS_SIGMAS = 100  # times the mean error to be expected
OWN_SCALE = 8  # the redundancy from which a kind of row has an m0 of its own
MEDIAN_SQUARE = 0.4549  # of a standard normal value
ROUNDING = 1e-18  # the share of [pvv] that no variance is taken to be below
MOST_PASSES = 4  # of searching and reviewing


class Blunder(NamedTuple):
    row: int  # among all the rows of the solution; -1 for a group
    group: int  # or -1
    rank: int  # its unknowns
    mistake: Floats  # observed - true, in the units of v; for a group, its two unknowns
    m: float  # the mean error of a row's mistake
    test: float  # the mistake over its mean error, with the other blunders allowed for
    pvv: float  # without this blunder and those before it
    redundancy: int  # likewise
    rivals: tuple["Blunder", ...] = ()  # what would explain the same as well
    nearly: tuple["Blunder", ...] = ()  # what would explain most of it; all, perhaps, if the equations are not linear

    @property
    def key(self) -> tuple[int, int]:
        """Which row or group it is."""
        return self.row, self.group

    @property
    def m0(self) -> float | None:
        """Without this blunder and those before it; None if no redundancy is left."""
        return math.sqrt(max(self.pvv, 0.0) / self.redundancy) if self.redundancy else None


def snoop(
    solution: Solution,
    criteria: Criteria,
    tests: RowTests | None = None,
    groups: Groups | None = None,
    kinds: Ints | None = None,
    most: int | None = None,
    begin: tuple[Sequence[int], Sequence[int]] = ((), ()),
) -> list[Blunder]:
    """The likely mistakes, likeliest first. Exact where the equations are linear.

    Rows of one of the `kinds` may have sigmas that are all too small.
    The rows and the groups to `begin` with are admitted first, and must then hold their place like any other.
    """
    tests = tests or row_tests(solution)
    if not tests.testable or not solution.pvv > 0:
        return []
    search = _DataSnooping(solution, criteria, tests, groups, kinds)
    stage = search.begun(*begin)
    blunders: list[Blunder] = []
    for _ in range(MOST_PASSES):
        stage = search.forward(stage, most or solution.redundancy)
        members = set(stage.members.tolist())
        stage, blunders = search.review(stage)
        if members == set(stage.members.tolist()):
            break
    return search.ranked(stage, blunders)


class _DataSnooping:
    """An alternative's test value squared is the drop in [pvv] that admitting it brings, over m0 squared."""

    def __init__(
        self, solution: Solution, criteria: Criteria, tests: RowTests, groups: Groups | None, kinds: Ints | None
    ) -> None:
        self._alternatives = Alternatives(solution, tests, groups)
        self._criteria = criteria
        self._redundancy = solution.redundancy
        self._rows = np.flatnonzero(solution.layout.measured)
        self._kinds = np.zeros(len(self._rows), np.intp) if kinds is None else kinds[self._rows]
        self._risk = criteria.risk(tests.testable + (groups.tests if groups else 0))
        self._groups = groups
        self._has_kinds = kinds is not None
        self._least_variance = max((criteria.sigma or criteria.floor) ** 2, ROUNDING * solution.pvv)
        # By rank: the limits of chi-square with one degree, and with two.
        self._limits = np.array([np.inf, normal_limit(self._risk) ** 2, -2 * math.log(self._risk)])
        self._cut_short = False

    def begun(self, rows: Sequence[int], groups: Sequence[int]) -> Stage:
        """The stage with these admitted, as far as they can be tested."""
        of_rows = np.searchsorted(self._rows, rows).tolist()
        of_groups = [len(self._rows) + group for group in groups]
        stage = self._alternatives.first
        for alternative in of_rows + of_groups:
            if self._alternatives.gains(stage).rank[alternative]:
                stage = self._alternatives.admit(stage, alternative)
        return stage

    def forward(self, stage: Stage, most: int) -> Stage:
        """Admits the likeliest alternative again and again. Those that fail count only if a later one passes."""
        accepted = stage
        failed = 0
        while len(accepted.members) < most:
            gains = self._alternatives.gains(stage)
            equals = _near_best(self._scores(stage, gains), TIE)
            if not len(equals):
                break
            best = int(equals[0])
            if gains.drop[best] <= self._least_variance * self._limits[gains.rank[best]]:
                break
            if self._stands_out(stage, gains, best, MASKED if failed else 1.0):
                failed = 0
            else:
                failed += 1
                if not self._may_be_masked(stage, gains, best, failed):
                    break
            stage = self._alternatives.admit(stage, best)
            if not failed:
                accepted = stage
        self._cut_short = most <= len(accepted.members) and most < self._redundancy
        return accepted

    def review(self, stage: Stage) -> tuple[Stage, list[Blunder]]:
        """Each member is kept, exchanged for a better one, or let go."""
        blunders: dict[int, Blunder] = {}  # a group that lacks one of its unknowns may come twice
        for member in dict.fromkeys(stage.members.tolist()):
            without = self._alternatives.dismiss(stage, member)
            gains = self._alternatives.gains(without)
            scores = self._scores(without, gains)
            equals = _near_best(scores, TIE).tolist()
            best = member if member in equals or not equals else equals[0]
            variance, _ = self._rest(stage)
            if self._cut_short:  # the mistakes that are left would swell m0
                variance = self._least_variance
            elif not equals or not self._stands_out(without, gains, best):
                stage = without
                blunders.pop(member, None)
                continue
            if best != member or gains.rank[best] != np.count_nonzero(stage.members == member):
                stage = self._alternatives.admit(without, best)
                variance, _ = self._rest(stage)
            rivals = tuple(self._blunder(without, gains, rival, variance) for rival in _rivals(scores, best))
            nearly = tuple(self._blunder(without, gains, one, variance) for one in _nearly(scores, best))
            blunders.pop(member, None)
            blunders[best] = self._blunder(without, gains, best, variance)._replace(rivals=rivals, nearly=nearly)
        return stage, list(blunders.values())

    def ranked(self, stage: Stage, blunders: list[Blunder]) -> list[Blunder]:
        """By their test values, each with the [pvv] that is left without it and those before it.

        That is summed from the last one up, since a difference would be lost in a gross mistake's rounding: holding a
        mistake e with the cofactor q at zero again adds e^2 / q.
        """
        blunders = sorted(blunders, key=lambda one: -float(f"{one.test:.5g}"))  # rounding must not order equals
        pvv = self._alternatives.weights.square(stage.v)
        redundancy = self._redundancy - len(stage.members)
        mistakes = stage.mistakes
        cofactors = stage.cofactors
        ranked = []
        for one in reversed(blunders):
            ranked.append(one._replace(pvv=pvv, redundancy=redundancy))
            alternative = len(self._rows) + one.group if one.row < 0 else np.searchsorted(self._rows, one.row)
            for unknown in np.flatnonzero(stage.members == alternative):
                q = cofactors[unknown, unknown]
                spread = cofactors[unknown] / q
                pvv += float(mistakes[unknown] ** 2 / q)
                redundancy += 1
                mistakes = mistakes - spread * mistakes[unknown]
                cofactors = cofactors - np.outer(spread, cofactors[unknown])
        return ranked[::-1]

    def _rest(self, stage: Stage, drop: float = 0.0, rank: int = 0) -> tuple[float, int]:
        """m0 squared, but no less than expected, and its redundancy; with one more alternative admitted."""
        dof = self._redundancy - len(stage.members) - rank
        pvv = self._alternatives.weights.square(stage.v) - drop
        variance = pvv / dof if dof > 0 else 0.0
        return max(variance, self._least_variance), dof

    def _scores(self, stage: Stage, gains: Gains) -> Floats:
        """Twice the log of each alternative's likelihood, less a toll for its unknowns; -inf if it cannot be."""
        top = int(np.argmax(gains.drop))
        variance, _ = self._rest(stage, gains.drop[top], gains.rank[top])
        scores: Floats = gains.drop / variance - self._limits[gains.rank]
        if self._groups:
            of_groups = scores[len(self._rows) :]
            of_groups -= self._groups.tolls
            if self._groups.plausible:
                tests = np.sqrt(gains.drop[len(self._rows) :] / variance)
                errors = np.linalg.norm(gains.shifts, axis=1) / np.where(tests > 0, tests, np.inf)
                of_groups[~self._groups.plausible(gains.shifts, errors)] = -np.inf
        return scores

    def _stands_out(self, stage: Stage, gains: Gains, alternative: int, times: float = 1.0) -> bool:
        """Whether its test value passes its limit so many times over.

        Where the variance is known, drop / variance is held against chi-square with `rank` degrees. Else
        drop / (rank variance) is held against Fisher's F, which for one row is Student's t squared.
        """
        rank = int(gains.rank[alternative])
        variance, dof, is_known = self._variance_without(stage, gains, alternative)
        test_squared = float(gains.drop[alternative]) / variance / times**2
        if is_known:
            return bool(test_squared > self._limits[rank])
        return dof > 0 and fisher_above(test_squared / rank, rank, dof) < self._risk

    def _variance_without(self, stage: Stage, gains: Gains, alternative: int) -> tuple[float, int, bool]:
        """m0 squared of the other rows, its degrees of freedom, and whether they bear out their sigmas.

        Where the rows of the alternative's own kind are worse than the rest, their m0 is taken.
        """
        drop = float(gains.drop[alternative])
        variance, dof = self._rest(stage, drop, int(gains.rank[alternative]))
        doubt = (1 - self._criteria.confidence) / 2
        pvv_in_sigmas = dof * variance / self._least_variance
        is_known = bool(self._criteria.sigma) and chi_square_above(pvv_in_sigmas, max(dof, 1)) > doubt
        of_kinds = self._of_kinds(stage)
        is_row = alternative < len(self._rows)  # a group may rest on any kind, so for it the worst decides
        for kind in [self._kinds[alternative]] if is_row else range(len(of_kinds)):
            pvv, redundancy = of_kinds[kind]
            pvv_left = pvv - drop
            dof_left = redundancy - 1
            if dof_left < OWN_SCALE and self._criteria.floors is not None and self._has_kinds:
                variance = max(variance, float(self._criteria.floors[kind]) ** 2)
            if dof_left >= OWN_SCALE and chi_square_above(pvv_left / variance, dof_left) < doubt:
                variance = pvv_left / dof_left
                dof = round(dof_left)
                is_known = False
        return variance, dof, is_known

    def _of_kinds(self, stage: Stage) -> list[tuple[float, float]]:
        """[pvv] and the redundancy of each kind."""
        pvv = sums(self._kinds, stage.v * self._alternatives.weights.times(stage.v), 0)
        redundancy = sums(self._kinds, stage.blunder_weight / self._alternatives.diagonal, 0)
        return list(zip(pvv.tolist(), redundancy.tolist()))

    def _may_be_masked(self, stage: Stage, gains: Gains, alternative: int, failed: int) -> bool:
        """Whether to go on past a failed test, which other mistakes may have spoilt by swelling m0."""
        if 2 * (len(stage.members) + gains.rank[alternative]) >= self._redundancy:
            return False
        if self._redundancy <= THIN and failed <= LOOK_AHEAD:
            return True
        if failed <= FAR_AHEAD and gains.drop[alternative] > GROSS_SIGMAS**2 * self._least_variance:
            return True
        return bool(gains.drop[alternative] > self._limits[1] * self._median_variance(gains, alternative))

    def _median_variance(self, gains: Gains, alternative: int) -> float:
        """m0 squared from the median drop, which mistakes do not swell; among the rows of its kind, if many."""
        count = len(self._rows)
        testable = gains.rank[:count] > 0
        if alternative < count:
            alike = testable & (self._kinds == self._kinds[alternative])
            if alike.sum() > OWN_SCALE:
                testable = alike
        drops = np.sort(gains.drop[:count][testable])
        return float(drops[len(drops) // 2] / MEDIAN_SQUARE)

    def _blunder(self, without: Stage, gains: Gains, alternative: int, variance: float) -> Blunder:
        """Its [pvv] and redundancy are left for `ranked`."""
        group = alternative - len(self._rows)
        if group >= 0:
            row = -1
            mistake = gains.shifts[group]
            m = math.nan
        else:
            row = int(self._rows[alternative])
            mistake = gains.mistakes[[alternative]]
            m = math.sqrt(variance / without.blunder_weight[alternative])
        return Blunder(
            row=row,
            group=max(group, -1),
            rank=int(gains.rank[alternative]),
            mistake=mistake,
            m=m,
            test=math.sqrt(gains.drop[alternative] / variance),
            pvv=math.nan,
            redundancy=0,
        )


def _near_best(scores: Floats, margin: float) -> Ints:
    """The alternatives within this margin of the best: in their own order, so that rounding does not choose."""
    best = scores.max()
    if not np.isfinite(best):
        return np.zeros(0, np.intp)
    return np.flatnonzero(scores >= best - margin - 1e-7 * abs(best))


def _rivals(scores: Floats, best: int) -> list[int]:
    """The other alternatives that cannot be ruled out, the likelier first."""
    alike = _near_best(scores, ALIKE)
    order = np.argsort(-np.round(scores[alike] - scores[best], 1), kind="stable")
    return [rival for rival in alike[order].tolist() if rival != best]


def _nearly(scores: Floats, best: int) -> list[int]:
    """The best few of those that are ruled out, but score nearly as high."""
    close = scores > NEARLY * max(scores[best], 0.0)
    close[_near_best(scores, ALIKE)] = False
    found = np.flatnonzero(close)
    order = np.argsort(-np.round(scores[found] / scores[best], 6), kind="stable")
    return [one for one in found[order].tolist() if one != best][:MOST_NEARLY]
