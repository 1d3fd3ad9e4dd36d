"""`geocalc station`: the directions of each station by themselves (Jordan 1904, §§ 57, 58, 73, 77-80, 94)."""

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.engines.checks import only, require_held, require_values
from geocalc.engines.faces import face_differences
from geocalc.engines.options import Options
from geocalc.engines.summary import global_test, summarise, unit_errors
from geocalc.engines.work import ROW_HEADINGS, row_labels, work_of
from geocalc.geometry.bundles import Bundles, StationModel, bundles_of
from geocalc.geometry.weighting import weights_of
from geocalc.lsq.adjustment import Solution, adjust
from geocalc.lsq.analysis import row_cofactors
from geocalc.lsq.gauss import LARGEST_TABLE
from geocalc.lsq.rows import Rows
from geocalc.model.angles import format_angle, positive, signed
from geocalc.model.observations import HORIZONTAL_ANGLES, Kind
from geocalc.model.sigmas import priors
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed
from geocalc.results import Result
from geocalc.results.observations import Corrections
from geocalc.results.stations import SetTable, Station, Stations


def run(survey: Survey, options: Options) -> Result:
    wanted = survey.observations.are(*HORIZONTAL_ANGLES)
    survey, warnings = only(survey, wanted, "station")
    require_values(survey, "the book has no directions or angles")
    survey, bundles = _one_bundle_each(survey, options, warnings)
    table, prior = survey.observations, priors(survey)
    v, m, redundancy = np.full((3, table.size), np.nan)
    order = np.argsort(table.start[bundles.rows], kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(table.start[bundles.rows[order]])) + 1)
    stations, unknowns = [], 0
    directions = bundles.direction.copy()
    for members in sorted(groups, key=lambda group: group[0]):
        rows = bundles.rows[members]
        model = StationModel(survey, bundles, members, weights_of(survey, prior.sigma, rows[~table.held[rows]]))
        solution = adjust(model, options.solver)
        stations.append(_station(survey, bundles, model, solution, options))
        adjusted, redundancy[rows] = row_cofactors(solution)
        v[rows], m[rows] = solution.v, stations[-1].scale * np.sqrt(adjusted)
        directions[model.nodes] = model.directions(solution.x)
        unknowns += len(solution.x)
    require_held(survey, v)
    _add_misfits(survey, bundles, directions, v)
    pooled, pvv = sum(one.redundancy for one in stations), sum(one.pvv for one in stations)
    summary = summarise(survey, options, prior, unknowns, 0, pooled, pvv)
    verdict = global_test(
        summary, survey.head.sigmas.unit, bool(prior.stated[table.measured].all()), options.level(survey)
    )
    rho = survey.units.rho
    corrections = Corrections(v / rho, m / rho, np.where(table.held, np.nan, prior.sigma / rho), redundancy, wanted)
    names = [survey.points.names[one.point] for one in stations]
    subject = f"The station {names[0]}" if len(names) == 1 else f"{counted(len(names), 'station')}, each by itself"
    parts = [part for part in (verdict, face_differences(survey), Stations(stations), corrections) if part]
    failed = verdict.outcome in ("too large", "too small")
    return Result("station", survey, subject, summary, list(parts), survey.warnings + warnings, failed)


def _one_bundle_each(survey: Survey, options: Options, warnings: list[str]) -> tuple[Survey, Bundles]:
    """Refuse, or on request skip, the targets that nothing ties to their station's first."""
    bundles, names = bundles_of(survey), survey.points.names
    first_ray = np.full(len(names), bundles.rays)
    np.minimum.at(first_ray, bundles.station, np.arange(bundles.rays))
    astray = bundles.bundle[: bundles.rays] != first_ray[bundles.station]
    if not astray.any():
        return survey, bundles
    rows = bundles.rows[astray[bundles.ahead]]
    station = survey.observations.start[rows[0]]
    targets = listed([names[target] for target in bundles.target[astray & (bundles.station == station)]])
    message = f"at {names[station]}, nothing ties {targets} to {names[bundles.target[first_ray[station]]]}"
    if not (options.skip_undetermined or survey.head.skip_undetermined):
        mend = "Add a set or an angle that joins them, or adjust the rest with --skip-undetermined."
        raise survey.error_at(int(rows[0]), message, mend)
    warnings.append(f"Left out {counted(len(rows), 'observation')} that hang on nothing: {message}.")
    used = survey.observations.used.copy()
    used[rows] = False
    survey = survey.with_observations(used=used)
    return survey, bundles_of(survey)


