"""The head of a book: version, title, units, axes, surface and sigmas."""

import math
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.sigmas import read_instruments, read_sigmas
from geocalc.model.biases import ESTIMABLE
from geocalc.model.earth import EARTH, MOST_REFRACTION, REFRACTION, SCALES
from geocalc.model.epochs import parse_epoch
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.head import ADD_CRS, Head, Surface, Tolerance
from geocalc.model.micrometer import Micrometer
from geocalc.model.spelling import parse_length_sigma, parse_ratio
from geocalc.model.units import ANGLE_UNITS, AXES, BEARINGS, METRES, PACKED, Units
from geocalc.model.words import with_unit

if TYPE_CHECKING:
    from geocalc.model.geoid import GeoidModel

FORMAT = 1
GeoidReader = Callable[[Path], "GeoidModel"]


def read_head(source: Source, fields: dict[str, Entry], faults: Faults, read_geoid: GeoidReader) -> tuple[Head, bool]:
    """The head, with a default for each mistake; and whether the rest of the book can be understood by it."""
    if "geocalc" in fields and fields["geocalc"].number() != FORMAT:
        entry = fields["geocalc"]
        raise entry.error(f"this book is of format {entry.node}", f"This geocalc reads format {FORMAT}: update it.")
    units = _units(fields.get("units"), faults)
    readers: dict[str, Callable[[Entry], Any]] = {
        "title": lambda entry: entry.text().strip(),
        "note": lambda entry: entry.node.strip() if isinstance(entry.node, str) else "",
        "axes": lambda entry: entry.word(AXES),
        "surface": lambda entry: _surface(entry, units or Units(), read_geoid, faults),
        "sigma": lambda entry: read_sigmas(entry, keys.SIGMA, units or Units(), faults),
        "instruments": lambda entry: read_instruments(entry, units or Units(), faults),
        "tolerance": lambda entry: _tolerance(entry, units or Units()),
        "confidence": _confidence,
        "estimate": _estimate,
        **dict.fromkeys(("clockwise", "apriori", "skip_undetermined"), Entry.flag),
    }
    found: dict[str, Any] = {"title": PurePath(source.name).name, "units": units or Units()}
    for key, read in readers.items():
        if key in fields and not (key == "title" and fields[key].node == ""):
            with faults:
                found["sigmas" if key == "sigma" else key] = read(fields[key])
    return Head(**found), units is not None


def _units(entry: Entry | None, faults: Faults) -> Units | None:
    """None if it is not known how to read the angles."""
    choices = {"angle": (*ANGLE_UNITS, PACKED), "length": tuple(METRES), "bearing": BEARINGS}
    words: dict[str, str] = {}
    fields = None
    with faults:
        fields = entry.record(keys.UNITS) if entry else {}
    for key, field in (fields or {}).items():
        with faults:
            words[key] = field.word(choices[key])
    if fields is None or ("angle" in fields and "angle" not in words):
        return None
    angle = words.get("angle", "dms")
    return Units(
        angle="dms" if angle == PACKED else angle,
        length=words.get("length", "m"),
        packed=angle == PACKED,
        bearing=words.get("bearing", ""),
    )


def _confidence(entry: Entry) -> float:
    if not 0.01 <= entry.number() < 1:
        raise entry.error("confidence must lie between 0.01 and 1", "For 95 % write 0.95.")
    return entry.number()


def _tolerance(entry: Entry, units: Units) -> Tolerance:
    fields = entry.record(keys.TOLERANCE)
    relative = fields.get("relative")
    return Tolerance(
        relative=_relative(relative, units) if relative else None,
        traverse=fields["traverse"].parsed(parse_ratio) if "traverse" in fields else None,
    )


def _relative(entry: Entry, units: Units) -> tuple[float, float]:
    """A bare constant is in thousandths of the length unit, as a sigma is. One below 1 was hardly meant so."""
    try:
        constant, ppm = parse_length_sigma(entry.text(), units)
    except GeocalcError:
        mend = "Write a length and parts per million, such as 20 mm + 50 ppm or 0.07 ft + 50 ppm."
        raise entry.error("this is not a tolerance of relative precision", mend) from None
    has_unit = any(letter.isalpha() for letter in entry.text().lower().replace("ppm", "").replace("mm/km", ""))
    if 0 < constant < 1 and not has_unit:
        message = f"without a unit, this tolerance is only {with_unit(f'{constant:g}', units.millimetre)}"
        raise entry.error(message, f"Give the unit, as in {constant:g} {units.length}.")
    return constant, ppm


def _estimate(entry: Entry) -> tuple[str, ...]:
    """One name or a list of them; in the order of ESTIMABLE, and each once."""
    items = [entry] if isinstance(entry.node, str) and entry.node else entry.items()
    named = {item.word(ESTIMABLE) for item in items}
    return tuple(name for name in ESTIMABLE if name in named)


