"""Charts for results that have no plan."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from geocalc.arrays import Flags, Floats, Ints
from geocalc.model.survey import Survey
from geocalc.report.document import printable, significant
from geocalc.report.drawing.marks import suspects_of
from geocalc.report.drawing.scene import COLOURS
from geocalc.results import CommandResult
from geocalc.results.displacements import Displacements
from geocalc.results.law import Law
from geocalc.results.observations import Corrections
from geocalc.results.points import Coordinates

MOST_BARS = 40


def chart_figure(result: CommandResult) -> Figure | None:
    """A histogram, or a chart of settlements or corrections; None if the result has none of them."""
    if law := result.find(Law):
        return _histogram(law, result.survey)
    if shifted := result.find(Displacements):
        return _settlements(shifted, result.survey)
    corrections = result.find(Corrections)
    points = result.find(Coordinates)
    return (corrections and _corrections(corrections, result)) or (points and _heights(points, result.survey))


def _sheet(survey: Survey, height: float) -> tuple[Figure, Axes]:
    figure = Figure((7.5, height), layout="constrained")
    title = "\n".join(textwrap.wrap(printable(survey.head.title), 64)[:3])
    figure.suptitle(title, x=0.02, ha="left", fontsize=12, fontweight="bold")
    axes = figure.add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=8)
    return figure, axes


def _histogram(part: Law, survey: Survey) -> Figure:
    figure, axes = _sheet(survey, 4.5)
    edges = part.histogram.edges
    counts = part.histogram.counts
    middles = (edges[1:] + edges[:-1]) / 2
    widths = np.diff(edges)
    axes.bar(middles, counts, widths, color=COLOURS["new"], alpha=0.45, edgecolor="white", label="counted")
    errors = np.linspace(edges[0], edges[-1], 201)
    bell = counts.sum() * widths.mean() * np.exp(-0.5 * (errors / part.m) ** 2) / (part.m * np.sqrt(2 * np.pi))
    axes.plot(errors, bell, color=COLOURS["fixed"], label=f"the normal law, m = {significant(part.m)}{part.unit}")
    axes.plot(middles, part.histogram.expected, "o", color=COLOURS["fixed"], markersize=4, label="expected")
    unit = ", seconds" if part.unit == '"' else (f", {part.unit}" if part.unit else "")
    axes.set_xlabel(f"error at unit weight{unit}; the outer classes include all beyond them", fontsize=9)
    axes.set_ylabel("number of errors", fontsize=9)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside lower center", ncols=3, fontsize=8, frameon=False)
    return figure


def _largest(values: Floats, marked: Flags) -> tuple[Ints, str]:
    """The rows that get a bar, in the book's order, and a remark if they are not all."""
    rows = np.flatnonzero(np.isfinite(values))
    shown = np.sort(rows[np.lexsort((-np.abs(values[rows]), ~marked[rows]))[:MOST_BARS]])
    return shown, (f"; the {MOST_BARS} largest of {len(rows):,}" if len(rows) > MOST_BARS else "")


def _bars(survey: Survey, names: list[str], values: Floats, marked: Flags, quantity: str, marking: str) -> Figure:
    figure, axes = _sheet(survey, 1.6 + 0.2 * len(names))
    places = np.arange(len(names))
    axes.barh(places[~marked], values[~marked], 0.65, color=COLOURS["new"])
    if marked.any():
        axes.barh(places[marked], values[marked], 0.65, color=COLOURS["suspect"], hatch="///", label=marking)
        axes.legend(fontsize=8)
    axes.set_yticks(places, [printable(name if len(name) < 64 else f"{name[:40]}...{name[-20:]}") for name in names])
    reach = 1.1 * float(np.abs(values).max()) or 1.0
    axes.set(xlim=(-reach, reach), ylim=(len(names) - 0.4, -0.6), axisbelow=True)
    axes.set_xlabel(quantity, fontsize=9)
    axes.axvline(0, color=COLOURS["fixed"], linewidth=0.8)
    axes.grid(axis="x", color="#e3e6ea")
    return figure


def _settlements(part: Displacements, survey: Survey) -> Figure | None:
    shown, remark = _largest(part.shifts[:, 2], part.moved)
    if not len(shown):
        return None
    names = [part.names[row] for row in shown]
    quantity = f"change of height, {survey.units.millimetre}{remark}"
    return _bars(
        survey, names, values=1000 * part.shifts[shown, 2], marked=part.moved[shown], quantity=quantity, marking="moved"
    )


def _heights(part: Coordinates, survey: Survey) -> Figure | None:
    unmarked = np.zeros(len(part.m), bool)
    shown, remark = _largest(np.where(part.adjusted[:, 2], part.m[:, 2], np.nan), unmarked)
    if not len(shown):
        return None
    names = [survey.points.names[row] for row in shown]
    quantity = f"mean error of the height, {survey.units.millimetre}{remark}"
    figure = _bars(survey, names, values=1000 * part.m[shown, 2], marked=unmarked[shown], quantity=quantity, marking="")
    figure.axes[0].set_xlim(left=0)
    return figure


def _corrections(part: Corrections, result: CommandResult) -> Figure | None:
    survey = result.survey
    rows = result.survey.observations
    wanted = part.listed & rows.measured
    marked = np.zeros(rows.size, bool)
    marked[[suspect.row for suspect in suspects_of(result) if suspect.row >= 0]] = True
    if not wanted.any() or not (result.summary and result.summary.redundancy):
        return None
    v = survey.as_written(rows, part.v, wrap=False)
    angular = rows.angular[wanted]
    if angular.all() or not angular.any():
        unit = survey.units.second.replace('"', "seconds") if angular.all() else survey.units.millimetre
        values = v * survey.small_units(rows)
        quantity = f"correction v, {unit}"
    else:
        values = v / part.sigma
        quantity = "correction v, over its sigma"
    shown, remark = _largest(np.where(wanted | marked, values, np.nan), marked)
    if not len(shown):
        return None
    names = [
        f"{survey.describe(row).removeprefix('the ')} ({survey.cite(rows.file[row], rows.line[row])})" for row in shown
    ]
    return _bars(
        survey, names, values=values[shown], marked=marked[shown], quantity=quantity + remark, marking="suspect"
    )
