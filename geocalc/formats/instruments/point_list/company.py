"""Reads a list of points in the company of another file, which lends it the units that it does not state."""

from geocalc.formats.instruments.job import Job
from geocalc.formats.instruments.options import ImportOptions
from geocalc.formats.instruments.point_list.columns import ListLayout, layout_of
from geocalc.formats.instruments.point_list.reader import read_control
from geocalc.model.head import Head
from geocalc.model.point_columns import PLANE
from geocalc.model.survey import Survey

_BOOK_UNITS = {"ft": "ft", "ift": "ft", "usft": "us-ft", "km": "km"}  # any other unit of a header is brought to m
_SMALL_UNITS = {"mm": "millimetres", "cm": "centimetres", "in": "inches"}


def in_company(survey: Survey, other: Survey) -> Survey:
    """A list takes the other's unit of angles, its length unit if it states none, and its axes for `x` and `y`.

    A list that states its length unit keeps it. Any other survey is returned as it is.
    """
    layout = _layout(survey)
    if layout is None:
        return survey
    stated = _stated_unit(layout)
    lent = _stated_unit(_layout(other)) or other.units.length
    is_plain_foot = stated == "ft" and "ift" not in layout.units.values()
    length = lent if not stated or (is_plain_foot and lent == "us-ft") else stated
    units = other.units._replace(length=length)
    axes = other.head.axes if "x" in layout.columns else survey.head.axes
    small = [unit for key, unit in layout.units.items() if key in PLANE and unit in _SMALL_UNITS]
    converted = [f"Its coordinates are in {_SMALL_UNITS[unit]}, and are converted to metres." for unit in small[:1]]
    if (length, axes) == (survey.units.length, survey.head.axes):
        return survey._replace(head=survey.head._replace(units=units), warnings=survey.warnings + converted)
    job = Job(survey.source, "Control list", length, [])
    again = read_control(job, layout, ImportOptions(), Head(units=units, axes=axes))
    warnings = [text for text in survey.warnings if "--encoding" in text] + again.warnings + converted
    if not stated and length != "m":
        warnings.append(f"It states no unit, and is taken to be in {length}, as {other.source.name} is.")
    return again._replace(warnings=warnings)


def _layout(survey: Survey) -> ListLayout | None:
    return layout_of(survey.source.text) if survey.source.is_list else None


def _stated_unit(layout: ListLayout | None) -> str | None:
    units = [layout.units[key] for key in PLANE if key in layout.units] if layout else []
    return _BOOK_UNITS.get(units[0], "m") if units else None