def read_micrometer(entry: Entry, units: Units) -> Micrometer:
    """Its interval and its run, both in radians."""
    fields = entry.record(keys.MICROMETER)
    interval = fields["interval"].angle(units)
    run = fields["run"].number() / units.rho
    if not 1e-6 < interval < 0.02 or abs(math.remainder(math.tau, interval)) > 1e-4 * interval:
        mend = "Give the angle from one line of the circle to the next: a degree, or a whole part of one."
        raise fields["interval"].error(f"no circle is divided into steps of {fields['interval'].node}", mend)
    if abs(run) > 0.1 * interval:
        mend = "Give only the excess: if 240 seconds are read as 242.1, the run is 2.1."
        raise fields["run"].error("this run is more than a tenth of the interval", mend)
    return Micrometer(math.tau / round(math.tau / interval), run)


def _surface(entry: Entry, units: Units, read_geoid: GeoidReader, faults: Faults) -> Surface:
    if isinstance(entry.node, str):
        if entry.node.lower() != "plane":
            raise entry.error(f"surface cannot be '{entry.node}'", "Write plane, {radius: 6381000} or {crs: ...}.")
        return Surface()
    fields = entry.record(keys.SURFACE)
    if "crs" in fields and fields.keys() & {"radius", "projection"}:
        raise entry.error("a crs has its own radius and projection", "Give either crs, or radius and projection.")
    if "crs" not in fields and (placed := fields.get("geoid") or fields.get("epoch")):
        raise placed.error(f"`{placed.key}` needs a CRS", ADD_CRS)
    if "geoid" in fields and "undulation" in fields:
        mend = "Remove it. A point's own `undulation` goes before the file."
        raise fields["undulation"].error("a geoid gives each point its own undulation", mend)
    if not fields.keys() & {"radius", "crs", "scale"}:
        raise entry.error("this surface has neither radius nor crs nor scale", "Add one, or write `surface: plane`.")
    if "scale" in fields and fields.keys() & {"crs", "projection"}:
        mend = "Leave out `scale`: each length is reduced for its own height and place on the map."
        raise fields["scale"].error("a crs or a projection has its own scale", mend)
    radius = fields["radius"].positive() if "radius" in fields else None
    if radius and radius * units.metres < 1e5:
        mend = f"It is in the book's length unit: the earth's is about {EARTH / units.metres:.0f} {units.length}."
        raise fields["radius"].error(f"a radius of {radius:g} {units.length} is too small", mend)
    cartesian = "cartesian" in fields and fields["cartesian"].flag()
    if cartesian and (not radius or "projection" in fields):
        mend = "Write {radius: ..., cartesian: true}, with no crs and no projection."
        raise fields["cartesian"].error("a cartesian surface needs a radius, and is no map", mend)
    geoid = epoch = None
    with faults:  # the rest of the book can be read without them
        geoid = _geoid(fields["geoid"], read_geoid) if "geoid" in fields else None
        epoch = fields["epoch"].parsed(parse_epoch) if "epoch" in fields else None
    return Surface(
        radius,
        fields["projection"].word(keys.PROJECTIONS) if "projection" in fields else None,
        fields["crs"].text() if "crs" in fields else None,
        height=fields["height"].number() if "height" in fields else None,
        refraction=read_refraction(fields["refraction"]) if "refraction" in fields else REFRACTION,
        undulation=fields["undulation"].number() if "undulation" in fields else 0.0,
        cartesian=cartesian,
        scale=_scale(fields["scale"]) if "scale" in fields else 1.0,
        geoid=geoid,
        epoch=epoch,
    )


def _geoid(entry: Entry, read_geoid: GeoidReader) -> "GeoidModel":
    path = Path(entry.source.name).parent / entry.text().replace("\\", "/")  # as a book from Windows has it
    try:
        return read_geoid(path)
    except GeocalcError as error:
        raise error if error.source else entry.error(error.message, error.mend) from None


def read_refraction(entry: Entry) -> float:
    """The coefficient k."""
    if abs(entry.number()) > MOST_REFRACTION:
        raise entry.error("this coefficient of refraction is impossible", "For 13 % write 0.13.")
    return entry.number()


def own_refraction(entry: Entry, head: Head) -> float:
    """The coefficient of one station or one sight."""
    if not head.surface.is_curved:
        raise entry.error("the plane has no refraction", f"Add `surface: {{radius: {EARTH / head.units.metres:.0f}}}`.")
    return read_refraction(entry)


def _scale(entry: Entry) -> float:
    least, most = SCALES
    if not least <= entry.number() <= most:
        mend = f"It is grid length over ground length, from {least} to {most}: for -400 ppm write 0.9996."
        raise entry.error(f"a scale factor of {entry.node} is too far from 1", mend)
    return entry.number()
