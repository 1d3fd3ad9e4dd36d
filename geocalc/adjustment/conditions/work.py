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
from geocalc.geometry.conditions.terms import LOG_UNITS, Condition, Sum, part
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.figures.bundles import bundles_of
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


def net_elements(found: SolvedConditions, angles: Angles) -> BesselAngles:
    survey, used, done = found.survey, found.necessary.used, found.done
    table, names, small = survey.observations.take(used), survey.points.names, survey.small_units(survey.observations)
    bundles = bundles_of(survey, np.isin(np.arange(len(small)), used))
    norths = np.flatnonzero(bundles.north >= 0)
    nodes = np.append(np.arange(bundles.rays), bundles.north[norths])
    ends = np.column_stack([np.append(bundles.station, norths), np.append(bundles.target, np.full(len(norths), -1))])
    order = np.lexsort([nodes, bundles.bundle[nodes]])
    nodes, ends = nodes[order], ends[order]
    is_angle = bundles.bundle[nodes] != nodes
    others = np.flatnonzero(~table.are(*HORIZONTAL_ANGLES))
    count = int(is_angle.sum())
    paths, labels = np.zeros((count + len(others), len(used))), list[tuple[str, ...]]()
    for k, (node, (station, target)) in enumerate(zip(nodes[is_angle], ends[is_angle].tolist())):
        zero = int(bundles.target[bundles.bundle[node]])
        for row, sign in angles.between((station, zero), (station, target)).rows:
            paths[k, np.searchsorted(used, row)] = sign
        labels.append((names[station], f"{names[zero]} > {names[target] if target >= 0 else 'north'}", ""))
    coefficients = np.zeros_like(paths.T)
    touches = (bundles.ahead[:, None] == nodes) * 1.0 - (bundles.behind[:, None] == nodes)
    coefficients[np.searchsorted(used, bundles.rows), :count] = touches[:, is_angle]
    own = count + np.arange(len(others))
    paths[own, others] = coefficients[others, own] = 1.0
    labels += [
        (*label[:2], Kind(kind).key) for label, kind in zip(row_labels(survey, used[others]), table.kind[others])
    ]
    value = paths @ (table.value + (done.early_v / small)[used])
    value[:count] = positive(value[:count])
    angular = np.append(np.ones(count, bool), table.angular[others])
    elements = Elements(labels, angular, value, paths @ done.last.q @ paths.T, paths @ done.last.v)
    layout, p = found.necessary.model.layout, np.zeros(len(small))
    p[layout.measured] = layout.weights.p
    rays = np.column_stack([ends, np.where(is_angle, np.cumsum(is_angle) - 1, -1)])
    return BesselAngles(elements, coefficients, rays, p[bundles.rows] @ np.abs(touches))


def shown(found: SolvedConditions, basis: BesselAngles | None) -> Conditions:
    survey, necessary, done = found[:3]
    used, layout, first, last = necessary.used, necessary.model.layout, done.first, done.last
    table = survey.observations.take(used)
    elements = (
        basis.elements if basis else Elements(row_labels(survey, used), table.angular, table.value, last.q, last.v)
    )
    closures = done.closures[len(done.closures) - len(last.k) :]
    numbers = np.column_stack([first.w, last.k, closures]).tolist()
    stated = _stated(found, found.figures, numbers, (done.early_v, done.solution.v), basis)
    for row, (w, k, closure) in zip(found.general.tolist(), numbers[len(stated) :]):
        one = survey.observations.take(np.array([row]))
        points = tuple(dict.fromkeys(int(point) for point in (*one.start, *one.back, *one.end) if point >= 0))
        form, unit = ("angles", survey.units.rho) if one.angular[0] else ("lengths", SMALL_PER_LENGTH)
        stated.append(
            PrintedCondition("general", survey.describe(row), points, form, unit, [], (0, 0), 0, w, k, closure, [])
        )
    measured = int(layout.measured.sum())
    return Conditions(
        measured=measured,
        held=len(used) - measured,
        necessary=len(necessary.rows),
        rules=None,
        stated=stated,
        elements=elements,
        b=first.b @ basis.coefficients if basis else first.b,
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
    found: SolvedConditions,
    conditions: Sequence[Condition],
    numbers: list[list[float]],
    corrections: tuple[Floats, Floats],
    basis: BesselAngles | None,
) -> list[PrintedCondition]:
    """The terms are shown as they are on the ground; what the reductions add goes to the side of `should`."""
    survey, rho = found.survey, found.survey.units.rho
    column = {row: k for k, row in enumerate(found.necessary.used.tolist())}
    changes = [v / survey.small_units(survey.observations) for v in corrections]
    ground = [(survey.observations.value + change).tolist() for change in changes]
    plane = [(one.values + one.scale * change).tolist() for one, change in zip(found.reduced, changes)]

    def pair(quantity: Sum | None) -> tuple[float, float] | None:
        return (quantity.value(ground[0]), quantity.value(ground[1])) if quantity else None

    def elements(quantity: Sum) -> dict[int, float]:
        if not basis:
            return {column[row]: sign for row, sign in quantity.rows}
        total = (
            np.array([sign for _, sign in quantity.rows]) @ basis.coefficients[[column[r] for r, _ in quantity.rows]]
        )
        return {int(k): float(total[k]) for k in np.flatnonzero(total)}

    stated = []
    for condition, (w, k, closure) in zip(conditions, numbers):
        unit, entries = condition.unit(rho), []
        for term in condition.terms:
            (before, by_angle, by_length), (after, _, _) = (part(condition.form, term, values) for values in ground)
            if condition.form == "angles":
                after = before + signed(after - before)  # a reading near zero must not jump by a whole circle
            rate = unit * (by_angle / rho if term.angle else by_length / SMALL_PER_LENGTH)
            main = term.angle or term.length or Sum()
            made_of = elements(main), main.constant
            entries.append(
                PrintedTerm(term.label, *made_of, term.sign, pair(term.angle), pair(term.length), (before, after), rate)
            )
        before, after = (sum(e.sign * e.part[n] for e in entries) - condition.misclosure(plane[n]) for n in (0, 1))
        excess = signed(before - condition.should) if condition.form == "angles" else before - condition.should
        poles = [(pole.name, pole.terms, pole.favourability, pole.chosen) for pole in condition.poles]
        stated.append(
            PrintedCondition(*condition[:4], unit, entries, (before, after), excess * unit, w, k, closure, poles)
        )
    return stated


