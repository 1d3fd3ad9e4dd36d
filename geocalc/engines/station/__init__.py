"""`geocalc station`: the directions of each station by themselves (Jordan 1904, §§ 57, 58, 73, 77-80, 94)."""

import cmath
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocalc.adjustment.blunders.screening import criteria_of, suspect_of
from geocalc.adjustment.options import Options
from geocalc.adjustment.parts.faces import face_differences
from geocalc.adjustment.parts.reliability import reliability_of
from geocalc.adjustment.parts.summary import global_test, summarise, unit_errors
from geocalc.adjustment.parts.work import ROW_HEADINGS, row_labels, work_of
from geocalc.adjustment.requirements import lacking, only, require_held, require_values
from geocalc.arrays import Flags, Floats, Ints
from geocalc.engines.station.sets import direction_weights, set_table, stepwise
from geocalc.geometry.figures.bundles import Bundles, StationModel, bundles_of
from geocalc.geometry.marks import from_north
from geocalc.geometry.weighting import weights_of
from geocalc.lsq.adjustment import Solution, adjust
from geocalc.lsq.analysis import Criteria, RowTests, row_tests
from geocalc.lsq.gauss import LARGEST_TABLE
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.snooping import snoop
from geocalc.model.angles import format_angle, positive, signed
from geocalc.model.kinds import HORIZONTAL_ANGLES, ON_EARTH, Kind
from geocalc.model.sigmas import priors
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed
from geocalc.results import CommandResult
from geocalc.results.observations import Corrections
from geocalc.results.stations import StationResult, Stations
from geocalc.results.suspects import Suspect, Suspects

if TYPE_CHECKING:
    from geocalc.results.conditions import Conditions

if TYPE_CHECKING:
    from geocalc.results.parts import Part

ONE_PLACE = 0.001  # metres


class _AdjustedStations(NamedTuple):
    """All the stations. The arrays are by the survey's rows, in seconds."""

    stations: list[StationResult]
    unknowns: int
    v: Floats
    m: Floats
    tests: RowTests
    suspects: list[Suspect]


def _from_another_north(survey: Survey) -> Flags:
    """The bearings whose north is not that of their station's first. Only a net knows by how much the two differ."""
    table = survey.observations
    rows = np.flatnonzero(table.used & from_north(survey))
    usual = Kind.ASTRONOMIC_AZIMUTH if survey.head.surface.is_ellipsoid else Kind.AZIMUTH
    north = np.where(table.are(*ON_EARTH), table.kind, usual)[rows]
    _, first, station = np.unique(table.start[rows], return_index=True, return_inverse=True)
    return np.isin(np.arange(table.size), rows[north != north[first][station]])


def run(survey: Survey, options: Options) -> CommandResult:
    """Adjusts each station by itself, and leaves the book's other observations aside."""
    wanted = survey.observations.are(*HORIZONTAL_ANGLES) & ~_from_another_north(survey)
    if not survey.observations.used[wanted].any():
        raise lacking(survey, "directions or angles", "fieldbook")
    survey, warnings = only(survey, wanted, "station")
    require_values(survey)
    survey, bundles = _one_bundle_each(survey, options, warnings)
    warnings += _eccentric(survey, bundles)
    table = survey.observations
    prior = priors(survey)
    rho = survey.units.rho
    criteria = criteria_of(survey, prior.stated, options)._replace(tests=int(table.measured.sum()))
    stations, unknowns, v, m, tests, found = _each_station(survey, bundles, prior.sigma, criteria, options)
    names = [survey.points.names[one.point] for one in stations]
    if options.stepwise and (others := [name for name, one in zip(names, stations) if not one.stepwise]):
        plain = "plain sets, with no angles, bearings or held values"
        warnings.append(f"--stepwise is for {plain}: it leaves out {listed(others)}.")
    pooled = sum(one.redundancy for one in stations)
    pvv = sum(one.pvv for one in stations)
    summary = summarise(survey, options, prior, unknowns=unknowns, defect=0, redundancy=pooled, pvv=pvv)
    verdict = global_test(summary, survey.head.sigmas.unit, criteria.sigma is not None, criteria.confidence)
    if found:
        from geocalc.adjustment.blunders.causes import with_causes

        found = with_causes(survey, sorted(found, key=lambda one: -one.test))
    sigma = np.where(table.held, np.nan, prior.sigma)
    redundancy = np.where(table.used, tests.redundancy, np.nan)
    suspects = Suspects(found, m0_with=summary.m0 if len(stations) == 1 else None)
    parts: list[Part | None] = [verdict, suspects, face_differences(survey)]
    parts += [
        Stations(stations),
        Corrections(v=v / rho, m=m / rho, sigma=sigma / rho, redundancy=redundancy, listed=wanted),
    ]
    parts.append(reliability_of(survey, tests, criteria, summary, prior.sigma))
    subject = f"The station {names[0]}" if len(names) == 1 else f"{counted(len(names), 'station')}, each by itself"
    present = [part for part in parts if part is not None]
    return CommandResult(
        command="station",
        survey=survey,
        subject=subject,
        summary=summary,
        parts=present,
        warnings=survey.warnings + warnings,
        failed=verdict.failed or bool(found),
    )


