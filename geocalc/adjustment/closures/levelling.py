"""What a levelling shows before it is adjusted: staff books, double runs and loops (Jordan 1904, §§ 8, 11)."""

import numpy as np

from geocalc.adjustment.closures.rough import with_rough_sigmas
from geocalc.adjustment.closures.tolerances import tolerances, with_gross
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats, Ints
from geocalc.geometry.figures.loops import level_paths
from geocalc.model.kinds import LEVELLINGS, Kind
from geocalc.model.sigmas import priors
from geocalc.model.survey import HEIGHT, StaffReading, Survey
from geocalc.model.units import SMALL_PER_LENGTH
from geocalc.results.closures import Closures
from geocalc.results.levelling import DoubleRuns, StaffBook

ORDINARY = 12.0  # mm x sqrt(km): the tolerance where neither the book nor the user gives one


def staff_books(survey: Survey, heights: Floats) -> list[StaffBook]:
    """One for each run: a book that breaks off, and begins anew with a backsight alone, has several."""
    runs: list[list[StaffReading]] = []
    for line in (line for lines in survey.staff_books for line in lines):
        if line.intermediate is None and line.fore is None:
            runs.append([])
        runs[-1].append(line)
    files = survey.observations.file
    return [_staff_book(run, float(heights[run[0].point]), int(files[run[-1].row])) for run in runs]


def _staff_book(lines: list[StaffReading], first_level: float, file: int) -> StaffBook:
    """The rises come from neighbouring sights, and the levels from the instrument's height: two ways."""
    readings = np.array([(line.back, line.intermediate, line.fore) for line in lines], float)
    back, intermediate, fore = readings.T
    if np.isnan(fore[-1]):  # the last sight closes its set-up, whatever it was booked as
        fore[-1] = intermediate[-1]
        intermediate[-1] = np.nan
    ahead = np.fmax(intermediate, fore)
    behind = np.fmax(intermediate, back)
    level = np.zeros(len(lines))
    collimation = 0.0
    for k, line in enumerate(lines):
        level[k] = collimation - ahead[k] if k else first_level
        collimation = collimation if line.back is None else level[k] + line.back
    rise = np.append(np.nan, behind[:-1] - ahead[1:])
    return StaffBook(
        points=np.array([line.point for line in lines]),
        readings=readings,
        rise=rise,
        level=level,
        file=file,
        line=lines[0].line,
    )


def double_runs(survey: Survey) -> DoubleRuns | None:
    """The sections that were levelled both ways, and the mean error of 1 km that their differences give."""
    table = survey.observations
    levelled = table.used & table.are(*LEVELLINGS)
    runs = np.full((2, table.size), np.nan)
    for reading in survey.readings:
        runs[int(reading.reverse), reading.row] = reading.value
    rows = np.flatnonzero(levelled & ~np.isnan(runs).any(axis=0))
    if not len(rows):
        return None
    forward, back = runs[:, rows]
    p = table.weight[rows] / 2 / np.nan_to_num(table.km[rows], nan=1.0)  # of one run
    squares = p * ((forward - back) * SMALL_PER_LENGTH) ** 2
    return DoubleRuns(
        rows=rows, forward=forward, back=back, km=table.km[rows], m_single=float(np.sqrt(squares.mean() / 2))
    )


def loop_closures(survey: Survey, options: Options) -> Closures | None:
    """The misclosure of each levelled loop, and of each line between bench marks, against its tolerance."""
    table = survey.observations
    prior = with_rough_sigmas(survey, priors(survey))
    given, doubt = _bench_marks(survey, prior.sigma)
    paths = level_paths(survey.with_points(fixed=survey.points.fixed | (doubt > 0)[:, None]))
    if not paths:
        return None
    rows: Ints = np.concatenate([path.edges for path in paths])
    signs = np.concatenate([path.signs for path in paths])
    firsts = np.cumsum([0, *(len(path.edges) for path in paths[:-1])])
    ends = np.array([(path.points[0], path.points[-1]) for path in paths])
    w = np.add.reduceat(signs * table.value[rows], firsts) - (given[ends[:, 1]] - given[ends[:, 0]])
    variance = np.add.reduceat(np.where(table.held, 0.0, prior.sigma**2)[rows], firsts)
    variance += doubt[ends].sum(axis=1) * (ends[:, 0] != ends[:, 1])
    km = np.add.reduceat(table.km[rows], firsts)
    sigma = np.where(variance > 0, np.sqrt(variance), np.nan) / SMALL_PER_LENGTH
    stated = bool((prior.stated | table.held)[rows].all())
    limits, basis = tolerances(w, sigma, stated, options.confidence_for(survey))
    meaning = "w = the sum of the height differences, less that of the given heights at the ends of a line"
    points = [path.points for path in paths]
    earliest = np.minimum.reduceat(rows, firsts)
    closures = Closures(
        kind="loop",
        title="Loops and lines",
        meaning=meaning,
        basis=basis,
        angular=False,
        points=points,
        rows=earliest,
        w=w,
        tolerance=limits,
        length=km,
    )
    return with_gross(by_length(survey, closures, stated, options), sigma)


def _bench_marks(survey: Survey, sigma: Floats) -> tuple[Floats, Floats]:
    """For each point its given height, and the variance of that if it has a sigma."""
    table = survey.observations
    points = survey.points
    given = np.nan_to_num(points.given[:, 2])
    variance = np.zeros(len(points.names))
    rows = table.measured & table.are(Kind.Z) & ~points.fixed[table.start, HEIGHT]
    given[table.start[rows]] = table.value[rows]
    variance[table.start[rows]] = sigma[rows] ** 2
    return given, variance


def by_length(survey: Survey, closures: Closures, stated: bool, options: Options) -> Closures:
    """With a tolerance by the root of the length, where the user gives one or the book states no sigmas.

    Those that have no length keep their own.
    """
    km = closures.length
    if km is None or (options.tolerance is None and (stated or np.isnan(km).all())):
        return closures
    size = options.tolerance or ORDINARY
    words = f"The tolerance is {size:g} mm x sqrt(km)"
    if not options.tolerance:
        words += ", that of ordinary levelling; --tolerance or the book's `sigma` sets another"
    if np.isnan(km).any():
        words += "; it needs each section's `km`"
    limits = size / 1000 / survey.units.metres * np.sqrt(km)
    return closures._replace(tolerance=np.where(np.isnan(km), closures.tolerance, limits), basis=f"{words}.")
