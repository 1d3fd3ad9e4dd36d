"""The further unknowns: what the instrument's readings need, and whether that is more than chance."""

from collections.abc import Iterator
from typing import Any

from geocalc.model.units import SMALL_PER_LENGTH, Units
from geocalc.model.words import listed, with_unit
from geocalc.report import document as doc
from geocalc.report.detail import Detail
from geocalc.report.document import Block, Heading, Paragraph, Table
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.parameters import EstimatedBias, Estimates

_DISTANCE = "True distance = measured x (1 + scale) + constant."
_ROTATION = (
    "A rotation turns the measured vectors into the true ones. Its axis lies in the horizon of the net's middle, and "
    "it runs anticlockwise as seen from the axis's tip."
)
_MEANINGS = {
    "distance_constant": _DISTANCE,
    "distance_scale": _DISTANCE,
    "refraction": "The refraction is the coefficient k, and is tested against the book's.",
    "zenith_index": "True zenith angle = measured + index.",
    "vector_scale": "True vector = measured x (1 + scale).",
    **dict.fromkeys(("vector_rotation_north", "vector_rotation_east", "vector_rotation_up"), _ROTATION),
}


def _figures(estimate: EstimatedBias, units: Units, planned: bool) -> tuple[str, str]:
    """Its value and its mean error, each with its unit. A plan has no value."""
    factor, unit = {
        "distance_constant": (SMALL_PER_LENGTH, units.millimetre),
        "distance_scale": (1.0, "ppm"),
        "refraction": (1.0, ""),
        "vector_scale": (1.0, "ppm"),
    }.get(estimate.name, (1.0, units.second))
    decimals = doc.decimals_for(estimate.m * factor, 2, least=1, most=4)
    value = "" if planned else with_unit(doc.fixed(estimate.value * factor, decimals, sign=True), unit)
    return value, with_unit(doc.fixed(estimate.m * factor, decimals), unit)


def lead(part: Estimates, result: CommandResult) -> Iterator[Paragraph]:
    if result.command == "plan":
        return
    told = []
    for one in part.found:
        value, m = _figures(one, result.survey.units, planned=False)
        doubt = "" if one.test > part.limit else ", not significant"
        told.append(f"{one.name} {value} (m = {m}{doubt})")
    yield Paragraph(f"Estimated: {listed(told)}.")


def blocks(part: Estimates, result: CommandResult, detail: Detail) -> Iterator[Block]:
    planned = result.command == "plan"
    values, errors = zip(*(_figures(one, result.survey.units, planned) for one in part.found))
    legend = " ".join(dict.fromkeys(_MEANINGS[one.name] for one in part.found))
    names = doc.texts("", [one.name for one in part.found])
    m = doc.texts("m", errors)._replace(numeric=True)
    yield Heading("Further unknowns")
    if planned:
        yield Table([names, m])
        return
    limit = f"{part.limit:.2f}, at {100 * part.confidence:g}%"
    yield Paragraph(f"{legend} The test is the size over the mean error m, and is significant beyond {limit}.", "note")
    tests = doc.numbers("test", "", [one.test for one in part.found], 1)
    verdicts = doc.texts("", ["significant" if one.test > part.limit else "" for one in part.found])
    yield Table([names, doc.texts("value", values)._replace(numeric=True), m, tests, verdicts])


def keys(part: Estimates, result: CommandResult) -> dict[str, Any]:
    records: dict[str, dict[str, Any]] = {one.name: {"m": one.m} for one in part.found}
    for one in part.found if result.command != "plan" else ():
        records[one.name] = {"value": one.value, "m": one.m, "test": one.test, "significant": one.test > part.limit}
    return {"parameters": records}


FORM: Form[Estimates] = Form(lead=lead, blocks=blocks, keys=keys)
