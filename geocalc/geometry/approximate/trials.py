"""Many trial adjustments of a few unknowns at once, from scattered starts: the way when no construction leads on."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.approximate.effort import Tally
from geocalc.geometry.approximate.links import FROM_NORTH, LENGTH, RAY, RISE, SLOPE, Links
from geocalc.model.angles import signed

MOST_STEPS = 80
LEAST_DAMPING = 1e-14  # as a share of the sum of the normal equations' diagonal
SAME = 1e-3  # places within this share of a side are one
ROUNDING = 1e-6  # sums of squares that differ by less than this share are equal


class TrialFigure(NamedTuple):
    """The places of a few points are base + basis x."""

    links: Links  # between those points, counted from 0
    base: Floats  # (points, 3)
    basis: Floats  # (points, 3, unknowns)
    side: float  # a typical length
    scaled: bool
    oriented: bool

    def sharing(self) -> Floats:
        """(links, groups): ones for the links that share an unknown orientation, or an unknown scale."""
        links = self.links
        group = np.where((links.bundle == FROM_NORTH) & self.oriented, -1, links.bundle)
        group[(links.kind == LENGTH) & (not self.scaled)] = group.max(initial=0) + 1
        return np.asarray(group[:, None] == np.unique(group[group >= 0]), float)

    def surplus(self) -> int:
        """Its links, less its unknowns."""
        return int(len(self.links.kind) - self.sharing().shape[1] - self.basis.shape[2])


class TrialFits(NamedTuple):
    x: Floats  # (trials, unknowns)
    places: Floats  # (trials, points, 3)
    squares: Floats  # the sum of the squared misfits; infinite for a trial that came to nothing
    loose: Flags  # (points, 3): what can move, at the best trial, without changing any link


def best_fitting(places: Floats, squares: Floats, noise: float) -> Floats:
    """The places of the trials that the observations cannot tell from the best one, that one first.

    Exact twins differ in their squares by rounding alone. Of such trials the earliest counts as the best.
    """
    best = squares.min()
    order = np.argsort(np.maximum(squares, best * (1 + ROUNDING) + ROUNDING * noise**2), kind="stable")
    most = 1.01 * best + 25 * noise**2 + min(3 * best, 1e4 * noise**2)
    alike: Floats = places[order[(squares[order] <= most) & np.isfinite(squares[order])]]
    return alike


def run_trials(figure: TrialFigure, starts: Floats, tally: Tally) -> TrialFits:
    """Levenberg and Marquardt's iteration from each row of `starts`."""
    links, sharing = figure.links, figure.sharing()
    x, damping = starts.copy(), np.full(len(starts), 0.1)
    misfit, design = _linearised(figure, sharing, x)
    squares, active = (misfit**2).sum(axis=1), np.arange(len(x))
    earlier = squares.copy()
    terms = design[0].size
    normals, rights = _normal_equations(design, misfit)
    diagonal = np.arange(x.shape[1])
    for number in range(1, MOST_STEPS + 1):
        tally.effort += 3 + len(active) * terms // 5000
        normal = normals[active]
        # A ray of next to no length has coefficients so large that the damping would be lost in their rounding.
        added = np.maximum(damping[active] / figure.side**2, LEAST_DAMPING * np.trace(normal, axis1=1, axis2=2))
        normal[:, diagonal, diagonal] += added[:, None]
        step = -np.linalg.solve(normal, rights[active])[:, :, 0] if x.shape[1] else x
        new_misfit, new_design = _linearised(figure, sharing, x[active] + step)
        new_squares = (new_misfit**2).sum(axis=1)
        better = new_squares < squares[active]
        won = active[better]
        x[won] += step[better]
        squares[won] = new_squares[better]
        normals[won], rights[won] = _normal_equations(new_design[better], new_misfit[better])
        damping[active] = np.maximum(damping[active] * np.where(better, 0.2, 6.0), 1e-9)
        active = active[np.abs(step).max(axis=1, initial=0.0) > 1e-3 * SAME * figure.side]
        if number % 10 == 0:  # a trial that crawls along, far above the best, is given up
            crawls = (squares > 0.95 * earlier) & (squares > 10 * squares.min() + SAME**2)
            active, earlier = active[~crawls[active]], squares.copy()
        if not len(active) or tally.is_spent:
            break
    places = figure.base + np.einsum("pau,tu->tpa", figure.basis, x)
    # A point that creeps into its target, or runs away, makes any direction fit.
    reach = np.linalg.norm((places[:, links.end] - places[:, links.start])[:, :, :2], axis=2) / figure.side
    moves = np.abs(figure.basis[links.end] - figure.basis[links.start]).any(axis=(1, 2)) & (links.kind == RAY)
    squares[((reach[:, moves] < SAME) | (reach[:, moves] > 1 / SAME)).any(axis=1)] = np.inf
    settled = np.isfinite(squares) & ~np.isin(np.arange(len(x)), active)
    if settled.any() and squares[settled].min() <= 1.01 * squares.min() + 1e-12:
        squares[~settled] = np.inf
    tally.clashed |= bool(squares.min() > SAME**2)
    return TrialFits(x, places, squares, _loose(figure, normals[np.argmin(squares)]))


def _normal_equations(design: Floats, misfit: Floats) -> tuple[Floats, Floats]:
    """A'A and A'l of each trial."""
    across = design.transpose(0, 2, 1)
    return across @ design, across @ misfit[:, :, None]


def is_loose(figure: TrialFigure, rng: "np.random.Generator") -> bool:
    """Whether the links would hold no coordinate at all, wherever the points lay."""
    anywhere = figure._replace(base=rng.normal(0, figure.side, figure.base.shape))
    design = _linearised(anywhere, figure.sharing(), np.zeros((1, figure.basis.shape[2])))[1][0]
    return not (figure.basis.any(axis=2) & ~_loose(figure, design.T @ design)).any()