def _each_station(
    survey: Survey, bundles: Bundles, sigma: Floats, criteria: Criteria, options: Options
) -> _AdjustedStations:
    table = survey.observations
    directions = bundles.direction.copy()
    v, m = np.full((2, table.size), np.nan)
    whole = np.zeros((len(RowTests._fields), table.size))
    order = np.argsort(table.start[bundles.rows], kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(table.start[bundles.rows[order]])) + 1)
    stations = []
    unknowns = 0
    suspects = []
    for members in sorted(groups, key=lambda group: group[0]):
        rows = bundles.rows[members]
        model = StationModel(survey, bundles, members, weights_of(survey, sigma, rows[~table.held[rows]]))
        solution, conditions = _solved(survey, model, options)
        stations.append(_station(survey, bundles, model, solution, options)._replace(conditions=conditions))
        whole[:, rows] = tests = row_tests(solution)
        suspects += [suspect_of(survey, one, rows) for one in snoop(solution, criteria, tests)]
        v[rows] = solution.v
        m[rows] = stations[-1].scale * np.sqrt(tests.adjusted)
        directions[model.nodes] = model.directions(solution.x)
        unknowns += len(solution.x)
    require_held(survey, v)
    _add_misfits(survey, bundles, directions, v)
    return _AdjustedStations(stations=stations, unknowns=unknowns, v=v, m=m, tests=RowTests(*whole), suspects=suspects)


def _solved(survey: Survey, model: StationModel, options: Options) -> tuple[Solution, "Conditions | None"]:
    if options.method == "conditions":
        from geocalc.adjustment.conditions.correlates import station_by_conditions

        return station_by_conditions(survey, model)
    return adjust(model, options.solver), None


def _eccentric(survey: Survey, bundles: Bundles) -> list[str]:
    """Centring needs distances. So the readings of one ray must all be between the same two places."""
    if not survey.is_eccentric:
        return []
    table = survey.observations
    names = survey.points.names
    seen = dict[tuple[int, int], complex]()
    for row in bundles.rows.tolist():
        station = int(table.start[row])
        target = int(table.end[row])
        setup = survey.setups[table.setup[row]] if table.setup[row] >= 0 else None
        offset = 0j
        if setup and setup.eccentric:
            zero = bundles.north[station] if survey.sets.oriented[setup.first_set] else bundles.rays + setup.first_set
            offset = cmath.rect(setup.eccentric.distance, setup.eccentric.direction + bundles.direction[zero])
        signal = cmath.rect(*survey.eccentric_targets.get(row, (0.0, 0.0)))
        for key, place in (((station, -1), offset), ((station, target), signal)):
            if abs(seen.setdefault(key, place) - place) * survey.units.metres > ONE_PLACE:
                what = f"the signal of {names[target]}" if key[1] >= 0 else "the instrument"
                mend = "Only `geocalc net` can reduce them to the centre, since that takes distances."
                raise survey.error_at(row, f"at {names[station]}, {what} stood in different places", mend)
    stations = listed(list(dict.fromkeys(names[station] for (station, _), place in seen.items() if place)))
    return [f"The directions at {stations} are as read: `net` reduces them to the centres."] if stations else []


