"""From the blunders that the search found to suspects, with their true sizes and their causes."""

import math
from collections import defaultdict
from collections.abc import Set

import numpy as np

from geocalc.adjustment.blunders.causes import telling, with_causes
from geocalc.adjustment.blunders.explanation import Explanation
from geocalc.adjustment.blunders.omissions import fit_without, start_of
from geocalc.adjustment.blunders.rereadings import Rereading
from geocalc.adjustment.blunders.rivals import difference_of, mean_errors, rival_fits, with_hidden_rivals
from geocalc.adjustment.blunders.screening import has_gross_residuals, suspect_of
from geocalc.adjustment.blunders.slip_suspects import reread_suspect, slip_suspect, tripod_rivals
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats
from geocalc.lsq.snooping import Blunder
from geocalc.model.kinds import SPATIAL, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH, UP
from geocalc.results.suspects import Suspect

SURE = 2  # how telling a cause must be, to stand beside a rereading


def as_suspects(found: Explanation, options: Options, m0_with: float | None) -> tuple[Explanation, list[Suspect]]:
    """Of inseparable blunders, that with the most telling cause leads, and the explanation is changed to match.

    `m0_with` is that of the whole survey, if it could be adjusted.
    """
    if not found.slips:
        return found, []
    found = with_hidden_rivals(found, options)
    suspects = _suspects(found, options)
    if other := _adjusted_without(found, _leaders(found.blunders, suspects), options):
        found = other
        suspects = _suspects(found, options)
    named = {suspect.key for suspect in suspects}
    for suspect in suspects:  # where the components of a vector are wrong, its rise is no further possibility
        named |= {rival.key for rival in suspect.inseparable if rival.whole_vector and not rival.cause}
    final = [_reread(found, found.rereading, options)] if found.rereading else []
    for suspect in _joined(suspects):
        rivals = _distinct_rivals(found.survey, suspect, named) + tripod_rivals(found.survey, suspect)
        # Between the first and the last, m0 is a linear estimate, which gross mistakes can make absurd.
        is_absurd = m0_with and (suspect.m0_without or 0) > m0_with
        final.append(suspect._replace(inseparable=rivals, m0_without=None if is_absurd else suspect.m0_without))
    final[-1] = final[-1]._replace(m0_without=found.rest.m0)
    return found, final


def _reread(found: Explanation, rereading: Rereading, options: Options) -> Suspect:
    """It fits with no unknown. So a mistake is its rival only if that has a telling cause, and needs none either."""
    suspect = reread_suspect(found, rereading)
    other = found.runner_up
    if other is None or found.blunders:
        return suspect
    other, (rival, *_) = as_suspects(other, options, None)
    difference = difference_of(found.rest, mean_errors(found.rest), other.rest)
    if telling(rival) < SURE or not difference.matters:
        return suspect
    return suspect._replace(inseparable=(rival._replace(inseparable=(), difference=difference),))


def _distinct_rivals(survey: Survey, suspect: Suspect, named: Set[object]) -> tuple[Suspect, ...]:
    """Each is told once. A sight's target height is the same story as a mistake in one of its readings."""
    table = survey.observations
    is_spatial = table.are(*SPATIAL)

    def sight(one: Suspect) -> tuple[int, int] | None:
        is_of_sight = one.shared.hypothesis == "target height" if one.shared else one.row >= 0
        return (table.setup[one.row], table.end[one.row]) if is_of_sight and is_spatial[one.row] else None

    kept = []
    told = {*named, suspect.key}
    along = defaultdict(list, {sight(suspect): [suspect]})  # what is told of each sight
    for rival in suspect.inseparable:
        same_sight = along[sight(rival)] if sight(rival) else []
        if rival.key not in told and not any(one.shared or rival.shared for one in same_sight):
            kept.append(rival)
            told.add(rival.key)
            same_sight.append(rival)
    return tuple(kept)


def _suspects(found: Explanation, options: Options) -> list[Suspect]:
    fits = rival_fits(found, options)
    errors = mean_errors(found.rest) if fits else np.zeros((0, 3))
    suspects = []
    for blunder in found.blunders:
        rivals = []
        for rival in blunder.rivals:
            rest = fits.get(blunder.key + rival.key)
            blunders = [rival if one is blunder else one for one in found.blunders]
            difference = difference_of(found.rest, errors, rest) if rest else None
            rivals.append(_sized(found._replace(blunders=blunders), rival, rest)._replace(difference=difference))
        suspects.append(_sized(found, blunder, found.rest)._replace(inseparable=tuple(rivals)))
    return with_causes(found.survey, suspects, found.rest)


