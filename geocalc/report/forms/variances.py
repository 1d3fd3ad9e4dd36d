"""The estimated sigmas, and the lines that put them into the book."""

import math
from collections.abc import Iterator
from typing import Any

from geocalc.model.head import CentringErrors
from geocalc.model.words import listed
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table, fixed, significant
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.suspects import Suspects
from geocalc.results.variances import VarianceGroup, Variances

ROUGH = 0.3  # the mean error of a factor, as a share of it


def _sigma(group: VarianceGroup, factor: float, result: CommandResult) -> str:
    """As a book would spell it."""
    if not group.book or math.isnan(factor):
        return ""
    size, *ppm = (fixed(value * factor, doc.decimals_for(value * factor, 3, least=0)) for value in group.book)
    if group.name not in ("distance", "levelling"):
        return size
    unit = " mm" if result.survey.units.length == "m" else ""
    return f"{size}{unit}" + (f" + {ppm[0]} ppm" if ppm and group.book[1] else "")


def _centring(errors: CentringErrors) -> str:
    if errors.is_one_figure:
        return f"{errors.instrument:g}"
    return f"{{instrument: {errors.instrument:g}, target: {errors.target:g}, height: {errors.height:g}}}"


def lead(part: Variances, result: CommandResult) -> Iterator[Paragraph]:
    found = [f"{significant(group.factor)} for {group.name}" for group in part.groups if not math.isnan(group.factor)]
    if found:
        yield Paragraph(f"The sigmas are estimated from the net itself: the book's times {listed(found)}.")
    if found and _spoilt(result):
        yield Paragraph("A mistake swells these estimates. Mend the suspects first, or add --robust.", "bad")
    elif rough := listed([group.name for group in part.groups if group.m > ROUGH * group.factor]):
        yield Paragraph(f"The net has too little redundancy to give more than a rough figure for {rough}.")


def _spoilt(result: CommandResult) -> bool:
    suspects = result.find(Suspects)
    return bool(suspects and suspects.found and not suspects.set_aside)


def blocks(part: Variances, result: CommandResult, detail: Detail) -> Iterator[Block]:
    groups = part.groups
    yield Heading("Estimated sigmas")
    yield Paragraph("By Helmert's variance components. m is the mean error of the factor on the book's sigma.", "note")
    yield Table(
        [
            doc.texts("kind", [group.name for group in groups]),
            doc.numbers("count", "", [group.size for group in groups], 0),
            doc.numbers("redundancy", "", [group.redundancy for group in groups], 1),
            doc.numbers("factor", "", [group.factor for group in groups], 3),
            doc.numbers("m", "", [group.m for group in groups], 3),
            doc.texts("the book's", [_sigma(group, 1.0, result) or "their own" for group in groups]),
        ]
    )
    if _spoilt(result):
        return
    # A kind that keeps its sigma is written out too, since some default to another's.
    factors = [1.0 if math.isnan(group.factor) else group.factor for group in groups]
    lines = [f"  {group.name}: {_sigma(group, factor, result)}" for group, factor in zip(groups, factors) if group.book]
    sigmas = result.survey.head.sigmas
    lines += [f"  centring: {_centring(sigmas.centring)}"] if sigmas.centring and lines else []
    lines += [f"  setup: {sigmas.setup:g}"] if sigmas.setup and lines else []
    lines += [f"  unit: {sigmas.unit:g}"] if sigmas.unit != 1 and lines else []
    if lines:
        yield Paragraph("To use them, put these lines into the book:")
        yield Table([doc.texts("", ["sigma:", *lines])])
    if own := listed([group.name for group, factor in zip(groups, factors) if group.own and factor != 1]):
        yield Paragraph(f"Where an observation has its own sigma or instrument ({own}), multiply that by the factor.")
    if sigmas.centring:
        text = "The factors scale the centring's share too, which these lines do not."
        yield Paragraph(f"{text} Paste them and estimate again, until the factors stay near 1.")


def keys(part: Variances, result: CommandResult) -> dict[str, Any]:
    groups: dict[str, Any] = {}
    for group in part.groups:
        entry = {"factor": group.factor, "m": group.m, "count": group.size, "redundancy": group.redundancy}
        entry_kinds = [kind.key for kind in result.survey.observations.kinds() if kind in group.kinds]
        groups |= dict.fromkeys(
            [group.name, *entry_kinds], entry | {"sigma": _sigma(group, group.factor, result) or None}
        )
    return {"groups": groups}


FORM: Form[Variances] = Form(lead=lead, blocks=blocks, keys=keys)
