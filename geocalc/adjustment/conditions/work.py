"""Takes what a report shows of an adjustment by conditions from the computation that was done."""

from collections.abc import Sequence

import numpy as np

from geocalc.adjustment.conditions.bessel import BesselAngles
from geocalc.adjustment.conditions.solved import SolvedConditions
from geocalc.adjustment.parts.work import row_labels
from geocalc.arrays import Floats, sums
from geocalc.geometry.conditions.angles import Angles
from geocalc.geometry.conditions.terms import Condition, Sum, term_part
from geocalc.geometry.network.model import Network
from geocalc.model.angles import signed
from geocalc.model.kinds import HORIZONTAL_ANGLES, Kind
from geocalc.model.units import SMALL_PER_LENGTH
from geocalc.results.conditions import Conditions, Elements, FirstStage, PrintedCondition, PrintedTerm

BEFORE = 0  # the two members of each pair: before the adjustment, and after it
AFTER = 1


def shown(solved: SolvedConditions, bessel: BesselAngles | None) -> Conditions:
    """The main stage: its conditions, its elements and its Gauss's table."""
    survey = solved.survey
    necessary = solved.necessary
    done = solved.done
    used = necessary.used
    layout = necessary.model.layout
    first = done.first
    last = done.last
    table = survey.observations.take(used)
    elements = (
        bessel.elements
        if bessel
        else Elements(labels=row_labels(survey, used), angular=table.angular, value=table.value, q=last.q, v=last.v)
    )
    closures = done.closures[len(done.closures) - len(last.k) :]
    numbers = np.column_stack([first.w, last.k, closures]).tolist()
    stated = _printed(solved, solved.figures, numbers, (done.early_v, done.solution.v), bessel)
    for row, (w, k, closure) in zip(solved.general.tolist(), numbers[len(stated) :]):
        one = survey.observations.take(np.array([row]))
        points = tuple(dict.fromkeys(int(point) for point in (*one.start, *one.back, *one.end) if point >= 0))
        form, unit = ("angles", survey.units.rho) if one.angular[0] else ("lengths", SMALL_PER_LENGTH)
        stated.append(
            PrintedCondition(
                kind="general",
                title=survey.describe(row),
                points=points,
                form=form,
                unit=unit,
                entries=[],
                should=(0, 0),
                reduction=0,
                w=w,
                k=k,
                closure=closure,
                poles=[],
            )
        )
    measured = int(layout.measured.sum())
    return Conditions(
        measured=measured,
        held=len(used) - measured,
        necessary=len(necessary.rows),
        rules=None,
        stated=stated,
        elements=elements,
        b=first.b @ bessel.coefficients if bessel else first.b,
        k=first.k,
        table=first.table,
        passes=done.solution.iterations,
        from_shape=done.from_shape,
        pvv=layout.weights.square((done.solution.v - done.early_v)[layout.measured]),
        minus_wk=float(-last.w @ last.k),
        functions=[],
        first_stage=None,
    )


