"""The errors of a series against the normal law (Jordan 1904, §§ 133-143)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.report import plain_numbers as plain
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table, numbers, texts
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.law import Histogram, Law

LONGEST_BAR = 36
PROBABLE = 0.67449


def lead(part: Law, result: CommandResult) -> Iterator[Paragraph]:
    if part.biased:
        yield Paragraph(f"There is a constant error: {_bias(part)}.", "bad")


def _bias(part: Law) -> str:
    mean, m = part.bias or (0.0, 0.0)
    decimals = plain.places(m, 2)
    found = f"{plain.number(mean, decimals, True)}{part.unit} ± {plain.number(m, decimals)}{part.unit}"
    return f"the errors, which should average zero, average {found}"


def blocks(part: Law, result: CommandResult, detail: Detail) -> Iterator[Block]:
    if detail.brief:
        return
    yield Heading("The law of errors")
    scaled = "Each error e is brought to the size of a true error of one measurement of weight 1."
    yield Paragraph(
        f"{scaled} If the normal law holds, every power gives the same m; the squares give it best.", "note"
    )
    _, names, powers, m, uncertainty = zip(*part.estimates)
    decimals = plain.places(part.m)
    yield Table(
        [
            texts("from the", names),
            plain.column("mean of |e|^k", np.array(powers, float), 4),
            plain.aligned("m", (plain.number(each, decimals) for each in m)),
            plain.aligned("±", (plain.number(each, decimals) for each in uncertainty)),
        ]
    )
    fourth = powers[-1] / part.m**4
    yield Table(
        [
            texts("ratio", ["mean error : average error", "middle |e| : mean error", "mean of e^4 : m^4"]),
            numbers("found", "", [part.m / part.average, part.median / part.m, fourth], 3),
            numbers("normal law", "", [math.sqrt(math.pi / 2), PROBABLE, 3.0], 3),
        ]
    )
    yield Heading("Counts", 3)
    yield _histogram(part.histogram, decimals)
    positive, negative, zero = part.signs
    text = f"{positive:,} positive, {negative:,} negative"
    if zero:
        text += f", {zero:,} zero"
    yield Paragraph(f"Signs: {text}" + (f"; {_bias(part)}" if part.bias else "") + ".")
    if (chance := part.histogram.chance) is not None:
        share = f"{100 * chance:.0f}%" if chance >= 0.01 else "under 1%"
        yield Paragraph(f"Normal errors stray further from the expected counts in {share} of all series (chi-square).")
    yield Heading("The largest error", 3)
    yield from _largest(part, result, decimals)


def _histogram(part: Histogram, decimals: int) -> Table:
    """A bar of # for each count, with | where the normal law would end it."""
    scale = LONGEST_BAR / max(part.counts.max(), part.expected.max())
    scale = min(math.floor(scale), 4) if scale > 1 else scale
    bars = []
    for count, expected in zip(part.counts.tolist(), part.expected.tolist()):
        bar = "#" * math.ceil(count * scale)
        mark = round(expected * scale)
        bars.append(f"{bar[:mark]:<{mark}}|{bar[mark:]}")
    edges = [plain.number(edge, decimals, True) for edge in part.edges[1:-1].tolist()]
    columns = [plain.aligned("from", ["", *edges]), plain.aligned("to", [*edges, ""])]
    columns += [numbers("count", "", part.counts, 0), numbers("expected", "", part.expected, 1)]
    return Table([*columns, texts("# count, | expected", bars)], keys=2)


def _largest(part: Law, result: CommandResult, decimals: int) -> Iterator[Block]:
    assert result.survey.series
    sizes = {
        f"found, at {result.survey.series.measurements.label(part.largest_row)}": abs(part.largest),
        "to be expected among so many": part.largest_expected,
        "suspect beyond": part.largest_limit,
        "Jordan's limit M, from the fourth powers": part.maximal,
    }
    known = {name: size for name, size in sizes.items() if size is not None}
    figures = plain.aligned("|e|", (plain.number(size, decimals) + part.unit for size in known.values()))
    yield Table(
        [texts("", list(known)), figures, numbers("times m", "", [size / part.m for size in known.values()], 2)]
    )
    if part.maximal is None:
        yield Paragraph("The fourth powers are too large for any finite limit M (Jordan, § 143).", "note")


def keys(part: Law, result: CommandResult) -> dict[str, Any]:
    estimates = [{"from": each.name, "m": each.m, "m_of_m": each.uncertainty} for each in part.estimates]
    largest: dict[str, Any] = {
        "observation": part.largest_row,
        "error": part.largest,
        "expected": part.largest_expected,
    }
    largest |= {"limit": part.largest_limit, "maximal": part.maximal}
    bias = part.bias and {"value": part.bias[0], "m": part.bias[1], "significant": part.biased}
    classes = part.histogram
    histogram = {
        "edges": classes.edges,
        "counts": classes.counts,
        "expected": classes.expected,
        "chance": classes.chance,
    }
    return {"series": {"estimates": estimates, "histogram": histogram, "largest": largest, "bias": bias}}


FORM: Form[Law] = Form(lead=lead, blocks=blocks, keys=keys)
