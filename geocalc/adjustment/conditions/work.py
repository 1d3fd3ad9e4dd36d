"""Takes what a report shows of an adjustment by conditions from the computation that was done."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.parts.derived import derived_values
from geocalc.adjustment.parts.work import row_labels
from geocalc.arrays import Floats, Ints, sums
from geocalc.geometry.conditions import ConditionFigures, Reduction
from geocalc.geometry.conditions.angles import Angles
from geocalc.geometry.conditions.terms import LOG_UNITS, Condition, Sum, term_part
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.figures.bundles import Bundles, bundles_of
from geocalc.geometry.network.model import Network
from geocalc.lsq.conditioned import Conditioned
from geocalc.lsq.necessary import Necessary
from geocalc.model.angles import positive, signed
from geocalc.model.kinds import HORIZONTAL_ANGLES, LENGTHS, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import SMALL_PER_LENGTH
from geocalc.results.conditions import Conditions, Elements, FirstStage, PrintedCondition, PrintedTerm, WeightFunction

SAME_FUNCTION = 1e-3  # the share of a function's mean error by which its plane figure may differ from it


class SolvedConditions(NamedTuple):
    survey: Survey
    necessary: Necessary
    done: Conditioned
    reduced: tuple[Reduction, Reduction]  # before and after
    figures: list[Condition]  # of the main stage
    general: Ints


class BesselAngles(NamedTuple):
    """Bessel's angles, in which the second stage is written."""

    elements: Elements
    coefficients: Floats  # (rows in use, elements): turns coefficients of the observations into theirs
    rays: Ints  # as in FirstStage
    sightings: Floats  # of each ray, the weights of its readings together


def net_elements(solved: SolvedConditions, angles: Angles) -> BesselAngles:
    """Each station's angles from its first ray, as the first stage leaves them; then the rows that are no angles."""
    survey = solved.survey
    used = solved.necessary.used
    table = survey.observations.take(used)
    names = survey.points.names
    bundles = bundles_of(survey, np.isin(np.arange(survey.observations.size), used))
    nodes, ends = _rays_and_norths(bundles)
    is_angle = bundles.bundle[nodes] != nodes
    count = int(is_angle.sum())
    others = np.flatnonzero(~table.are(*HORIZONTAL_ANGLES))

    paths = np.zeros((count + len(others), len(used)))  # each element as a sum of observations
    labels: list[tuple[str, ...]] = []
    for k, (node, (station, target)) in enumerate(zip(nodes[is_angle], ends[is_angle].tolist())):
        zero = int(bundles.target[bundles.bundle[node]])
        for row, sign in angles.between((station, zero), (station, target)).rows:
            paths[k, np.searchsorted(used, row)] = sign
        labels.append((names[station], f"{names[zero]} > {names[target] if target >= 0 else 'north'}", ""))
    coefficients = np.zeros_like(paths.T)  # each observation as a sum of elements
    touches = (bundles.ahead[:, None] == nodes) * 1.0 - (bundles.behind[:, None] == nodes)
    coefficients[np.searchsorted(used, bundles.rows), :count] = touches[:, is_angle]
    own = count + np.arange(len(others))
    paths[own, others] = 1.0
    coefficients[others, own] = 1.0
    for (at, to, _), kind in zip(row_labels(survey, used[others]), table.kind[others]):
        labels.append((at, to, Kind(kind).key))

    early_v = solved.done.early_v / survey.small_units(survey.observations)
    value = paths @ (table.value + early_v[used])
    value[:count] = positive(value[:count])
    last = solved.done.last
    elements = Elements(
        labels=labels,
        angular=np.append(np.ones(count, bool), table.angular[others]),
        value=value,
        q=paths @ last.q @ paths.T,
        v=paths @ last.v,
    )
    layout = solved.necessary.model.layout
    p = np.zeros(survey.observations.size)
    p[layout.measured] = layout.weights.p
    rays = np.column_stack([ends, np.where(is_angle, np.cumsum(is_angle) - 1, -1)])
    return BesselAngles(elements, coefficients, rays, sightings=p[bundles.rows] @ np.abs(touches))


def _rays_and_norths(bundles: Bundles) -> tuple[Ints, Ints]:
    """Their nodes, bundle by bundle; and the station and target of each, with -1 for north."""
    norths = np.flatnonzero(bundles.north >= 0)
    nodes = np.append(np.arange(bundles.rays), bundles.north[norths])
    stations = np.append(bundles.station, norths)
    targets = np.append(bundles.target, np.full(len(norths), -1))
    order = np.lexsort([nodes, bundles.bundle[nodes]])
    return nodes[order], np.column_stack([stations, targets])[order]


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
    stated = _stated(solved, solved.figures, numbers, (done.early_v, done.solution.v), bessel)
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


