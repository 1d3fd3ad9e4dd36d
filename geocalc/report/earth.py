"""Where a result lies on the earth: which height is which, its map, and the frames that its figures came from."""

import math
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from geocalc.model.crs import Chart, grid_of
from geocalc.model.survey import Carried, Survey
from geocalc.model.words import listed
from geocalc.report.document import Paragraph


def notes(survey: Survey) -> Iterator[Paragraph]:
    """For a survey that has a CRS."""
    if heights := _heights(survey):
        yield Paragraph(heights)
    for carried in survey.carried:
        yield Paragraph(_carried(carried))


def _heights(survey: Survey) -> str:
    surface = survey.head.surface
    both = "Heights: z is the levelled height, and h = z + N the height above the ellipsoid."
    stated = sum(not math.isnan(own.undulation) for own in survey.points.on_earth.values())
    if geoid := surface.geoid:
        source = PurePath(geoid.path).name + (", where the book gives none" if stated else "")
        if geoid.has_deflections:
            return f"{both} The undulations N and the deflections are from {source}."
        return f"{both} The undulations N are from {source}, and the deflections from its slope."
    constant = f"{surface.undulation:g} {survey.units.length}"
    if stated:
        others = f"N is {constant}" if surface.undulation else "z is the height above the ellipsoid"
        rest = "" if stated == len(survey.points.names) else f" For a point that has none, {others}."
        return f"{both} The undulations N are the book's.{rest}"
    if not surface.is_ellipsoid:
        return ""
    if surface.undulation:
        return f"{both} N is {constant} for the whole net."
    if survey.heights == "levelled":
        return "Heights: the book has no geoid, so the levelled z is taken as h, the height above the ellipsoid, too."
    return "Heights: the book has no geoid, so z is taken as the height above the ellipsoid, and equals h."


def _carried(carried: Carried) -> str:
    when = ""
    if carried.epochs:
        first, last = (f"{epoch:.2f}" for epoch in carried.epochs)
        when = f", at the date {first}" if first == last else f", each at its date from {first} to {last}"
    return f"From {carried.frame} into the book's frame: {listed(carried.what)}{when}, by {carried.operation}."


def entries(survey: Survey) -> dict[str, Any]:
    """The top-level keys of the JSON."""
    surface = survey.head.surface
    chart = grid_of(survey.head) if surface.is_ellipsoid else None
    data: dict[str, Any] = {
        "surface": {
            "crs": surface.crs,
            "map": chart.definition if isinstance(chart, Chart) else surface.crs,
            "geoid": surface.geoid and surface.geoid.path,
            "epoch": surface.epoch,
            "heights": survey.heights,
        }
    }
    if survey.carried:
        data["frames"] = [
            {"frame": one.frame, "operation": one.operation, "epochs": one.epochs} for one in survey.carried
        ]
    return data
