"""A slip that spoils several readings, as one suspect."""

import math

import numpy as np

from geocalc.adjustment.blunders.case import FITS, Cause
from geocalc.adjustment.blunders.explanation import Explanation, amounts_of
from geocalc.adjustment.blunders.hypotheses import HYPOTHESES, Hypothesis, Slip
from geocalc.adjustment.blunders.renaming import Renaming
from geocalc.adjustment.blunders.rereadings import Exchange, OtherNorth, OtherUnit, Rereading
from geocalc.adjustment.blunders.slip_words import north_words, slip_words, unit_words
from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Floats, Ints
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.biased import biased_terms
from geocalc.lsq.snooping import Blunder
from geocalc.model.angles import signed
from geocalc.model.biases import LARGEST, Effect
from geocalc.model.kinds import SPATIAL, ZENITHS, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH, UP
from geocalc.model.words import counted
from geocalc.results.suspects import Difference, Measure, SharedMistake, Suspect

CLEARLY = 3 * FITS  # sigmas by which a slip must spoil a reading, for that to bear it out or not
ONE_TRIPOD = 0.02  # metres by which an instrument and a prism differ in height on one tribrach
_MEASURES: dict[Effect, Measure] = {
    Effect.DISTANCE_SCALE: "scale",
    Effect.GRID_SCALE: "scale",
    Effect.REFRACTION: "number",
    Effect.ZENITH_INDEX: "angle",
    Effect.INSTRUMENT_NORTH: "offset",
    Effect.GEOID_SLOPE_NORTH: "slope",
}


def slip_suspect(found: Explanation, blunder: Blunder, slip: Slip, rest: Fit | None) -> Suspect:
    """Its amount is that of the adjustment that allows for it, where there is one; else the linear estimate."""
    survey = found.survey
    table = survey.observations
    hypothesis = HYPOTHESES[slip.hypothesis]
    amounts = amounts_of(rest, found.omission(found.blunders))[slip] if rest else blunder.mistake
    amounts = amounts[: len(hypothesis.effects)]
    amount = float(amounts[0] if len(amounts) == 1 else np.linalg.norm(amounts))
    m = abs(amount) / blunder.test
    fit = rest or found.rest
    rows = slip.rows(table)
    rows = rows[table.measured[rows] & fit.network.computable[rows]]
    spoilt = _spoilt_by(fit, rows, hypothesis, amounts)
    small = survey.small_units(table.take(rows))
    in_sigmas = np.abs(spoilt) * small / fit.network.priors.sigma[rows]
    of_height = Effect.INSTRUMENT_HEIGHT in hypothesis.effects or Effect.TARGET_HEIGHT in hypothesis.effects
    if of_height and (zeniths := table.take(rows).are(*ZENITHS)).any():
        in_sigmas = np.where(zeniths, in_sigmas, 0.0)
    worst = int(np.argmax(in_sigmas.round(3)))
    against = _fitting_as_booked(fit, rows[in_sigmas > CLEARLY]) if rest else 0
    name, cause = slip_words(survey, slip, int(rows[worst]), amount, m)
    shared = SharedMistake(
        hypothesis=slip.hypothesis,
        name=name,
        measure=_MEASURES.get(hypothesis.effects[0], "length"),
        amount=amount,
        m=m,
        readings=len(rows),
        line=_line(found, hypothesis, rows, int(rows[worst])),
        is_local=bool({"setup", "end"} & set(hypothesis.shared)),
        borne_out=not against,
    )
    doubt = f"That is no sure cause: it is not borne out by {counted(against, 'reading')} of the {len(rows):,}."
    return Suspect(
        row=int(rows[worst]),
        point=-1,
        estimate=float(spoilt[worst]),
        m=abs(float(spoilt[worst])) / blunder.test,
        test=blunder.test,
        m0_without=blunder.m0,
        cause=None if against else cause.key,
        remark=doubt if against else cause.remark,
        shared=shared,
    )


def _spoilt_by(fit: Fit, rows: Ints, hypothesis: Hypothesis, amounts: Floats) -> Floats:
    """What the slip adds to these readings, in radians or the length unit."""
    table = fit.survey.observations.take(rows)
    by_effect = np.zeros((len(rows), len(Effect)))
    sound = biased_terms(table, fit.state, by_effect).value
    by_effect[:, list(hypothesis.effects)] = amounts
    added = biased_terms(table, fit.state, by_effect).value - sound
    return np.where(table.angular, signed(added), added)


def _fitting_as_booked(fit: Fit, rows: Ints) -> int:
    """How many of these readings fit without any slip, and so would need a second one to undo the first."""
    table = fit.survey.observations.take(rows)
    misfit = Evaluator(table)(fit.state).value - fit.network.centred_values(fit.state)[rows]
    misfit = np.where(table.angular, signed(misfit), misfit) * fit.survey.small_units(table)
    return int(np.count_nonzero(np.abs(misfit) < FITS * fit.network.priors.sigma[rows]))


