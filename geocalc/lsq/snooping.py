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
from geocalc.lsq.alternatives import Alternatives, Gains, Stage
from geocalc.lsq.analysis import Criteria, RowTests, row_tests
from geocalc.lsq.distributions import chi_square_above, fisher_above, normal_limit
from geocalc.lsq.rows import SparseRows

ALIKE = 2 * math.log(20)  # an alternative that is at least a twentieth as likely as the best cannot be ruled out
MASKED = 2.0  # a test that redeems failed ones before it must pass its limit so many times over
LOOK_AHEAD, THIN = 3, 60  # failed tests to go past, where the redundancy is at most THIN
FAR_AHEAD, GROSS = 15, 100  # and in any net, while the next mistake is GROSS times the mean error to be expected
OWN_SCALE = 8  # the redundancy from which a kind of row has an m0 of its own
MEDIAN_SQUARE = 0.4549  # of a standard normal value
MOST_PASSES = 4


class Blunder(NamedTuple):
    row: int  # among all the rows of the solution; -1 for a group
    group: int  # or -1
    rank: int  # its unknowns
    mistake: Floats  # observed - true, in the units of v; for a group, its two unknowns
    m: float  # the mean error of a row's mistake
    test: float  # the mistake over its mean error, with the other findings allowed for
    pvv: float  # without this finding and those before it
    redundancy: int  # likewise
    rivals: tuple["Blunder", ...] = ()  # what would explain the same as well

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
    groups: SparseRows | None = None,
    kinds: Ints | None = None,
    most: int | None = None,
    begin: tuple[Sequence[int], Sequence[int]] = ((), ()),
) -> list[Blunder]:
    """The likely mistakes, likeliest first. Exact where the equations are linear.

    `groups` are described at Alternatives. Rows of one of the `kinds` may have sigmas that are all too small.
    The rows and the groups to `begin` with are admitted first, and must then hold their place like any other.
    """
    tests = tests or row_tests(solution)
    if not tests.testable or not solution.pvv > 0:
        return []
    search = _DataSnooping(solution, criteria, tests, groups, kinds)
    stage, findings = search.begun(*begin), list[Blunder]()
    for _ in range(MOST_PASSES):
        stage = search.forward(stage, most or solution.redundancy)
        members = set(stage.members.tolist())
        stage, findings = search.review(stage)
        if members == set(stage.members.tolist()):
            break
    return search.ranked(stage, findings)