def _leaders(blunders: list[Blunder], suspects: list[Suspect]) -> list[Blunder]:
    """For each blunder, itself or the rival with the most telling cause, unless that leads elsewhere."""
    leaders = []
    taken = {blunder.key for blunder in blunders}
    for blunder, suspect in zip(blunders, suspects):
        equals = [blunder._replace(rivals=()), *blunder.rivals]
        marks = [telling(one) for one in (suspect, *suspect.inseparable)]
        taken.discard(blunder.key)
        free = [k for k, one in enumerate(equals) if k == 0 or one.key not in taken]
        leader = equals.pop(max(free, key=marks.__getitem__))
        taken.add(leader.key)
        leaders.append(leader._replace(pvv=blunder.pvv, redundancy=blunder.redundancy, rivals=tuple(equals)))
    return leaders


def _adjusted_without(found: Explanation, leaders: list[Blunder], options: Options) -> Explanation | None:
    """None if they are the same blunders, or if the rest fails, has another redundancy or keeps a gross v."""
    omission = found.omission(leaders)
    if omission == found.omission(found.blunders):
        return None
    rest = fit_without(found.survey, options, omission, None)
    rest = rest or fit_without(found.survey, options, omission, start_of(found.rest))
    if not rest or rest.solution.redundancy != found.rest.solution.redundancy or has_gross_residuals(rest):
        return None
    return found._replace(blunders=leaders, rest=rest)


def _sized(found: Explanation, blunder: Blunder, rest: Fit | None) -> Suspect:
    """By its misfit in the adjustment without it, where there is one; else by the linear estimate."""
    if blunder.row >= 0:
        return _of_observation(found.survey, blunder, rest)
    if slip := found.groups.slip_of(blunder.group):
        return slip_suspect(found, blunder, slip, rest)
    first = found.groups.vector_of(blunder.group)
    if first is None:
        return _of_point(found, blunder, rest)
    rise = float(blunder.mistake[0])
    return Suspect(
        row=first + 2,
        point=-1,
        estimate=rise,
        m=abs(rise) / blunder.test,
        test=blunder.test,
        m0_without=blunder.m0,
        whole_vector=True,
    )


def _of_observation(survey: Survey, blunder: Blunder, rest: Fit | None) -> Suspect:
    if rest and rest.network.computable[blunder.row]:
        blunder = blunder._replace(mistake=np.array([_mistake_in(rest, blunder.row)]))
    suspect = suspect_of(survey, blunder._replace(rivals=()))
    if rest or not Kind(survey.observations.kind[blunder.row]).angular or abs(suspect.estimate) <= math.pi:
        return suspect
    return suspect._replace(estimate=math.nan)  # the linear theory has broken down


def _mistake_in(rest: Fit, row: int) -> float:
    """Observed - true, of a row that is left out: -v, less the error that it shares with correlated rows.

    With C their covariances, the v of those that are kept foretell its own as C[row, kept] inverse(C[kept, kept]) v.
    That inverse is the rest's weight matrix P, over the variance of unit weight.
    """
    v = rest.solution.v
    cluster = rest.network.weighed.covariances.holding(row)
    if cluster is None:
        return float(-v[row])
    rows, matrix = cluster
    layout = rest.solution.layout
    shares = np.zeros(len(v))
    shares[layout.measured] = layout.weights.times(v[layout.measured]) / rest.survey.head.sigmas.unit**2
    scale = rest.network.priors.sigma[rows] / np.sqrt(matrix.diagonal())  # for their `weight`
    own = int(np.argmax(rows == row))
    covariances = matrix[own] * scale[own] * scale
    return float(covariances @ shares[rows] - v[row])


def _of_point(found: Explanation, blunder: Blunder, rest: Fit | None) -> Suspect:
    point = int(found.groups.points[blunder.group])
    axes = [UP] if found.groups.in_height[blunder.group] else [NORTH, EAST]
    shift = np.full(3, np.nan)
    shift[axes] = blunder.mistake[: len(axes)]
    if rest and blunder.rank == len(axes) and rest.network.adjusted[point, axes].all():
        shift[axes] = (rest.state.places - found.survey.points.given)[point, axes]
    suspect = Suspect(
        row=-1,
        point=point,
        estimate=0.0,
        m=math.nan,
        test=blunder.test,
        m0_without=blunder.m0,
        at_least=blunder.rank < len(axes),
    )
    if found.survey.head.surface.is_ellipsoid and not np.isnan(shift[NORTH]):
        from geocalc.model.crs import ground_step

        given = found.survey.points.given[point, :UP]
        shift[:UP] = ground_step(found.survey.head, given, given + shift[:UP])
    return _shifted(suspect, shift)


def _shifted(suspect: Suspect, shift: Floats) -> Suspect:
    """The estimate is the length of the shift, of which a NaN is no part."""
    north, east, up = shift.tolist()
    return suspect._replace(estimate=float(np.sqrt(np.nansum(np.square(shift)))), shift=(north, east, up))


def _joined(suspects: list[Suspect]) -> list[Suspect]:
    """A point that is out both in plan and in height is one suspect."""
    joined: dict[object, Suspect] = {}
    for suspect in suspects:
        first = joined.get(suspect.key)
        if first and first.shift and suspect.shift:
            joined[suspect.key] = _shifted(first, np.fmax(first.shift, suspect.shift))
        else:
            joined[suspect.key] = suspect
    return list(joined.values())
