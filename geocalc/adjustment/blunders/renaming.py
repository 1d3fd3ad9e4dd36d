"""A wrong name that spoils all that was read under it: that of a station, or that of one target.

The readings are first given a point of their own. If the net then puts that on another point, it was the one meant.
"""

from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.hypotheses import standings
from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Flags, Ints
from geocalc.model.biases import LARGEST, Effect
from geocalc.model.kinds import LENGTHS
from geocalc.model.observations import Observations
from geocalc.model.survey import HEIGHT, PLAN, Points, Survey
from geocalc.model.units import EAST, NORTH, UP

SAME_MARK = 0.1  # metres within which a point of its own is tried as another


class Renaming(NamedTuple):
    standing: int  # as in `standings`
    booked: int  # the point
    is_station: bool
    meant: int | None = None  # None for a point of its own

    def rows(self, table: Observations) -> Ints:
        """Those that have the name."""
        named = self.is_station | (table.end == self.booked) | (table.back == self.booked)
        return np.flatnonzero((standings(table) == self.standing) & named)

    def undone(self, survey: Survey) -> Survey:
        """With the point that was meant in the place of the one that is booked."""
        table = survey.observations
        rows = self.rows(table)
        meant = len(survey.points.names) if self.meant is None else self.meant
        own = np.zeros(table.size, bool)
        own[rows] = True

        def renamed(points: Ints, wanted: Flags = own) -> Ints:
            return np.where(wanted & (points == self.booked), meant, points)

        if self.meant is None:
            survey = survey._replace(points=_with_twin(survey.points, self.booked, table, int(rows[0])))
        if self.is_station:
            of_sets = np.isin(np.arange(len(survey.sets.station)), table.set[rows])
            setup = table.setup[rows[0]]
            setups = [one._replace(station=meant) if k == setup else one for k, one in enumerate(survey.setups)]
            survey = survey._replace(sets=survey.sets._replace(station=renamed(survey.sets.station, of_sets)))
            survey = survey._replace(setups=setups).with_observations(start=renamed(table.start))
        return survey.with_observations(end=renamed(table.end), back=renamed(table.back))

    def is_elsewhere(self, rest: Fit) -> bool:
        """Whether its own point has come to lie farther from the booked one than a tripod can stand beside its mark."""
        places = rest.state.places
        apart = np.linalg.norm(np.nan_to_num(places[-1] - places[self.booked], nan=np.inf)[rest.network.known[-1]])
        return bool(apart * rest.survey.units.metres > LARGEST[Effect.INSTRUMENT_NORTH])

    def leeway(self, fit: Fit) -> float:
        """How far its own point may lie from the booked one in this fit, and be neither elsewhere nor on another."""
        metres = fit.survey.units.metres
        places = fit.state.places
        table = fit.survey.observations.take(self.rows(fit.survey.observations))
        axes = [NORTH, EAST] if table.in_plan.any() else [UP]
        apart = np.linalg.norm(places[:, axes] - places[self.booked, axes], axis=1)
        apart[self.booked] = np.inf
        return min(float(np.nanmin(apart)) - SAME_MARK / metres, LARGEST[Effect.INSTRUMENT_NORTH] / metres)

    def landing(self, rest: Fit) -> "Renaming | None":
        """The same with the point on which its own has come to lie in this fit; None if there is none."""
        table = rest.survey.observations
        own = len(rest.survey.points.names) - 1
        places = np.where(rest.network.known, rest.state.places, np.nan)
        axes = rest.network.known[own]
        apart = np.linalg.norm(np.nan_to_num(places[:own] - places[own], nan=np.inf)[:, axes], axis=1)
        apart[self.booked] = np.inf
        together = standings(table) == self.standing  # a point does not sight itself
        others = table.end[together] if self.is_station else table.start[together]
        apart[others[others < own]] = np.inf
        nearest = int(np.argmin(apart))
        return self._replace(meant=nearest) if apart[nearest] * rest.survey.units.metres < SAME_MARK else None


def _with_twin(points: Points, booked: int, table: Observations, row: int) -> Points:
    """With one more point, which is called after the booked one and the line of this row."""
    nothing = np.zeros((1, 2), bool)
    return points._replace(
        names=[*points.names, f"{points.names[booked]}@{table.line[row]}"],
        given=np.vstack([points.given, np.full(3, np.nan)]),
        fixed=np.vstack([points.fixed, nothing]),
        datum=np.vstack([points.datum, nothing]),
        listed=np.append(points.listed, False),
        line=np.append(points.line, table.line[row]),
        file=np.append(points.file, table.file[row]),
    )


def likely_renamings(survey: Survey, blame: Ints, least_blame: int, with_targets: bool) -> list[Renaming]:
    """Those of the points with the most `blame` first. A name that occurs nowhere else cannot be contradicted.

    A target needs a distance, to be placed by itself.
    """
    table = survey.observations
    standing = standings(table)
    rows = np.flatnonzero(table.measured & (standing >= 0) & (table.start != table.end))
    is_target = np.isin(np.arange(len(blame)), table.end[rows])
    rows = rows[np.maximum(blame[table.start[rows]], blame[table.end[rows]]) >= least_blame]
    stations = set(zip(standing[rows].tolist(), table.start[rows].tolist()))
    targets = set(zip(standing[rows].tolist(), table.end[rows].tolist()))
    occurrences = np.bincount([point for _, point in stations | targets], minlength=len(blame))
    is_fixed = survey.points.fixed[:, PLAN] | survey.points.fixed[:, HEIGHT]
    occurrences += is_fixed
    is_likely = (occurrences > 1) & (blame >= least_blame)
    found = []
    has_name = is_target | is_fixed
    for number, point in sorted(stations):
        if is_likely[point] and has_name[point]:
            found.append(Renaming(number, point, is_station=True))
        has_name[point] = True  # of free stations under one name, the first keeps it
    if with_targets:
        measured = rows[table.take(rows).are(*LENGTHS)]
        sights = set(zip(standing[measured].tolist(), table.end[measured].tolist()))
        found += [Renaming(number, point, is_station=False) for number, point in sorted(sights) if is_likely[point]]
    return sorted(found, key=lambda one: -blame[one.booked])
