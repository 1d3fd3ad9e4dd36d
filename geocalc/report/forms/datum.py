"""What the net rests on, in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.arrays import Flags
from geocalc.model.kinds import LEVELLINGS, SLOPES, ZENITHS, Kind
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed
from geocalc.report.document import Paragraph
from geocalc.report.form import Form
from geocalc.results import CommandResult
from geocalc.results.datum import DatumReport

_FREE_TO = {"north": "shift", "east": "shift", "rotation": "turn", "scale": "change its scale", "tilt": "tilt"}


def lead(part: DatumReport, result: CommandResult) -> Iterator[Paragraph]:
    survey = result.survey
    plan = _plan(part, survey)
    height = _height(part, survey)
    if plan == height:
        yield Paragraph(f"Datum in plan and height: {plan}. {_surface(survey)}.")
    elif plan and height:
        yield Paragraph(f"Datum in plan: {plan}. In height: {height}. {_surface(survey)}.")
    else:
        yield Paragraph(f"Datum: {plan}. {_surface(survey)}." if plan else f"Datum: {height}.")
    is_said = survey.has_undulations or survey.head.surface.is_ellipsoid  # by report/earth.py
    if not is_said and (heights := _kind_of_heights(survey, part.zero is not None)):
        yield Paragraph(heights)


def _kind_of_heights(survey: Survey, local: bool) -> str:
    """Levelling follows the geoid, and GNSS the ellipsoid."""
    rows = survey.observations
    undulation = f"{survey.head.surface.undulation:g} {survey.units.length}"
    if not (rows.used & rows.are(Kind.DZ, Kind.GZ, Kind.PZ, Kind.H)).any():
        return ""
    if (rows.used & rows.are(*LEVELLINGS, *ZENITHS)).any():
        return (
            "Heights: z is the levelled height, above the geoid. The vectors' differences, which are ellipsoidal, are "
            "taken as equal to it: the geoid counts as parallel to the ellipsoid, and its slope would show in their v."
        )
    if survey.head.surface.crs and local:
        return "Heights: the differences of z are those of heights above the ellipsoid."
    if survey.head.surface.crs:
        less = f", less {undulation}" if survey.head.surface.undulation else ""
        return f"Heights: z is the height above the ellipsoid{less}."
    return "Heights: z is of the kind that the vectors' dz are; from GNSS that is ellipsoidal."


def _some(survey: Survey, flags: Flags, adjective: str) -> str:
    points = np.flatnonzero(flags)
    if len(points) > 6:
        return counted(len(points), f"{adjective} point")
    names = survey.listed(points)
    return f"the {adjective} {'points' if len(points) > 1 else 'point'} {names}" if names else ""


def _given(part: DatumReport, survey: Survey, axis: int) -> list[str]:
    sources = [_some(survey, part.fixed[:, axis], "fixed"), _some(survey, part.observed[:, axis], "weighted")]
    if axis == 0:
        sources.append(_some(survey, part.partly_fixed, "partly fixed"))
    return [listed([source for source in sources if source])] if any(sources) else []


def _plan(part: DatumReport, survey: Survey) -> str:
    names = survey.points.names
    clauses = _given(part, survey, 0)
    motions = listed(list(dict.fromkeys(_FREE_TO[word] for word in part.datum_defect if word in _FREE_TO)))
    if part.origin is not None and part.towards is not None:
        where = "the origin" if np.isnan(survey.points.given[part.origin, 0]) else "its given place"
        laid = [f"{names[part.origin]} at {where}"] if not clauses else []
        if not part.oriented:
            laid.append(f"{names[part.towards]} due north of it")
        local = "a local frame about it" if clauses else "a local frame"
        if laid:
            local += f", with {listed(laid)}"
        if not part.scaled:
            local += "; nothing gives the scale, so the first side is taken as 1000"
        datum = "the net as a whole" if part.whole[0] else _some(survey, part.rests_on[:, 0], "datum")
        clauses.append(f"{local}; the mean errors refer to {datum}")
    elif motions:
        datum = _some(survey, part.rests_on[:, 0], "datum")
        clauses.append(f"the net is free to {motions}, and moves {datum} least from their given places")
    return "; ".join(clauses)


def _height(part: DatumReport, survey: Survey) -> str:
    clauses = _given(part, survey, 2)
    if part.zero is not None:
        mean = "their mean" if part.whole[2] else f"the mean of {_some(survey, part.rests_on[:, 2], 'datum')}"
        clauses.append(f"local heights, with {survey.points.names[part.zero]} at 0; the mean errors refer to {mean}")
        rows = survey.observations
        if "tilt" in part.datum_defect or not (rows.used & rows.in_height & ~rows.are(*SLOPES)).any():
            clauses.append("slope distances do not say where up is, so z need not be a height")
    elif part.has_tied_heights:
        clauses.append("the plumb lines of the control in plan")
    elif "height" in part.datum_defect:
        clauses.append(f"the heights are free, and keep the mean of {_some(survey, part.rests_on[:, 2], 'datum')}")
    return "; ".join(clauses)


def _surface(survey: Survey) -> str:
    surface = survey.head.surface
    if surface.is_ellipsoid:
        return f"On the ellipsoid of {surface.crs}"
    if surface.crs:
        return f"On the map grid {surface.crs}"
    factor = f", with the combined scale factor {surface.scale:.10g}" if surface.scale != 1 else ""
    if surface.radius is None:
        return f"On the plane{factor}"
    if surface.cartesian:
        return f"On the plane{factor}, with the earth's curvature in the zenith angles"
    sphere = f"a sphere of radius {surface.radius:,.0f} {survey.units.length}"
    if surface.projection:
        return f"In {surface.projection.title()}'s coordinates on {sphere}"
    return f"On {sphere}{factor}"


def keys(part: DatumReport, result: CommandResult) -> dict[str, Any]:
    local = part.origin is not None or part.zero is not None
    return {"datum": {"free": part.datum_defect, "local": local, "scaled": part.scaled, "oriented": part.oriented}}


FORM: Form[DatumReport] = Form(lead=lead, blocks=None, keys=keys)