def _printed(
    solved: SolvedConditions,
    conditions: Sequence[Condition],
    numbers: list[list[float]],
    corrections: tuple[Floats, Floats],
    bessel: BesselAngles | None,
) -> list[PrintedCondition]:
    """The terms are shown as they are on the ground; what the reductions add goes to the side of `should`."""
    survey = solved.survey
    rho = solved.survey.units.rho
    column = {row: k for k, row in enumerate(solved.necessary.used.tolist())}
    changes = [v / survey.small_units(survey.observations) for v in corrections]
    ground = [(survey.observations.value + change).tolist() for change in changes]
    plane = [(one.values + one.scale * change).tolist() for one, change in zip(solved.reduced, changes)]

    def pair(quantity: Sum | None) -> tuple[float, float] | None:
        return (quantity.value(ground[BEFORE]), quantity.value(ground[AFTER])) if quantity else None

    def elements(quantity: Sum) -> dict[int, float]:
        if not bessel:
            return {column[row]: sign for row, sign in quantity.rows}
        signs = np.array([sign for _, sign in quantity.rows])
        total = signs @ bessel.coefficients[[column[row] for row, _ in quantity.rows]]
        return {int(k): float(total[k]) for k in np.flatnonzero(total)}

    stated = []
    for condition, (w, k, closure) in zip(conditions, numbers):
        unit = condition.unit(rho)
        entries = []
        for term in condition.terms:
            before, by_angle, by_length = term_part(condition.form, term, ground[BEFORE])
            after = term_part(condition.form, term, ground[AFTER]).value
            if condition.form == "angles":
                after = before + signed(after - before)  # a reading near zero must not jump by a whole circle
            rate = unit * (by_angle / rho if term.angle else by_length / SMALL_PER_LENGTH)
            main = term.angle or term.length or Sum()
            entries.append(
                PrintedTerm(
                    label=term.label,
                    elements=elements(main),
                    constant=main.constant,
                    sign=term.sign,
                    angle=pair(term.angle),
                    length=pair(term.length),
                    part=(before, after),
                    rate=rate,
                )
            )
        # What the terms on the ground should add up to: their sum, less the misclosure on the plane.
        should_before = sum(entry.sign * entry.part[BEFORE] for entry in entries) - condition.misclosure(plane[BEFORE])
        should_after = sum(entry.sign * entry.part[AFTER] for entry in entries) - condition.misclosure(plane[AFTER])
        excess = should_before - condition.should
        if condition.form == "angles":
            excess = signed(excess)
        poles = [(pole.name, pole.terms, pole.favourability, pole.chosen) for pole in condition.poles]
        stated.append(
            PrintedCondition(
                kind=condition.kind,
                title=condition.title,
                points=condition.points,
                form=condition.form,
                unit=unit,
                entries=entries,
                should=(should_before, should_after),
                reduction=excess * unit,
                w=w,
                k=k,
                closure=closure,
                poles=poles,
            )
        )
    return stated


def first_stage(solved: SolvedConditions, conditions: list[Condition], bessel: BesselAngles) -> FirstStage:
    """The station conditions, and each station's zero-point correction z = -[p v] / [p] (§ 76)."""
    done = solved.done
    table = solved.survey.observations
    assert done.early
    numbers = np.column_stack([done.early.w, done.early.k, done.closures[: len(conditions)]]).tolist()
    stated = _printed(solved, conditions, numbers, (np.zeros(table.size), done.solution.v), None)
    stations, member, counts = np.unique([one.points[0] for one in conditions], return_inverse=True, return_counts=True)
    element = bessel.rays[:, 2]
    bundle = np.cumsum(element < 0) - 1
    moved = np.append(bessel.elements.v, 0.0)[element]
    weight = bessel.sightings
    total = sums(bundle, weight, bundle[-1] + 1)
    z = -sums(bundle, weight * moved, len(total)) / np.where(total > 0, total, np.inf)
    rows = np.flatnonzero(table.measured & table.are(*HORIZONTAL_ANGLES) & np.isin(table.start, stations))
    shares = np.column_stack([done.early_v, done.solution.v - done.early_v])[rows]
    pvv = sums(member, -done.early.w * done.early.k, len(stations))
    return FirstStage(
        conditions=stated,
        stations=stations,
        counts=counts,
        pvv=pvv,
        rays=bessel.rays,
        z=z[bundle],
        rows=rows,
        shares=shares,
    )


def gauss_rules(network: Network, angles: Angles, count: int) -> tuple[int, int, int, int] | None:
    """p, p', l and l', where the net is of the plain kind whose `count` conditions follow from them (§ 61).

    Of its l lines, l' are sighted one way, and p' of its p points have no other. It then has l - 2p + 3 side equations,
    and (l - l') - (p - p') + 1 sums of angles.
    """
    table = network.survey.observations
    lines = {frozenset(ray) for ray in angles.rays}
    both_ways = {frozenset(ray) for ray in angles.rays if ray[::-1] in angles.rays}
    points = {point for line in lines for point in line}
    closing = {point for line in both_ways for point in line}
    side_equations = len(lines) - 2 * len(points) + 3
    sums_of_angles = len(both_ways) - len(closing) + 1
    has_other_kinds = (table.measured & ~table.are(Kind.DIRECTION, Kind.ANGLE)).any()
    if not both_ways or has_other_kinds or side_equations < 0 or side_equations + sums_of_angles != count:
        return None
    return len(points), len(points - closing), len(lines), len(lines - both_ways)