def _line(found: Explanation, hypothesis: Hypothesis, rows: Ints, worst: int) -> int:
    """That of a whole set-up; else of its first reading."""
    table = found.survey.observations
    if "end" in hypothesis.shared:
        return int(table.line[worst])
    if "setup" in hypothesis.shared:
        return found.survey.setups[int(table.setup[worst])].line
    return int(table.line[rows[table.file[rows] == table.file[worst]]].min())


def reread_suspect(found: Explanation, rereading: Rereading) -> Suspect:
    """It stands for the reading that misses most as it was booked."""
    survey = found.booked or found.survey
    table = survey.observations
    rest = found.rest
    rows = rereading.rows(table)
    rows = rows[table.measured[rows]]
    booked = table.take(rows)
    station = survey.points.names[table.start[rows[0]]]
    mistakes = booked.value - Evaluator(booked)(rest.state).value
    mistakes = np.nan_to_num(np.where(booked.angular, signed(mistakes), mistakes))
    errors = rest.network.priors.sigma[rows] / survey.small_units(booked)
    worst = int(np.argmax((np.abs(mistakes) / errors).round()))
    if isinstance(rereading, OtherNorth):
        name = f"the north of the {counted(len(rows), rereading.booked.noun).removeprefix('1 ')}"
        cause = north_words(rereading)
        turn, m = float(mistakes[worst]), float(errors[worst])
        shared = SharedMistake("north", name, "north", amount=turn, m=m, readings=len(rows), line=0)
    elif isinstance(rereading, Exchange):
        name = f"the names {survey.listed([rereading.first, rereading.second])} at {station}"
        cause = Cause("swapped-targets", f"All {len(rows):,} readings to them fit, each with the other name.")
        shared = SharedMistake("exchange", name, "exchange", amount=math.nan, m=math.nan, readings=len(rows), line=0)
    elif isinstance(rereading, Renaming):
        wrong = survey.points.names[rereading.booked]
        name = f"the name of the station {wrong}" if rereading.is_station else f"the name {wrong} at {station}"
        if rereading.meant is None:
            own = found.survey.points.names[-1]
            cause = Cause(
                "wrong-name", f"Its {len(rows):,} readings fit a point of its own, which is here called {own}."
            )
        else:
            meant = survey.points.names[rereading.meant]
            cause = Cause("wrong-name", f"All {len(rows):,} readings fit if {wrong} is a slip for {meant}.")
        shared = SharedMistake("name", name, "name", amount=math.nan, m=math.nan, readings=len(rows), line=0)
    else:
        noun, how = unit_words(survey, rereading)
        name = f"every {noun}"
        if rereading.setup is not None:
            name += f" at {station}"
        elif rereading.file is not None:
            name += f" in {survey.sources[rereading.file].name}"
        cause = Cause("wrong-unit", f"They fit {how}.")
        shared = SharedMistake("unit", name, "factor", amount=rereading.factor - 1, m=0.0, readings=len(rows), line=0)
    is_wide = isinstance(rereading, OtherUnit) and rereading.setup is None
    is_wide |= isinstance(rereading, OtherNorth) and len(rows) > 1
    first_line = int(booked.line[booked.file == booked.file[worst]].min())
    return Suspect(
        row=int(rows[worst]),
        point=-1,
        estimate=float(mistakes[worst]),
        m=float(errors[worst]),
        test=float(abs(mistakes[worst]) / errors[worst]),
        m0_without=None,
        cause=cause.key,
        remark=cause.remark,
        shared=shared._replace(line=first_line, is_local=not is_wide),
    )


def tripod_rivals(survey: Survey, suspect: Suspect) -> tuple[Suspect, ...]:
    """For a control point that is out in height: the tripod over it, if one taping served all its sights.

    With forced centring that height is the instrument's and the target's, and no net can tell it from the mark's.
    """
    table = survey.observations
    if suspect.row >= 0 and table.kind[suspect.row] == Kind.Z:
        point = int(table.start[suspect.row])
        amount = suspect.estimate
    elif suspect.shift and not math.isnan(suspect.shift[UP]) and math.isnan(suspect.shift[NORTH]):
        point = suspect.point
        amount = -suspect.shift[UP]
    else:
        return ()
    rows = np.flatnonzero(table.used & table.in_height & ((table.start == point) != (table.end == point)))
    own = table.take(rows)
    is_station = own.start == point
    heights = np.where(is_station, own.instrument_height, own.target_height)
    if is_station.all() or not is_station.any() or not own.are(*SPATIAL).all():
        return ()
    metres = survey.units.metres
    if (
        np.ptp(heights) * metres > ONE_TRIPOD
        or not 0 < (heights[0] - amount) * metres < LARGEST[Effect.INSTRUMENT_HEIGHT]
    ):
        return ()
    row = int(rows[is_station][0])
    name = survey.points.names[point]
    shared = SharedMistake(
        hypothesis="tripod",
        name=f"the height of the tripod at {name}",
        measure="length",
        amount=amount,
        m=abs(amount) / suspect.test,
        readings=len(rows),
        line=survey.setups[int(table.setup[row])].line,
    )
    rival = Suspect(row, -1, math.nan, math.nan, suspect.test, None, cause="wrong-instrument-height", shared=shared)
    return (rival._replace(difference=Difference(name, abs(amount), matters=True)),)