def _loose(figure: TrialFigure, normal: Floats) -> Flags:
    sizes, motions = np.linalg.eigh(normal * figure.side**2)
    loose: Flags = (np.abs(figure.basis @ motions[:, sizes < 1e-10]) > 1e-4).any(axis=2)
    return loose


def _linearised(figure: TrialFigure, sharing: Floats, x: Floats) -> tuple[Floats, Floats]:
    """The misfits and their derivatives by x, with each shared unknown taken out as a mean (Jordan 1904, § 92)."""
    links = figure.links
    basis = figure.basis[links.end] - figure.basis[links.start]
    gap = figure.base[links.end] - figure.base[links.start] + (basis @ x.T).transpose(2, 0, 1)
    misfit, slopes = links.misfits(gap, figure.side)
    design = (slopes.transpose(1, 0, 2) @ basis).transpose(1, 0, 2)
    if not sharing.size:
        return np.where(links.kind == RAY, signed(misfit), misfit), design
    rays, mean = links.kind == RAY, sharing / sharing.sum(axis=0)
    turn = np.arctan2(np.sin(misfit) @ sharing, np.cos(misfit) @ sharing) @ sharing.T
    misfit = np.where(rays, signed(misfit - turn), misfit)
    by_link = design.transpose(1, 0, 2).reshape(len(rays), -1)  # so that one product serves all the trials
    by_link = by_link - sharing @ (mean.T @ by_link)
    return misfit - misfit @ mean @ sharing.T, by_link.reshape(len(rays), *x.shape).transpose(1, 0, 2)


def scattered(figure: TrialFigure, free: Flags, count: int, rng: "np.random.Generator") -> Floats:
    """(count, points, 3): random traverses from the held points, which keep to the links that they run along."""
    links, size = figure.links, len(free)
    places = np.tile(figure.base, (count, 1, 1))
    done = ~free[:, 0]
    done[0] |= not done.any()
    sides = {}
    for kind, start, end, value in zip(*(column.tolist() for column in links[:4])):
        if kind in (LENGTH, SLOPE) and figure.scaled:
            sides[start, end] = sides[end, start] = value
    measured = np.array([side in sides for side in zip(links.start.tolist(), links.end.tolist())])
    reach = max(figure.side, np.ptp(figure.base[done, :2], axis=0).max())
    while not done.all():
        onward = np.flatnonzero((done[links.start] != done[links.end]) & (links.kind != RISE))
        if not len(onward):
            done[np.argmin(done)] = True
            continue
        outward_ray = done[links.start[onward]] & (links.kind[onward] == RAY)
        row = int(onward[np.argmax(rng.uniform(0, 1.5, len(onward)) + outward_ray + measured[onward])])
        here, there = (links.start[row], links.end[row])[:: 1 if done[links.start[row]] else -1]
        bearing = rng.uniform(0, 2 * np.pi, count)
        mates = np.flatnonzero((links.bundle == links.bundle[row]) & done[links.start] & done[links.end])
        if links.kind[row] == RAY and (len(mates) or links.bundle[row] == FROM_NORTH):
            mate = mates[0] if len(mates) else row
            gap = places[:, links.end[mate]] - places[:, links.start[mate]]
            turn = np.arctan2(gap[:, 1], gap[:, 0]) - links.value[mate] if len(mates) else np.zeros(count)
            bearing = turn + links.value[row] + np.pi * (here != links.start[row]) + rng.normal(0, 0.1, count)
        length = sides.get((here, there)) or np.exp(rng.uniform(np.log(figure.side / 4), np.log(3 * reach), count))
        places[:, there, :2] = places[:, here, :2] + np.column_stack([np.cos(bearing), np.sin(bearing)]) * np.c_[length]
        done[there] = True
    spatial = np.unique(np.append(links.start, links.end)[np.tile(links.kind >= SLOPE, 2)])
    held = figure.base[spatial[~free[spatial, 2]], 2]
    heights = (held.mean() if len(held) else 0.0) + rng.normal(0, figure.side / 2, (count, size))
    places[:, :, 2] = np.where(free[:, 2], heights, places[:, :, 2])
    return places


def shaken(places: Floats, side: float, count: int, rng: "np.random.Generator") -> Floats:
    """So many copies of the places, thrown about by a twentieth of a side up to two: a twin is often near."""
    reach = side * np.geomspace(0.05, 2.0, count).reshape(-1, *[1] * places.ndim)
    return places + reach * rng.normal(size=(count, *places.shape))


def agreement(fitting: Floats, loose: Flags, hints: Floats, side: float) -> tuple[Floats, Flags, Floats]:
    """The places chosen; (points, 3) flags of those that are sure; and the farthest rival of each, else NaN.

    `hints` are rough places, or NaN. They choose between trials that fit equally well.
    """
    hinted = ~np.isnan(hints) & ~loose
    if hinted.any():
        nearest = fitting[np.argmin(((fitting - hints)[:, hinted] ** 2).sum(axis=1))]
        fitting = fitting[(np.abs(fitting - nearest)[:, hinted] < SAME * side).all(axis=1)]
    gaps = np.abs(fitting - fitting[0])
    sure = (gaps.max(axis=0) < SAME * side) & ~loose
    sure[:, :2] = sure[:, :2].all(axis=1, keepdims=True)
    rivals = fitting[gaps.sum(axis=2).argmax(axis=0), np.arange(len(sure))]
    rivals[sure.all(axis=1) | loose.any(axis=1)] = np.nan
    return fitting[0], sure, rivals
