"""Explanations that rest on another reading of the book. Where the blame is clear, only what it points to is tried."""

from collections.abc import Sequence

import numpy as np

from geocalc.adjustment.blunders.borne_out import is_refuted
from geocalc.adjustment.blunders.explanation import CLOSURES, FEW_RIVALS, GROSS_TEST, Explanation
from geocalc.adjustment.blunders.renaming import Renaming, likely_renamings
from geocalc.adjustment.blunders.rereadings import Rereading, likely_exchanges, other_norths, other_units, unit_factors
from geocalc.adjustment.blunders.robust_start import FEWEST_TRIALS, count_gross, most_trials
from geocalc.adjustment.blunders.screening import is_wrecked
from geocalc.adjustment.blunders.settling import settled
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Ints
from geocalc.geometry.approximate import Approximation, Unplaced, approximate
from geocalc.geometry.approximate.effort import Allowance, free_of_charge
from geocalc.geometry.network.model import Network
from geocalc.lsq.analysis import left_of, row_cofactors
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey

WORSE = 3  # times the m0 of another explanation, or the expected one: so ill may a book fit that is reread
ONE_IN = 8  # of the readings that were reread may have a mistake of its own
FEWEST_CHECKS = 0.5  # the redundancy of readings that bear out a point of their own: any three rays fit some point
NEAR_FEET = 0.01  # the share by which a length that is set aside may miss the factor of feet, and still suggest it


@free_of_charge()  # these guesses are few, and likely
def in_other_units(survey: Survey, options: Options, found: Explanation | None, most: int | None) -> list[Explanation]:
    """With feet for metres, or the reverse. `found` is the best explanation so far."""
    whole_book = not _is_clear(found, most) or _blames_feet(found)
    explanations = _explanations(survey, options, other_units(survey, _blamed(survey, found), whole_book), found, most)
    return [one for one in explanations if _needs_its_unit(one, survey)]


@free_of_charge()  # likewise
def from_other_norths(
    survey: Survey, options: Options, found: Explanation | None, most: int | None
) -> list[Explanation]:
    """With true north for grid north, or the reverse. The net must notice the difference."""
    blamed = _blamed(survey, found)
    norths = other_norths(survey)
    if _is_clear(found, most) and found and found.slips < 2:
        norths = [north for north in norths if blamed[north.rows(survey.observations)].any()]
    explanations = [one for north in norths for one in _explanations(survey, options, [north], found, most)]
    return [one for one in explanations if not found or one.rank < found.rank or is_wrecked(found.rest)]


def with_exchanges(survey: Survey, options: Options, found: Explanation | None, most: int | None) -> list[Explanation]:
    """With two names exchanged at a set-up."""
    is_clear = _is_clear(found, most)
    if found and is_clear and found.slips < 2:
        return []
    exchanges = likely_exchanges(survey, _blamed(survey, found), is_clear, most_trials(survey))
    return _explanations(survey, options, exchanges, found, most)


def with_other_names(
    survey: Survey, options: Options, found: Explanation | None, most: int | None
) -> list[Explanation]:
    """With a station or a target taken for the point on which it lands; or a station, for a point of its own."""
    is_clear = _is_clear(found, most)
    is_one_sight = bool(found and is_clear and found.slips < 2)  # then its single readings tell the name
    blame = _blame_of_points(survey, found)
    renamings = likely_renamings(survey, blame, least_blame=2 if is_clear else 0, with_targets=not is_one_sight)
    explanations = []
    for own in _explanations(survey, options, renamings, found, most):
        renaming = own.rereading
        assert isinstance(renaming, Renaming)
        landing = renaming.landing(own.rest)
        explanations += _explanations(survey, options, [landing], found, most) if landing else []
        checks = row_cofactors(own.rest.solution).redundancy[renaming.rows(survey.observations)].sum()
        if renaming.is_station and renaming.is_elsewhere(own.rest) and checks > FEWEST_CHECKS:
            explanations.append(own)
    return explanations


def _blamed(survey: Survey, found: Explanation | None) -> Flags:
    """The rows that it sets aside."""
    blamed = np.zeros(survey.observations.size, bool)
    blamed[list(found.omission(found.blunders).rows) if found else []] = True
    return blamed


def _blame_of_points(survey: Survey, found: Explanation | None) -> Ints:
    """For each point the number of rows at it that are set aside. One that is set free counts as two."""
    rows = survey.observations.take(_blamed(survey, found))
    freed = [point for point, _ in found.omission(found.blunders).points] if found else []
    ends = np.concatenate([rows.start, rows.end, freed, freed]).astype(np.intp)
    return np.bincount(ends, minlength=len(survey.points.names))