def _one_bundle_each(survey: Survey, options: Options, warnings: list[str]) -> tuple[Survey, Bundles]:
    """Refuse, or on request skip, the targets that nothing ties to their station's first."""
    bundles = bundles_of(survey)
    names = survey.points.names
    first_ray = np.full(len(names), bundles.rays)
    np.minimum.at(first_ray, bundles.station, np.arange(bundles.rays))
    astray = bundles.bundle[: bundles.rays] != first_ray[bundles.station]
    if not astray.any():
        return survey, bundles
    rows = bundles.rows[astray[bundles.ahead]]
    station = survey.observations.start[rows[0]]
    targets = survey.listed(bundles.target[astray & (bundles.station == station)])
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
    start = table.start[rows]
    sets = table.set[rows]
    behind = np.where(np.append(survey.sets.oriented, True)[sets], bundles.north[start], bundles.rays + sets)
    behind = np.where(table.back[rows] >= 0, bundles.ray(start, np.maximum(table.back[rows], 0)), behind)
    ahead = bundles.ray(start, table.end[rows])
    known = (behind >= 0) & (ahead >= 0) & (bundles.bundle[behind] == bundles.bundle[ahead])
    v[rows[known]] = signed(directions[ahead] - directions[behind] - table.value[rows])[known] * survey.units.rho


def _station(
    survey: Survey, bundles: Bundles, model: StationModel, solution: Solution, options: Options
) -> StationResult:
    names = survey.points.names
    units = survey.units
    rows = model.rows
    zeros = model.layout.leading
    point = int(survey.observations.start[rows[0]])
    rays = np.append(bundles.bundle[model.nodes[0]], model.nodes[zeros:])
    m0, scale, apriori = unit_errors(solution.pvv, solution.redundancy, survey, options)
    each = SparseRows.units(np.arange(zeros, len(model.nodes)), len(model.nodes))
    m = scale * np.sqrt(np.maximum(solution.cofactors.pairs(each, each), 0.0)) / units.rho
    directions = np.append(0.0, positive(model.directions(solution.x)[zeros:]))

    def unknown(column: int) -> tuple[str, str, str]:
        if column < zeros:
            return "the zero of a set", units.second, ""
        return (names[bundles.target[model.nodes[column]]], units.second, format_angle(model.start[column], units))

    cofactors = each.times(solution.cofactors.times(each.dense().T)) if len(each) <= LARGEST_TABLE else None
    sets = set_table(survey, rows, bundles.target[rays], directions, solution)
    only_sets = sets is not None and not sets.oriented and np.count_nonzero(sets.p > 0) == len(rows)
    return StationResult(
        point=point,
        rows=rows,
        targets=bundles.target[rays],
        directions=directions,
        m=np.append(0.0, m),
        cofactors=cofactors,
        redundancy=solution.redundancy,
        pvv=solution.pvv,
        m0=m0,
        scale=scale,
        apriori=apriori,
        sets=sets,
        all_combinations=_in_all_combinations(survey, rows, len(rays), solution),
        work=work_of(solution, unknown, lambda: row_labels(survey, rows), ROW_HEADINGS, names[point]),
        stepwise=stepwise(sets, units.rho) if options.stepwise and sets and only_sets else None,
        weights=direction_weights(cofactors, sets) if cofactors is not None and len(cofactors) else None,
    )


def _in_all_combinations(survey: Survey, rows: Ints, targets: int, solution: Solution) -> bool:
    table = survey.observations.take(rows)
    p = solution.layout.weights.p
    pairs = {frozenset(pair) for pair in zip(table.back.tolist(), table.end.tolist())}
    complete = targets > 2 and len(pairs) == len(p) == len(rows) == targets * (targets - 1) // 2
    return bool(complete and (table.kind == Kind.ANGLE).all() and (p == p[0]).all())