def _add_misfits(survey: Survey, bundles: Bundles, directions: Floats, v: Floats) -> None:
    """Fill in v for the observations that are left out, where the adjusted directions give it."""
    table = survey.observations
    rows = np.flatnonzero(~table.used & table.are(*HORIZONTAL_ANGLES))
    start, sets = table.start[rows], table.set[rows]
    behind = np.where(np.append(survey.sets.oriented, True)[sets], bundles.north[start], bundles.rays + sets)
    behind = np.where(table.back[rows] >= 0, bundles.ray(start, np.maximum(table.back[rows], 0)), behind)
    ahead = bundles.ray(start, table.end[rows])
    known = (behind >= 0) & (ahead >= 0) & (bundles.bundle[behind] == bundles.bundle[ahead])
    v[rows[known]] = signed(directions[ahead] - directions[behind] - table.value[rows])[known] * survey.units.rho


def _station(survey: Survey, bundles: Bundles, model: StationModel, solution: Solution, options: Options) -> Station:
    names, units, rows = survey.points.names, survey.units, model.rows
    zeros, point = model.layout.leading, int(survey.observations.start[rows[0]])
    rays = np.append(bundles.bundle[model.nodes[0]], model.nodes[zeros:])
    m0, scale, _ = unit_errors(solution.pvv, solution.redundancy, survey, options)
    each = Rows.units(np.arange(zeros, len(model.nodes)), len(model.nodes))
    m = scale * np.sqrt(np.maximum(solution.cofactors.pairs(each, each), 0.0)) / units.rho
    directions = np.append(0.0, positive(model.directions(solution.x)[zeros:]))

    def unknown(column: int) -> tuple[str, str, str]:
        if column < zeros:
            return "the zero of a set", units.second, ""
        return (names[bundles.target[model.nodes[column]]], units.second, format_angle(model.start[column], units))

    return Station(
        point=point,
        rows=rows,
        targets=bundles.target[rays],
        directions=directions,
        m=np.append(0.0, m),
        cofactors=each.times(solution.cofactors.times(each.dense().T)) if len(each) <= LARGEST_TABLE else None,
        redundancy=solution.redundancy,
        pvv=solution.pvv,
        m0=m0,
        scale=scale,
        sets=_set_table(survey, rows, bundles.target[rays], directions, solution),
        all_combinations=_in_all_combinations(survey, rows, len(rays), solution),
        work=work_of(solution, unknown, lambda: row_labels(survey, rows), ROW_HEADINGS, names[point]),
    )


def _set_table(survey: Survey, rows: Ints, targets: Ints, directions: Floats, solution: Solution) -> SetTable | None:
    table, weights = survey.observations.take(rows), np.zeros(len(rows))
    weights[~table.held] = solution.layout.weights.p
    in_sets = table.kind == Kind.DIRECTION
    if not in_sets.any():
        return None
    table, order = table.take(in_sets), np.argsort(targets)
    _, set_of = np.unique(table.set, return_inverse=True)
    target_of = order[np.searchsorted(targets[order], table.end)]
    readings, v, p = np.full((3, set_of.max() + 1, len(targets)), np.nan)
    readings[set_of, target_of], p[set_of, target_of] = table.value, weights[in_sets]
    v[set_of, target_of] = solution.v[in_sets] / survey.units.rho
    first = np.argmax(~np.isnan(readings), axis=1)
    turned = readings - (readings[np.arange(len(first)), first] - directions[first])[:, None]
    offsets, total = signed(np.nan_to_num(turned - directions)), np.nansum(p, axis=0)
    means = directions + np.nansum(p * offsets, axis=0) / np.where(total > 0, total, np.nan)
    full = bool(in_sets.all() and (p == p[0, 0]).all() and p.size == len(rows))
    return SetTable(directions + offsets + 0 * readings, v, p, means, full)


def _in_all_combinations(survey: Survey, rows: Ints, targets: int, solution: Solution) -> bool:
    table, p = survey.observations.take(rows), solution.layout.weights.p
    pairs = {frozenset(pair) for pair in zip(table.back.tolist(), table.end.tolist())}
    complete = targets > 2 and len(pairs) == len(p) == len(rows) == targets * (targets - 1) // 2
    return bool(complete and (table.kind == Kind.ANGLE).all() and (p == p[0]).all())