def _is_clear(found: Explanation | None, most: int | None) -> bool:
    """Whether it blames certain readings, and neither a whole figure nor the control."""
    if found is None or (most and found.rank >= most) or found.omission(found.blunders).points:
        return False
    is_vague = any(len(blunder.rivals) > FEW_RIVALS for blunder in found.blunders)
    return found.is_convincing and not found.is_crowded and not is_vague


def _blames_feet(found: Explanation | None) -> bool:
    """Whether a length that it sets aside misses by the factor of feet. It may be the only one that is checked."""
    if found is None:
        return False
    table = found.survey.observations
    lengths = _blamed(found.survey, found) & ~table.angular & (table.value != 0)
    true = table.value[lengths] + found.rest.solution.v[lengths] / found.survey.small_units(table)[lengths]
    shares = true[:, None] / table.value[lengths, None] * unit_factors(found.survey)
    return bool((np.abs(shares - 1) < NEAR_FEET).any())


def _needs_its_unit(reread: Explanation, booked: Survey) -> bool:
    """Whether the net would notice its lengths as they are booked. A ring on one point fits in any unit."""
    solution = reread.rest.solution
    table = booked.observations
    change = (table.value - reread.survey.observations.value) * booked.small_units(table)
    trace = solution.layout.weights.square(left_of(solution, change[solution.layout.measured]))
    return trace > (GROSS_TEST * reread.rest.cautious_m0) ** 2


def _explanations(
    survey: Survey, options: Options, rereadings: Sequence[Rereading], found: Explanation | None, most: int | None
) -> list[Explanation]:
    """A book that one slip explains must be left with none, once it is reread."""
    is_one_slip = bool(found and found.slips < 2 and not is_wrecked(found.rest))
    explanations = []
    for rereading, start in _promising(survey, rereadings, found, is_one_slip):
        other = settled(rereading.undone(survey), options, start, 1 if is_one_slip else most)
        if other and _bears_out(other, rereading.rows(survey.observations), found):
            explanations.append(other._replace(rereading=rereading, booked=survey))
    return explanations


def _promising(
    survey: Survey, rereadings: Sequence[Rereading], found: Explanation | None, is_one_slip: bool
) -> list[tuple[Rereading, Approximation]]:
    """Those that leave the fewest observations far out at their start, and fewer than the book as it stands.

    None is begun that the explanation `found` refutes. Where there are many, they share one allowance of effort.
    """
    possible = [one for one in rereadings[: most_trials(survey)] if not is_refuted(one, found)]
    if not possible:
        return []
    points = len(survey.points.names)
    fewest = CLOSURES + (0 if is_one_slip else survey.observations.size // ONE_IN)
    if len(rereadings) > 1 and (as_it_stands := _fresh_start(survey, Allowance(points), hasty=True)):
        fewest = min(fewest, max(as_it_stands[1] - 1, 0))
    best: list[tuple[Rereading, Approximation]] = []
    are_many = len(rereadings) > FEWEST_TRIALS
    shared = Allowance(points)
    for rereading in possible:
        if shared.is_spent:
            break
        trial = _fresh_start(rereading.undone(survey), shared if are_many else Allowance(points), hasty=are_many)
        if trial and trial[1] <= fewest:
            best = [*(best if trial[1] == fewest else []), (rereading, trial[0])]
            fewest = trial[1]
    return best[:FEWEST_TRIALS]


def _fresh_start(survey: Survey, allowance: Allowance, hasty: bool) -> tuple[Approximation, int] | None:
    """Places from the observations alone, and how many of those are far out there."""
    try:
        network = Network(survey, approximate(survey, afresh=True, repair=False, hasty=hasty, allowance=allowance))
    except (Unplaced, GeocalcError):
        return None
    return network.start, count_gross(network)


def _bears_out(other: Explanation, rows: Ints, found: Explanation | None) -> bool:
    """Whether these rows, which were reread, now fit; and the net about as well as with the mistakes `found` before."""
    still_wrong = _blamed(other.survey, other)[rows].sum()
    m0 = other.rest.m0
    if m0 is None or is_wrecked(other.rest) or still_wrong > len(rows) // ONE_IN:
        return False
    if found is None or found.rest.m0 is None:
        return True
    return m0 <= WORSE * found.rest.cautious_m0