def first_stage(found: SolvedConditions, conditions: list[Condition], basis: BesselAngles) -> FirstStage:
    done, table = found.done, found.survey.observations
    assert done.early
    numbers = np.column_stack([done.early.w, done.early.k, done.closures[: len(conditions)]]).tolist()
    stated = _stated(found, conditions, numbers, (np.zeros(table.size), done.solution.v), None)
    stations, member, counts = np.unique([one.points[0] for one in conditions], return_inverse=True, return_counts=True)
    element = basis.rays[:, 2]
    bundle = np.cumsum(element < 0) - 1
    moved, weight = np.append(basis.elements.v, 0.0)[element], basis.sightings
    total = sums(bundle, weight, bundle[-1] + 1)
    z = -sums(bundle, weight * moved, len(total)) / np.where(total > 0, total, np.inf)  # § 76 (1)
    rows = np.flatnonzero(table.measured & table.are(*HORIZONTAL_ANGLES) & np.isin(table.start, stations))
    shares = np.column_stack([done.early_v, done.solution.v - done.early_v])[rows]
    pvv = sums(member, -done.early.w * done.early.k, len(stations))
    return FirstStage(stated, stations, counts, pvv, basis.rays, z[bundle], rows, shares)


def functions(
    found: SolvedConditions,
    fit: Fit,
    basis: BesselAngles | None,
    net: ConditionFigures,
    coefficients: Callable[[Condition], Floats],
) -> list[WeightFunction]:
    """Each derived quantity as a function of the observations: of those in its figure, else of the necessary ones."""
    (names, rows), done, necessary = fit.survey.derived, found.done, found.necessary
    values, _ = derived_values(fit, 1.0)
    if values is None:
        return []
    defined = np.isfinite(values.value)
    design = fit.network.design(Evaluator(rows)(fit.state), fit.survey.small_units(rows), defined)
    f = np.zeros((rows.size, len(necessary.used)))
    f[:, np.searchsorted(necessary.used, necessary.rows)] = design.dense() @ done.determined.jacobian
    q, functions = done.last.q, []
    for k in np.flatnonzero(defined).tolist():
        length, row = float(values.value[k]) if rows.kind[k] in LENGTHS else None, f[k]
        figure = net.function(*(int(column[k]) for column in (rows.kind, rows.start, rows.back, rows.end)))
        if figure:
            per_log = SMALL_PER_LENGTH * math.log(10) / LOG_UNITS * length if length else 1.0
            wanted = coefficients(figure) * per_log
            nearest = done.last.nearest(row, wanted)
            if (nearest - wanted) @ q @ (nearest - wanted) <= SAME_FUNCTION**2 * max(float(wanted @ q @ wanted), 1e-6):
                row = nearest
            else:
                figure = None
        by_element, formula = row @ basis.coefficients if basis else row, _formula(figure) if figure else None
        weight = max(float(row @ q @ row), 0.0), done.last.gains(row)
        functions.append(WeightFunction(names[k], formula, length, bool(rows.angular[k]), by_element, *weight))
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
    sides, sums_of_angles = len(lines) - 2 * points + 3, len(both_ways) - closing + 1
    plain = both_ways and (table.measured <= table.are(Kind.DIRECTION, Kind.ANGLE)).all()
    if not plain or sides < 0 or sides + sums_of_angles != count:
        return None
    return points, points - closing, len(lines), len(lines) - len(both_ways)