def _stated(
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
        return (quantity.value(ground[0]), quantity.value(ground[1])) if quantity else None

    def elements(quantity: Sum) -> dict[int, float]:
        if not bessel:
            return {column[row]: sign for row, sign in quantity.rows}
        total = (
            np.array([sign for _, sign in quantity.rows]) @ bessel.coefficients[[column[r] for r, _ in quantity.rows]]
        )
        return {int(k): float(total[k]) for k in np.flatnonzero(total)}

    stated = []
    for condition, (w, k, closure) in zip(conditions, numbers):
        unit = condition.unit(rho)
        entries = []
        for term in condition.terms:
            before, by_angle, by_length = term_part(condition.form, term, ground[0])
            after = term_part(condition.form, term, ground[1]).value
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
        before, after = (sum(e.sign * e.part[n] for e in entries) - condition.misclosure(plane[n]) for n in (0, 1))
        excess = signed(before - condition.should) if condition.form == "angles" else before - condition.should
        poles = [(pole.name, pole.terms, pole.favourability, pole.chosen) for pole in condition.poles]
        stated.append(
            PrintedCondition(
                kind=condition.kind,
                title=condition.title,
                points=condition.points,
                form=condition.form,
                unit=unit,
                entries=entries,
                should=(before, after),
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
    stated = _stated(solved, conditions, numbers, (np.zeros(table.size), done.solution.v), None)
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


def functions(
    solved: SolvedConditions,
    fit: Fit,
    bessel: BesselAngles | None,
    net: ConditionFigures,
    coefficients: Callable[[Condition], Floats],
) -> list[WeightFunction]:
    """Each derived quantity as a function of the observations: of those in its figure, else of the necessary ones."""
    (names, rows) = fit.survey.derived
    done = solved.done
    necessary = solved.necessary
    values, _ = derived_values(fit, 1.0)
    if values is None:
        return []
    defined = np.isfinite(values.value)
    design = fit.network.design(Evaluator(rows)(fit.state), fit.survey.small_units(rows), defined)
    f = np.zeros((rows.size, len(necessary.used)))
    f[:, np.searchsorted(necessary.used, necessary.rows)] = design.dense() @ done.determined.jacobian
    q = done.last.q
    functions = []
    for k in np.flatnonzero(defined).tolist():
        length = float(values.value[k]) if rows.kind[k] in LENGTHS else None
        row = f[k]
        figure = net.function(*(int(column[k]) for column in (rows.kind, rows.start, rows.back, rows.end)))
        if figure:
            per_log = SMALL_PER_LENGTH * math.log(10) / LOG_UNITS * length if length else 1.0
            wanted = coefficients(figure) * per_log
            nearest = done.last.nearest(row, wanted)
            difference = nearest - wanted
            if difference @ q @ difference <= SAME_FUNCTION**2 * max(float(wanted @ q @ wanted), 1e-6):
                row = nearest
            else:
                figure = None
        by_element = row @ bessel.coefficients if bessel else row
        formula = _formula(figure) if figure else None
        before = max(float(row @ q @ row), 0.0)
        functions.append(
            WeightFunction(
                name=names[k],
                formula=formula,
                length=length,
                angular=bool(rows.angular[k]),
                f=by_element,
                before=before,
                gains=done.last.gains(row),
            )
        )
    return functions


def _formula(figure: Condition) -> str:
    if figure.form == "logarithms":
        base, *sines = figure.terms
        return base.label + "".join(f" {'x' if term.sign > 0 else '/'} sin({term.label})" for term in sines)
    return " ".join(f"{'+' if term.sign > 0 else '-'} ({term.label})" for term in figure.terms).removeprefix("+ ")


def gauss_rules(network: Network, angles: Angles, count: int) -> tuple[int, int, int, int] | None:
    """p, p', l and l', where the net is of the plain kind whose `count` conditions follow from them (§ 61)."""
    table = network.survey.observations
    lines = {frozenset(ray) for ray in angles.rays}
    both_ways = {frozenset(ray) for ray in angles.rays if ray[::-1] in angles.rays}
    points, closing = (len(set[int]().union(*group)) for group in (lines, both_ways))
    sides = len(lines) - 2 * points + 3
    sums_of_angles = len(both_ways) - closing + 1
    plain = both_ways and (table.measured <= table.are(Kind.DIRECTION, Kind.ANGLE)).all()
    if not plain or sides < 0 or sides + sums_of_angles != count:
        return None
    return points, points - closing, len(lines), len(lines) - len(both_ways)
