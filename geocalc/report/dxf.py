"""A drawing as DXF, at full size. X is east and Y north, as CAD programs expect."""

import io

import numpy as np
from ezdxf.enums import InsertUnits
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from geocalc.report.detail import Detail
from geocalc.report.drawing import Drawing, decimal, drawing_of, labels, round_below
from geocalc.report.media import Rendering, nothing_for
from geocalc.report.text import printable
from geocalc.results import Result

LAYERS = {  # with their numbers in AutoCAD's colour index
    "FIXED": 7,
    "NEW": 5,
    "MARKS": 7,
    "NAMES": 7,
    "HEIGHTS": 8,
    "RAYS": 9,
    "ELLIPSES": 3,
    "SHIFTS": 8,
    "MOVED": 1,
    "SUSPECTS": 1,
    "NOTES": 7,
}
_UNITS = {
    "m": InsertUnits.Meters,
    "km": InsertUnits.Kilometers,
    "ft": InsertUnits.Feet,
    "us-ft": InsertUnits.USSurveyFeet,
    "yd": InsertUnits.Yards,
}
_TRIANGLE = np.array([(0, 1), (-0.866, -0.5), (0.866, -0.5)])


def render(medium: str, result: Result, detail: Detail) -> Rendering:
    drawing = drawing_of(result)
    if drawing is None:
        raise nothing_for(medium, result, "coordinates in plan", "For its figures, write .csv or .html.")
    unit = _UNITS.get(drawing.head.units.length) if drawing.scaled else None
    document = new("R2010", units=unit or InsertUnits.Unitless)  # from R2007 on, the text is UTF-8
    for name, colour in LAYERS.items():
        document.layers.add(name, color=colour)
    space, size = document.modelspace(), round_below(drawing.spacing / 25)
    _points(space, drawing, size)
    _lines(space, drawing, size)
    _notes(space, drawing, size)
    low, high = drawing.places.min(axis=0), drawing.places.max(axis=0)
    space.reset_extents((*low, 0), (*high, 0))
    site = drawing.places[drawing.core]
    document.set_modelspace_vport(1.3 * drawing.extent, tuple((site.min(axis=0) + site.max(axis=0)) / 2))
    text = io.StringIO()
    document.write(text)
    return Rendering([document.encode(text.getvalue())], [drawing.omission] if drawing.unplaced else [])


def _write(space: Modelspace, text: str, x: float, y: float, size: float, layer: str) -> None:
    """In a TEXT, %% and ^ begin control codes, and \\U+ a letter's number."""
    if "%%" in text:
        text = text.replace("%", "%%%")
    text = text.replace("^", "^ ").replace("\\U+", "\\U+005CU+").replace("\\M+", "\\U+005CM+")
    space.add_text(text, height=size, dxfattribs={"layer": layer, "insert": (x, y)})


def _points(space: Modelspace, drawing: Drawing, size: float) -> None:
    rows = zip(labels(drawing), drawing.places.tolist(), drawing.heights.tolist(), drawing.fixed.tolist())
    for name, (x, y), height, fixed in rows:
        known = height == height
        space.add_point((x, y, height if known else 0.0), {"layer": "FIXED" if fixed else "NEW"})
        if fixed:
            space.add_lwpolyline((0.7 * size * _TRIANGLE + (x, y)).tolist(), close=True, dxfattribs={"layer": "MARKS"})
        else:
            space.add_circle((x, y), 0.3 * size, {"layer": "MARKS"})
        _write(space, name, x + 0.7 * size, y + 0.3 * size, size, "NAMES")
        if known:
            _write(space, f"{height:z.3f}", x + 0.7 * size, y - size, 0.7 * size, "HEIGHTS")


def _lines(space: Modelspace, drawing: Drawing, size: float) -> None:
    places = drawing.places
    for start, end in places[drawing.rays].tolist():
        space.add_line(start, end, {"layer": "RAYS"})
    points = drawing.with_ellipses
    ratios = np.clip(drawing.ellipses[points, 1] / drawing.ellipses[points, 0], 1e-6, 1)  # the range that DXF allows
    for centre, major, ratio in zip(places[points].tolist(), drawing.semi_axes(points)[0].tolist(), ratios.tolist()):
        space.add_ellipse(centre, major, ratio, dxfattribs={"layer": "ELLIPSES"})
    points = drawing.with_shifts
    for arrow, moved in zip(drawing.arrows(points, size).tolist(), drawing.moved[points]):
        space.add_lwpolyline(arrow, dxfattribs={"layer": "MOVED" if moved else "SHIFTS"})
    for suspect in drawing.suspects:
        space.add_circle(places[suspect.points[0]].tolist(), 1.5 * size, {"layer": "SUSPECTS"})
        for start, end in suspect.rays:
            space.add_line(places[start].tolist(), places[end].tolist(), {"layer": "SUSPECTS"})


def _notes(space: Modelspace, drawing: Drawing, size: float) -> None:
    head = drawing.head
    notes = [printable(head.title), f"X is east and Y is north, in {head.units.length}."]
    if not (drawing.oriented and drawing.scaled):
        notes[1] = f"A local frame, with no true {'north' if drawing.scaled else 'scale'}."
    if head.surface.crs:
        notes.append(printable(head.surface.crs))
    if drawing.magnification:
        shifts = " and each shift" * bool(len(drawing.with_shifts))
        notes.append(
            f"Each {drawing.ellipse_meaning}{shifts} is drawn {decimal(drawing.magnification)} times its size."
        )
    if drawing.unplaced:
        notes.append(drawing.omission)
    x, y = drawing.places[drawing.core].min(axis=0).tolist()
    for number, note in enumerate(notes):
        _write(space, note, x, y - size * (10 + 2 * number), size, "NOTES")
