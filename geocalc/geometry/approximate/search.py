"""Finds, by trials, small groups of points that are determined although no construction reaches them."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.approximate.joining import Twins
from geocalc.geometry.approximate.links import LENGTH, RAY, RISE, SLOPE, LinkGraph, Links, middle, ranks
from geocalc.geometry.approximate.trials import (
    SAME,
    TrialFigure,
    agreement,
    best_fitting,
    is_loose,
    run_trials,
    scattered,
    shaken,
)

GROUPS = ((1, 24), (5, 64), (14, 96), (40, 128))  # so many points, with so many trials
MOST_ROUNDS = 4
ROUTES = 4  # along which the trials of one round are scattered
ENOUGH = 4  # trials that reach the best fit; with fewer, one as good may have been missed
SHAKEN = 800  # trials times points, in the last round, which looks for a twin of what was found
PATIENCE = 15_000  # the effort of the groups of one size that may fail in a row


class Search:
    def __init__(
        self, graph: LinkGraph, places: Floats, wanted: Flags, hints: Floats, twins: Twins, slack: Floats
    ) -> None:
        """`places` and `twins` are filled in. `wanted` and `hints` are (points, 3), as `places` is.

        `slack` takes how far each point would move if a twin beside it were chosen otherwise. A misfit that this
        explains must not decide between the twins later.
        """
        self.slack = slack
        self.graph, self.places, self.wanted, self.hints, self.twins = graph, places, wanted, hints, twins
        self.scaled = self.oriented = True
        self.condensed = False  # the graph has made-up links, which no construction has yet seen
        self.mirrors: list[int] = []  # the axes along which the whole frame may be mirrored at will
        self._tried: set[tuple[bytes, bytes]] = set()
        self._rng = np.random.default_rng(0)

    def finds(self) -> Iterator[Ints]:
        """Yields the points of each group that it has placed. The caller may place others in between."""
        for size, trials in () if self.graph.tally.hasty else GROUPS:
            waiting = deque(np.flatnonzero(self._missing(np.arange(self.graph.count)).any(axis=1)).tolist())
            patience, found, covered = PATIENCE, False, set[int]()
            while waiting and patience > 0 and not self.graph.tally.is_spent:
                if (point := waiting.popleft()) in covered or not self._missing(point).any():
                    continue
                group, whole = self._group(point, size)
                covered.update(group[: size if whole else size // 3])
                before = self.graph.tally.effort
                if len(placed := self._solve(np.sort(group), trials, whole)):
                    yield placed
                    near = self._around(placed.tolist())
                    patience, found = PATIENCE, True
                    covered.difference_update(near)
                    waiting.extend(near)
                else:
                    patience -= self.graph.tally.effort - before
            if found:
                return

    def _missing(self, points: Ints | int) -> Flags:
        missing: Flags = self.wanted[points] & np.isnan(self.places[points])
        return missing

    def _around(self, points: list[int]) -> list[int]:
        """The neighbours that lack something, those with the most links to these points first."""
        rows = self.graph.at(points)
        others, counts = np.unique(
            np.append(self.graph.links.start[rows], self.graph.links.end[rows]), return_counts=True
        )
        others = others[np.argsort(-counts, kind="stable")]
        return list(others[self._missing(others).any(axis=1)].tolist())

    def _group(self, point: int, size: int) -> tuple[list[int], bool]:
        """The nearest points that lack something, and whether that is all that hang together."""
        group = [point]
        while near := [other for other in self._around(group) if other not in group]:
            if len(group) == size:
                return group, False
            group += near[: min(size - len(group), 1 + size // 8)]
        return group, True

    def _links(self, group: Ints) -> Links:
        """Those among the group and the placed points, with a few more rays that orient the latter's bundles."""
        links = self.graph.links.take(self.graph.at(group))
        mates = self.graph.links.take(self.graph.at(links.start[links.kind == RAY]))
        mates = mates.take(np.isin(mates.bundle, links.bundle[links.bundle > 0]))
        mates = mates.take(~np.isnan(self.places[mates.start, 0] + self.places[mates.end, 0]))
        mates = mates.take(~np.isin(mates.start, group) & ~np.isin(mates.end, group))
        usable = np.ones(len(links.kind), bool)
        for ends in (links.start, links.end):
            lacks = np.isnan(self.places[ends]) & ~np.isin(ends, group)[:, None]
            usable &= ~(lacks[:, 0] & (links.kind != RISE)) & ~(lacks[:, 2] & (links.kind >= SLOPE))
        both = zip(links.take(usable), mates.take(ranks(mates.bundle) < 3))
        return Links._make(np.append(*columns) for columns in both)

    def _figure(self, group: Ints) -> tuple[Ints, Flags, TrialFigure]:
        points, links = self._links(group).among()
        touched = np.zeros((len(points), 3), bool)
        for ends in (links.start, links.end):
            touched[ends[links.kind != RISE], :2] = touched[ends[links.kind >= SLOPE], 2] = True
        free = touched & np.isnan(self.places[points])
        held = self.places[points[touched[:, 0] & ~free[:, 0]], :2]
        centre = np.append(held.mean(axis=0) if len(held) else (0.0, 0.0), 0.0)
        lengths = links.value[((links.kind == LENGTH) | (links.kind == SLOPE)) & (links.value > 0) & self.scaled]
        side = middle(lengths) if len(lengths) else float(np.abs(held - centre[:2]).max(initial=0.0)) or self.graph.side
        basis = np.eye(free.size)[:, free.ravel()].reshape(len(points), 3, int(free.sum()))
        base = np.where(free, 0.0, np.nan_to_num(self.places[points]))
        return (
            points,
            free,
            TrialFigure(links=links, base=base, basis=basis, side=side, scaled=self.scaled, oriented=self.oriented),
        )

    def _solve(self, group: Ints, trials: int, whole: bool) -> Ints:
        """The points that got a coordinate."""
        if self.graph.degree[group].sum() < 2:
            return group[:0]
        points, free, figure = self._figure(group)
        # Of one point in plan, its loci have said all that there is to say.
        in_plan = len(group) == 1 and (figure.links.kind <= LENGTH).all() and not self.condensed
        key = points.tobytes(), free.tobytes()
        if not free.any() or key in self._tried or figure.surplus() < (1 if in_plan else -len(group) // 2 * whole):
            return group[:0]
        self._tried.add(key)
        if is_loose(figure, self._rng):
            return group[:0]
        noise = max(self.graph.noise, self.slack[points].max() / figure.side)
        twins = [self.twins.get(point, np.full((2, 3), np.nan)) for point in points.tolist()]
        guesses = np.concatenate([[self.hints[points]], np.swapaxes(twins, 0, 1)])  # twins once found stay found
        fitting, loose, clashing = self._trials(figure, free, guesses, trials, noise)
        if not len(fitting) or (not whole and (clashing or len(fitting) < ENOUGH)):
            return group[:0]
        best, sure, rivals = agreement(fitting, loose, np.where(free, self.hints[points], np.nan), figure.side)
        self.places[points] = np.where(free & sure, best, self.places[points])
        self.slack[points] += (np.ptp(fitting, axis=0) * (free & sure)).max(axis=1).clip(max=SAME * figure.side)
        for k in np.flatnonzero(~np.isnan(rivals[:, 0]) & free.any(axis=1)).tolist():
            absent = np.where(free[k] | ~np.isnan(self.places[points[k]]), 0.0, np.nan)
            self._keep_twins(int(points[k]), best[k] + absent, rivals[k] + absent, noise > self.graph.noise)
        return np.asarray(points[(free & sure).any(axis=1)])

    def _keep_twins(self, point: int, first: Floats, second: Floats, slack: bool) -> None:
        """With `slack`, these two places rest on coordinates that were taken from one twin, and do not quite suit the
        other. So the same pair, if it was found before those coordinates were held, stays as it was found."""
        earlier = self.twins.get(point)
        if not (slack and earlier and _same_pair(np.array(earlier), np.array([first, second]))):
            self.twins[point] = first, second

    def _trials(
        self, figure: TrialFigure, free: Flags, guesses: Floats, count: int, noise: float
    ) -> tuple[Floats, Flags, bool]:
        """The places that fit best; what is loose in them; and whether even they miss grossly."""
        places, squares, loose = np.zeros((0, *free.shape)), np.zeros(0), free
        fitting, clashing = places, True
        for number in range(MOST_ROUNDS + 1):
            enough = (len(fitting) >= 2 * ENOUGH and not clashing) or number == MOST_ROUNDS
            if not enough:
                starts = np.concatenate([scattered(figure, free, count // ROUTES, self._rng) for _ in range(ROUTES)])
                starts[: len(guesses)] = np.where(np.isnan(guesses), starts[: len(guesses)], guesses)
            elif len(fitting) and (np.ptp(fitting, axis=0) < SAME * figure.side)[~loose].any():
                starts = shaken(fitting[0], figure.side, SHAKEN // len(free), self._rng)
            else:
                break
            outcome = run_trials(figure, starts[:, free], self.graph.tally)
            loose = outcome.loose if outcome.squares.min() < squares.min(initial=np.inf) else loose
            places, squares = np.append(places, outcome.places, axis=0), np.append(squares, outcome.squares)
            fitting, clashing = best_fitting(places, squares, noise), bool(squares.min() > self.graph.gross**2)
            if enough:
                break
        for axis in self.mirrors:
            if np.nanmax(np.abs(self.places[:, axis])) < 1e-4 * figure.side and len(fitting):
                farthest = np.argmax(np.abs(fitting[0, :, axis]) * ~loose[:, axis])
                fitting[:, :, axis] *= np.where(fitting[:, farthest, axis] < 0, -1.0, 1.0)[:, None]
        return fitting, loose, clashing


def _same_pair(one: Floats, other: Floats) -> bool:
    """Whether each of two places, (2, 3), lies much nearer to one of the other two than to its own twin."""
    apart = np.linalg.norm(np.nan_to_num(one[0] - one[1]))
    moved = min(np.linalg.norm(np.nan_to_num(one - pair), axis=1).max() for pair in (other, other[::-1]))
    return bool(moved < apart / 4)