class _DataSnooping:
    def __init__(
        self, solution: Solution, criteria: Criteria, tests: RowTests, groups: SparseRows | None, kinds: Ints | None
    ) -> None:
        self.alternatives = Alternatives(solution, tests, groups)
        self._criteria, self._redundancy = criteria, solution.redundancy
        self.cut_short = False
        self._rows = np.flatnonzero(solution.layout.measured)
        self._kinds = np.zeros(len(self._rows), np.intp) if kinds is None else kinds[self._rows]
        self._risk = criteria.risk(tests.testable + len(self.alternatives.whole))
        self._least = max((criteria.sigma or criteria.floor) ** 2, 1e-18 * solution.pvv)
        self._limits = np.array([np.inf, normal_limit(self._risk) ** 2, -2 * math.log(self._risk)])  # by rank

    def _rest(self, stage: Stage, drop: float, rank: int) -> tuple[float, int]:
        """m0 squared with one more alternative admitted, but no less than expected; and its redundancy."""
        free = self._redundancy - len(stage.members) - rank
        left = self.alternatives.weights.square(stage.v) - drop
        return max(left / free if free > 0 else 0.0, self._least), free

    def _scores(self, stage: Stage, gains: Gains) -> Floats:
        """Twice the log of each alternative's likelihood, less a toll for its unknowns. A row wins a tie."""
        top = int(np.argmax(gains.drop))
        scores: Floats = gains.drop / self._rest(stage, gains.drop[top], gains.rank[top])[0] - self._limits[gains.rank]
        scores[self.alternatives.size :] -= 1.0
        return scores

    @staticmethod
    def _near_best(scores: Floats, margin: float) -> Ints:
        """In the order of the rows, so that rounding does not choose among equals."""
        best = scores.max()
        return np.flatnonzero(scores >= best - margin - 1e-7 * abs(best)) if np.isfinite(best) else np.zeros(0, np.intp)

    def _stands_out(self, stage: Stage, gains: Gains, alternative: int, times: float = 1.0) -> bool:
        """By w where the other rows bear out their sigmas; else by Student's t, from the m0 of those rows."""
        drop, rank = float(gains.drop[alternative]), int(gains.rank[alternative])
        variance, free = self._rest(stage, drop, rank)
        doubt = (1 - self._criteria.confidence) / 2
        known = bool(self._criteria.sigma) and chi_square_above(free * variance / self._least, max(free, 1)) > doubt
        of_kinds = self._of_kinds(stage)
        # A group may rest on any kind, so the worst decides.
        for pvv, redundancy in of_kinds if alternative >= len(self._rows) else [of_kinds[self._kinds[alternative]]]:
            pvv, redundancy = pvv - drop, redundancy - 1
            if redundancy >= OWN_SCALE and chi_square_above(pvv / variance, redundancy) < doubt:
                variance, free, known = pvv / redundancy, round(redundancy), False
        value = drop / variance / times**2
        if known:
            return bool(value > self._limits[rank])
        return free > 0 and fisher_above(value / rank, rank, free) < self._risk

    def _of_kinds(self, stage: Stage) -> list[tuple[float, float]]:
        """[pvv] and the redundancy of each kind."""
        shares = (stage.v * self.alternatives.weights.times(stage.v), stage.blunder_weight / self.alternatives.diagonal)
        return list(zip(*(sums(self._kinds, share, 0).tolist() for share in shares)))

    def _may_be_masked(self, stage: Stage, gains: Gains, alternative: int, failed: int) -> bool:
        if 2 * (len(stage.members) + gains.rank[alternative]) >= self._redundancy:
            return False
        if self._redundancy <= THIN and failed <= LOOK_AHEAD:
            return True
        if failed <= FAR_AHEAD and gains.drop[alternative] > GROSS**2 * self._least:
            return True
        drops, testable = gains.drop[: len(self._rows)], gains.rank[: len(self._rows)] > 0
        if (
            alternative < len(drops)
            and (alike := testable & (self._kinds == self._kinds[alternative])).sum() > OWN_SCALE
        ):
            testable = alike
        typical = np.sort(drops[testable])[np.count_nonzero(testable) // 2] / MEDIAN_SQUARE
        return bool(gains.drop[alternative] > self._limits[1] * typical)

    def begun(self, rows: Sequence[int], groups: Sequence[int]) -> Stage:
        stage = self.alternatives.first
        for alternative in [*np.searchsorted(self._rows, rows).tolist(), *(len(self._rows) + one for one in groups)]:
            if self.alternatives.gains(stage).rank[alternative]:
                stage = self.alternatives.admit(stage, alternative)
        return stage

    def forward(self, stage: Stage, most: int) -> Stage:
        accepted, failed = stage, 0
        while len(accepted.members) < most:
            gains = self.alternatives.gains(stage)
            best = next(iter(self._near_best(self._scores(stage, gains), 0.01).tolist()), None)
            if best is None or gains.drop[best] <= self._least * self._limits[gains.rank[best]]:
                break
            failed = 0 if self._stands_out(stage, gains, best, MASKED if failed else 1.0) else failed + 1
            if failed and not self._may_be_masked(stage, gains, best, failed):
                break
            stage = self.alternatives.admit(stage, best)
            accepted = accepted if failed else stage
        self.cut_short = most <= len(accepted.members) and most < self._redundancy
        return accepted

    def review(self, stage: Stage) -> tuple[Stage, list[Blunder]]:
        """Each member is kept, exchanged for a better one, or let go."""
        findings = []
        for member in dict.fromkeys(stage.members.tolist()):
            without = self.alternatives.dismiss(stage, member)
            gains = self.alternatives.gains(without)
            scores = self._scores(without, gains)
            equals = self._near_best(scores, 0.01).tolist()
            best = member if member in equals or not equals else equals[0]
            variance = self._rest(stage, 0.0, 0)[0]
            if self.cut_short:  # the mistakes that are left would swell m0
                variance = self._least
            elif not equals or not self._stands_out(without, gains, best):
                stage = without
                continue
            if best != member or gains.rank[best] != np.count_nonzero(stage.members == member):
                stage = self.alternatives.admit(without, best)
                variance = self._rest(stage, 0.0, 0)[0]
            others = self._near_best(scores, ALIKE)
            others = others[np.argsort(-np.round(scores[others] - scores[best], 1), kind="stable")]
            rivals = tuple(self._finding(without, gains, other, variance) for other in others.tolist() if other != best)
            findings.append(self._finding(without, gains, best, variance)._replace(rivals=rivals))
        return stage, findings

    def _finding(self, without: Stage, gains: Gains, alternative: int, variance: float) -> Blunder:
        rank, test = int(gains.rank[alternative]), math.sqrt(gains.drop[alternative] / variance)
        if (group := alternative - len(self._rows)) >= 0:
            return Blunder(-1, group, rank, gains.shifts[group], math.nan, test, math.nan, 0)
        m = math.sqrt(variance / without.blunder_weight[alternative])
        return Blunder(int(self._rows[alternative]), -1, rank, gains.mistakes[[alternative]], m, test, math.nan, 0)

    def ranked(self, stage: Stage, findings: list[Blunder]) -> list[Blunder]:
        """[pvv] is summed from the last finding up, since a difference would be lost in a gross mistake's rounding."""
        findings = sorted(findings, key=lambda one: -float(f"{one.test:.5g}"))
        pvv, redundancy = self.alternatives.weights.square(stage.v), self._redundancy - len(stage.members)
        mistakes, cofactors, ranked = stage.mistakes, stage.cofactors, []
        for one in reversed(findings):
            ranked.append(one._replace(pvv=pvv, redundancy=redundancy))
            alternative = len(self._rows) + one.group if one.row < 0 else np.searchsorted(self._rows, one.row)
            for unknown in np.flatnonzero(stage.members == alternative):
                spread = cofactors[unknown] / cofactors[unknown, unknown]
                pvv, redundancy = pvv + float(mistakes[unknown] ** 2 / cofactors[unknown, unknown]), redundancy + 1
                mistakes, cofactors = (
                    mistakes - spread * mistakes[unknown],
                    cofactors - np.outer(spread, cofactors[unknown]),
                )
        return ranked[::-1]
