"""The head of a book: version, title, units, axes, surface and sigmas."""

from pathlib import PurePath
from typing import Any

from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry
from geocalc.model.errors import Source
from geocalc.model.spelling import parse_length_sigma
from geocalc.model.survey import Head, Sigmas, Surface
from geocalc.model.units import ANGLE_UNITS, AXES, METRES, Units

FORMAT = 1


def read_head(source: Source, fields: dict[str, Entry]) -> Head:
    if "geocalc" in fields and fields["geocalc"].number() != FORMAT:
        entry = fields["geocalc"]
        raise entry.error(f"this book is of format {entry.node}", f"This geocalc reads format {FORMAT}: update it.")
    units = _units(fields["units"]) if "units" in fields else Units()
    titled = "title" in fields and fields["title"].node != ""
    return Head(
        title=fields["title"].text().strip() if titled else PurePath(source.name).name,
        units=units,
        axes=fields["axes"].word(AXES) if "axes" in fields else "ne",
        surface=_surface(fields["surface"], units) if "surface" in fields else Surface(),
        sigmas=_sigmas(fields["sigma"], units) if "sigma" in fields else Sigmas(),
    )


def _units(entry: Entry) -> Units:
    choices = {"angle": ANGLE_UNITS, "length": tuple(METRES)}
    return Units(**{key: field.word(choices[key]) for key, field in entry.record(keys.UNITS).items()})


def _surface(entry: Entry, units: Units) -> Surface:
    if isinstance(entry.node, str):
        if entry.node.lower() != "plane":
            raise entry.error(f"surface cannot be '{entry.node}'", "Write plane, {radius: 6381000} or {crs: ...}.")
        return Surface()
    fields = entry.record(keys.SURFACE)
    if "crs" in fields and fields.keys() & {"radius", "projection"}:
        raise entry.error("a crs has its own radius and projection", "Give either crs, or radius and projection.")
    if not fields.keys() & {"radius", "crs"}:
        raise entry.error("this surface has neither radius nor crs", "Add one, or write `surface: plane`.")
    radius = fields["radius"].positive() if "radius" in fields else None
    if radius and radius * units.metres < 1e5:
        mend = f"It is in the book's length unit: the earth's is about {6381000 / units.metres:.0f} {units.length}."
        raise fields["radius"].error(f"a radius of {radius:g} {units.length} is too small", mend)
    return Surface(
        radius,
        fields["projection"].word(("gauss", "soldner")) if "projection" in fields else None,
        fields["crs"].text() if "crs" in fields else None,
        **{key: fields[key].number() for key in ("height", "refraction", "undulation") if key in fields},
    )


def _sigmas(entry: Entry, units: Units) -> Sigmas:
    sigmas: dict[str, Any] = {}
    for key, field in entry.record(keys.SIGMA).items():
        if key == "distance":
            sigmas[key] = field.parsed(lambda text: parse_length_sigma(text, units))
        elif key == "unit":
            sigmas[key] = field.positive()
        else:
            sigmas[key] = field.length_sigma(units) if key in ("levelling", "centring") else field.angle_sigma(units)
    return Sigmas(**sigmas)
