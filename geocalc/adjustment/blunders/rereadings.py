"""Slips that have no size to estimate: two names exchanged at a set-up, feet taken for metres, a wrong name or north.

Each is undone in the book, which must then need fewer slips than before.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.renaming import Renaming
from geocalc.arrays import Flags, Ints
from geocalc.model.kinds import AZIMUTHS, METERED, PLACES, Kind
from geocalc.model.observations import Observations
from geocalc.model.survey import HEIGHT, PLAN, Survey
from geocalc.model.units import METRES

MOST_TARGETS = 12  # of a set-up, among which a pair is sought
MOST_PARTS = 2  # files, and set-ups, that are tried in another unit


class Exchange(NamedTuple):
    """Of two names, in all that was read to them from one set-up: its backsight and its foresight, say."""

    setup: int
    first: int  # the two points
    second: int

    def rows(self, table: Observations) -> Ints:
        """Those of its set-up that name either point."""
        pair = [self.first, self.second]
        return np.flatnonzero((table.setup == self.setup) & (np.isin(table.end, pair) | np.isin(table.back, pair)))

    def undone(self, survey: Survey) -> Survey:
        """With each name in the place of the other."""
        table = survey.observations

        def exchanged(points: Ints) -> Ints:
            other = np.where(points == self.first, self.second, np.where(points == self.second, self.first, points))
            return np.where(table.setup == self.setup, other, points)

        return survey.with_observations(end=exchanged(table.end), back=exchanged(table.back))


class OtherUnit(NamedTuple):
    """Lengths that are booked `factor` times too large: those of one set-up, of one file, or of the whole book."""

    factor: float
    every_length: bool  # heights, levelling and vectors too, and not the distances alone
    setup: int | None = None
    file: int | None = None

    def rows(self, table: Observations) -> Ints:
        """Those whose value is such a length."""
        lengths = ~table.angular & ~table.are(*PLACES) if self.every_length else table.are(*METERED)
        return np.flatnonzero(lengths & self._within(table))

    def undone(self, survey: Survey) -> Survey:
        """With those lengths divided by the factor."""
        table = survey.observations
        factors = np.ones(table.size)
        factors[self.rows(table)] = self.factor
        of_heights = np.where(self._within(table) & self.every_length, self.factor, 1.0)
        readings = [one._replace(value=one.value / factors[one.row]) for one in survey.readings]
        return survey._replace(readings=readings).with_observations(
            value=table.value / factors,
            instrument_height=table.instrument_height / of_heights,
            target_height=table.target_height / of_heights,
        )

    def _within(self, table: Observations) -> Flags:
        if self.setup is not None:
            return np.equal(table.setup, self.setup)
        return np.ones(table.size, bool) if self.file is None else np.equal(table.file, self.file)


class OtherNorth(NamedTuple):
    """True azimuths that are booked as grid bearings, or the reverse."""

    booked: Kind
    meant: Kind

    def rows(self, table: Observations) -> Ints:
        """All that are booked so."""
        return np.flatnonzero(table.are(self.booked))

    def undone(self, survey: Survey) -> Survey:
        """With those of the other kind."""
        table = survey.observations
        return survey.with_observations(kind=np.where(table.are(self.booked), self.meant, table.kind))


Rereading = Exchange | OtherNorth | OtherUnit | Renaming


def other_norths(survey: Survey) -> list[OtherNorth]:
    """On a map grid. Without deflections, an astronomic azimuth is a true one."""
    surface = survey.head.surface
    table = survey.observations
    if not surface.crs or not (table.measured & table.are(*AZIMUTHS)).any() or surface.is_ellipsoid:
        return []
    true = (Kind.TRUE_AZIMUTH, Kind.ASTRONOMIC_AZIMUTH)
    norths = [OtherNorth(Kind.AZIMUTH, meant) for meant in true[: 1 + survey.has_geoid]]
    norths += [OtherNorth(booked, Kind.AZIMUTH) for booked in true]
    return [north for north in norths if table.measured[north.rows(table)].any()]


def unit_factors(survey: Survey) -> tuple[float, ...]:
    """That of feet which are taken for metres, and of the reverse. A book in any other unit has none."""
    unit = survey.units.length
    foot = METRES["us-ft" if unit == "us-ft" else "ft"]
    return (1 / foot, foot) if unit in ("m", "ft", "us-ft") else ()


def other_units(survey: Survey, blamed: Flags, whole_book: bool) -> list[OtherUnit]:
    """Of the whole book, if that is wanted; and of the files and the set-ups with the most `blamed` distances."""
    table = survey.observations
    lengths = table.measured & ~table.angular & ~table.are(*PLACES)
    metered = lengths & table.are(*METERED)
    has_heights = table.instrument_height.any() or table.target_height.any()
    kinds = [False] if metered.any() else []
    if (lengths & ~metered).any() or (lengths.any() and has_heights):
        kinds.append(True)

    def most_blamed(column: Ints) -> list[int]:
        own = lengths & (column >= 0)
        counts = np.bincount(column[own])
        blame = np.bincount(column[own], blamed[own]) * (counts > 1) * (counts < np.count_nonzero(lengths))
        return [part for part in np.argsort(-blame, kind="stable")[:MOST_PARTS].tolist() if blame[part]]

    parts: list[tuple[int | None, int | None]] = [(None, None)] if whole_book else []
    parts += [(None, file) for file in most_blamed(table.file)]
    parts += [(setup, None) for setup in most_blamed(table.setup)]
    return [OtherUnit(factor, kind, *part) for part in parts for factor in unit_factors(survey) for kind in kinds]


def likely_exchanges(survey: Survey, blamed: Flags, both_blamed: bool, enough: int) -> list[Exchange]:
    """Those with the most `blamed` rows first. A side shot is in none, since nothing could bear it out.

    Two single readings that are exchanged are left to the causes of single mistakes.
    Once there are more than `enough`, the set-ups without blame are passed over.
    """
    table = survey.observations
    fixed = survey.points.fixed[:, PLAN] | survey.points.fixed[:, HEIGHT]
    in_use = np.flatnonzero(table.measured & (table.setup >= 0) & (table.start != table.end))
    with_back = in_use[table.kind[in_use] == Kind.ANGLE]
    rows = np.append(in_use, with_back)
    if not len(rows):
        return []
    targets = np.append(table.end[in_use], table.back[with_back])
    sights, sight = np.unique(np.column_stack([table.setup[rows], targets]), axis=0, return_inverse=True)
    readings = np.bincount(sight)
    blame = np.bincount(sight, blamed[rows])
    is_side_shot = (np.bincount(np.append(sights[:, 1], table.start))[sights[:, 1]] == 1) & ~fixed[sights[:, 1]]
    wanted = np.flatnonzero(blame > 0 if both_blamed else ~is_side_shot)
    scored: list[tuple[float, Exchange]] = []
    for own in np.split(wanted, np.flatnonzero(np.diff(sights[wanted, 0])) + 1):
        if len(scored) > enough and not blame[own].any():
            continue
        for one, other in combinations(own[np.argsort(-blame[own], kind="stable")][:MOST_TARGETS].tolist(), 2):
            if readings[one] + readings[other] > 2:
                first, second = sorted(sights[[one, other], 1].tolist())
                scored.append((blame[one] + blame[other], Exchange(int(sights[one, 0]), first, second)))
    return [exchange for _, exchange in sorted(scored, key=lambda pair: -pair[0])]
