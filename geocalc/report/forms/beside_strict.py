"""The approximations beside a station's strict result: direction weights, and the stepwise adjustment."""

from collections.abc import Iterator

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.angles import signed
from geocalc.model.survey import Survey
from geocalc.model.words import with_unit
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table
from geocalc.results.stations import DirectionWeights, StationResult, Stepwise

USUAL_TARGETS = 6  # up to here every angle is compared unasked


def blocks(station: StationResult, survey: Survey, detail: Detail) -> Iterator[Block]:
    independent = station.all_combinations or (station.sets and station.sets.full)
    if station.weights and not detail.brief and (detail.steps or (station.redundancy and not independent)):
        yield from _weights(station, station.weights, survey, detail)
    if station.stepwise and len(station.targets) > 1:
        yield from _stepwise(station, station.stepwise, survey, detail)


def weights(station: StationResult) -> Floats:
    """Of each direction; NaN where there is no finite, positive one."""
    q = station.weights.q if station.weights else np.zeros(len(station.targets))
    return 1 / np.where(q > 0, q, np.nan)


def _weights(station: StationResult, part: DirectionWeights, survey: Survey, detail: Detail) -> Iterator[Block]:
    names = survey.points.names
    near = part.q[part.angles].sum(axis=1)
    decimals = doc.decimals_for(float(part.strict.max()), 3, least=4)
    yield Heading("Direction weights that stand in for the weight coefficients", 3)
    columns = [doc.names("target", names, station.targets), doc.numbers("q", "", part.q, decimals)]
    columns.append(doc.numbers("weight 1/q", "", weights(station), 2))
    yield Table(columns + ([doc.numbers("[p] of its readings", "", part.sightings, 2)] if station.sets else []))
    if (part.q <= 0).any():
        yield Paragraph("Where q is zero the direction counts as exact; where it is negative, no weight will do.")
    gap = np.abs(near - part.strict)
    if gap.max() <= 1e-9 * part.strict.max():
        yield Paragraph("These give every angle its strict weight.")
        return
    share = 100 * gap.mean() / part.strict.mean()
    yield Paragraph(f"On average these give 1/weight of an angle to within {share:.1f}% of the strict value.")
    if len(part.q) <= USUAL_TARGETS or detail.steps:
        first, second = station.targets[part.angles].T
        values = (("strict", part.strict), ("q + q'", near), ("difference", near - part.strict))
        columns = [doc.numbers(heading, "", column, decimals, heading == "difference") for heading, column in values]
        yield Table([doc.names("from", names, first), doc.names("to", names, second), *columns], keys=2)


def _stepwise(station: StationResult, part: Stepwise, survey: Survey, detail: Detail) -> Iterator[Block]:
    units = survey.units
    targets = [survey.points.names[target] for target in station.targets]
    yield Heading("Stepwise approximation", 3)
    if not detail.brief:
        yield Paragraph(
            "Each stage takes the mean A of each target, and then turns each set by x, the mean of its A - reading. "
            "The first stage:",
            "note",
        )
        gaps = signed(np.nan_to_num(part.directions[0] - part.readings)) + 0 * part.readings
        columns = [doc.seconds(name, column, units, sign=True) for name, column in zip(targets, gaps.T)]
        sets = doc.texts("set", [str(number + 1) for number in range(len(gaps))])
        yield Table([sets, *columns, doc.seconds("x", part.shifts, units, sign=True)])
    stages = np.vstack([part.directions, station.directions])
    columns = [doc.angles(name, column, units) for name, column in zip(targets[1:], stages.T[1:])]
    labels = doc.texts("stage", [*map(str, range(1, len(stages))), "strict"])
    yield Table(
        [labels, *columns, doc.numbers("[pvv]", "", np.append(part.pvv, station.pvv), 2)], breaks=[len(part.pvv)]
    )
    gap = np.abs(signed(part.directions[-1] - station.directions)).max() * units.rho
    text = f"The last stage is within {with_unit(f'{gap:.3f}', units.second)} of the strict result"
    yield Paragraph(
        f"{text}." if part.settled else f"{text}, and is still moving: the sets have few targets in common."
    )
