"""Many points at once."""

from contextlib import suppress

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.book import keys
from geocalc.formats.book.bulk.nodes import Nodes
from geocalc.formats.book.bulk.sections import ManyRecords
from geocalc.formats.book.bulk.sorts import FieldColumns, ReadSamples
from geocalc.formats.book.places import axis_keys
from geocalc.formats.columns import NotPlain, require
from geocalc.model.builder import SurveyBuilder
from geocalc.model.earth import HIGHEST, LARGEST_UNDULATION
from geocalc.model.head import Head
from geocalc.model.spelling import parse_degrees
from geocalc.model.survey import OnEarth
from geocalc.model.units import UP, to_book_axes

FIGURES = ("latitude", "longitude", "undulation", "code")  # beside the coordinates


def take_points(records: ManyRecords, builder: SurveyBuilder, read_samples: ReadSamples) -> None:
    """As a Taker. Each has the status of its sample, and none has a sigma."""
    head = builder.head
    names = records.keys or []
    require(bool(names) and all(map(str.strip, names)))
    fields = FieldColumns(records.nodes, keys.POINT.keys)
    first_of_sort, sort = fields.sorts((*FIGURES, *axis_keys(head.axes)))
    samples, _ = read_samples(first_of_sort)
    require(not len(samples.rows))
    own = samples.build().points
    sample = np.array([samples.index.get(names[record], -1) for record in first_of_sort.tolist()])[sort]
    listed = np.flatnonzero(sample >= 0)  # the others have only a code
    xyz = _coordinates(fields, head)
    undulations = fields.figures("undulation")
    require(~(np.abs(undulations) * head.units.metres > LARGEST_UNDULATION))
    coded, texts = fields["code"]
    codes, _, code = texts.distinct()

    lines = records.nodes.lines
    sample = sample[listed]
    listed_names = [names[record] for record in listed.tolist()]
    points = builder.list_points(listed_names, lines[listed], xyz[listed], own.fixed[sample], own.datum[sample])
    for record, number, line in zip(coded.tolist(), code.tolist(), lines[coded].tolist()):
        builder.book_codes[names[record]] = codes[number], line
    if own.on_earth:
        for point, like, undulation in zip(points.tolist(), sample.tolist(), undulations[listed].tolist()):
            if stated := own.on_earth.get(like):
                builder.on_earth[point] = stated if np.isnan(undulation) else OnEarth(undulation, *stated[1:])


def _coordinates(fields: FieldColumns, head: Head) -> Floats:
    """As `read_place` gives them."""
    xyz = np.full((fields.size, 3), np.nan)
    for key, (axis, sign) in axis_keys(head.axes).items():
        if key in fields.keys:
            xyz[:, axis] = np.fmax(xyz[:, axis], sign * fields.figures(key))
    # Another frame may bring a grid or an ellipsoid of its own.
    require(~(fields.has("frame") & fields.has("x", "north")))
    latitude = fields.figures("latitude", lambda texts: _degrees(texts, "NS", 90, head))
    longitude = fields.figures("longitude", lambda texts: _degrees(texts, "EW", 360, head))
    if "geocentric" in fields.keys:
        from geocalc.model.ellipsoid import GRS80
        from geocalc.model.frames import frame_named

        records, flags = fields["geocentric"]
        require(set(flags.texts()) == {"true"})
        positions = xyz[records] * head.units.metres
        require(np.abs(np.linalg.norm(positions, axis=1) - GRS80.a) < HIGHEST)
        *angles, heights = frame_named(head.surface.crs or "").ellipsoid.geodetic(positions)
        latitude[records], longitude[records] = np.degrees(angles)
        xyz[records, UP] = heights / head.units.metres
    if (on_globe := ~np.isnan(latitude)).any():
        from geocalc.model.crs import grid_of

        places = grid_of(head).places(latitude[on_globe], longitude[on_globe])
        require(np.isfinite(places))
        xyz[on_globe, :UP] = to_book_axes(np.column_stack([places, xyz[on_globe, UP]]), head.axes)[:, :UP]
    return xyz


def _degrees(texts: Nodes, letters: str, limit: float, head: Head) -> Floats:
    require(not head.units.packed)
    with suppress(NotPlain):
        degrees = texts.numbers()
        require(np.abs(degrees) <= limit)
        return degrees
    return texts.parsed(lambda text: parse_degrees(text, letters, limit))
