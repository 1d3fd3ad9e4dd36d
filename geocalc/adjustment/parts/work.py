"""Takes the work that a report shows from the step of the adjustment that did it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Ints
from geocalc.geometry.involvement import by_axis, involved_coordinates
from geocalc.lsq.adjustment import Solution
from geocalc.lsq.gauss import LARGEST_TABLE, GaussFactor
from geocalc.model.errors import TooLarge
from geocalc.model.kinds import OF_ONE_POINT, Kind
from geocalc.model.survey import Survey
from geocalc.model.words import listed
from geocalc.results.work import Unknown, Work

MOST_FOR_STEPS = 1000  # new points


def require_printable(survey: Survey) -> None:
    """A net that takes long to adjust is refused at once. A smaller one gets its result, with a warning."""
    new = int((involved_coordinates(survey) & ~by_axis(survey.points.fixed)).any(axis=1).sum())
    if new > MOST_FOR_STEPS:
        message = f"the work for {new:,} new points is too large to print"
        mend = f"Gauss's table ends at {LARGEST_TABLE} unknowns. Leave out --steps; --full lists every result."
        raise TooLarge(message, mend=mend, source=survey.source.name)


def work_of(
    solution: Solution,
    unknown: Callable[[int], tuple[str, str, str]],
    labels: Callable[[], list[tuple[str, ...]]],
    headings: tuple[str, ...],
    title: str = "",
) -> Work | None:
    """`unknown` gives a column's name, unit and start; `labels` names every row. None if there is no table."""
    step = solution.shown
    layout = solution.layout
    if step is None or not isinstance(step.factor, GaussFactor) or not (table := step.factor.elimination.table()):
        return None
    equations = step.equations
    kept = np.arange(len(solution.x))
    remarks = []
    names = labels()
    if exact := step.substitution:
        equations = exact.reduce(equations)
        kept = exact.kept
        pins = len(exact.solved_for) - int(layout.held.sum())
        if pins:
            pinned = listed([unknown(column)[0] for column in exact.solved_for[:pins].tolist()])
            remarks.append(f"To stop the net from floating, the elimination holds {pinned} at the start.")
        for row, column in zip(np.flatnonzero(layout.held).tolist(), exact.solved_for[pins:].tolist()):
            if column >= 0:
                held = " ".join(filter(None, names[row]))
                remarks.append(f"The held value ({held}) is solved for {unknown(column)[0]}, which thus drops out.")
    columns = kept[equations.leading :].tolist()
    return Work(
        title=title,
        unknowns=[Unknown(*unknown(column), float(x)) for column, x in zip(columns, table.x)],
        labels=[names[row] for row in np.flatnonzero(layout.measured)],
        label_headings=headings,
        p=layout.weights.p,
        equations=np.column_stack([equations.design.dense()[:, equations.leading :], equations.misfit]),
        reduced=step.factor.reduced,
        orientations=equations.leading,
        remarks=remarks,
        table=table,
        pvv=solution.pvv,
        correlated=bool(layout.weights.correlations),
    )


ROW_HEADINGS = ("at", "to", "")


def row_labels(survey: Survey, rows: Ints) -> list[tuple[str, ...]]:
    """Station, target, and the kind where the rows are of several kinds."""
    table = survey.observations.take(rows)
    names = survey.points.names
    usual = Kind(table.kind[table.measured][0]) if len(table.take(table.measured).kinds()) == 1 else None
    labels: list[tuple[str, ...]] = []
    for kind, start, end, back in zip(map(Kind, table.kind), table.start, table.end, table.back):
        target = "" if kind in OF_ONE_POINT else f"{names[back]} > {names[end]}" if back >= 0 else names[end]
        labels.append((names[start], target, "" if kind == usual else kind.key))
    return labels


def net_work(fit: Fit) -> Work | None:
    """None if there is no table."""
    step = fit.solution.shown
    if step is None:
        return None
    state = fit.network.state(step.at)
    rows = np.arange(fit.survey.observations.size)
    label = partial(fit.network.unknowns.label, state=state)
    return work_of(fit.solution, label, partial(row_labels, fit.survey, rows), ROW_HEADINGS)
